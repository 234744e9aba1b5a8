//! The limits on audio files.

use std::ops::RangeInclusive;

use timbrel_dsp::effects::peak;

use super::Audio;
use crate::cancel;

const LONGEST_MINUTES: usize = 30;
/// Over all channels.
const MOST_SAMPLES: usize = 200_000_000;
const RATES_HZ: RangeInclusive<u32> = 1_000..=768_000;
/// Float files may exceed full scale, but not so far that their power overflows.
const LARGEST_SAMPLE: f32 = 1e10;

pub(super) fn check_rate(rate_hz: u32) -> Result<(), String> {
    if !RATES_HZ.contains(&rate_hz) {
        let [lowest, highest] = [RATES_HZ.start(), RATES_HZ.end()].map(|hz| hz / 1000);
        return Err(format!("its sample rate, {rate_hz} Hz, is outside {lowest} to {highest} kHz"));
    }
    Ok(())
}

pub(super) fn check_length(frames: usize, channels: usize, rate_hz: u32) -> Result<(), String> {
    if frames > LONGEST_MINUTES * 60 * rate_hz as usize || frames.saturating_mul(channels) > MOST_SAMPLES {
        let millions = MOST_SAMPLES / 1_000_000;
        return Err(format!(
            "too long: the limits are {LONGEST_MINUTES} minutes and {millions} million samples"
        ));
    }
    Ok(())
}

pub(super) fn check_samples(audio: Audio) -> Result<Audio, String> {
    if audio.frames() == 0 {
        return Err("it holds no sound".into());
    }
    if !audio
        .channels
        .iter()
        .flat_map(|channel| cancel::pieces(channel))
        .all(|piece| peak(piece) < LARGEST_SAMPLE)
    {
        return Err("it holds samples that are infinite or not numbers".into());
    }
    Ok(audio)
}
