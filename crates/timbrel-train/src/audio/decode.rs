//! Decoding audio files, whole or in part.

use std::fs::File;
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as DecodeError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::units::Timestamp;

use super::Audio;
use crate::Error;

/// The longest recording that is read.
pub const LONGEST_S: usize = 30 * 60;
/// The most samples, over all channels, that are read from one file.
pub const MOST_SAMPLES: usize = 200_000_000;
/// The sample rates that are read.
pub const RATES_HZ: RangeInclusive<u32> = 1_000..=768_000;

/// MP3 and Vorbis need some packets to settle after a seek.
const RUN_UP_FRAMES: usize = 16_384;
/// Float files may exceed full scale, but not so far that their power overflows.
const LARGEST_SAMPLE: f32 = 1e10;

/// Reads a WAV, AIFF, FLAC, MP3 or Ogg Vorbis file, recognised by its content.
/// A file that was cut short gives the sound that it still has.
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
    // The decoders assert some things that a damaged header can make untrue.
    let decoded = std::panic::catch_unwind(|| Stream::open(file)?.decode(frames));
    decoded.unwrap_or_else(|_| Err("damaged audio file".into())).map_err(|cause| Error::invalid(path, cause))
}

struct Stream {
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    rate_hz: u32,
}

impl Stream {
    fn open(file: File) -> Result<Self, String> {
        let bytes = file.metadata().map_or(0, |metadata| metadata.len());
        let source = MediaSourceStream::new(Box::new(file), Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), source, Default::default(), Default::default())
            .map_err(explain)?;
        let track = format.default_track(TrackType::Audio).ok_or("no audio in the file")?;
        let codec =
            track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or("no audio in the file")?;
        let rate_hz = codec.sample_rate.unwrap_or(0);
        if !RATES_HZ.contains(&rate_hz) {
            return Err(format!("its sample rate, {rate_hz} Hz, is outside 1 to 768 kHz"));
        }
        // A header may claim far more than a truncated or streamed file holds: then decoding finds the length.
        if let Some(frames) = track.num_frames.filter(|&frames| frames / 16 < bytes) {
            check_length(frames as usize, codec.channels.as_ref().map_or(1, |set| set.count()), rate_hz)?;
        }
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(codec, &Default::default())
            .map_err(explain)?;
        Ok(Self { track_id: track.id, format, decoder, rate_hz })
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
            append(
                &mut audio,
                &block,
                wanted.start.saturating_sub(position)..wanted.end.saturating_sub(position),
            )?;
            position += block.first().map_or(0, Vec::len);
        }
        if audio.frames() == 0 {
            return Err("it holds no sound".into());
        }
        Ok(audio)
    }
}

fn append(audio: &mut Audio, block: &[Vec<f32>], frames: Range<usize>) -> Result<(), String> {
    if audio.channels.is_empty() {
        audio.channels.resize(block.len(), Vec::new());
    }
    if audio.channels.len() != block.len() {
        return Err("its number of channels changes part-way".into());
    }
    for (channel, samples) in audio.channels.iter_mut().zip(block) {
        let end = frames.end.min(samples.len());
        let samples = &samples[frames.start.min(end)..end];
        if !samples.iter().all(|sample| sample.abs() < LARGEST_SAMPLE) {
            return Err("it holds samples that are infinite or not numbers".into());
        }
        channel.extend_from_slice(samples);
    }
    check_length(audio.frames(), audio.channels.len(), audio.rate_hz)
}

fn check_length(frames: usize, channels: usize, rate_hz: u32) -> Result<(), String> {
    if frames > LONGEST_S * rate_hz as usize || frames.saturating_mul(channels) > MOST_SAMPLES {
        let (minutes, millions) = (LONGEST_S / 60, MOST_SAMPLES / 1_000_000);
        return Err(format!("too long: the limits are {minutes} minutes and {millions} million samples"));
    }
    Ok(())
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
