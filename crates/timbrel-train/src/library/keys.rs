//! The names of notes and dynamics.

use super::text::number;

/// A MIDI number or a note name, from 0 to 127.
pub(super) fn parse(text: &str) -> Option<f32> {
    let name = text.to_lowercase().replace(' ', "");
    let named = || leading_note(&name).filter(|(_, rest)| rest.is_empty()).map(|(key, _)| key as f32);
    number(text).or_else(named).filter(|key| (0.0..=127.0).contains(key))
}

/// The key that lower-case `text` starts with, middle C being c4, and the text after it.
pub(super) fn leading_note(text: &str) -> Option<(i32, &str)> {
    const SHARPS: [&str; 9] = ["#", "♯", "＃", "sharp", "-sharp", "_sharp", "is", "s", ""];
    const FLATS: [&str; 6] = ["b", "♭", "flat", "-flat", "_flat", "es"];
    let step = [9, 11, 0, 2, 4, 5, 7, 11]["abcdefgh".find(text.chars().next()?)?];
    let sharps = SHARPS.iter().map(|sign| (sign, i32::from(!sign.is_empty())));
    sharps.chain(FLATS.iter().map(|sign| (sign, -1))).find_map(|(sign, shift)| {
        let rest = text[1..].strip_prefix(sign)?;
        let (octave, rest) = match rest.as_bytes() {
            [b'-', digit @ b'1'..=b'2', ..] => (-i32::from(digit - b'0'), &rest[2..]),
            [digit @ b'0'..=b'9', ..] => (i32::from(digit - b'0'), &rest[1..]),
            _ => return None,
        };
        (!rest.starts_with(|next: char| next.is_ascii_digit()))
            .then_some((12 * (octave + 1) + step + shift, rest))
    })
}

/// The velocity of a lower-case dynamic mark or word.
pub(super) fn dynamic_velocity(word: &str) -> Option<f32> {
    Some(match word {
        "pppp" => 10.0,
        "ppp" => 20.0,
        "pp" | "pianissimo" | "softest" => 35.0,
        "p" | "soft" | "quiet" => 48.0,
        "mp" | "mezzopiano" => 64.0,
        "mf" | "mezzoforte" | "mezzo" | "medium" | "med" => 80.0,
        "f" | "forte" | "loud" | "hard" => 100.0,
        "ff" | "fortissimo" | "loudest" | "hardest" => 115.0,
        "fff" => 124.0,
        "ffff" => 127.0,
        _ => return None,
    })
}
