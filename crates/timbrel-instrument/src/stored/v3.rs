//! Version 3, which adds the manner, strays and each recording's vibrato. Frozen.

use serde::{Deserialize, Serialize};

use super::v2;
pub(super) use super::v2::{About, Articulation, Key, Kind, Layer, Life, Partials, Stop, Zone};

/// The unit of a stray's place, in partials.
pub(super) const PLACE_STEP: f32 = 1.0 / 16.0;
pub(super) const VIBRATO_STEP: f32 = 0.125;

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
    pub manner: Option<Manner>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Texture {
    #[serde(flatten)]
    pub grain: v2::Texture,
    /// Place, gain in dB and fall in dB per second.
    pub strays: Vec<(u16, i8, u8)>,
    #[serde(default)]
    pub extra_vibrato: i8,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Manner {
    pub transition: Transition,
    pub dampers: Dampers,
    pub key_noises: Vec<EndNoise>,
    pub damper_noises: Vec<EndNoise>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Transition {
    Step,
    Bow,
    Slide,
    Keyed,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Dampers {
    Pedal,
    Hand,
    None,
}

#[derive(Serialize, Deserialize)]
pub(super) struct EndNoise {
    pub key: u8,
    pub bands_db: Vec<i8>,
    pub course_db: Vec<i8>,
}

/// An instrument without them plays as in version 2.
impl From<v2::Header> for Header {
    fn from(v2::Header { about, recordings_bytes, model }: v2::Header) -> Self {
        let v2::Model { kind, partial_count, stops, zones, textures } = model;
        let textures = textures
            .into_iter()
            .map(|grain| Texture { grain, strays: Vec::new(), extra_vibrato: 0 })
            .collect();
        Self {
            about,
            recordings_bytes,
            model: Model { kind, partial_count, stops, zones, textures, manner: None },
        }
    }
}
