//! SoundFonts, plain and compressed. A preset's samples mean little without its zones, so its keys are played.

mod bank;
mod player;
mod zones;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::Path;

use soundfont::raw::GeneratorType::{CoarseTune, InitialFilterFc, SampleID};

use super::draft::{Candidate, Draft};
use super::{ImportOptions, variants};
use crate::{Error, cancel};
use bank::Bank;
use player::Note;
use zones::Zone;

const KIT_BANK: u16 = 128;
/// Zones often reach to the ends of MIDI, far from any sample.
const KEYBOARD: RangeInclusive<u8> = 21..=108;
/// A preset with few samples is played at these keys too.
const SPREAD_KEYS: [u8; 5] = [36, 48, 60, 72, 84];
const MOST_ZONES_AT_ONCE: usize = 16;
const MOST_LAYERS: usize = 6;
/// Where one set of samples is played if velocity moves its filter, and if not.
const SOFT_AND_LOUD: [u8; 2] = [48, 112];
const USUAL_VELOCITY: u8 = 100;

pub(super) fn read(path: &Path, options: &ImportOptions) -> Result<Draft, Error> {
    let invalid = |cause| Error::invalid(path, cause);
    let bank = Bank::open(path).map_err(invalid)?;
    // The last header only ends the table.
    let headers = &bank.tables.preset_headers;
    let mut presets: Vec<usize> = (0..headers.len().saturating_sub(1)).collect();
    presets.sort_by_key(|&index| (headers[index].bank, headers[index].preset));
    presets.dedup_by_key(|&mut index| (headers[index].bank, headers[index].preset));
    if presets.is_empty() {
        return Err(invalid("it has no presets".into()));
    }
    let name = |&index: &usize| {
        format!("{}:{} {}", headers[index].bank, headers[index].preset, headers[index].name.trim())
    };
    let names: Vec<String> = presets.iter().map(name).collect();
    let chosen = variants::pick(path, "preset", &names, options.variant.as_deref())?;
    let (header, zones) =
        (&headers[presets[chosen]], zones::of_preset(&bank.tables, presets[chosen]).map_err(invalid)?);
    if zones.is_empty() {
        return Err(invalid(format!("the preset {} plays no sample of this file", names[chosen])));
    }

    let runs = key_runs(&zones);
    // Kits also turn up in other banks, with a sample for each key. Their sounds then decide.
    let is_spread = runs.iter().any(|run| run.len() > 2);
    let percussion = if header.bank == KIT_BANK { Some(true) } else { is_spread.then_some(false) };
    let mut draft = Draft { percussion, ..Draft::default() };
    let keys = if options.percussion.or(percussion) == Some(true) {
        runs.concat()
    } else {
        telling_keys(&runs, &zones)
    };
    let mut used = BTreeSet::new();
    for key in keys {
        let zones: Vec<&Zone> = zones.iter().filter(|zone| zone.keys.contains(&key)).collect();
        for velocity in telling_velocities(&zones) {
            let zones: Vec<Zone> = sounding(&zones, velocity).cloned().collect();
            used.extend(zones.iter().map(player::byte_range).map(|bytes| (bytes.start, bytes.end)));
            let name = zones[0].sample.name.clone();
            let note = Note { path: path.to_owned(), pool: bank.pool.clone(), key, zones };
            let holds = note.holds();
            let mut candidate = Candidate::made(path, format!("{name} on key {key} at {velocity}"), note);
            (candidate.key, candidate.velocity) = (Some(key.into()), Some(velocity.into()));
            candidate.note.holds = holds;
            draft.candidates.push(candidate);
        }
    }
    draft.name = Some(header.name.trim().to_owned()).filter(|name| !name.is_empty());
    draft.bytes = Some(used.iter().map(|(start, end)| end.saturating_sub(*start)).sum());
    if names.len() > 1 {
        draft.remarks.push(format!("Of {} presets, chose `{}`.", names.len(), names[chosen]));
        (draft.chosen, draft.variants) = (vec![names[chosen].clone()], names);
    }
    Ok(draft)
}

fn sounding<'a>(zones: &[&'a Zone], velocity: u8) -> impl Iterator<Item = &'a Zone> {
    zones.iter().copied().filter(move |zone| zone.velocities.contains(&velocity)).take(MOST_ZONES_AT_ONCE)
}

/// Those of `places` that sound, in runs that play the same samples.
fn runs(places: RangeInclusive<u8>, samples_at: impl Fn(u8) -> BTreeSet<i32>) -> Vec<Vec<u8>> {
    let samples: Vec<_> =
        places.inspect(|_| cancel::check()).map(|place| (place, samples_at(place))).collect();
    let runs = samples.chunk_by(|a, b| a.1 == b.1).filter(|run| !run[0].1.is_empty());
    runs.map(|run| run.iter().map(|(place, _)| *place).collect()).collect()
}

fn key_runs(zones: &[Zone]) -> Vec<Vec<u8>> {
    runs(0..=127, |key| {
        zones.iter().filter(|zone| zone.keys.contains(&key)).map(|zone| zone.get(SampleID)).collect()
    })
}

/// In each run, the key that transposes its sample least.
fn telling_keys(runs: &[Vec<u8>], zones: &[Zone]) -> Vec<u8> {
    let nearest = |run: &Vec<u8>| {
        let zone = zones.iter().find(|zone| zone.keys.contains(&run[0]))?;
        let own_key = zone.root_key() - zone.get(CoarseTune);
        run.iter().copied().min_by_key(|key| (!KEYBOARD.contains(key), (i32::from(*key) - own_key).abs()))
    };
    let mut keys: BTreeSet<u8> = runs.iter().filter_map(nearest).collect();
    if keys.iter().any(|key| KEYBOARD.contains(key)) {
        keys.retain(|key| KEYBOARD.contains(key));
    }
    if keys.len() < 3 {
        keys.extend(runs.concat().into_iter().filter(|key| SPREAD_KEYS.contains(key)));
    }
    keys.into_iter().collect()
}

/// The middle of each layer that has samples of its own.
fn telling_velocities(zones: &[&Zone]) -> Vec<u8> {
    let layers = runs(1..=127, |velocity| sounding(zones, velocity).map(|zone| zone.get(SampleID)).collect());
    let cutoffs =
        |velocity: u8| sounding(zones, velocity).map(|zone| zone.get(InitialFilterFc)).collect::<Vec<_>>();
    match &layers[..] {
        [only] if SOFT_AND_LOUD.iter().all(|velocity| only.contains(velocity)) => {
            let [soft, loud] = SOFT_AND_LOUD.map(cutoffs);
            if soft == loud { vec![USUAL_VELOCITY] } else { SOFT_AND_LOUD.into() }
        }
        _ => {
            let middles = layers.iter().rev().map(|layer| layer[layer.len() / 2]);
            middles.step_by(layers.len().div_ceil(MOST_LAYERS).max(1)).rev().collect()
        }
    }
}
