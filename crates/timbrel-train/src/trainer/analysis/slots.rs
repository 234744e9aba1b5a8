//! Follows the modes of bars, bells and drums from key to key, so that each keeps one output of the network.

use std::collections::BTreeMap;

use timbrel_dsp::partials::Peak;
use timbrel_dsp::synth::{hz_to_pitch, pitch_to_hz};

use super::survey::{MODE_SPACING_HZ, Survey};
use super::tail::RUMBLE_HZ;
use crate::cancel;
use crate::numbers::mean;

const MOST_SLOTS: usize = 64;
const MOST_MODES_PER_KEY: usize = 40;
/// A cymbal has hundreds, and those that are left out are played as noise.
const MOST_MODES_PER_DRUM: usize = 112;
const FAINTEST_MODE_DB: f32 = -68.0;
/// A drum without a steady mode may be a falling tone, which needs a partial to play it.
const SPARE_MODE_HZ: f32 = 100.0;

#[derive(Clone, Copy)]
struct Mode {
    key: u8,
    /// Above the key's pitch.
    cents: f32,
    level_db: f32,
}

pub(super) struct Slots {
    /// Each holds at most one mode per key, by rising key. The lowest slot comes first.
    slots: Vec<Vec<Mode>>,
    /// By recorded key: the cents that were taken off its modes to put it in tune.
    detunings: BTreeMap<u8, f32>,
    /// Drums are unrelated, so their slots simply number the modes.
    unrelated: bool,
}

impl Slots {
    pub(super) fn new<'a>(notes: impl Iterator<Item = (u8, &'a Survey)>, unrelated: bool) -> Self {
        let mut peaks: BTreeMap<u8, Vec<Peak>> = BTreeMap::new();
        notes.for_each(|(key, survey)| peaks.entry(key).or_default().extend(&survey.peaks));
        let (mut slots, mut detunings) = (Vec::new(), BTreeMap::new());
        for (key, peaks) in peaks {
            cancel::check();
            let mut modes = distinct_modes(
                key,
                peaks.into_iter().filter(|peak| unrelated || !is_room(peak, key)).collect(),
            );
            modes.truncate(if unrelated { MOST_MODES_PER_DRUM } else { MOST_MODES_PER_KEY });
            if unrelated && modes.is_empty() {
                let cents = 100.0 * (hz_to_pitch(SPARE_MODE_HZ) - f32::from(key));
                modes.push(Mode { key, cents, level_db: FAINTEST_MODE_DB });
            }
            let detuning = if unrelated { 0.0 } else { detuning_cents(&modes) };
            modes.iter_mut().for_each(|mode| mode.cents -= detuning);
            detunings.insert(key, detuning);
            if unrelated { number(&mut slots, modes) } else { follow(&mut slots, &modes) }
        }
        if !unrelated {
            let strength =
                |slot: &Vec<Mode>| slot.iter().map(|mode| (mode.level_db / 12.0).exp2()).sum::<f32>();
            slots.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
            slots.truncate(MOST_SLOTS);
            let centre = |slot: &Vec<Mode>| mean(slot.iter().map(|mode| mode.cents));
            slots.sort_by(|a, b| centre(a).total_cmp(&centre(b)));
        }
        Self { slots, detunings, unrelated }
    }

    /// Where each slot sounds on any key.
    pub(super) fn cents(&self, key: u8) -> Vec<i16> {
        let in_use = self.slots.iter().filter(|slot| !self.unrelated || own_mode(slot, key).is_some());
        in_use.map(|slot| cents_at(slot, key).round() as i16).collect()
    }

    /// Where to measure each slot in a recording of `key`. A slot that the key has no mode in is measured
    /// all the same, unless it would take from another.
    pub(super) fn recorded_hz(&self, key: u8) -> Vec<f32> {
        let detuning = self.detunings.get(&key).copied().unwrap_or(0.0);
        let to_hz = |cents: f32| pitch_to_hz(f32::from(key) + (cents + detuning) / 100.0);
        let mut frequencies_hz: Vec<f32> =
            self.slots.iter().map(|slot| own_mode(slot, key).map_or(0.0, |mode| to_hz(mode.cents))).collect();
        for (index, slot) in
            self.slots.iter().enumerate().filter(|(_, slot)| !self.unrelated && slot.len() > 1)
        {
            let guess_hz = to_hz(cents_at(slot, key));
            if frequencies_hz.iter().all(|other_hz| (other_hz - guess_hz).abs() > 3.0 * MODE_SPACING_HZ) {
                frequencies_hz[index] = guess_hz;
            }
        }
        frequencies_hz
    }
}

/// What lies under a bar's pitch is the room, unless it stands far out, as a bell's hum does, or is as loud as
/// a neighbour that rings along.
fn is_room(peak: &Peak, key: u8) -> bool {
    let ratio = peak.frequency_hz / pitch_to_hz(key.into());
    let is_neighbour = peak.level_db > -40.0 && peak.frequency_hz > 2.0 * RUMBLE_HZ;
    (ratio < 0.85 && peak.prominence_db < 30.0 && !is_neighbour)
        || (ratio < 0.5 && peak.frequency_hz < RUMBLE_HZ)
}

fn own_mode(slot: &[Mode], key: u8) -> Option<&Mode> {
    slot.iter().find(|mode| mode.key == key)
}

fn cents_at(slot: &[Mode], key: u8) -> f32 {
    let above = slot.partition_point(|mode| mode.key < key).min(slot.len() - 1);
    let (from, to) = (slot[above.saturating_sub(1)], slot[above]);
    let share = (f32::from(key) - f32::from(from.key)) / f32::from(to.key - from.key).max(1.0);
    from.cents + share.clamp(0.0, 1.0) * (to.cents - from.cents)
}

/// The peaks of all recordings of one key as one list, strongest first.
fn distinct_modes(key: u8, mut peaks: Vec<Peak>) -> Vec<Mode> {
    peaks.sort_by(|a, b| b.level_db.total_cmp(&a.level_db));
    let mut kept: Vec<Peak> = Vec::new();
    for peak in peaks.into_iter().filter(|peak| peak.level_db > FAINTEST_MODE_DB) {
        if kept.iter().all(|other| (other.frequency_hz - peak.frequency_hz).abs() > MODE_SPACING_HZ) {
            kept.push(peak);
        }
    }
    let mode = |peak: Peak| Mode {
        key,
        cents: 100.0 * (hz_to_pitch(peak.frequency_hz) - f32::from(key)),
        level_db: peak.level_db,
    };
    kept.into_iter().map(mode).collect()
}

/// How far the mode that gives the pitch is from an octave of the key. In a bell that is not the lowest.
fn detuning_cents(modes: &[Mode]) -> f32 {
    let error = |mode: &Mode| mode.cents - 1200.0 * (mode.cents / 1200.0).round();
    let tells_pitch = |mode: &&Mode| error(mode).abs() < 70.0 && (-100.0..2500.0).contains(&mode.cents);
    let salience = |mode: &Mode| mode.level_db - mode.cents / 80.0;
    modes.iter().filter(tells_pitch).max_by(|a, b| salience(a).total_cmp(&salience(b))).map_or(0.0, error)
}

fn number(slots: &mut Vec<Vec<Mode>>, mut modes: Vec<Mode>) {
    modes.sort_by(|a, b| a.cents.total_cmp(&b.cents));
    slots.resize(slots.len().max(modes.len()), Vec::new());
    slots.iter_mut().zip(modes).for_each(|(slot, mode)| slot.push(mode));
}

/// Puts the modes of the next key in the slots that they continue best, or in new ones.
fn follow(slots: &mut Vec<Vec<Mode>>, modes: &[Mode]) {
    let mut pairs = Vec::new();
    for (slot, last) in slots.iter().enumerate().filter_map(|(slot, modes)| Some((slot, *modes.last()?))) {
        for (index, mode) in modes.iter().enumerate() {
            // Makers tune the low modes; the high ones drift from key to key.
            let reach_cents =
                40.0 + mode.cents.abs() / 1200.0 * f32::from(mode.key - last.key).min(12.0) * 7.0;
            let distance = (mode.cents - last.cents).abs() / reach_cents;
            if distance < 1.0 {
                pairs.push((distance - mode.level_db.min(last.level_db) / 15.0, slot, index));
            }
        }
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut unplaced: Vec<Option<Mode>> = modes.iter().copied().map(Some).collect();
    for (_, slot, index) in pairs {
        if own_mode(&slots[slot], modes[index].key).is_none() {
            slots[slot].extend(unplaced[index].take());
        }
    }
    slots.extend(unplaced.into_iter().flatten().map(|mode| vec![mode]));
}
