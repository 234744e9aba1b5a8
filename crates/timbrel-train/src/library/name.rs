//! What a file's name and folders say: notes, numbers and words.

use std::path::Path;

use super::keys::{dynamic_velocity, leading_note};
use super::paths::stem;

/// Words before a number that make it a velocity layer.
const LAYER_WORDS: [&str; 10] = ["v", "vl", "vel", "velo", "velocity", "level", "lvl", "layer", "dyn", "l"];
/// Words before a number that make it one of several takes.
const TAKE_WORDS: [&str; 7] = ["rr", "r", "take", "robin", "seq", "var", "alt"];

/// The parts of a name in lower case: the file's own first, then its folders' from the nearest up.
#[derive(Clone, Debug, Default)]
pub(super) struct Name {
    pub notes: Vec<f32>,
    /// A note at the end of a word, as in `pianoc4`, which may be chance, as in `take2`.
    pub glued_note: Option<f32>,
    /// Numbers that are neither a layer nor a take.
    pub numbers: Vec<f32>,
    pub words: Vec<String>,
    /// How many of `words` are the file's own.
    own_words: usize,
    pub layer: Option<f32>,
    pub is_take: bool,
}

impl Name {
    pub(super) fn of(path: &Path) -> Self {
        let mut name = Self::from_text(&stem(path));
        for folder in path.parent().into_iter().flat_map(Path::iter).rev() {
            name.read(&folder.to_string_lossy());
        }
        name
    }

    pub(super) fn from_text(text: &str) -> Self {
        let mut name = Self::default();
        name.read(text);
        name.own_words = name.words.len();
        name
    }

    pub(super) fn own_words(&self) -> &[String] {
        &self.words[..self.own_words]
    }

    pub(super) fn folder_words(&self) -> &[String] {
        &self.words[self.own_words..]
    }

    pub(super) fn has(&self, word: &str) -> bool {
        self.words.iter().any(|own| own == word)
    }

    /// The velocity of its dynamic mark.
    pub(super) fn dynamic(&self) -> Option<f32> {
        match (self.has("mezzo"), self.has("piano"), self.has("forte")) {
            (true, _, true) => dynamic_velocity("mf"),
            (true, true, _) => dynamic_velocity("mp"),
            _ => self.words.iter().find_map(|word| dynamic_velocity(word)),
        }
    }

    fn read(&mut self, text: &str) {
        let text = spaced_lower_case(text);
        let (mut rest, mut word) = (text.as_str(), "");
        while let Some(next) = rest.chars().next() {
            if let Some((key, after)) = leading_note(rest) {
                self.notes.push(key as f32);
                (rest, word) = (after, "");
            } else if next.is_ascii_digit() {
                let (digits, after) = split_while(rest, |letter| letter.is_ascii_digit());
                self.add_number(digits.parse().unwrap_or(f32::MAX), word);
                (rest, word) = (after, "");
            } else if next.is_alphabetic() {
                let (letters, after) = split_while(rest, char::is_alphabetic);
                let tails = letters.char_indices().rev().take(2).map(|(at, _)| &rest[at..]);
                self.glued_note =
                    self.glued_note.or(tails.filter_map(leading_note).last().map(|note| note.0 as f32));
                self.words.push(letters.to_owned());
                (rest, word) = (after, letters);
            } else {
                rest = &rest[next.len_utf8()..];
                // `vel 3` is a layer, but a lone letter must touch its number: `L_060` is a left channel.
                word = if word.len() > 1 { word } else { "" };
            }
        }
    }

    fn add_number(&mut self, number: f32, after_word: &str) {
        if LAYER_WORDS.contains(&after_word) && number <= 127.0 {
            self.layer.get_or_insert(number);
            self.words.pop();
        } else if TAKE_WORDS.contains(&after_word) {
            self.is_take = true;
            self.words.pop();
        } else {
            self.numbers.push(number);
        }
    }
}

/// Parts `SusVibC4` into `sus vib c4`, and `RR2` from `MFC4RR2` by its digits.
fn spaced_lower_case(text: &str) -> String {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in text.chars() {
        if letter.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
        previous = letter;
    }
    spaced
}

fn split_while(text: &str, keep: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|letter| !keep(letter)).unwrap_or(text.len()))
}
