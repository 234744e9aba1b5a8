//! The fixed fields at the start of a `.thc` file, and the checksum at its end.

use super::{Error, QUALITIES};

pub(super) const VERSION: u16 = 1;
const MAGIC: &[u8; 4] = b"THC\x1a";
const MOST_CHANNELS: usize = 64;
const HIGHEST_RATE_HZ: u32 = 768_000;
/// Over all channels. It bounds the memory that a small file can ask for.
const MOST_SAMPLES: usize = 1 << 28;

pub(super) struct Header {
    pub quality: u8,
    pub channels: usize,
    pub rate_hz: u32,
    pub frames: usize,
    /// Everything else is stored relative to the largest magnitude of a sample.
    pub peak: f32,
}

impl Header {
    pub(super) fn describe(channels: &[&[f32]], rate_hz: u32, quality: u8) -> Result<Self, Error> {
        let frames = channels.first().map_or(0, |channel| channel.len());
        let samples = channels.iter().copied().flatten();
        if channels.iter().any(|channel| channel.len() != frames) {
            return Err(Error::Unsupported("channels of equal length"));
        }
        if !samples.clone().all(|sample| sample.is_finite()) {
            return Err(Error::Unsupported("finite samples"));
        }
        let peak = samples.fold(f32::MIN_POSITIVE, |peak, sample| peak.max(sample.abs()));
        Self { quality, channels: channels.len(), rate_hz, frames, peak }.within_limits()
    }

    fn within_limits(self) -> Result<Self, Error> {
        let needs = [
            (QUALITIES.contains(&self.quality), "a quality from 1 to 9"),
            ((1..=MOST_CHANNELS).contains(&self.channels), "1 to 64 channels"),
            ((1..=HIGHEST_RATE_HZ).contains(&self.rate_hz), "a sample rate of at most 768 kHz"),
            (self.frames > 0, "at least one sample"),
            (self.frames.saturating_mul(self.channels) <= MOST_SAMPLES, "at most 268 million samples in all"),
            (self.peak > 0.0 && self.peak <= 1e30, "a peak of at most 1e30"),
        ];
        needs.into_iter().find(|(met, _)| !met).map_or(Ok(self), |(_, need)| Err(Error::Unsupported(need)))
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let fields: [&[u8]; 6] = [
            MAGIC,
            &VERSION.to_le_bytes(),
            &[self.quality, self.channels as u8],
            &self.rate_hz.to_le_bytes(),
            &(self.frames as u32).to_le_bytes(),
            &self.peak.to_le_bytes(),
        ];
        fields.concat()
    }

    /// Checks a whole file, and splits it into its header and payload.
    pub(super) fn open(bytes: &[u8]) -> Result<(Self, &[u8]), Error> {
        let mut rest = bytes.strip_prefix(MAGIC).ok_or(Error::NotThc)?;
        let version = u16::from_le_bytes(take(&mut rest)?);
        if version != VERSION {
            return Err(Error::Version(version));
        }
        let (mut rest, checksum) = rest.split_last_chunk::<4>().ok_or(Error::Damaged)?;
        if crc32fast::hash(&bytes[..bytes.len() - checksum.len()]).to_le_bytes() != *checksum {
            return Err(Error::Damaged);
        }
        let [quality, channels] = take(&mut rest)?;
        let header = Self {
            quality,
            channels: channels.into(),
            rate_hz: u32::from_le_bytes(take(&mut rest)?),
            frames: u32::from_le_bytes(take(&mut rest)?) as usize,
            peak: f32::from_le_bytes(take(&mut rest)?),
        };
        Ok((header.within_limits()?, rest))
    }
}

/// Appends the checksum.
pub(super) fn seal(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

fn take<const BYTES: usize>(rest: &mut &[u8]) -> Result<[u8; BYTES], Error> {
    let (field, after) = rest.split_first_chunk().ok_or(Error::Damaged)?;
    *rest = after;
    Ok(*field)
}
