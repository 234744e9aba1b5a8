//! Version 1. Frozen.

use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
pub(super) struct Header {
    pub about: About,
    pub recordings_bytes: u64,
    pub model: Model,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct About {
    pub name: String,
    pub family: String,
    pub description: String,
    pub credits: String,
    pub articulations: [Option<Articulation>; 2],
}

#[derive(Serialize, Deserialize)]
pub(super) struct Articulation {
    pub name: String,
    pub stops: Vec<Stop>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Stop {
    pub name: String,
    pub value: f32,
}

#[derive(Deserialize)]
pub(super) struct Model {
    pub kind: Kind,
    pub partial_count: usize,
    pub stops: [Vec<f32>; 2],
    pub zones: Vec<Zone>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Kind {
    Decaying,
    Sustained,
    Percussion,
}

#[derive(Deserialize)]
pub(super) struct Zone {
    pub recorded: bool,
    pub body_steps: Vec<i16>,
    pub noise_db: Vec<f32>,
    pub keys: Vec<Key>,
}

#[derive(Deserialize)]
pub(super) struct Key {
    pub number: u8,
    pub tuning_cents: f32,
    pub partials: Partials,
    pub life: Life,
    pub release_s: Option<f32>,
    pub layers: Vec<Layer>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Partials {
    Stiffness(f32),
    Cents(Vec<i16>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Life {
    pub beats: bool,
    pub shimmer_db: [f32; 4],
    pub shimmer_hz: [f32; 4],
    pub coherence: f32,
    pub tremolo: f32,
    pub vibrato_hz: f32,
    pub vibrato_cents: f32,
    pub vibrato_rise_s: f32,
    pub drift_cents: f32,
    pub jitter_cents: f32,
    pub scoop_cents: f32,
}

#[derive(Deserialize)]
pub(super) struct Layer {
    pub velocity: u8,
    pub code: [i8; 24],
    pub reference_db: f32,
}
