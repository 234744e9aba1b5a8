//! Uncompressed WAV, read as forgivingly as samplers read it.
//!
//! Symphonia refuses files with a wrong length or a damaged tag list, which editors and recorders often leave,
//! and misreads those with more channels than there are speaker positions.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use super::Audio;
use super::chunks::chunks;
use super::limits::{check_length, check_rate};
use crate::cancel;

const INTEGER: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
const PIECE_BYTES: usize = 1 << 18;

/// Where the samples are, and how they are stored.
pub(super) struct Wav {
    rate_hz: u32,
    channels: usize,
    sample_bytes: usize,
    to_float: fn(&[u8]) -> f32,
    data_offset: u64,
    frames: usize,
}

impl Wav {
    /// `None` for anything but an integer or float WAV.
    pub(super) fn recognise(file: &File, file_bytes: u64) -> Option<Self> {
        let chunks = chunks(file);
        let [format, data] = [b"fmt ", b"data"].map(|id| chunks.iter().find(|chunk| chunk.id == *id));
        let (format, data) = (format?, data?);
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
        let to_float: fn(&[u8]) -> f32 = match (encoding, sample_bytes) {
            (INTEGER, 1) => |bytes| f32::from(bytes[0]) / 128.0 - 1.0,
            (INTEGER, 2) => |bytes| integer([0, 0, bytes[0], bytes[1]]),
            (INTEGER, 3) => |bytes| integer([0, bytes[0], bytes[1], bytes[2]]),
            (INTEGER, 4) => |bytes| integer(std::array::from_fn(|at| bytes[at])),
            (FLOAT, 4) => |bytes| f32::from_le_bytes(std::array::from_fn(|at| bytes[at])),
            (FLOAT, 8) => |bytes| f64::from_le_bytes(std::array::from_fn(|at| bytes[at])) as f32,
            _ => return None,
        };
        // A recorder that was never stopped leaves the size at zero.
        let present = file_bytes.saturating_sub(data.offset);
        let data_bytes = if data.size == 0 { present } else { data.size.min(present) };
        Some(Self {
            rate_hz: u32::from(field(4)) | u32::from(field(6)) << 16,
            channels,
            sample_bytes,
            to_float,
            data_offset: data.offset,
            frames: data_bytes as usize / (channels * sample_bytes),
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
            for (index, channel) in channels.iter_mut().enumerate() {
                let frames = bytes.chunks_exact(frame_bytes);
                channel.extend(frames.map(|frame| (self.to_float)(&frame[index * self.sample_bytes..])));
            }
        }
        Ok(Audio { rate_hz: self.rate_hz, channels })
    }
}

fn integer(bytes: [u8; 4]) -> f32 {
    i32::from_le_bytes(bytes) as f32 / 2f32.powi(31)
}
