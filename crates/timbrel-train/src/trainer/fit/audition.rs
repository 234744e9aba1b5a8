//! Plays notes back and compares them with their recordings, to set the amounts of life and noise.
//! Neither can be measured exactly: movement looks like noise, and noise like movement.

use rayon::prelude::*;
use timbrel_dsp::synth::{
    Body, FRAME_TIMES_S, Frame, Life, Mixer, Moment, PARTIALS, Spectrum, Tone, frame_at, pitch_to_hz,
};
use timbrel_instrument::Kind;

use super::bands::Bands;
use crate::audio::Audio;
use crate::score::{self, Reference, Scores};
use crate::trainer::knob;

const ROUNDS: usize = 3;
const PLAYED_S: f32 = 2.7;
/// Movement that is drawn at random lands as often against the recording's as with it, so a little less of it
/// is closer.
const WANTED_LIFE: f32 = 0.9;

/// A note as it would be played, and what it should sound like.
pub(super) struct Trial<'a> {
    pub reference: &'a Reference,
    pub frames: Vec<Frame>,
    pub life: Life,
    pub bands: Bands,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Trim {
    shimmer: f32,
    pub noise_db: f32,
}

impl Trim {
    pub const NONE: Self = Self { shimmer: 1.0, noise_db: 0.0 };

    pub fn find(trials: &[Trial], body: &Body, kind: Kind, seed: u64) -> Self {
        let mut trim = Self::NONE;
        for _ in 0..ROUNDS {
            let score = |(index, trial): (usize, &Trial)| {
                trial.reference.compare(&play(trial, trim, body, kind, seed.wrapping_add(index as u64)))
            };
            let Some(scores) = Scores::summary(trials.par_iter().enumerate().map(score).collect::<Vec<_>>())
            else {
                break;
            };
            if knob("DEBUG", 0.0) > 0.0 {
                eprintln!("{trim:.2?} {scores:.2?}");
            }
            let life = scores.life.filter(|life| life.is_normal()).unwrap_or(WANTED_LIFE);
            // The frames and the noise bring some movement of their own, so it takes more than proportion.
            trim.shimmer = (trim.shimmer * (WANTED_LIFE / life).powf(1.6)).clamp(0.25, 3.0);
            if scores.noise_db.is_finite() {
                trim.noise_db = (trim.noise_db - knob("NTRIM", 0.7) * scores.noise_db).clamp(-5.0, 2.0);
            }
        }
        trim
    }

    pub fn life(&self, mut life: Life) -> Life {
        life.shimmer_db = life.shimmer_db.map(|depth_db| (depth_db * self.shimmer).min(6.0));
        life
    }
}

fn play(trial: &Trial, trim: Trim, body: &Body, kind: Kind, seed: u64) -> Audio {
    let mut mixer = Mixer::new(score::RATE_HZ as f32);
    let mut tone = Tone::new(trial.bands.series.clone(), &trim.life(trial.life), mixer.hop_s(), seed);
    let pitch = trial.bands.pitch;
    let mut add_frame = |time_s: f32, spectrum: &mut Spectrum| {
        let (frame, share) = frame_at(time_s.min(FRAME_TIMES_S[kind.last_frame()]));
        let mut levels = trial.bands.heard(&trial.frames[frame].towards(&trial.frames[frame + 1], share));
        levels.noise_db.iter_mut().for_each(|level_db| *level_db += trim.noise_db);
        let moment = Moment {
            time_s,
            pitch,
            levels: &levels,
            body,
            gain: 0.1,
            natural: 1.0,
            width: 0.5,
            pan: 0.0,
            partial_limit: PARTIALS,
        };
        tone.add_frame(&moment, spectrum);
    };
    mixer.begin_hop();
    mixer.start_note(seed, kind.rise_s(pitch_to_hz(pitch)), &mut add_frame);
    let (hop, hop_s) = (mixer.samples_left(), mixer.hop_s());
    let mut left = vec![0.0; hop * (PLAYED_S / hop_s) as usize];
    let mut right = left.clone();
    for (index, (left, right)) in left.chunks_mut(hop).zip(right.chunks_mut(hop)).enumerate() {
        mixer.read(left, right);
        add_frame((index + 2) as f32 * hop_s, mixer.spectrum());
        mixer.begin_hop();
    }
    Audio { rate_hz: score::RATE_HZ, channels: vec![left, right] }
}
