//! Reads a resonator of the Sound Design Toolkit, as `timbrel modes` writes it, or a project of several, and strikes
//! each once.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;
use timbrel_dsp::modes::Mode;

use super::draft::{Candidate, Draft};
use super::name::Name;
use super::paths::folder_of;
use super::recording::Synthesis;
use super::text::read_text;
use super::{ImportOptions, variants};
use crate::Error;
use crate::audio::Audio;
use crate::cancel;

const RATE_HZ: u32 = 48_000;
const MOST_RESONATORS: usize = 256;
const MOST_MODES: usize = 1024;
const MOST_PICKUPS: usize = 64;
const AUDIBLE_HZ: RangeInclusive<f64> = 16.0..=22_000.0;
const LENGTH_S: RangeInclusive<f64> = 0.5..=12.0;
/// The hit lasts until every mode is this far below the loudest one's start: 80 dB.
const END_GAIN: f64 = 1e-4;
const PEAK: f32 = 0.9;

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object with freqs, decays and gains")]
struct Resonator {
    n_modes: Option<f64>,
    n_pickups: Option<f64>,
    active_modes: Option<f64>,
    fragment_size: Option<f64>,
    freqs: Vec<f64>,
    decays: Vec<f64>,
    weights: Option<Vec<f64>>,
    gains: Vec<Vec<f64>>,
}

pub(super) fn read(path: &Path, options: &ImportOptions) -> Result<Draft, Error> {
    let json = parse(&read_text(path)?).map_err(|cause| Error::invalid(path, cause))?;
    let mut draft = Draft::default();
    let Some(members) = project_members(&json) else {
        if options.variant.is_some() {
            return Err(Error::invalid(path, "a single resonator has no variants"));
        }
        let mut candidate = Candidate::new(path.to_owned(), folder_of(path));
        candidate.note.made =
            Some(Arc::new(Resonator::new(&json).map_err(|cause| Error::invalid(path, cause))?));
        draft.candidates.push(candidate);
        return Ok(draft);
    };
    if !(1..=MOST_RESONATORS).contains(&members.len()) {
        return Err(Error::invalid(path, format!("a project needs from 1 to {MOST_RESONATORS} resonators")));
    }
    for (name, value) in members {
        match Resonator::new(value) {
            // A hammer is a mass without a pitch.
            Ok(resonator) if resonator.audible_modes().is_empty() => {
                draft.pass_over(path, format!("{name}: it has no audible mode"));
            }
            Ok(resonator) => {
                let candidate = Candidate::made(path, name.to_owned(), resonator);
                draft.candidates.push(Candidate { name: Name::from_text(name), ..candidate });
            }
            Err(cause) => draft.set_aside(path, format!("{name}: {cause}")),
        }
    }
    let names: Vec<String> = draft.candidates.iter().map(|candidate| candidate.note.name()).collect();
    draft.chosen.clone_from(&names);
    if let Some(wanted) = options.variant.as_deref().filter(|_| !names.is_empty()) {
        let index = variants::pick(path, "resonator", &names, Some(wanted))?;
        draft.candidates = vec![draft.candidates.swap_remove(index)];
        (draft.name, draft.chosen) = (Some(names[index].clone()), vec![names[index].clone()]);
    } else if names.len() > 1 {
        draft.remarks.push(format!("Each of the {} resonators was taken as a note.", names.len()));
    }
    draft.variants = if names.len() > 1 { names } else { Vec::new() };
    Ok(draft)
}

fn parse(text: &str) -> Result<Value, String> {
    serde_json::from_str(text).map_err(|cause| format!("not a Sound Design Toolkit file: {cause}"))
}

/// The resonators of a project by name. Early versions of the toolkit list them as keys and values.
fn project_members(json: &Value) -> Option<Vec<(&str, &Value)>> {
    match json.get("resonators").or(json.get("resonator")).or(json.is_array().then_some(json))? {
        Value::Object(members) => Some(members.iter().map(|(name, value)| (name.as_str(), value)).collect()),
        Value::Array(pairs) => {
            pairs.iter().map(|pair| Some((pair.get("key")?.as_str()?, pair.get("value")?))).collect()
        }
        _ => None,
    }
}

impl Synthesis for Resonator {
    /// One hit, in mono, with each mode as loud as it is over all pickups.
    fn audio(&self) -> Result<Audio, String> {
        let modes = self.audible_modes();
        let size = |mode: &Mode| mode.gains[0].abs();
        let loudest = modes.iter().map(size).reduce(f64::max).ok_or("it has no audible mode")?;
        let ring_s = |mode: &Mode| 0.5 * mode.decay_s * (size(mode) / loudest / END_GAIN).ln();
        let length_s = modes.iter().map(ring_s).fold(*LENGTH_S.start(), f64::max).min(*LENGTH_S.end());
        let mut samples = vec![0.0; (length_s * f64::from(RATE_HZ)) as usize];
        for mut mode in modes {
            cancel::check();
            mode.gains[0] /= loudest;
            mode.add_to(&mut samples, 0, RATE_HZ.into());
        }
        let mut hit = Audio { rate_hz: RATE_HZ, channels: vec![samples] };
        // Opposite modes may cancel entirely.
        hit.amplify(PEAK / hit.peak().max(1e-3));
        Ok(hit)
    }
}

impl Resonator {
    fn new(json: &Value) -> Result<Self, String> {
        let resonator = Self::deserialize(json)
            .map_err(|cause| format!("not a Sound Design Toolkit resonator: {cause}"))?;
        resonator.check().map(|()| resonator)
    }

    fn check(&self) -> Result<(), String> {
        let (modes, pickups) = (self.freqs.len(), self.gains.len());
        if modes > MOST_MODES || pickups > MOST_PICKUPS {
            return Err(format!("too large: the limit is {MOST_MODES} modes and {MOST_PICKUPS} pickups"));
        }
        let lists =
            [("decays", &self.decays)].into_iter().chain(self.weights.iter().map(|list| ("weights", list)));
        for (name, list) in lists.chain(self.gains.iter().map(|row| ("a row of gains", row))) {
            if list.len() != modes {
                return Err(format!("{name} has {} values, but freqs has {modes}", list.len()));
            }
        }
        for (name, stated, found) in [("nModes", self.n_modes, modes), ("nPickups", self.n_pickups, pickups)]
        {
            if let Some(stated) = stated.filter(|&stated| stated != found as f64) {
                return Err(format!("{name} is {stated}, but the lists have {found}"));
            }
        }
        let weights = self.weights.as_deref().unwrap_or_default();
        within("activeModes", self.active_modes.as_slice(), 0.0..=modes as f64)?;
        within("fragmentSize", self.fragment_size.as_slice(), 1e-6..=1.0)?;
        within("freqs", &self.freqs, 0.0..=1e6)?;
        within("decays", &self.decays[..self.active()], 1e-6..=1e6)?;
        within("weights", &weights[..weights.len().min(self.active())], 1e-9..=1e9)?;
        within("gains", &self.gains.concat(), -1e12..=1e12)
    }

    fn active(&self) -> usize {
        self.active_modes.map_or(self.freqs.len(), |active| active as usize)
    }

    /// As in the toolkit, a fragment is higher and shorter than the whole, and a heavier mode moves less.
    fn audible_modes(&self) -> Vec<Mode> {
        let scale = self.fragment_size.unwrap_or(1.0).sqrt();
        let power = |row: &Vec<f64>| row.iter().map(|gain| gain * gain).sum::<f64>();
        let main = self.gains.iter().rev().max_by(|a, b| power(a).total_cmp(&power(b)));
        let mode = |index: usize| {
            // Adding the pickups' powers keeps modes that a plain mix would cancel. The signs shape the attack.
            let size = self.gains.iter().map(|row| row[index].powi(2)).sum::<f64>().sqrt();
            let gain = size.copysign(main.map_or(1.0, |row| row[index]));
            let weight = self.weights.as_ref().map_or(1.0, |weights| weights[index]);
            Mode::new(self.freqs[index] / scale, self.decays[index] * scale, vec![gain / weight])
        };
        let modes = (0..self.active()).map(mode);
        modes.filter(|mode| AUDIBLE_HZ.contains(&mode.frequency_hz) && mode.gains[0] != 0.0).collect()
    }
}

fn within(name: &str, values: &[f64], range: RangeInclusive<f64>) -> Result<(), String> {
    match values.iter().find(|value| !range.contains(value)) {
        Some(value) => {
            Err(format!("{name} has {value:?}, which is not from {} to {}", range.start(), range.end()))
        }
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BELL: &str = r#"{"nModes": 3, "nPickups": 2, "activeModes": 2, "fragmentSize": 1.0,
        "freqs": [500, 1370.5, 3000], "decays": [0.8, 0.3, 0.2], "weights": [1, 2, 1],
        "gains": [[0.4, 0.4, 0.3], [-0.4, 0.4, 0.3]]}"#;

    fn strike(json: &str) -> Result<Audio, String> {
        Resonator::new(&parse(json)?)?.audio()
    }

    #[test]
    fn the_hit_has_the_active_modes() {
        let hit = strike(BELL).unwrap();
        let found = timbrel_dsp::modes::modes(&hit.channels, hit.rate_hz.into());
        assert_eq!(found.len(), 2);
        for (mode, truth) in found.iter().zip([[500.0, 0.8, 0.6], [1370.5, 0.3, 0.3]]) {
            let measured = [mode.frequency_hz, mode.decay_s, mode.gains[0]];
            assert!(measured.iter().zip(truth).all(|(a, b)| (a - b).abs() < 0.01), "{mode:?}");
        }
    }

    #[test]
    fn a_byte_order_mark_and_utf_16_change_nothing() {
        let marked = format!("\u{feff}{BELL}");
        let file = tempfile::NamedTempFile::new().unwrap();
        let utf_16 =
            [u16::to_le_bytes, u16::to_be_bytes].map(|bytes| marked.encode_utf16().flat_map(bytes).collect());
        let hit =
            || read(file.path(), &ImportOptions::default()).unwrap().candidates[0].note.load_untouched();
        for bytes in utf_16.into_iter().chain([marked.into_bytes()]) {
            std::fs::write(&file, bytes).unwrap();
            assert_eq!(hit().unwrap(), strike(BELL).unwrap());
        }
    }

    #[test]
    fn a_negative_gain_takes_from_the_attack() {
        let start = |gain: f32| {
            let json = format!(r#"{{"freqs": [500, 500], "decays": [1, 0.1], "gains": [[1, {gain}]]}}"#);
            strike(&json).unwrap().cut(0..100).peak()
        };
        assert!(start(-1.0) < 0.1 && start(1.0) > 0.85, "{} {}", start(-1.0), start(1.0));
    }

    #[test]
    fn a_fault_is_named() {
        for (from, to, message) in [
            ("\"freqs\"", "\"hertz\"", "missing field `freqs`"),
            ("0.8, ", "", "decays has 2 values, but freqs has 3"),
            ("0.8", "-0.8", "decays has -0.8"),
            ("\"nPickups\": 2", "\"nPickups\": 1", "nPickups is 1, but the lists have 2"),
            ("\"activeModes\": 2", "\"activeModes\": 9", "activeModes has 9"),
            ("500, 1370.5", "0, 30000", "no audible mode"),
            ("500,", &"500,".repeat(2000), "the limit is 1024 modes"),
        ] {
            let error = strike(&BELL.replace(from, to)).unwrap_err();
            assert!(error.contains(message), "{error}");
        }
    }

    #[test]
    fn damaged_text_is_refused_or_gives_finite_sound() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..400 {
            let mut json = BELL.to_owned();
            let at = random.usize(..json.len());
            json.replace_range(
                at..=at,
                random.choice(["", "0", "9", "-", "e300", "e-300", ",", "]"]).unwrap(),
            );
            assert!(strike(&json).iter().flat_map(|hit| &hit.channels[0]).all(|sample| sample.abs() <= 1.0));
        }
    }
}
