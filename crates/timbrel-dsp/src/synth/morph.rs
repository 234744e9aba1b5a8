//! Plays two notes as one: each partial of the first is paired with one of the second, and has a single oscillator.

use std::f32::consts::LOG2_10;

use super::frame::{Frame, PARTIALS, SILENT_DB};
use super::math::{LANES, between, db_to_power, exp2, log2, wrap};
use super::oscillators::Sketch;
use super::placement::Channels;
use super::spectrum::HopSpectrum;
use super::tone::{Moment, Tone, floor_db};
use crate::simd::vectorised;

/// Modes further apart than this are not the same one.
const REACH_OCTAVES: f32 = 0.15;
/// Beyond this, a partial has no place of its own.
const HIGHEST_OCTAVES: f32 = 12.0;
const UNPAIRED: u8 = u8::MAX;

/// How two notes are one.
#[derive(Clone)]
pub struct Morph {
    /// `None` where both are harmonic, and so pair by number.
    pairs: Option<Pairs>,
    /// How far the first's phases have been moved towards the second's.
    phased: f32,
}

#[derive(Clone)]
struct Pairs {
    /// For each of the first's oscillators, the partial of the second that it plays too.
    seconds: [u8; PARTIALS],
    /// The oscillators that the first has given up to a partial of the second, as bits.
    given_up: u128,
}

impl Morph {
    /// For tones that have yet to add a frame. `levels` are typical of each, and needed unless both are harmonic.
    pub fn new([first, second]: [&mut Tone; 2], levels: Option<[&Frame; 2]>) -> Self {
        let pairs = levels.map(|levels| Pairs::new([&first.series.octaves, &second.series.octaves], levels));
        // The second's own oscillators never run, so they keep how far its phases are from the first's.
        let offsets_turns = &mut second.oscillators.phases_turns;
        pairs.iter().for_each(|pairs| pairs.gather(offsets_turns, &first.oscillators.phases_turns));
        for (offset_turns, phase_turns) in offsets_turns.iter_mut().zip(first.oscillators.phases_turns) {
            *offset_turns = wrap(*offset_turns - phase_turns);
        }
        Self { pairs, phased: 0.0 }
    }

    /// Takes one step and adds the frame that is a `share` of the way from the first tone to the second.
    pub fn add_frame(
        &mut self,
        tones: [&mut Tone; 2],
        moments: [&Moment; 2],
        share: f32,
        to: &mut HopSpectrum,
    ) {
        vectorised(
            #[inline(always)]
            || self.add_frame_inline(tones, moments, share, to),
        );
    }

    #[inline(always)]
    fn add_frame_inline(
        &mut self,
        [first, second]: [&mut Tone; 2],
        [moment, other_moment]: [&Moment; 2],
        share: f32,
        to: &mut HopSpectrum,
    ) {
        let floor_db = floor_db(moment.handling, to);
        let (mut own, mut other) =
            (Sketch::silent(moment.pitch, floor_db), Sketch::silent(moment.pitch, floor_db));
        // Half way, two bodies blur each other, which spares looking up both.
        let body_share = |share: f32| (2.0 * share - 1.0).max(0.0);
        if share < 1.0 {
            first.sketch(moment, body_share(1.0 - share), &mut own);
        } else {
            first.place(moment);
        }
        if share > 0.0 {
            second.sketch(other_moment, body_share(share), &mut other);
        } else {
            second.place(other_moment);
        }
        if share != self.phased {
            for (phase_turns, offset_turns) in
                first.oscillators.phases_turns.iter_mut().zip(second.oscillators.phases_turns)
            {
                *phase_turns += (share - self.phased) * offset_turns;
            }
            self.phased = share;
        }

        let partners = [
            first.take_partners(&mut own, 1.0 - share),
            self.pairs.is_none().then(|| second.take_partners(&mut other, share)).flatten(),
        ];

        let (other_db, sketch) = (other.levels_db, &mut other);
        let (mut channels, mut ratios) = (second.placement.channels.clone(), second.series.octaves);
        if let Some(pairs) = &self.pairs {
            pairs.gather_all(sketch, &mut channels, &first.placement.channels);
            pairs.gather(&mut ratios, &first.series.octaves);
            pairs.given_up().for_each(|index| own.levels_db[index] = SILENT_DB);
        }
        blend(sketch, &own, share);
        let count = sketch.count.min(PARTIALS);
        let movements = [&mut sketch.along[..count], &mut sketch.across[..count]];
        first.skirts.step_towards(&mut second.skirts, share, movements, sketch.movement);
        blend_channels(&mut channels, &first.placement.channels, share, count);
        let other_octaves = ratios;
        for (ratio, own_octaves) in ratios[..count].iter_mut().zip(&first.series.octaves) {
            *ratio = exp2(between(*own_octaves, *ratio, share));
        }
        for index in self.pairs.iter().flat_map(Pairs::given_up) {
            ratios[index] = exp2(other_octaves[index]);
        }
        first.oscillators.add_frame(moment.time_s, sketch, (&ratios, &channels), moment.handling, to);
        for partners in partners.iter().flatten() {
            first.oscillators.add_partners(partners, (&ratios, &channels), moment.handling.send, to);
        }

        let turning = (first.oscillators.fundamental_hz, first.oscillators.turns);
        first.add_strays(moment, (&own.levels_db, floor_db), turning, 1.0 - share, to);
        second.add_strays(other_moment, (&other_db, floor_db), turning, share, to);
        let nearer = if share < 0.5 { first } else { second };
        nearer.add_noise(sketch, moment.handling, to);
    }
}

/// Takes the second's `sketch` back towards the first's. Powers are blended, which keeps the loudness, and keeps
/// a partial that only one of the two has.
#[inline(always)]
fn blend(sketch: &mut Sketch, first: &Sketch, share: f32) {
    let level_db = |from_db: f32, to_db: f32| {
        10.0 / LOG2_10 * log2((1.0 - share) * db_to_power(from_db) + share * db_to_power(to_db))
    };
    (sketch.pitch, sketch.count) = (between(first.pitch, sketch.pitch, share), sketch.count.max(first.count));
    sketch.movement = first.movement.max(sketch.movement);
    for index in 0..sketch.count.min(PARTIALS) {
        sketch.levels_db[index] = level_db(first.levels_db[index], sketch.levels_db[index]);
        sketch.along[index] = between(first.along[index], sketch.along[index], share);
        sketch.across[index] = between(first.across[index], sketch.across[index], share);
    }
    sketch.noise_db.iter_mut().zip(first.noise_db).for_each(|(db, from_db)| *db = level_db(from_db, *db));
}

#[inline(always)]
fn blend_channels(channels: &mut Channels, first: &Channels, share: f32, count: usize) {
    let Channels { leads: [cosines, sines], gains: [left, right], parting } = channels;
    for index in 0..count.min(PARTIALS) {
        let [cos, sin] = [
            between(first.leads[0][index], cosines[index], share),
            between(first.leads[1][index], sines[index], share),
        ];
        let gains = [
            between(first.gains[0][index], left[index], share),
            between(first.gains[1][index], right[index], share),
        ];
        // Half way between two places, a partial would otherwise lose power.
        let power = |gains: [f32; 2]| gains[0] * gains[0] + gains[1] * gains[1];
        let wanted = between(
            power([first.gains[0][index], first.gains[1][index]]),
            power([left[index], right[index]]),
            share,
        );
        let scale = (wanted / (power(gains) * power([cos, sin])).max(0.01)).sqrt();
        (cosines[index], sines[index], left[index], right[index]) =
            (cos, sin, scale * gains[0], scale * gains[1]);
    }
    *parting = (between(first.parting.0, parting.0, share), between(first.parting.1, parting.1, share));
}

impl Pairs {
    /// The strongest partials of the second choose first: the nearest free one of the first, or else the
    /// oscillator of its weakest.
    fn new([own_octaves, octaves]: [&[f32; PARTIALS]; 2], [own_levels, levels]: [&Frame; 2]) -> Self {
        let by_level = |levels: &Frame| {
            let mut order: [u8; PARTIALS] = std::array::from_fn(|index| index as u8);
            order.sort_unstable_by(|&a, &b| {
                levels.partials_db[usize::from(b)].total_cmp(&levels.partials_db[usize::from(a)])
            });
            order
        };
        let (mut pairs, mut lonely) = (Self { seconds: [UNPAIRED; PARTIALS], given_up: 0 }, 0_u128);
        let strongest =
            by_level(levels).into_iter().filter(|&partial| octaves[usize::from(partial)] < HIGHEST_OCTAVES);
        let mut free_octaves = *own_octaves;
        for partial in strongest.clone() {
            let distances = free_octaves.map(|own| (own - octaves[usize::from(partial)]).abs());
            let least = distances.iter().fold(REACH_OCTAVES, |least, distance| least.min(*distance));
            match distances.iter().position(|&distance| distance == least) {
                Some(index) => (pairs.seconds[index], free_octaves[index]) = (partial, f32::MAX),
                None => lonely |= 1 << partial,
            }
        }
        let weakest = by_level(own_levels)
            .map(usize::from)
            .into_iter()
            .rev()
            .filter(|&index| free_octaves[index] != f32::MAX);
        for (partial, index) in strongest.filter(|partial| lonely >> partial & 1 == 1).zip(weakest) {
            let is_missed = own_octaves[index] < HIGHEST_OCTAVES
                && own_levels.partials_db[index] > levels.partials_db[usize::from(partial)];
            if !is_missed {
                (pairs.seconds[index], pairs.given_up) = (partial, pairs.given_up | 1 << index);
            }
        }
        pairs
    }

    fn given_up(&self) -> impl Iterator<Item = usize> {
        let bits = std::iter::successors(Some(self.given_up), |bits| Some(bits & bits.wrapping_sub(1)));
        bits.take_while(|&bits| bits != 0).map(|bits| bits.trailing_zeros() as usize)
    }

    /// Puts the second's values in the order of the first's oscillators. An unpaired one gets its `fallback`.
    #[inline(always)]
    fn gather(&self, values: &mut [f32; PARTIALS], fallback: &[f32; PARTIALS]) {
        let own = *values;
        for ((value, partial), fallback) in values.iter_mut().zip(self.seconds).zip(fallback) {
            *value = *own.get(usize::from(partial)).unwrap_or(fallback);
        }
    }

    #[inline(always)]
    fn gather_all(&self, sketch: &mut Sketch, channels: &mut Channels, first: &Channels) {
        let last_heard = self.seconds.iter().rposition(|&partial| usize::from(partial) < sketch.count);
        sketch.count = last_heard.map_or(0, |last| (last + 1).next_multiple_of(LANES));
        self.gather(&mut sketch.levels_db, &[SILENT_DB; PARTIALS]);
        self.gather(&mut sketch.along, &[0.0; PARTIALS]);
        self.gather(&mut sketch.across, &[0.0; PARTIALS]);
        for side in 0..2 {
            self.gather(&mut channels.leads[side], &first.leads[side]);
            self.gather(&mut channels.gains[side], &first.gains[side]);
        }
    }
}
