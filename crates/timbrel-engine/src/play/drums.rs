//! How the drums of a General MIDI kit are related.

/// Keys that can stand in for each other, the most alike side by side. A key's first family is its closest.
const DRUM_FAMILIES: [&[u8]; 12] = [
    &[35, 36],
    &[41, 43, 45, 47, 48, 50],
    &[77, 76, 75, 33, 32, 31],
    &[66, 63, 65, 78, 79],
    &[27, 28, 39, 29, 30, 73],
    &[44, 42, 69, 70, 82, 54, 73, 74, 80, 27, 29, 30, 31, 32, 33, 46],
    &[37, 38, 40, 39, 28, 85, 75, 58],
    &[87, 41, 43, 86, 45, 64, 47, 79, 66, 48, 63, 61, 50, 62, 65, 60, 78, 77, 76],
    &[55, 57, 49, 52],
    &[59, 51, 53, 56, 67, 68, 81, 34, 83, 84, 71, 72],
    &[42, 44, 46, 51, 59, 53, 49, 57, 52, 55],
    &[35, 36, 41, 43, 45, 47, 48, 50, 40, 38, 37, 39],
];

/// The key of the recorded drum that plays a General MIDI key: itself, its closest relative, or else its neighbour.
pub(super) fn recorded_drum(key: u8, recorded: &[u8]) -> u8 {
    let relative = |family: &&[u8]| {
        let place = family.iter().position(|&member| member == key)?;
        let candidates = family.iter().enumerate().filter(|(_, member)| recorded.contains(member));
        candidates.min_by_key(|(other, _)| other.abs_diff(place)).map(|(_, &member)| member)
    };
    let neighbour = || recorded.iter().copied().min_by_key(|other| other.abs_diff(key));
    DRUM_FAMILIES.iter().find_map(relative).or_else(neighbour).unwrap_or(key)
}

/// The closed and the pedal hi-hat.
pub(super) fn chokes_hi_hat(key: u8) -> bool {
    matches!(key, 42 | 44)
}

pub(super) fn is_hi_hat(key: u8) -> bool {
    matches!(key, 42 | 44 | 46)
}
