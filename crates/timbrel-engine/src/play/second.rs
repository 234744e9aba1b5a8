//! How a stroke is shared between the instrument and the second one.

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use timbrel_instrument::Kind;

use super::stroke::Stroke;
use crate::depot::Lease;
use crate::{Param, Settings};

/// What a stroke has to do with the other instrument.
#[derive(Clone)]
pub(super) enum Share {
    Whole,
    /// It morphs into this.
    Morph(Arc<Lease>),
    /// The other has a stroke of its own. `fade` is from 0, for the first alone, to 1, or else set by the balance.
    Part {
        is_second: bool,
        fade: Option<f32>,
    },
}

impl Share {
    pub(super) fn is_second(&self) -> bool {
        matches!(self, Self::Part { is_second: true, .. })
    }

    /// The two parts together keep the power.
    pub(super) fn gain(&self, settings: &Settings) -> f32 {
        let Self::Part { is_second, fade } = *self else { return 1.0 };
        let fade = fade.unwrap_or(0.5 + 0.5 * settings.get(Param::Balance));
        (FRAC_PI_2 * if is_second { fade } else { 1.0 - fade }).sin()
    }
}

/// What plays of the strokes that each instrument would play alone.
pub(super) fn blend(first: Stroke, second: Stroke, settings: &Settings) -> [Option<Stroke>; 2] {
    const MORPH: u8 = 0;
    const LAYER: u8 = 1;
    let fade = match settings.get(Param::Blend) as u8 {
        MORPH if [&first, &second].iter().all(|stroke| stroke.lease.kind != Kind::Percussion) => {
            return [Some(Stroke { share: Share::Morph(second.lease), ..first }), None];
        }
        // A kit has no pitch for partials to be paired by.
        MORPH => Some(settings.get(Param::Morph)),
        LAYER => None,
        _ => {
            let beyond = f32::from(first.name.key) + 0.5 - settings.get(Param::SplitKey);
            Some((0.5 + beyond / settings.get(Param::SplitFade).max(1.0)).clamp(0.0, 1.0))
        }
    };
    [(first, false), (second, true)].map(|(stroke, is_second)| {
        (fade != Some(f32::from(!is_second)))
            .then_some(Stroke { share: Share::Part { is_second, fade }, ..stroke })
    })
}
