//! How the command line, the editor and the report write an instrument's facts.

/// Middle C is C4.
pub fn note_name(key: u8) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    format!("{}{}", NAMES[usize::from(key % 12)], i32::from(key / 12) - 1)
}

pub fn file_size(bytes: u64) -> String {
    if bytes < 1_000_000 {
        format!("{} KB", bytes.div_ceil(1024))
    } else {
        format!("{:.1} MB", bytes as f64 / 1e6)
    }
}

/// Text from a user's file may not move the terminal's cursor.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
