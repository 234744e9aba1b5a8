//! Everything about an instrument's sound that is not in its network.

use std::fmt;

use serde::{Deserialize, Serialize};
use timbrel_dsp::synth::{Beat, Body, Frame, Life, NOISE_BANDS, Series, Texture};

use crate::Manner;

/// How many learned numbers tell the network one note from another.
pub const CODE_LENGTH: usize = 24;

/// How an instrument's notes go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// Struck or plucked: dies away by itself, or when damped.
    Decaying,
    /// Bowed, blown or sung: holds for as long as the key does.
    Sustained,
    /// A different sound on each General MIDI drum key, which plays to its end.
    Percussion,
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Self::Decaying => "decaying",
            Self::Sustained => "sustained",
            Self::Percussion => "percussion",
        })
    }
}

impl Kind {
    /// The last frame that the network knows. A sustained note stays there.
    #[doc(hidden)]
    pub fn last_frame(self) -> usize {
        if self == Self::Sustained { 24 } else { 31 }
    }

    /// How long a note takes to fade in: about a period, as anything shorter is heard as a click.
    #[doc(hidden)]
    pub fn rise_s(self, fundamental_hz: f32) -> f32 {
        if self == Self::Percussion { 0.0007 } else { fundamental_hz.recip().clamp(0.0015, 0.004) }
    }

    /// The frame whose loudness stands for the note's: past the attack, and early enough for a short note.
    #[doc(hidden)]
    pub fn reference_frame(self) -> usize {
        match self {
            Self::Sustained => 15,
            Self::Decaying => 7,
            Self::Percussion => 3,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub kind: Kind,
    /// The network gives this many partials, then the noise bands.
    pub partial_count: usize,
    /// The values of each articulation that have zones, rising.
    pub stops: [Vec<f32>; 2],
    /// One for each pair of stops, the second articulation changing fastest.
    pub zones: Vec<Zone>,
    /// Notes that were not recorded share that of one that was.
    pub textures: Vec<Texture>,
    /// Without one, each note is played by itself, as before format version 3.
    pub manner: Option<Manner>,
}

impl Model {
    pub fn network_outputs(&self) -> usize {
        self.partial_count + NOISE_BANDS
    }

    /// Whether it has strings that ring in sympathy.
    pub fn has_strings(&self) -> bool {
        let mut keys = self.zones.iter().flat_map(|zone| &zone.keys);
        self.kind == Kind::Decaying && keys.all(|key| matches!(key.partials, Partials::Stiffness(_)))
    }

    /// The frame in one row of the network's output.
    pub fn frame(&self, row: &[f32]) -> Frame {
        let mut frame = Frame::SILENT;
        let (partials, noise) = row.split_at(self.partial_count);
        frame.partials_db[..partials.len()].copy_from_slice(partials);
        frame.noise_db.copy_from_slice(noise);
        frame
    }
}

/// The instrument at one pair of articulation stops.
#[derive(Clone, Debug, PartialEq)]
pub struct Zone {
    /// False when it is inferred from other zones.
    pub recorded: bool,
    /// The body's gains in quarter decibels, each given as the step from the one before.
    pub body_steps: Vec<i16>,
    /// Added to the network's noise bands.
    pub noise_db: Vec<f32>,
    /// Rising, and without gaps except in percussion.
    pub keys: Vec<Key>,
}

impl Zone {
    pub fn body(&self) -> Body {
        let mut body = Body::FLAT;
        let mut gain_db = 0.0;
        for (point, &step) in body.gains_db.iter_mut().zip(&self.body_steps) {
            gain_db += f32::from(step) / 4.0;
            *point = gain_db;
        }
        body
    }

    /// The stored form of `body`.
    pub fn body_steps(body: &Body) -> Vec<i16> {
        let mut previous = 0;
        let quarters =
            body.gains_db.iter().map(|gain_db| (4.0 * gain_db.clamp(-150.0, 150.0)).round() as i16);
        quarters.map(|quarters| quarters - std::mem::replace(&mut previous, quarters)).collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    /// The MIDI note.
    pub number: u8,
    /// How far from equal temperament it is tuned, as in a piano's stretch.
    pub tuning_cents: f32,
    pub partials: Partials,
    pub life: Life,
    /// For the first partials of a life that beats. The rest are drawn at random.
    pub beats: Vec<Beat>,
    /// How long the released fundamental takes to fall by 60 dB; none without a damper.
    pub release_s: Option<f32>,
    /// Rising in velocity.
    pub layers: Vec<Layer>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Partials {
    /// A harmonic series, stretched by this inharmonicity coefficient.
    Stiffness(f32),
    /// Each mode's distance from the key's pitch.
    Cents(Vec<i16>),
}

impl Partials {
    pub fn series(&self) -> Series {
        match self {
            Self::Stiffness(stiffness) => Series::stretched(*stiffness),
            Self::Cents(cents) => Series::free(cents.iter().map(|&cents| f32::from(cents))),
        }
    }
}

/// One key at one velocity.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub velocity: u8,
    /// Tells the network which note this is.
    pub code: [i8; CODE_LENGTH],
    /// The loudness of the kind's reference frame over that of the whole note.
    pub reference_db: f32,
    /// Its place in the model's textures.
    pub texture: Option<usize>,
}
