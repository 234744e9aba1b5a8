//! Between the latest stored version and the live model.

use timbrel_dsp::synth::{Beat, Life, Stray, Texture};

use super::v2::{self, BALANCE_STEP_DB, DEPTH_ROOT_STEP, PHASE_STEP_TURNS, RATE_STEP_HZ, RIPPLE_STEP_DB};
use super::v3::{self as stored, PLACE_STEP, VIBRATO_STEP};
use crate::container::Header;
use crate::{
    About, Articulation, Dampers, EndNoise, Key, Kind, Layer, Manner, Model, Partials, Stop, Transition, Zone,
};

/// Converts both ways between a live type and the stored one of its name. A field is converted by `into`, or else
/// by the two functions after it, of which the first stores.
macro_rules! mirror {
    (struct $name:ident { $($field:ident $(: $store:expr, $load:expr)?);* }) => {
        impl From<$name> for stored::$name {
            fn from(live: $name) -> Self {
                Self { $($field: mirror!(@convert live.$field $(, $store)?)),* }
            }
        }

        impl From<stored::$name> for $name {
            fn from(stored: stored::$name) -> Self {
                Self { $($field: mirror!(@convert stored.$field $(, $load)?)),* }
            }
        }
    };
    (enum $name:ident { $($variant:ident $(($value:ident))?),* $(,)? }) => {
        impl From<$name> for stored::$name {
            fn from(live: $name) -> Self {
                match live { $($name::$variant $(($value))? => Self::$variant $(($value))?),* }
            }
        }

        impl From<stored::$name> for $name {
            fn from(stored: stored::$name) -> Self {
                match stored { $(stored::$name::$variant $(($value))? => Self::$variant $(($value))?),* }
            }
        }
    };
    (@convert $value:expr) => { $value.into() };
    (@convert $value:expr, $convert:expr) => { $convert($value) };
}

mirror!(struct Articulation { name; stops: each, each });
mirror!(struct Stop { name; value });
mirror!(struct Model { kind; partial_count; stops; zones: each, each; textures: each, each; manner: any, any });
mirror!(struct Manner { transition; dampers; key_noises: each, each; damper_noises: each, each });
mirror!(struct EndNoise { key; bands_db; course_db });
mirror!(
    enum Transition {
        Step,
        Bow,
        Slide,
        Keyed,
    }
);
mirror!(
    enum Dampers {
        Pedal,
        Hand,
        None,
    }
);
mirror!(
    enum Kind {
        Decaying,
        Sustained,
        Percussion,
    }
);
mirror!(struct Zone { recorded; body_steps; noise_db; keys: each, each });
mirror!(struct Key {
    number; tuning_cents; partials; life; beats: store_beats, load_beats; release_s; layers: each, each
});
mirror!(
    enum Partials {
        Stiffness(stiffness),
        Cents(cents),
    }
);
mirror!(struct Life {
    beats; shimmer_db; shimmer_hz; coherence; tremolo; vibrato_hz; vibrato_cents; vibrato_rise_s; drift_cents;
    jitter_cents; scoop_cents
});
mirror!(struct Layer { velocity; code; reference_db; texture });

fn each<T: Into<U>, U>(items: Vec<T>) -> Vec<U> {
    items.into_iter().map(Into::into).collect()
}

fn any<T: Into<U>, U>(item: Option<T>) -> Option<U> {
    item.map(Into::into)
}

impl From<Header> for stored::Header {
    fn from(Header { about, recordings_bytes, model }: Header) -> Self {
        let About { name, family, description, credits, articulations, .. } = about;
        let about =
            stored::About { name, family, description, credits, articulations: articulations.map(any) };
        Self { about, recordings_bytes, model: model.into() }
    }
}

/// The description repeats what it may overrule in the manner.
impl From<stored::Header> for Header {
    fn from(stored::Header { about, recordings_bytes, model }: stored::Header) -> Self {
        let (stored::About { name, family, description, credits, articulations }, model) =
            (about, Model::from(model));
        let (transition, dampers) = model.manner.as_ref().map(|own| (own.transition, own.dampers)).unzip();
        let articulations = articulations.map(any);
        let about = About { name, family, description, credits, articulations, transition, dampers };
        Self { about, recordings_bytes, model }
    }
}

impl From<Texture> for stored::Texture {
    fn from(live: Texture) -> Self {
        let steps =
            |values: Vec<f32>, step: f32| values.iter().map(|value| (value / step).round() as i8).collect();
        let stray = |Stray { place, gain_db, fall_db_per_s }| {
            ((place / PLACE_STEP).round() as u16, gain_db.round() as i8, fall_db_per_s.round() as u8)
        };
        let grain = v2::Texture {
            phases: steps(live.phases_turns, PHASE_STEP_TURNS),
            scatters: steps(live.scatters_turns, PHASE_STEP_TURNS),
            skirts: live.skirts.into_iter().map(store_depth).collect(),
            skirt_hz: live.skirt_hz,
            skirt_coherence: live.skirt_coherence,
            balances: steps(live.balances_db, BALANCE_STEP_DB),
            // Towards zero, so that the widest lead stays within its bound.
            leads: live.leads_turns.iter().map(|turns| (turns / PHASE_STEP_TURNS) as i8).collect(),
            ripple: steps(live.ripple_db, RIPPLE_STEP_DB),
            glide_cents: live
                .glide_semitones
                .iter()
                .map(|semitones| (100.0 * semitones).round() as i16)
                .collect(),
            variation_db: live.variation_db,
            parting: (live.parting_turns / PHASE_STEP_TURNS).round() as i8,
        };
        let extra_vibrato = (live.extra_vibrato / VIBRATO_STEP).round() as i8;
        Self { grain, extra_vibrato, strays: live.strays.into_iter().map(stray).collect() }
    }
}

impl From<stored::Texture> for Texture {
    fn from(stored::Texture { grain: stored, strays, extra_vibrato }: stored::Texture) -> Self {
        let stray = |(place, gain_db, fall): (u16, i8, u8)| Stray {
            place: f32::from(place) * PLACE_STEP,
            gain_db: gain_db.into(),
            fall_db_per_s: fall.into(),
        };
        let values = |steps: Vec<i8>, step: f32| steps.iter().map(|&steps| f32::from(steps) * step).collect();
        Self {
            phases_turns: values(stored.phases, PHASE_STEP_TURNS),
            scatters_turns: values(stored.scatters, PHASE_STEP_TURNS),
            skirts: stored.skirts.into_iter().map(load_depth).collect(),
            skirt_hz: stored.skirt_hz,
            skirt_coherence: stored.skirt_coherence,
            balances_db: values(stored.balances, BALANCE_STEP_DB),
            leads_turns: values(stored.leads, PHASE_STEP_TURNS),
            ripple_db: values(stored.ripple, RIPPLE_STEP_DB),
            glide_semitones: stored.glide_cents.iter().map(|&cents| f32::from(cents) / 100.0).collect(),
            variation_db: stored.variation_db,
            parting_turns: f32::from(stored.parting) * PHASE_STEP_TURNS,
            extra_vibrato: f32::from(extra_vibrato) * VIBRATO_STEP,
            strays: strays.into_iter().map(stray).collect(),
        }
    }
}

fn store_beats(beats: Vec<Beat>) -> Vec<(i16, u8, i8)> {
    let store = |Beat { rate_hz, depth, phase_turns }| {
        (
            (rate_hz / RATE_STEP_HZ).round() as i16,
            store_depth(depth),
            (phase_turns / PHASE_STEP_TURNS).round() as i8,
        )
    };
    beats.into_iter().map(store).collect()
}

fn load_beats(beats: Vec<(i16, u8, i8)>) -> Vec<Beat> {
    let load = |(rate, depth, phase): (i16, u8, i8)| Beat {
        rate_hz: f32::from(rate) * RATE_STEP_HZ,
        depth: load_depth(depth),
        phase_turns: f32::from(phase) * PHASE_STEP_TURNS,
    };
    beats.into_iter().map(load).collect()
}

fn store_depth(depth: f32) -> u8 {
    (depth.sqrt() / DEPTH_ROOT_STEP).round() as u8
}

fn load_depth(steps: u8) -> f32 {
    (f32::from(steps) * DEPTH_ROOT_STEP).powi(2)
}
