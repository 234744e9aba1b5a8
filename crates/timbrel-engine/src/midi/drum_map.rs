//! The drum keys of General MIDI 2.

use super::Variation;
use crate::Param::{self, Brightness, Decay, Sustain};

const FIRST_KEY: u8 = 27;
#[rustfmt::skip]
const NAMES: [&str; 61] = [
    "High Q", "Slap", "Scratch push", "Scratch pull", "Sticks", "Square click", "Metronome", "Click bell",
    "Low kick", "Kick", "Side stick", "Snare", "Clap", "Electric snare", "Low floor tom", "Closed hi-hat",
    "Floor tom", "Pedal hi-hat", "Low tom", "Open hi-hat", "Mid tom", "High-mid tom", "Crash", "High tom",
    "Ride", "China", "Ride bell", "Tambourine", "Splash", "Cowbell", "Crash 2", "Vibraslap", "Ride 2",
    "High bongo", "Low bongo", "Mute conga", "High conga", "Low conga", "High timbale", "Low timbale",
    "High agogo", "Low agogo", "Cabasa", "Maracas", "Short whistle", "Long whistle", "Short guiro",
    "Long guiro", "Claves", "High block", "Low block", "Mute cuica", "Open cuica", "Mute triangle",
    "Triangle", "Shaker", "Sleigh bells", "Bell tree", "Castanets", "Mute surdo", "Open surdo",
];

const DAMPED: &[(Param, f32)] = &[(Decay, 250.0), (Sustain, 0.0)];

/// The drum that General MIDI puts on a key.
pub fn drum_name(key: u8) -> Option<&'static str> {
    NAMES.get(usize::from(key.checked_sub(FIRST_KEY)?)).copied()
}

/// Tunes and damps the relative that plays a key which the factory kit has no recording of.
pub(super) fn variation(key: u8) -> Variation {
    let (semitones, changes): (f32, &[_]) = match key {
        27 | 29 | 30 => (-9.0, DAMPED),
        32 | 33 => (0.0, &[(Decay, 60.0), (Sustain, 0.0)]),
        34 => (0.0, &[(Decay, 1200.0), (Sustain, 0.0)]),
        35 => (-2.0, &[]),
        40 => (2.0, &[(Brightness, 0.2)]),
        41 | 87 => (-3.0, &[]),
        44 => (-1.0, &[(Brightness, -0.2)]),
        45 | 48 => (2.0, &[]),
        52 => (-3.0, &[(Brightness, 0.3)]),
        55 => (4.0, &[(Decay, 2500.0), (Sustain, 0.0)]),
        57 | 59 => (1.5, &[]),
        65 => (7.0, &[(Brightness, 0.4)]),
        66 => (2.0, &[(Brightness, 0.4)]),
        77 => (-4.0, &[]),
        78 => (12.0, &[]),
        79 => (2.0, &[]),
        86 => (-3.0, DAMPED),
        _ => (0.0, &[]),
    };
    Variation { changes, semitones, gain_db: 0.0 }
}
