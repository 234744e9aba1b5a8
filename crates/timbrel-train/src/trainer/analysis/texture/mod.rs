//! Measures what a recorded note has below the grain of its frames.

mod pairs;
mod pulse;
mod skirts;
mod stereo;

use timbrel_dsp::fft::Complex32;
use timbrel_dsp::partials::Phasors;
use timbrel_dsp::synth::{Frame, Texture};
use timbrel_instrument::Kind;

use super::life::SETTLED_S;
use crate::audio::Audio;
use crate::cancel;
use crate::numbers::largest;
pub(super) use pairs::{find_pairs, remove_pairs};

const LONGEST_S: f32 = 1.5;
/// Weaker partials than this, against the strongest, get no texture of their own.
const RANGE_DB: f32 = 70.0;
const MOST_PULSE_PARTIALS: usize = 96;
const MOST_STRUCK_PARTIALS: usize = 32;
const MOST_STRIKE_PARTIALS: usize = 24;
/// Movement within this time on either side is a skirt, and slower movement is life.
const SLOW_REACH_S: f32 = 0.1;

/// `audio` has a steady pitch, and `levels` are its partials' just after the attack.
pub(super) fn measure(audio: &Audio, partials_hz: &[f32], levels: &Frame, kind: Kind) -> Texture {
    let floor_db = largest(levels.partials_db) - RANGE_DB;
    let most = if kind == Kind::Sustained { MOST_PULSE_PARTIALS } else { MOST_STRUCK_PARTIALS };
    let count = (0..most).rfind(|&partial| levels.partials_db[partial] > floor_db).map_or(0, |last| last + 1);
    let spacing_hz = spacing_hz(partials_hz);
    let rate_hz = audio.rate_hz as f32;
    // The noise between the partials is measured with them, to be told from their skirts.
    let between_hz = partials_hz[..count].iter().map(|hz| hz + spacing_hz / 2.0);
    let frequencies_hz: Vec<f32> = partials_hz[..count].iter().copied().chain(between_hz).collect();
    let since_s = if kind == Kind::Percussion { 0.0 } else { SETTLED_S.min(audio.duration_s() / 4.0) };
    let (mut texture, mut channels, mut noise) = (Texture::default(), Vec::new(), Vec::new());
    for samples in &audio.cut(0..(LONGEST_S * rate_hz) as usize).channels {
        cancel::check();
        let phasors = Phasors::measure(samples, rate_hz, &frequencies_hz, spacing_hz);
        if kind == Kind::Decaying && channels.is_empty() {
            pulse::measure_strike(&mut texture, &phasors.tracks[..count.min(MOST_STRIKE_PARTIALS)]);
        }
        let mut phasors = phasors.since(since_s);
        noise = phasors.tracks.split_off(count);
        channels.push(phasors);
    }

    if channels[0].tracks.first().is_none_or(|track| track.len() < 2) {
        return texture;
    }
    cancel::check();
    if kind == Kind::Sustained {
        pulse::hold_still(&mut channels);
        pulse::measure(&mut texture, &channels[0]);
    } else {
        stop_turning(&mut channels);
    }
    if kind != Kind::Percussion {
        skirts::measure(&mut texture, &channels[channels.len() - 1], &noise);
    }
    if let [left, right] = &channels[..] {
        stereo::measure(&mut texture, left, right);
    }
    texture
}

/// The least distance between two partials; for a lone one, its frequency.
fn spacing_hz(partials_hz: &[f32]) -> f32 {
    let mut present_hz: Vec<f32> = partials_hz.iter().copied().filter(|&hz| hz > 0.0).chain([0.0]).collect();
    present_hz.sort_by(f32::total_cmp);
    present_hz.windows(2).map(|pair| pair[1] - pair[0]).fold(1000.0, f32::min)
}

/// A struck note's partials lie a little off where they were looked for, so their phasors turn.
fn stop_turning(channels: &mut [Phasors]) {
    for partial in 0..channels[0].tracks.len() {
        let steps = channels.iter().flat_map(|channel| channel.tracks[partial].windows(2));
        let radians = steps.map(|pair| pair[1] * pair[0].conj()).sum::<Complex32>().arg();
        for channel in channels.iter_mut() {
            let steps = channel.tracks[partial].iter_mut().zip(0..);
            steps.for_each(|(phasor, step)| *phasor *= Complex32::cis(-radians * step as f32));
        }
    }
}

/// The mean around each step under a triangle, which narrows towards the ends to stay centred.
fn slow_part(track: &[Complex32], step_s: f32) -> Vec<Complex32> {
    let around = |centre: usize| {
        let reach = ((SLOW_REACH_S / step_s) as usize).max(1).min(centre).min(track.len() - 1 - centre);
        let weighted = |step: usize| track[step] * (reach + 1 - step.abs_diff(centre)) as f32;
        (centre - reach..=centre + reach).map(weighted).sum::<Complex32>() / (reach + 1).pow(2) as f32
    };
    (0..track.len()).map(around).collect()
}
