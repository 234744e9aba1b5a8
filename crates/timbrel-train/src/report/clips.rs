//! A real and a rebuilt note as WAV files that nothing but their sound tells apart.

use std::io::Cursor;

use crate::audio::Audio;
use crate::numbers::dot;
use crate::score::RATE_HZ;
use crate::score::measures::{aligned, compared_length, levelled};

const FADE_S: f32 = 0.05;
const PEAK: f32 = 0.5;

/// Both have one length, rate, number of channels and power, and the same fade at the end.
pub(super) fn wavs(real: &Audio, rebuilt: &Audio) -> hound::Result<[Vec<u8>; 2]> {
    let (real, rebuilt) = (aligned(real), aligned(rebuilt));
    let (length, is_mono) = (compared_length(&real), is_mono(&real));
    let clips = [real, rebuilt].map(|mut audio| {
        audio.channels =
            if is_mono { vec![audio.mono()] } else { audio.channels.into_iter().cycle().take(2).collect() };
        levelled(&audio, length)
    });
    let gain = PEAK / clips[0].peak().max(clips[1].peak()).max(1e-9);
    Ok([encode(&clips[0], gain)?, encode(&clips[1], gain)?])
}

fn is_mono(audio: &Audio) -> bool {
    let [left, right] = &audio.channels[..] else { return true };
    dot(left, right).powi(2) >= 0.9999 * dot(left, left) * dot(right, right)
}

fn encode(audio: &Audio, gain: f32) -> hound::Result<Vec<u8>> {
    let format = hound::WavSpec {
        channels: audio.channels.len() as u16,
        sample_rate: RATE_HZ,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut bytes, format)?;
    let fade = (FADE_S * RATE_HZ as f32).min(audio.frames() as f32 / 4.0);
    for frame in 0..audio.frames() {
        let scale = f32::from(i16::MAX) * gain * ((audio.frames() - 1 - frame) as f32 / fade).min(1.0);
        audio
            .channels
            .iter()
            .try_for_each(|channel| writer.write_sample((scale * channel[frame]).round() as i16))?;
    }
    writer.finalize()?;
    Ok(bytes.into_inner())
}
