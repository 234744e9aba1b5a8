//! What the whole library says about the kind of instrument, and where each key's partials lie.

use std::collections::BTreeSet;

use timbrel_dsp::partials::Stretch;
use timbrel_dsp::synth::{PARTIALS, db_to_power, hz_to_pitch};
use timbrel_instrument::{Kind, Partials};

use super::slots::Slots;
use super::survey::Survey;
use crate::library::{Library, Recording};
use crate::numbers::{Line, largest, median, rounded, weighted_mean};

/// A library whose notes fall by more than this from start to middle is struck or plucked.
const DECAYING_FALL_DB: f32 = 3.5;
/// Shorter sounds are blips, however level they are.
const SHORTEST_SUSTAINED_S: f32 = 0.15;
/// With more of its power than this between the harmonics of its keys, an instrument has a 16-foot stop.
const LEAST_UNDERTONE_SHARE: f32 = 0.01;
const FEWEST_ORGAN_KEYS: usize = 6;
/// Fainter peaks than these say nothing of a series.
const JUDGED_PEAKS: usize = 96;
/// Below this a string is as good as harmonic.
const LEAST_STIFFNESS: f32 = 2e-6;
/// A-4 and its neighbours are what the rest is tuned to.
const TUNING_KEY: f32 = 66.0;

pub(in crate::trainer) struct Layout {
    pub kind: Kind,
    /// Whether it may have resonances that stay put from key to key.
    pub has_body: bool,
    series: Series,
    /// Whether the series starts an octave under the key.
    has_undertones: bool,
    /// Each recording's key and peak level.
    peaks_db: Vec<(u8, f32)>,
}

enum Series {
    /// Each recording's key, its distance from it in cents, and its stiffness.
    Harmonic(Vec<(f32, f32, f32)>),
    Modal(Slots),
}

impl Layout {
    /// Also gives the key of each recording.
    pub(super) fn of(surveyed: &[(&Recording, Survey)], library: &Library) -> (Self, Vec<u8>) {
        let surveys = || surveyed.iter().map(|(_, survey)| survey);
        let is_looped = 2 * surveyed.iter().filter(|(recording, _)| recording.holds).count() > surveyed.len();
        let sounds_held = median(surveys().map(|survey| survey.fall_db)) <= DECAYING_FALL_DB
            && median(surveys().map(|survey| survey.rings_s)) >= SHORTEST_SUSTAINED_S;
        let kind = match library.percussion {
            true => Kind::Percussion,
            false if library.sustained.unwrap_or(is_looped || sounds_held) => Kind::Sustained,
            false => Kind::Decaying,
        };
        let harmonic =
            kind == Kind::Sustained || (kind == Kind::Decaying && median(surveys().map(harmonicity)) > 0.45);
        let has_undertones =
            kind == Kind::Sustained && median(surveys().map(undertone_share)) > LEAST_UNDERTONE_SHARE;
        let keys: Vec<u8> =
            surveyed.iter().map(|(recording, _)| recording.key.round().clamp(0.0, 127.0) as u8).collect();
        let notes = || keys.iter().copied().zip(surveys());
        let series = if harmonic {
            let point = |(key, survey): (u8, &Survey)| {
                let Stretch { fundamental_hz, stiffness } = survey.stretch;
                (f32::from(key), 100.0 * (hz_to_pitch(fundamental_hz) - f32::from(key)), stiffness)
            };
            Series::Harmonic(notes().map(point).collect())
        } else {
            Series::Modal(Slots::new(notes(), kind == Kind::Percussion))
        };
        let peaks_db = notes().map(|(key, survey)| (key, survey.peak_db)).collect();
        // From a few keys, the trainer would take an organ's ranks for formants.
        let is_small_organ = has_undertones && keys.iter().collect::<BTreeSet<_>>().len() < FEWEST_ORGAN_KEYS;
        let has_body = harmonic && !library.is_oscillator && !is_small_organ;
        (Self { kind, has_body, series, has_undertones, peaks_db }, keys)
    }

    pub(crate) fn is_harmonic(&self) -> bool {
        matches!(self.series, Series::Harmonic(_))
    }

    /// Where a recording's partials are; 0 for one that it does not have.
    pub(super) fn partials_to_measure_hz(&self, key: u8, survey: &Survey) -> Vec<f32> {
        match &self.series {
            Series::Modal(slots) => slots.recorded_hz(key),
            Series::Harmonic(_) if self.kind == Kind::Sustained => {
                let lowest_hz = survey.stretch.fundamental_hz / if self.has_undertones { 2.0 } else { 1.0 };
                (1..=PARTIALS).map(|number| number as f32 * lowest_hz).collect()
            }
            Series::Harmonic(_) => (1..=PARTIALS).map(|number| survey.stretch.partial_hz(number)).collect(),
        }
    }

    pub(crate) fn partials(&self, key: u8) -> Partials {
        match &self.series {
            Series::Modal(slots) => Partials::Cents(slots.cents(key)),
            Series::Harmonic(_) if self.has_undertones => Partials::Cents(
                (1..=PARTIALS).map(|number| (1200.0 * (number as f32 / 2.0).log2()).round() as i16).collect(),
            ),
            Series::Harmonic(_) if self.kind == Kind::Sustained => Partials::Stiffness(0.0),
            Series::Harmonic(points) => Partials::Stiffness(stiffness_at(points, key.into())),
        }
    }

    /// Sustained and modal instruments are put in tune. Stiff strings keep the stretch of their tuning, which
    /// makes their octaves agree, but not its offset or its faults.
    pub(crate) fn tuning_cents(&self, key: u8) -> f32 {
        let Series::Harmonic(points) = &self.series else { return 0.0 };
        if self.kind == Kind::Sustained || median(points.iter().map(|point| point.2)) < 1e-4 {
            return 0.0;
        }
        let cubed = |key: f32| ((key - TUNING_KEY) / 40.0).powi(3);
        let line = Line::through(points.iter().map(|&(key, cents, _)| (cubed(key), cents, 1.0)), 0.5);
        (line.slope.max(0.0) * cubed(key.into())).clamp(-30.0, 30.0).round()
    }

    /// The keys of a pitched instrument are evened out, but drums keep some of their recorded balance.
    pub(crate) fn balance_db(&self, key: u8) -> f32 {
        let peak_db = |key: u8| largest(self.peaks_db.iter().filter(|note| note.0 == key).map(|note| note.1));
        if self.kind != Kind::Percussion {
            return 0.0;
        }
        (0.5 * (peak_db(key) - largest(self.peaks_db.iter().map(|note| note.1)))).max(-12.0)
    }
}

/// Near 1 when the strong peaks lie on the series and fill it; bars and bells fail one or the other.
fn harmonicity(survey: &Survey) -> f32 {
    let stretch = survey.stretch;
    let number_of = |frequency_hz: f32| {
        (1..=PARTIALS).find(|&n| {
            (stretch.partial_hz(n) - frequency_hz).abs()
                < (0.012 * frequency_hz).min(0.2 * stretch.fundamental_hz)
        })
    };
    let numbers: Vec<_> = survey
        .peaks
        .iter()
        .take(JUDGED_PEAKS)
        .map(|peak| (number_of(peak.frequency_hz), peak.level_db))
        .collect();
    let on_series =
        weighted_mean(numbers.iter().map(|(number, db)| (f32::from(number.is_some()), (db + 45.0).max(0.0))));
    let is_present = |number: &usize| numbers.iter().any(|&(found, db)| found == Some(*number) && db > -50.0);
    on_series * (1..=3).filter(is_present).count() as f32 / 3.0
}

/// The share of the power that lies halfway between the first harmonics, and under the first.
fn undertone_share(survey: &Survey) -> f32 {
    let is_between = |frequency_hz: f32| {
        let number = frequency_hz / survey.stretch.fundamental_hz;
        number < 6.0 && (number.fract() - 0.5).abs() < 0.01 * number
    };
    weighted_mean(
        survey
            .peaks
            .iter()
            .map(|peak| (f32::from(is_between(peak.frequency_hz)), db_to_power(peak.level_db))),
    )
}

/// The typical stiffness of the nearest recordings, carried to `key` along their trend.
fn stiffness_at(points: &[(f32, f32, f32)], key: f32) -> f32 {
    let mut near: Vec<(f32, f32)> =
        points.iter().map(|point| (point.0, point.2.max(LEAST_STIFFNESS / 2.0).ln())).collect();
    near.sort_by(|a, b| (a.0 - key).abs().total_cmp(&(b.0 - key).abs()));
    let reach = (near[0].0 - key).abs() + 3.0;
    near.truncate(near.iter().filter(|point| (point.0 - key).abs() <= reach).count().max(3));
    let typical = median(near.iter().map(|point| point.1));
    let weighted = near.iter().map(|&(other, log)| {
        (other, log.clamp(typical - 0.5, typical + 0.5), 1.0 / (0.1 + (other - key).powi(2)))
    });
    let stiffness = Line::through(weighted, 1.0).at(key).exp().min(0.05);
    if stiffness < LEAST_STIFFNESS { 0.0 } else { rounded(stiffness) }
}
