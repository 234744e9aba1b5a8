//! Decoding audio files, whole or in part.

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as DecodeError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::units::Timestamp;

use super::Audio;
use super::chunks::bytes_at;
use super::limits::{check_length, check_rate, check_samples};
use super::pcm::Pcm;
use crate::Error;
use crate::cancel;

/// MP3 and Vorbis need some packets to settle after a seek.
const RUN_UP_FRAMES: usize = 16_384;
/// Twice what the longest noise takes at the highest quality.
const LARGEST_THC_BYTES: u64 = 1 << 30;

/// Reads a WAV, AIFF, FLAC, MP3, Ogg Vorbis or `.thc` file, recognised by its content.
///
/// A file that was cut short gives the sound that it still has. One of over 30 minutes or 200 million samples, or
/// with a rate outside 1 to 768 kHz, is refused.
pub fn read(path: &Path) -> Result<Audio, Error> {
    read_stretch(path, 0..usize::MAX)
}

/// Reads those of `frames` that the file has.
pub(crate) fn read_stretch(path: &Path, frames: Range<usize>) -> Result<Audio, Error> {
    let metadata = path.metadata().map_err(Error::io(path))?;
    if !metadata.is_file() {
        return Err(Error::invalid(path, "not a file"));
    }
    if metadata.len() == 0 {
        return Err(Error::invalid(path, "the file is empty"));
    }
    let file = File::open(path).map_err(Error::io(path))?;
    let audio = match Pcm::recognise(&file, metadata.len()) {
        Some(pcm) => pcm.read(&file, frames),
        None if bytes_at(&file, 0) == Some(*b"THC\x1a") => read_thc(file, metadata.len(), frames),
        None => Stream::read(file, metadata.len(), frames),
    };
    audio.and_then(check_samples).map_err(|cause| Error::invalid(path, cause))
}

/// Decodes an Ogg Vorbis or FLAC stream that another file holds.
pub(crate) fn read_compressed(bytes: Vec<u8>) -> Result<Audio, String> {
    let length = bytes.len() as u64;
    Stream::read(Cursor::new(bytes), length, 0..usize::MAX).and_then(check_samples)
}

fn read_thc(mut file: File, length: u64, frames: Range<usize>) -> Result<Audio, String> {
    if length > LARGEST_THC_BYTES {
        return Err("it is larger than 1 GB, which no .thc file is".into());
    }
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map_err(|cause| cause.to_string())?;
    let decoded = timbrel_dsp::codec::decode(&bytes).map_err(|cause| cause.to_string())?;
    let audio = Audio { rate_hz: decoded.rate_hz, channels: decoded.channels };
    check_rate(audio.rate_hz)?;
    check_length(audio.frames(), audio.channels.len(), audio.rate_hz)?;
    Ok(audio.cut(frames))
}

struct Stream {
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    rate_hz: u32,
    /// As the header says, if that can be believed.
    frames: usize,
}

impl Stream {
    fn read(source: impl MediaSource + 'static, bytes: u64, frames: Range<usize>) -> Result<Audio, String> {
        // The decoders assert some things that a damaged header can make untrue.
        let audio = catch_unwind(AssertUnwindSafe(|| Self::open(Box::new(source), bytes)?.decode(frames)));
        cancel::check();
        audio.unwrap_or_else(|_| Err("damaged audio file".into()))
    }

    fn open(mut source: Box<dyn MediaSource>, bytes: u64) -> Result<Self, String> {
        source.rewind().map_err(|cause| cause.to_string())?;
        let source = MediaSourceStream::new(source, Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), source, Default::default(), Default::default())
            .map_err(explain)?;
        let track = format.default_track(TrackType::Audio).ok_or("no audio in the file")?;
        let codec =
            track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or("no audio in the file")?;
        let rate_hz = codec.sample_rate.unwrap_or(0);
        check_rate(rate_hz)?;
        // A header may claim far more than a truncated or streamed file holds: then decoding finds the length.
        let frames = track.num_frames.filter(|&frames| frames / 16 < bytes).unwrap_or(0) as usize;
        check_length(frames, codec.channels.as_ref().map_or(1, |set| set.count()), rate_hz)?;
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(codec, &Default::default())
            .map_err(explain)?;
        Ok(Self { track_id: track.id, format, decoder, rate_hz, frames })
    }

    /// Jumps to a little before `frame`. If that fails, decoding gets there the slow way.
    fn approach(&mut self, frame: usize) -> bool {
        let ts = Timestamp::new(frame.saturating_sub(RUN_UP_FRAMES) as i64);
        let target = SeekTo::Timestamp { ts, track_id: self.track_id };
        frame > RUN_UP_FRAMES && self.format.seek(SeekMode::Accurate, target).is_ok()
    }

    fn decode(mut self, wanted: Range<usize>) -> Result<Audio, String> {
        let jumped = self.approach(wanted.start);
        let mut audio = Audio { rate_hz: self.rate_hz, channels: Vec::new() };
        let mut block: Vec<Vec<f32>> = Vec::new();
        let mut position = 0;
        while position < wanted.end {
            cancel::check();
            let packet = match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track_id => packet,
                Ok(Some(_)) => continue,
                Err(error) if audio.frames() == 0 => return Err(explain(error)),
                Ok(None) | Err(_) => break,
            };
            match self.decoder.decode(&packet) {
                Ok(decoded) => decoded.copy_to_vecs_planar(&mut block),
                Err(DecodeError::DecodeError(_) | DecodeError::IoError(_)) => continue,
                Err(error) => return Err(explain(error)),
            }
            if jumped && audio.frames() == 0 {
                position = packet.pts.get().max(0) as usize;
            }
            if audio.channels.is_empty() {
                let frames = wanted.end.min(self.frames).saturating_sub(wanted.start);
                audio.channels.resize_with(block.len(), || Vec::with_capacity(frames));
            }
            append(
                &mut audio,
                &block,
                wanted.start.saturating_sub(position)..wanted.end.saturating_sub(position),
            )?;
            position += block.first().map_or(0, Vec::len);
        }

        Ok(audio)
    }
}

fn append(audio: &mut Audio, block: &[Vec<f32>], frames: Range<usize>) -> Result<(), String> {
    if audio.channels.len() != block.len() {
        return Err("its number of channels changes part-way".into());
    }
    for (channel, samples) in audio.channels.iter_mut().zip(block) {
        let end = frames.end.min(samples.len());
        channel.extend_from_slice(&samples[frames.start.min(end)..end]);
    }
    check_length(audio.frames(), audio.channels.len(), audio.rate_hz)
}

fn explain(error: DecodeError) -> String {
    match error {
        DecodeError::Unsupported(what) if what.contains("probe") => {
            "not a WAV, AIFF, FLAC, MP3 or Ogg Vorbis file".into()
        }
        DecodeError::Unsupported(what) => format!("this kind of audio file cannot be read ({what})"),
        other => format!("damaged audio file ({other})"),
    }
}
