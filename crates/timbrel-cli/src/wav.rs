//! Streams stereo audio into a WAV file.

use std::io::{BufWriter, Seek, Write};

use hound::{SampleFormat, WavSpec, WavWriter};

/// A WAV file counts its bytes in 32 bits.
pub const LARGEST_DATA_BYTES: f64 = u32::MAX as f64 - 100.0;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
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
    pub fn bytes_per_sample(self) -> u16 {
        match self {
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Float => 4,
        }
    }
}

pub struct StereoWav<W: Write + Seek> {
    writer: WavWriter<BufWriter<W>>,
    format: Format,
    dither: fastrand::Rng,
}

impl<W: Write + Seek> StereoWav<W> {
    pub fn new(file: W, rate_hz: u32, format: Format) -> hound::Result<Self> {
        let sample_format =
            if matches!(format, Format::Float) { SampleFormat::Float } else { SampleFormat::Int };
        let bits_per_sample = 8 * format.bytes_per_sample();
        let spec = WavSpec { channels: 2, sample_rate: rate_hz, bits_per_sample, sample_format };
        let writer = WavWriter::new(BufWriter::with_capacity(1 << 18, file), spec)?;
        Ok(Self { writer, format, dither: fastrand::Rng::with_seed(0) })
    }

    pub fn write(&mut self, left: &[f32], right: &[f32]) -> hound::Result<()> {
        let Self { writer, dither, .. } = self;
        let mut samples = left.iter().zip(right).flat_map(|(&left, &right)| [left, right]);
        match self.format {
            Format::Float => samples.try_for_each(|sample| writer.write_sample(sample)),
            Format::Int24 => {
                samples.try_for_each(|sample| writer.write_sample(nearest(sample * 8_388_607.0)))
            }
            Format::Int16 => samples.try_for_each(|sample| {
                // Silence is left undithered, so that it stays silence.
                let noise = if sample == 0.0 { 0.0 } else { dither.f32() - dither.f32() };
                writer.write_sample(nearest(sample * 32_766.0 + noise) as i16)
            }),
        }
    }

    pub fn finish(self) -> hound::Result<()> {
        self.writer.finalize()
    }
}

/// Unlike `round`, this needs no library call on a plain x86-64.
fn nearest(value: f32) -> i32 {
    (value + 0.5_f32.copysign(value)) as i32
}
