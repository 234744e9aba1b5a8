//! Makes each layer of a key brighter than the one below, where the recordings happen not to be.

use timbrel_dsp::synth::db_to_power;
use timbrel_instrument::Kind;

use crate::numbers::weighted_mean;
use crate::trainer::network::Lesson;
use crate::trainer::spans;

/// The least rise in spectral centroid per step of velocity.
const LEAST_RISE: f32 = 0.001;
const TILT_STEP_DB_PER_OCTAVE: f32 = 0.1;
/// More would cost a layer its character.
const MOST_STEPS: usize = 12;

/// Tilts the partials of neighbouring layers, which rise in velocity, apart.
pub(super) fn make_it_rise(layers: &mut [Lesson], kind: Kind) {
    for _ in 0..MOST_STEPS {
        for upper in 1..layers.len() {
            let rise = 1.0 + LEAST_RISE * f32::from(layers[upper].velocity - layers[upper - 1].velocity);
            if centroid(&layers[upper], kind) < rise * centroid(&layers[upper - 1], kind) {
                tilt(&mut layers[upper], TILT_STEP_DB_PER_OCTAVE / 2.0);
                tilt(&mut layers[upper - 1], -TILT_STEP_DB_PER_OCTAVE / 2.0);
            }
        }
    }
}

/// The mean frequency of the partials over the fundamental's, weighted between amplitude and power.
fn centroid(lesson: &Lesson, kind: Kind) -> f32 {
    let frames =
        &lesson.frames[if kind == Kind::Sustained { spans::EARLY_HELD } else { spans::EARLY_RINGING }];
    let partials = frames.iter().flat_map(|frame| {
        lesson.bands.heard(frame).partials_db.into_iter().zip(lesson.bands.series.octaves())
    });
    weighted_mean(partials.map(|(level_db, octaves)| (octaves.exp2(), db_to_power(0.7 * level_db))))
}

fn tilt(lesson: &mut Lesson, db_per_octave: f32) {
    for frame in &mut lesson.frames {
        for (level_db, octaves) in frame.partials_db.iter_mut().zip(lesson.bands.series.octaves()) {
            *level_db += db_per_octave * octaves.max(0.0);
        }
    }
}
