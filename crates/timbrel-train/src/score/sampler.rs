//! The baseline: a sampler that plays the nearest recording, repitched.

use super::measures::aligned;
use crate::Error;
use crate::audio::{Audio, Kernel};
use crate::library::Recording;

/// What a sampler loaded with `samples` plays for `note`, aligned. It never draws on the note's own recording.
pub(super) fn play(note: &Recording, samples: &[Recording]) -> Result<Option<Audio>, Error> {
    let distance = |other: &Recording| {
        let articulation: f32 =
            other.articulation.iter().zip(note.articulation).map(|(a, b)| (a - b).abs()).sum();
        (other.key - note.key).abs() + (other.velocity - note.velocity).abs() / 4.0 + 100.0 * articulation
    };
    let others = samples.iter().filter(|other| !other.is_same_sound(note));
    let Some(nearest) = others.min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
        return Ok(None);
    };
    let stretch = 2f64.powf(f64::from(nearest.key - note.key) / 12.0);
    let sample = aligned(&nearest.load_untouched()?);
    let sample = sample.cut(0..(3.0 * f64::from(sample.rate_hz) / stretch) as usize);
    Ok(Some(Audio { channels: Kernel::SCORING.resample(&sample.channels, stretch), ..sample }))
}
