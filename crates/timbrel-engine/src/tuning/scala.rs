//! Scala's scale (`.scl`) and keyboard map (`.kbm`) files.

use std::ops::RangeInclusive;

type Result<T> = std::result::Result<T, String>;

pub(super) struct Scale {
    pub description: String,
    /// Each degree from the first up, in semitones. There is at least one; the last is where the scale repeats.
    degrees: Vec<f64>,
}

impl Scale {
    pub(super) fn equal() -> Self {
        Self { description: super::Tuning::default().name, degrees: (1..=12).map(f64::from).collect() }
    }

    pub(super) fn parse(file: &[u8]) -> Result<Self> {
        let text = decode(file);
        let mut lines = Lines::new(&text);
        let description = lines.description();
        let count: usize = lines.value("the number of notes", |word| word.parse().ok().filter(|&n| n > 0))?;
        let pitch = |degree| lines.value(&format!("pitch {degree} of {count} (cents or a ratio)"), semitones);
        let degrees = (1..=count).map(pitch).collect::<Result<_>>()?;
        Ok(Self { description: description.unwrap_or_else(|| format!("{count}-note scale")), degrees })
    }

    fn semitones(&self, degree: i64) -> f64 {
        let count = self.degrees.len();
        let (repeats, step) = (degree.div_euclid(count as i64), degree.rem_euclid(count as i64) as usize);
        repeats as f64 * self.degrees[count - 1]
            + step.checked_sub(1).map_or(0.0, |index| self.degrees[index])
    }
}

pub(super) struct KeyboardMap {
    /// The length of the repeating pattern of keys; 0 gives each key the next degree.
    size: i64,
    retuned_keys: RangeInclusive<i64>,
    root_key: i64,
    reference_key: i64,
    reference_pitch: f64,
    octave_degree: i64,
    /// Keys of the pattern that are `None`, or past the end, are silent.
    degrees: Vec<Option<i64>>,
}

impl KeyboardMap {
    pub(super) fn linear() -> Self {
        Self {
            size: 0,
            retuned_keys: 0..=127,
            root_key: 60,
            reference_key: 60,
            reference_pitch: 60.0,
            octave_degree: 0,
            degrees: Vec::new(),
        }
    }

    pub(super) fn parse(file: &[u8]) -> Result<Self> {
        let text = decode(file);
        let mut lines = Lines::new(&text);
        let integer = |word: &str| word.parse::<i32>().ok().map(i64::from);
        let natural = |word: &str| integer(word).filter(|&n| n >= 0);
        let pitch =
            |word: &str| decimal(word).filter(|&hz| hz > 0.0).map(|hz| 69.0 + 12.0 * (hz / 440.0).log2());
        let mut map = Self {
            size: lines.value("the size of the map", natural)?,
            retuned_keys: lines.value("the first key", integer)?..=lines.value("the last key", integer)?,
            root_key: lines.value("the middle key", integer)?,
            reference_key: lines.value("the reference key", integer)?,
            reference_pitch: lines.value("the reference frequency", pitch)?,
            octave_degree: lines.value("the degree of the octave", natural)?,
            degrees: Vec::new(),
        };
        let degree =
            |word: &str| if word.eq_ignore_ascii_case("x") { Some(None) } else { integer(word).map(Some) };
        while (map.degrees.len() as i64) < map.size && !lines.is_empty() {
            map.degrees.push(lines.value("a scale degree or x", degree)?);
        }
        match map.above_root(map.reference_key, &Scale::equal()) {
            Some(_) => Ok(map),
            None => Err(format!("the map gives no degree to its reference key, {}", map.reference_key)),
        }
    }

    /// A key's pitch as a fractional MIDI note.
    pub(super) fn pitch(&self, key: i64, scale: &Scale) -> Option<f64> {
        if !self.retuned_keys.contains(&key) {
            return Some(key as f64);
        }
        Some(
            self.reference_pitch + self.above_root(key, scale)?
                - self.above_root(self.reference_key, scale)?,
        )
    }

    fn above_root(&self, key: i64, scale: &Scale) -> Option<f64> {
        let steps = key - self.root_key;
        if self.size == 0 {
            return Some(scale.semitones(steps));
        }
        let degree = (*self.degrees.get(steps.rem_euclid(self.size) as usize)?)?;
        let octave_degree =
            if self.octave_degree == 0 { scale.degrees.len() as i64 } else { self.octave_degree };
        Some(steps.div_euclid(self.size) as f64 * scale.semitones(octave_degree) + scale.semitones(degree))
    }
}

/// The numbered lines of a file that are not comments, last first.
struct Lines<'a>(Vec<(usize, &'a str)>);

impl<'a> Lines<'a> {
    fn new(text: &'a str) -> Self {
        let lines =
            text.trim_end_matches(|c: char| c.is_whitespace() || c.is_control()).lines().map(str::trim);
        let mut lines: Vec<_> = (1..).zip(lines).filter(|(_, line)| !line.starts_with('!')).collect();
        lines.reverse();
        Self(lines)
    }

    /// The description may be an empty line, so an empty line is passed over only if words follow it.
    fn description(&mut self) -> Option<String> {
        let (_, mut line) = self.0.pop()?;
        if line.is_empty() && !self.is_empty() {
            line = self.0.pop_if(|(_, next)| first_word(next).parse::<usize>().is_err())?.1;
        }
        Some(line.chars().filter(|c| !c.is_control()).take(200).collect())
    }

    /// Passes over empty lines, and tells whether that was all.
    fn is_empty(&mut self) -> bool {
        while self.0.pop_if(|(_, line)| line.is_empty()).is_some() {}
        self.0.is_empty()
    }

    fn value<T>(&mut self, what: &str, read: impl Fn(&str) -> Option<T>) -> Result<T> {
        self.is_empty();
        let (number, line) = self.0.pop().ok_or_else(|| format!("the file ends before {what}"))?;
        read(&first_word(line)).ok_or_else(|| {
            format!("line {number}: expected {what}, found {:?}", line.chars().take(40).collect::<String>())
        })
    }
}

/// The value that starts a line; what follows it is a remark. A ratio may have spaces around its stroke.
fn first_word(line: &str) -> String {
    let value =
        line.split(['!', ';']).next().unwrap_or_default().replace('\u{2212}', "-").replace('/', " / ");
    match value.split_whitespace().take(3).collect::<Vec<_>>()[..] {
        [above, "/", below] => format!("{above}/{below}"),
        [above, "/"] => format!("{above}/"),
        [word, ..] => word.to_owned(),
        [] => String::new(),
    }
}

fn decimal(word: &str) -> Option<f64> {
    word.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

/// A number with a decimal mark is in cents; any other is a ratio.
fn semitones(word: &str) -> Option<f64> {
    let (above, below) = match word.split_once('/') {
        Some(ratio) => ratio,
        None if word.contains(['.', ',']) => {
            return decimal(word.trim_end_matches(char::is_alphabetic)).map(|cents| cents / 100.0);
        }
        None => (word, "1"),
    };
    let term = |text: &str| decimal(text).filter(|&n| n > 0.0 && text.bytes().all(|b| b.is_ascii_digit()));
    Some(12.0 * (term(above)?.log2() - term(below)?.log2()))
}

/// Text in UTF-8, UTF-16 or the Latin-1 of Scala's own archive, with any kind of line ending.
fn decode(file: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&file.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    let text = match file {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => utf16(u16::from_be_bytes),
        _ => {
            str::from_utf8(file).map_or_else(|_| file.iter().map(|&b| char::from(b)).collect(), str::to_owned)
        }
    };
    text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n")
}
