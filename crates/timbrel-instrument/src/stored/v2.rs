//! Version 2, which adds textures and beats. Frozen.

use serde::{Deserialize, Serialize};

use super::v1;
pub(super) use super::v1::{About, Articulation, Kind, Life, Partials, Stop};

/// The units of the lists, which are whole numbers so that they compress well.
pub(super) const PHASE_STEP_TURNS: f32 = 1.0 / 32.0;
pub(super) const BALANCE_STEP_DB: f32 = 1.0;
pub(super) const RIPPLE_STEP_DB: f32 = 0.5;
pub(super) const RATE_STEP_HZ: f32 = 0.05;
/// A depth is the square of this many steps, which keeps shallow ones apart.
pub(super) const DEPTH_ROOT_STEP: f32 = 1.0 / 32.0;

#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    pub about: About,
    pub recordings_bytes: u64,
    pub model: Model,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Model {
    pub kind: Kind,
    pub partial_count: usize,
    pub stops: [Vec<f32>; 2],
    pub zones: Vec<Zone>,
    pub textures: Vec<Texture>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Zone {
    pub recorded: bool,
    pub body_steps: Vec<i16>,
    pub noise_db: Vec<f32>,
    pub keys: Vec<Key>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Key {
    pub number: u8,
    pub tuning_cents: f32,
    pub partials: Partials,
    pub life: Life,
    /// Rate, depth and phase.
    pub beats: Vec<(i16, u8, i8)>,
    pub release_s: Option<f32>,
    pub layers: Vec<Layer>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Layer {
    pub velocity: u8,
    pub code: [i8; 24],
    pub reference_db: f32,
    pub texture: Option<usize>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Texture {
    pub phases: Vec<i8>,
    pub scatters: Vec<i8>,
    pub skirts: Vec<u8>,
    pub skirt_hz: f32,
    pub skirt_coherence: f32,
    pub balances: Vec<i8>,
    pub leads: Vec<i8>,
    pub parting: i8,
    pub ripple: Vec<i8>,
    pub glide_cents: Vec<i16>,
    pub variation_db: f32,
}

/// A note without a texture or beats plays as in version 1.
impl From<v1::Header> for Header {
    fn from(v1::Header { about, recordings_bytes, model }: v1::Header) -> Self {
        let layer = |v1::Layer { velocity, code, reference_db }| Layer {
            velocity,
            code,
            reference_db,
            texture: None,
        };
        let key = |v1::Key { number, tuning_cents, partials, life, release_s, layers }| {
            let layers = layers.into_iter().map(layer).collect();
            Key { number, tuning_cents, partials, life, beats: Vec::new(), release_s, layers }
        };
        let zone = |v1::Zone { recorded, body_steps, noise_db, keys }| Zone {
            recorded,
            body_steps,
            noise_db,
            keys: keys.into_iter().map(key).collect(),
        };
        let v1::Model { kind, partial_count, stops, zones } = model;
        let zones = zones.into_iter().map(zone).collect();
        Self {
            about,
            recordings_bytes,
            model: Model { kind, partial_count, stops, zones, textures: Vec::new() },
        }
    }
}
