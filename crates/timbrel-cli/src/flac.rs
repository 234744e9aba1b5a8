//! Streams stereo audio into a FLAC file.

use std::io::{BufWriter, Seek, Write};

use anyhow::{Result, anyhow};
use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, StreamInfo};
use flacenc::config::Encoder;
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};

const BLOCK_FRAMES: usize = 4096;
/// The mark, and the head of the last metadata block: a stream info of 34 bytes.
const START: &[u8] = b"fLaC\x80\0\0\x22";
/// flacenc refuses any higher rate. Given the second, which no frame can name, it leaves the rate to the header.
const HIGHEST_NAMED_RATE_HZ: u32 = 96_000;
const UNNAMED_RATE_HZ: u32 = 65_537;

pub(crate) struct StereoFlac<W: Write + Seek> {
    file: BufWriter<W>,
    rate_hz: u32,
    config: Verified<Encoder>,
    info: StreamInfo,
    /// The block that is being encoded, and the count and checksum of all. flacenc fills both as a pair.
    block: (FrameBuf, Context),
    waiting: Vec<u8>,
}

impl<W: Write + Seek> StereoFlac<W> {
    pub(crate) fn new(file: W, rate_hz: u32, bits: usize) -> Result<Self> {
        let named_rate_hz = if rate_hz > HIGHEST_NAMED_RATE_HZ { UNNAMED_RATE_HZ } else { rate_hz };
        let mut flac = Self {
            file: BufWriter::with_capacity(1 << 18, file),
            rate_hz,
            config: Encoder::default().into_verified().map_err(|(_, cause)| cause)?,
            info: StreamInfo::new(named_rate_hz as usize, 2, bits)?,
            block: (FrameBuf::with_size(2, BLOCK_FRAMES)?, Context::new(bits, 2)),
            waiting: Vec::new(),
        };
        flac.write_header()?;
        Ok(flac)
    }

    /// Takes interleaved little-endian samples, as a WAV file holds them.
    pub(crate) fn write(&mut self, samples: &[u8]) -> Result<()> {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.extend(samples);
        let mut blocks = waiting.chunks_exact(2 * BLOCK_FRAMES * self.block.1.bytes_per_sample());
        blocks.try_for_each(|block| self.encode(block))?;
        self.waiting = blocks.remainder().to_vec();
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        let last = std::mem::take(&mut self.waiting);
        if !last.is_empty() {
            self.encode(&last)?;
        }
        self.file.rewind()?;
        self.write_header()?;
        Ok(self.file.flush()?)
    }

    fn encode(&mut self, samples: &[u8]) -> Result<()> {
        let failure = |cause: &dyn std::fmt::Display| anyhow!("the FLAC encoder failed: {cause}");
        self.block
            .fill_le_bytes(samples, self.block.1.bytes_per_sample())
            .map_err(|cause| failure(&cause))?;
        let number = self.block.1.current_frame_number().unwrap_or_default();
        let frame = flacenc::encode_fixed_size_frame(&self.config, &self.block.0, number, &self.info);
        let mut sink = ByteSink::new();
        frame.map_err(|cause| failure(&cause))?.write(&mut sink).map_err(|cause| failure(&cause))?;
        Ok(self.file.write_all(sink.as_slice())?)
    }

    /// The mark and the one metadata block, with the sizes of frames left unknown.
    fn write_header(&mut self) -> Result<()> {
        let (block_frames, all) = ((BLOCK_FRAMES as u16).to_be_bytes(), &self.block.1);
        let (rate_hz, bits) = (u64::from(self.rate_hz), self.info.bits_per_sample() as u64);
        // 20 bits of rate, 3 of channels less one, 5 of sample size less one, and 36 of length.
        let format = (rate_hz << 44 | 1 << 41 | (bits - 1) << 36 | all.total_samples() as u64).to_be_bytes();
        let parts: [&[u8]; 6] = [START, &block_frames, &block_frames, &[0; 6], &format, &all.md5_digest()];
        Ok(self.file.write_all(&parts.concat())?)
    }
}
