//! Parameter values as people read and type them.

use super::ParamDef;

impl ParamDef {
    /// A value as text, with its unit.
    pub fn format(&self, value: f32) -> String {
        let value = self.nearest(value);
        if let Some(choice) = self.choices.get(value as usize) {
            return (*choice).to_owned();
        }
        let decimals = match self.unit {
            _ if self.is_stepped() => 0,
            "%" | "ms" => 0,
            "s" | "Hz" if self.max < 100.0 => 2,
            _ => 1,
        };
        let steps = 10_f32.powi(decimals);
        // Adding zero turns -0 into 0.
        let shown = (value * self.shown_per_value() * steps).round() / steps + 0.0;
        format!("{shown:.*} {}", decimals as usize, self.unit).trim_end().to_owned()
    }

    /// Reads a value from a command line, where a bare `0.5` and `50%` are the same. `None` if the text is not a
    /// value in the range.
    pub fn parse(&self, text: &str) -> Option<f32> {
        let value = self.read(text, 1.0)?;
        (self.nearest(value) == value).then_some(value)
    }

    /// Reads a value typed over what [`format`](Self::format) showed, so a bare number is in the shown unit. A
    /// number beyond the range gives the nearest value.
    pub fn parse_typed(&self, text: &str) -> Option<f32> {
        self.read(text, self.shown_per_value()).map(|value| self.nearest(value))
    }

    fn shown_per_value(&self) -> f32 {
        if self.unit == "%" { 100.0 } else { 1.0 }
    }

    fn read(&self, text: &str, bare_per_value: f32) -> Option<f32> {
        let text = text.trim().to_lowercase().replace(',', ".").replace('\u{2212}', "-");
        if let Some(index) = self.choices.iter().position(|choice| hyphenated(choice) == hyphenated(&text)) {
            return Some(index as f32);
        }
        let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '%');
        let per_value: f64 = match (&text[number.len()..], self.unit) {
            ("", _) => bare_per_value.into(),
            ("s", "ms") => 0.001,
            ("ms", "s") => 1000.0,
            (unit, own) if unit.eq_ignore_ascii_case(own) => self.shown_per_value().into(),
            _ => return None,
        };
        let number: f64 = number.trim().parse().ok()?;
        number.is_finite().then_some((number / per_value) as f32)
    }
}

fn hyphenated(name: &str) -> String {
    name.to_lowercase().replace([' ', '_'], "-")
}
