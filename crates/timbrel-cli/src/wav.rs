//! Streams stereo audio into a WAV file.

use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use hound::{SampleFormat, WavSpec};
use timbrel_dsp::simd::vectorised;

/// A WAV file counts its bytes in 32 bits.
pub(crate) const LARGEST_DATA_BYTES: f64 = u32::MAX as f64 - 100.0;
const BUFFER_BYTES: usize = 1 << 19;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Format {
    /// 16-bit integers, dithered
    #[value(name = "16")]
    Int16,
    /// 24-bit integers
    #[value(name = "24")]
    Int24,
    /// 32-bit floating point
    Float,
}

impl Format {
    pub(crate) fn bytes_per_sample(self) -> u16 {
        match self {
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Float => 4,
        }
    }
}

/// Turns blocks of stereo audio into interleaved little-endian samples.
pub(crate) struct Quantiser {
    format: Format,
    block: Vec<u8>,
    dither: fastrand::Rng,
}

impl Quantiser {
    pub(crate) fn new(format: Format) -> Self {
        Self { format, block: Vec::new(), dither: fastrand::Rng::with_seed(0) }
    }

    pub(crate) fn samples(&mut self, left: &[f32], right: &[f32]) -> &[u8] {
        let Self { block, dither, .. } = self;
        match self.format {
            Format::Float => interleave(left, right, block, f32::to_le_bytes),
            Format::Int24 => interleave_24_bits(left, right, block),
            Format::Int16 => interleave(left, right, block, |sample| {
                // Silence is left undithered, so that it stays silence.
                let noise = if sample == 0.0 { 0.0 } else { dither.f32() - dither.f32() };
                (nearest(sample * 32_766.0 + noise) as i16).to_le_bytes()
            }),
        }
        block
    }
}

pub(crate) struct StereoWav<W: Write + Seek> {
    file: BufWriter<W>,
    header_bytes: u64,
}

impl<W: Write + Seek> StereoWav<W> {
    /// hound makes the header only: its writer, sample by sample, took a seventh of a render's time.
    pub(crate) fn new(file: W, rate_hz: u32, format: Format) -> io::Result<Self> {
        let sample_format =
            if matches!(format, Format::Float) { SampleFormat::Float } else { SampleFormat::Int };
        let spec = WavSpec {
            channels: 2,
            sample_rate: rate_hz,
            bits_per_sample: 8 * format.bytes_per_sample(),
            sample_format,
        };
        let (mut file, header) =
            (BufWriter::with_capacity(BUFFER_BYTES, file), spec.into_header_for_infinite_file());
        file.write_all(&header)?;
        Ok(Self { file, header_bytes: header.len() as u64 })
    }

    /// Fills the buffer to the brim, as a system takes writes that start on its large pages in half the time.
    pub(crate) fn write(&mut self, mut samples: &[u8]) -> io::Result<()> {
        while !samples.is_empty() {
            let room = BUFFER_BYTES - self.file.buffer().len() % BUFFER_BYTES;
            let (now, later) = samples.split_at(room.min(samples.len()));
            self.file.write_all(now)?;
            samples = later;
        }
        Ok(())
    }

    /// Fills in the sizes of the file and of its audio, each of which counts the bytes after itself.
    pub(crate) fn finish(mut self) -> io::Result<()> {
        let length = self.file.stream_position()?;
        for field_end in [8, self.header_bytes] {
            self.file.seek(SeekFrom::Start(field_end - 4))?;
            self.file.write_all(&((length - field_end) as u32).to_le_bytes())?;
        }
        self.file.flush()
    }
}

fn interleave<const N: usize>(
    left: &[f32],
    right: &[f32],
    block: &mut Vec<u8>,
    mut encode: impl FnMut(f32) -> [u8; N],
) {
    block.resize(2 * N * left.len(), 0);
    let frames = block.as_chunks_mut::<N>().0.as_chunks_mut::<2>().0;
    for (frame, (&left, &right)) in frames.iter_mut().zip(left.iter().zip(right)) {
        *frame = [encode(left), encode(right)];
    }
}

/// Rounds in one loop and packs in another, which together would not be vectorised.
fn interleave_24_bits(left: &[f32], right: &[f32], block: &mut Vec<u8>) {
    const CHUNK: usize = 64;
    block.resize(6 * left.len().next_multiple_of(CHUNK), 0);
    let chunks = left.chunks(CHUNK).zip(right.chunks(CHUNK));
    vectorised(
        #[inline(always)]
        || {
            let mut frames = [[0; 2]; CHUNK];
            for (bytes, (left, right)) in block.as_chunks_mut::<{ 6 * CHUNK }>().0.iter_mut().zip(chunks) {
                for (frame, (left, right)) in frames.iter_mut().zip(left.iter().zip(right)) {
                    (frame[0], frame[1]) = (nearest(left * 8_388_607.0), nearest(right * 8_388_607.0));
                }
                for (bytes, step) in bytes.as_chunks_mut::<3>().0.iter_mut().zip(frames.as_flattened()) {
                    (bytes[0], bytes[1], bytes[2]) = (*step as u8, (step >> 8) as u8, (step >> 16) as u8);
                }
            }
        },
    );
    block.truncate(6 * left.len());
}

/// Adding 1.5 * 2^52 leaves the nearest integer in the low bits. `round` is a library call on a plain x86-64.
fn nearest(value: f32) -> i32 {
    (f64::from(value) + 6_755_399_441_055_744.0).to_bits() as i32
}
