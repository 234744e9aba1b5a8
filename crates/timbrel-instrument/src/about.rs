//! What people read about an instrument.

use serde::{Deserialize, Serialize};

use crate::{Dampers, Transition};

/// Names and credits, and what recordings of single notes cannot show.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct About {
    pub name: String,
    /// The group that a browser lists it under, such as "Keyboards".
    pub family: String,
    pub description: String,
    /// Who made the recordings, and under what licence.
    pub credits: String,
    /// What `articulation1` and `articulation2` do, where they do anything.
    pub articulations: [Option<Articulation>; 2],
    /// For training, `None` leaves it to the trainer. An instrument of format version 1 or 2 has none.
    pub transition: Option<Transition>,
    /// Likewise.
    pub dampers: Option<Dampers>,
}

/// One continuous control of the sound, such as the vowel.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Articulation {
    pub name: String,
    pub stops: Vec<Stop>,
}

/// A named position of an articulation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stop {
    pub name: String,
    /// From 0 to 1.
    pub value: f32,
}
