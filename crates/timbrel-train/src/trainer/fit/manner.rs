//! How the instrument joins and ends its notes, as far as its recordings show that.

use timbrel_dsp::synth::{Body, FRAME_TIMES_S, Life, NOISE_BANDS, db_to_power, pitch_to_hz, power_to_db};
use timbrel_instrument::{Dampers, EndNoise, Kind, Manner, Partials, Transition};

use crate::numbers::{largest, mean, median, rounded, weighted_mean};
use crate::trainer::analysis::{Layout, Release, Take};
use crate::trainer::spans;

/// No player holds a pitch steadier than this.
const MECHANICAL_CENTS: f32 = 1.0;
/// A pitch that is less sure than this is found by ear, and not by a key or a finger.
const FREE_CENTS: f32 = 22.0;
/// A bow takes longer than this to get a string going.
const BOWED_RISE_S: f32 = 0.1;
/// A wooden body has many narrow resonances, and a tube has not: its curve changes by more than this from one point
/// to the next, between these pitches.
const WOODEN_DB: f32 = 1.1;
const BODY_PITCHES: [f32; 2] = [57.0, 107.0];
/// Strings this stiff at the top are a piano's, which has no dampers above that key.
const PIANO_STIFFNESS: f32 = 1e-3;
const HIGHEST_DAMPED_KEY: u8 = 88;
const REGISTERS: usize = 3;
/// The loudest that a key is against the loudest note, and a damper against what it stops. Release samples are
/// often normalised.
const LOUDEST_KEY_DB: f32 = -34.0;
const LOUDEST_DAMPER_DB: f32 = -24.0;
/// How far a note's peak usually is over its loudness.
const NOTE_CREST_DB: f32 = 10.0;
const RELEASES_S: [f32; 2] = [0.08, 2.0];

pub(super) fn manner(layout: &Layout, takes: &[&Take], releases: &[Release], body: &Body) -> Manner {
    let loudest_db = largest(takes.iter().map(|take| take.sheet.peak_db));
    let noises = |is_tonal: bool, most_db: f32| {
        let mut own: Vec<&Release> = releases.iter().filter(|release| release.is_tonal == is_tonal).collect();
        own.sort_by_key(|release| release.key);
        let registers = own.chunks(own.len().div_ceil(REGISTERS).max(1));
        registers.map(|register| end_noise(register, loudest_db, most_db)).collect::<Vec<_>>()
    };
    let (key_noises, damper_noises) = match layout.kind {
        Kind::Percussion => Default::default(),
        // The tail of a blown or bowed note is played by the note itself.
        Kind::Sustained => (noises(false, LOUDEST_KEY_DB), Vec::new()),
        Kind::Decaying => (noises(false, LOUDEST_KEY_DB), noises(true, LOUDEST_DAMPER_DB)),
    };
    let transition =
        if layout.kind == Kind::Sustained { transition(layout, takes, body) } else { Transition::Keyed };
    let dampers = if is_piano(layout) { Dampers::Pedal } else { Dampers::Hand };
    Manner { transition, dampers, key_noises, damper_noises }
}

fn transition(layout: &Layout, takes: &[&Take], body: &Body) -> Transition {
    let typical = |measure: fn(&Life) -> f32| median(takes.iter().map(|take| measure(&take.sheet.life)));
    let unsure_cents = typical(|life| life.scoop_cents.abs() / 2.0 + life.drift_cents + life.jitter_cents);
    // Only ranks of pipes or reeds make a series that is not harmonic.
    let has_ranks = matches!(layout.partials(takes[0].key), Partials::Cents(_));
    let [first, last] = BODY_PITCHES.map(|pitch| Body::point_at(pitch).0);
    let roughness_db = mean(body.gains_db[first..last].windows(2).map(|pair| (pair[1] - pair[0]).abs()));
    if unsure_cents < MECHANICAL_CENTS || has_ranks {
        Transition::Keyed
    } else if unsure_cents > FREE_CENTS {
        Transition::Slide
    } else if roughness_db > WOODEN_DB || median(takes.iter().map(|take| rise_s(take))) > BOWED_RISE_S {
        Transition::Bow
    } else {
        Transition::Step
    }
}

/// Until the note is within 6 dB of its held level.
fn rise_s(take: &Take) -> f32 {
    let powers: Vec<f32> =
        take.sheet.frames.iter().map(|frame| frame.levels_db().map(db_to_power).sum()).collect();
    let held = mean(powers[spans::SWELLED].iter().copied());
    FRAME_TIMES_S[powers.iter().position(|&power| power > held / 4.0).unwrap_or(0)]
}

fn is_piano(layout: &Layout) -> bool {
    matches!(layout.partials(HIGHEST_DAMPED_KEY), Partials::Stiffness(stiffness) if stiffness > PIANO_STIFFNESS)
}

/// The mean of some release samples, as one spectrum that swells and fades.
fn end_noise(releases: &[&Release], loudest_note_db: f32, most_db: f32) -> EndNoise {
    let power = |frame: usize, band: usize| {
        mean(releases.iter().map(|own| own.noise_powers[frame][band] / db_to_power(own.peak_db)))
    };
    let course: Vec<f32> =
        (0..EndNoise::FRAMES).map(|frame| (0..NOISE_BANDS).map(|band| power(frame, band)).sum()).collect();
    let bands: Vec<f32> =
        (0..NOISE_BANDS).map(|band| (0..EndNoise::FRAMES).map(|frame| power(frame, band)).sum()).collect();
    let (top, total) = (largest(course.iter().copied()).max(1e-20), bands.iter().sum::<f32>().max(1e-20));
    let loudest_db = median(releases.iter().map(|own| own.peak_db)) + power_to_db(top);
    let level_db = (loudest_db - (loudest_note_db - NOTE_CREST_DB)).min(most_db);
    EndNoise {
        key: releases[releases.len() / 2].key,
        bands_db: bands.iter().map(|power| (power_to_db(power / total) + level_db).round() as i8).collect(),
        course_db: course.iter().map(|power| power_to_db(power / top).round() as i8).collect(),
    }
}

/// How long a released note takes to fall by 60 dB, key by key.
pub(super) struct ReleaseTimes<'a> {
    layout: &'a Layout,
    /// Keys and times.
    measured: Vec<(u8, f32)>,
}

impl<'a> ReleaseTimes<'a> {
    pub(super) fn new(layout: &'a Layout, takes: &[Take], releases: &[Release]) -> Self {
        let mut measured: Vec<_> = releases.iter().filter_map(|own| Some((own.key, own.fall_s?))).collect();
        if measured.is_empty() {
            measured.extend(takes.iter().filter_map(|take| Some((take.key, take.sheet.release_s?))));
            // A few among many that are cut short are more likely faded than released.
            if 3 * measured.len() < takes.len() {
                measured.clear();
            }
        }
        Self { layout, measured }
    }

    /// `None` for a note that nothing stops.
    pub(super) fn at(&self, key: u8) -> Option<f32> {
        let time_s = match self.layout.kind {
            Kind::Percussion => return None,
            Kind::Sustained => self.measured_at(key).unwrap_or(0.3),
            // What rings on in a struck instrument's release samples is its other strings and the room.
            Kind::Decaying if !self.layout.is_harmonic() => 0.9,
            Kind::Decaying if key > HIGHEST_DAMPED_KEY && is_piano(self.layout) => return None,
            // A damper takes longer to stop a heavy string.
            Kind::Decaying => (0.3 * (pitch_to_hz(key.into()) / 262.0).powf(-0.25)).clamp(0.2, 0.55),
        };
        Some(rounded(time_s))
    }

    fn measured_at(&self, key: u8) -> Option<f32> {
        let vote = |&(other, time_s): &(u8, f32)| {
            (time_s.clamp(RELEASES_S[0], RELEASES_S[1]).ln(), (-f32::from(other.abs_diff(key)) / 8.0).exp())
        };
        (!self.measured.is_empty()).then(|| weighted_mean(self.measured.iter().map(vote)).exp())
    }
}
