//! How an instrument joins and ends its notes.

use serde::{Deserialize, Serialize};

/// How a slur gets from one pitch to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Transition {
    /// In a step, with a short dip and a puff of noise, as on a flute, a reed or valves.
    Step,
    /// In a step, while the old note rings briefly.
    Bow,
    /// Through the pitches between, as a voice or a trombone does.
    Slide,
    /// In a bare step. Each key sounds by itself, as on an organ, so a note is never tongued after another.
    Keyed,
}

/// What stops a struck or plucked note.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Dampers {
    /// One for each key, which that key or the pedal lifts.
    Pedal,
    /// The player's hand.
    Hand,
    /// Nothing: it rings on.
    None,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Manner {
    pub transition: Transition,
    pub dampers: Dampers,
    /// A key coming up, against the loudest note. By rising key.
    pub key_noises: Vec<EndNoise>,
    /// A damper landing, against what it stops. By rising key.
    pub damper_noises: Vec<EndNoise>,
}

/// A noise at the end of the notes around one key.
#[derive(Clone, Debug, PartialEq)]
pub struct EndNoise {
    pub key: u8,
    /// The noise bands at its loudest moment.
    pub bands_db: Vec<i8>,
    /// What is added to them at the time of each frame. It ends with the last.
    pub course_db: Vec<i8>,
}

impl EndNoise {
    pub const FRAMES: usize = 16;
    /// In one list.
    pub const MOST: usize = 8;
}
