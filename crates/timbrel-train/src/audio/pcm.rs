//! Uncompressed WAV and AIFF, read as forgivingly as samplers read them.
//!
//! Symphonia refuses files with a wrong length or a damaged tag list, which editors and recorders often leave,
//! and misreads those with more channels than there are speaker positions.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use super::Audio;
use super::chunks::{Chunk, chunks};
use super::limits::{check_length, check_rate};
use crate::cancel;

const INTEGER: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
const PIECE_BYTES: usize = 1 << 18;

type ToFloat = fn(&[u8]) -> f32;

/// Where the samples are, and how they are stored.
pub(super) struct Pcm {
    rate_hz: u32,
    channels: usize,
    sample_bytes: usize,
    is_big_endian: bool,
    /// From little-endian bytes.
    to_float: ToFloat,
    data_offset: u64,
    frames: usize,
}

impl Pcm {
    /// `None` for anything but an integer or float WAV or AIFF.
    pub(super) fn recognise(file: &File, file_bytes: u64) -> Option<Self> {
        let chunks = chunks(file);
        let both = |ids: [&[u8; 4]; 2]| {
            let [format, data] = ids.map(|id| chunks.iter().find(|chunk| chunk.id == *id));
            format.zip(data)
        };
        match both([b"fmt ", b"data"]) {
            Some((format, data)) => Self::wav(file, file_bytes, format, data),
            None => {
                both([b"COMM", b"SSND"]).and_then(|(format, data)| Self::aiff(file, file_bytes, format, data))
            }
        }
    }

    fn wav(file: &File, file_bytes: u64, format: &Chunk, data: &Chunk) -> Option<Self> {
        let fields = format.first_bytes::<16>(file)?;
        let field = |at: usize| u16::from_le_bytes([fields[at], fields[at + 1]]);
        let encoding = match field(0) {
            EXTENSIBLE => {
                format.first_bytes::<26>(file).map(|bytes| u16::from_le_bytes([bytes[24], bytes[25]]))?
            }
            plain => plain,
        };
        let channels = usize::from(field(2));
        let sample_bytes =
            usize::from(field(12)).checked_div(channels)?.max(usize::from(field(14)).div_ceil(8));
        let to_float = match (encoding, sample_bytes) {
            (INTEGER, 1) => unsigned,
            (INTEGER, _) => signed(sample_bytes)?,
            (FLOAT, _) => float(sample_bytes)?,
            _ => return None,
        };
        // A recorder that was never stopped leaves the size at zero.
        let present = file_bytes.saturating_sub(data.offset);
        let data_bytes = if data.size == 0 { present } else { data.size.min(present) };
        Some(Self {
            rate_hz: u32::from(field(4)) | u32::from(field(6)) << 16,
            channels,
            sample_bytes,
            is_big_endian: false,
            to_float,
            data_offset: data.offset,
            frames: data_bytes as usize / (channels * sample_bytes),
        })
    }

    fn aiff(file: &File, file_bytes: u64, format: &Chunk, data: &Chunk) -> Option<Self> {
        let number = |bytes: &[u8]| bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
        let fields = format.first_bytes::<18>(file)?;
        let (channels, stated_frames) = (number(&fields[..2]), number(&fields[2..6]));
        let stated_bytes = number(&fields[6..8]).div_ceil(8) as usize;
        let compression = format.first_bytes::<22>(file).map(|bytes| bytes[18..].to_ascii_lowercase());
        let (sample_bytes, is_big_endian, to_float) = match compression.as_deref().unwrap_or(b"none") {
            b"none" | b"twos" | b"in24" | b"in32" | [0, 0, 0, 0] => {
                (stated_bytes, true, signed(stated_bytes)?)
            }
            b"sowt" | b"42ni" | b"42n1" | b"23ni" => (stated_bytes, false, signed(stated_bytes)?),
            b"fl32" => (4, true, float(4)?),
            b"fl64" => (8, true, float(8)?),
            b"raw " => (1, true, unsigned as ToFloat),
            _ => return None,
        };
        // The rate is an 80-bit float.
        let rate_hz = number(&fields[10..]) as f64 * (number(&fields[8..10]) as f64 - 16_446.0).exp2();
        let alignment: [u8; 8] = data.bytes_at(file, 0)?;
        let skipped = 8 + number(&alignment[..4]);
        let frames_in =
            |bytes: u64| bytes.saturating_sub(skipped).checked_div(channels * sample_bytes as u64);
        // Either length may be wrong, or zero. Only a file that is aligned to blocks has more data than sound.
        let is_padded = number(&alignment[4..]) > 0 && stated_frames > 0;
        let frames = if is_padded { stated_frames } else { stated_frames.max(frames_in(data.size)?) };
        let present = frames_in(file_bytes.saturating_sub(data.offset))?;
        Some(Self {
            rate_hz: rate_hz.round() as u32,
            channels: channels as usize,
            sample_bytes,
            is_big_endian,
            to_float,
            data_offset: data.offset + skipped,
            frames: if frames == 0 { present } else { frames.min(present) } as usize,
        })
    }

    pub(super) fn read(&self, mut file: &File, wanted: Range<usize>) -> Result<Audio, String> {
        check_rate(self.rate_hz)?;
        check_length(self.frames, self.channels, self.rate_hz)?;
        let frame_bytes = self.channels * self.sample_bytes;
        let (start, end) = (wanted.start.min(self.frames), wanted.end.min(self.frames));
        let mut channels: Vec<_> =
            (0..self.channels).map(|_| Vec::with_capacity(end.saturating_sub(start))).collect();
        file.seek(SeekFrom::Start(self.data_offset + (start * frame_bytes) as u64))
            .map_err(|cause| cause.to_string())?;
        let (mut bytes, piece_frames) = (Vec::new(), PIECE_BYTES.div_ceil(frame_bytes));
        for first in (start..end).step_by(piece_frames) {
            cancel::check();
            bytes.resize(piece_frames.min(end - first) * frame_bytes, 0);
            file.read_exact(&mut bytes).map_err(|cause| cause.to_string())?;
            if self.is_big_endian {
                bytes.chunks_exact_mut(self.sample_bytes).for_each(<[u8]>::reverse);
            }
            for (index, channel) in channels.iter_mut().enumerate() {
                let frames = bytes.chunks_exact(frame_bytes);
                channel.extend(frames.map(|frame| (self.to_float)(&frame[index * self.sample_bytes..])));
            }
        }
        Ok(Audio { rate_hz: self.rate_hz, channels })
    }
}

fn unsigned(bytes: &[u8]) -> f32 {
    f32::from(bytes[0]) / 128.0 - 1.0
}

fn signed(sample_bytes: usize) -> Option<ToFloat> {
    fn scaled(bytes: [u8; 4]) -> f32 {
        i32::from_le_bytes(bytes) as f32 / 2f32.powi(31)
    }
    Some(match sample_bytes {
        1 => |bytes| scaled([0, 0, 0, bytes[0]]),
        2 => |bytes| scaled([0, 0, bytes[0], bytes[1]]),
        3 => |bytes| scaled([0, bytes[0], bytes[1], bytes[2]]),
        4 => |bytes| scaled(std::array::from_fn(|at| bytes[at])),
        _ => return None,
    })
}

fn float(sample_bytes: usize) -> Option<ToFloat> {
    Some(match sample_bytes {
        4 => |bytes| f32::from_le_bytes(std::array::from_fn(|at| bytes[at])),
        8 => |bytes| f64::from_le_bytes(std::array::from_fn(|at| bytes[at])) as f32,
        _ => return None,
    })
}
