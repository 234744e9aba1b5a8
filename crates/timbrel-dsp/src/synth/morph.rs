//! Plays two notes as one: each partial of the first is paired with one of the second, and has a single oscillator.

use std::f32::consts::LOG2_10;

use super::frame::{Frame, PARTIALS, SILENT_DB};
use super::math::{LANES, between, exp2, rough_exp2, rough_log2, wrap};
use super::oscillators::Sketch;
use super::placement::Channels;
use super::player::{Course, Cue, Player};
use super::spectrum::HopSpectrum;
use super::sway::Sway;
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

/// What a morphing note needs for one frame. All share it, as clearing it takes longer than filling it.
pub(super) struct Scratch {
    channels: Channels,
    ratios: [f32; PARTIALS],
    /// Before they are blended.
    second_db: [f32; PARTIALS],
    /// The second's, in the order of the first's oscillators.
    paired_channels: Channels,
    paired_octaves: [f32; PARTIALS],
}

impl Scratch {
    pub(super) const EMPTY: Self = Self {
        channels: Channels::CENTRE,
        ratios: [0.0; PARTIALS],
        second_db: [0.0; PARTIALS],
        paired_channels: Channels::CENTRE,
        paired_octaves: [0.0; PARTIALS],
    };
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

    /// Takes one step and adds the frame that is a `share` of the way from the first note to the second.
    #[inline(always)]
    pub fn add_frame<C: Course>(
        &mut self,
        [first, second]: [&mut Player; 2],
        cues: [Cue<C>; 2],
        share: f32,
        to: &mut HopSpectrum,
    ) {
        first.fill_levels(&cues[0], &mut to.sketches[0].levels);
        second.fill_levels(&cues[1], &mut to.sketches[1].levels);
        self.add_sketches([&mut first.tone, &mut second.tone], &cues.each_ref().map(Cue::moment), share, to);
    }

    fn add_sketches(
        &mut self,
        tones: [&mut Tone; 2],
        moments: &[Moment; 2],
        share: f32,
        to: &mut HopSpectrum,
    ) {
        vectorised(
            #[inline(always)]
            || self.add_sketches_inline(tones, moments, share, to),
        );
    }

    #[inline(always)]
    fn add_sketches_inline(
        &mut self,
        [first, second]: [&mut Tone; 2],
        [moment, other_moment]: &[Moment; 2],
        share: f32,
        HopSpectrum { mix: to, sketches: [own, sketch], morph_scratch }: &mut HopSpectrum,
    ) {
        let floor_db = floor_db(moment.handling, to);
        let sway = first.performance.sway_with(&mut second.performance, share);
        (own.floor_db, sketch.floor_db) = (floor_db, floor_db);
        sketch_share(first, moment, sway, 1.0 - share, own);
        sketch_share(second, other_moment, sway, share, sketch);
        if share != self.phased {
            for (phase_turns, offset_turns) in
                first.oscillators.phases_turns.iter_mut().zip(second.oscillators.phases_turns)
            {
                *phase_turns += (share - self.phased) * offset_turns;
            }
            self.phased = share;
        }

        let partners = [
            first.take_partners(own, 1.0 - share),
            self.pairs.is_none().then(|| second.take_partners(sketch, share)).flatten(),
        ];

        let Scratch { channels, ratios, second_db, paired_channels, paired_octaves } = morph_scratch;
        if second.has_strays() {
            *second_db = sketch.levels.partials_db;
        }
        let (mut second_channels, mut second_octaves) = (&second.placement.channels, &second.series.octaves);
        if let Some(pairs) = &self.pairs {
            (*paired_channels, *paired_octaves) = (second_channels.clone(), *second_octaves);
            pairs.gather_all(sketch, paired_channels, &first.placement.channels);
            pairs.gather(paired_octaves, &first.series.octaves);
            pairs.given_up().for_each(|index| own.levels.partials_db[index] = SILENT_DB);
            (second_channels, second_octaves) = (paired_channels, paired_octaves);
        }
        blend(sketch, own, share);
        let count = sketch.count.min(PARTIALS);
        blend_channels(channels, [&first.placement.channels, second_channels], share, count);
        for index in 0..count {
            ratios[index] = exp2(between(first.series.octaves[index], second_octaves[index], share));
        }
        for index in self.pairs.iter().flat_map(Pairs::given_up) {
            ratios[index] = exp2(second_octaves[index]);
        }
        let movements = [&mut sketch.along[..count], &mut sketch.across[..count]];
        first.skirts.step_towards(&mut second.skirts, share, movements, sketch.movement);
        first.oscillators.add_frame(moment.time_s, sketch, (ratios, channels), moment.handling, to);
        for partners in partners.iter().flatten() {
            first.oscillators.add_partners(partners, (ratios, channels), moment.handling.send, to);
        }

        let turning = (first.oscillators.fundamental_hz, first.oscillators.turns);
        first.add_strays(moment, (&own.levels.partials_db, floor_db), turning, 1.0 - share, to);
        second.add_strays(other_moment, (second_db, floor_db), turning, share, to);
        let nearer = if share < 0.5 { first } else { second };
        nearer.add_noise(sketch, moment.handling, to);
    }
}

/// Has a tone complete the `sketch` of its `share`, with nothing stale in it.
#[inline(always)]
fn sketch_share(tone: &mut Tone, moment: &Moment, sway: Sway, share: f32, sketch: &mut Sketch) {
    if share > 0.0 {
        (sketch.along, sketch.across) = ([0.0; PARTIALS], [0.0; PARTIALS]);
        // Half way, two bodies blur each other, which spares looking up both.
        tone.sketch(moment, sway, (2.0 * share - 1.0).max(0.0), sketch);
    } else {
        *sketch = Sketch { pitch: moment.pitch, floor_db: sketch.floor_db, ..Sketch::SILENT };
        tone.place(moment);
    }
}

/// Takes the second's `sketch` back towards the first's. Powers are blended, which keeps the loudness, and keeps
/// a partial that only one of the two has.
#[inline(always)]
fn blend(sketch: &mut Sketch, first: &Sketch, share: f32) {
    let level_db = |from_db: f32, to_db: f32| {
        let stronger_share = if to_db > from_db { share } else { 1.0 - share };
        let weaker = (1.0 - stronger_share) * rough_exp2(-LOG2_10 / 10.0 * (to_db - from_db).abs());
        from_db.max(to_db) + 10.0 / LOG2_10 * rough_log2(stronger_share + weaker)
    };
    (sketch.pitch, sketch.count) = (between(first.pitch, sketch.pitch, share), sketch.count.max(first.count));
    sketch.movement = first.movement.max(sketch.movement);
    for index in 0..sketch.count.min(PARTIALS) {
        sketch.levels.partials_db[index] =
            level_db(first.levels.partials_db[index], sketch.levels.partials_db[index]);
        sketch.along[index] = between(first.along[index], sketch.along[index], share);
        sketch.across[index] = between(first.across[index], sketch.across[index], share);
    }
    sketch
        .levels
        .noise_db
        .iter_mut()
        .zip(first.levels.noise_db)
        .for_each(|(db, from_db)| *db = level_db(from_db, *db));
}

#[inline(always)]
fn blend_channels(blended: &mut Channels, [first, second]: [&Channels; 2], share: f32, count: usize) {
    let Channels { leads: [cosines, sines], gains: [left, right], parting } = blended;
    let power = |[a, b]: [f32; 2]| a * a + b * b;
    for index in 0..count.min(PARTIALS) {
        let at = |lists: &[[f32; PARTIALS]; 2]| [lists[0][index], lists[1][index]];
        let mixed =
            |from: [f32; 2], to: [f32; 2]| [between(from[0], to[0], share), between(from[1], to[1], share)];
        let (lead, gains) =
            (mixed(at(&first.leads), at(&second.leads)), mixed(at(&first.gains), at(&second.gains)));
        // Half way between two places, a partial would otherwise lose power.
        let wanted = between(power(at(&first.gains)), power(at(&second.gains)), share);
        let scale = (wanted / (power(gains) * power(lead)).max(0.01)).sqrt();
        (cosines[index], sines[index], left[index], right[index]) =
            (lead[0], lead[1], scale * gains[0], scale * gains[1]);
    }
    *parting = first.parting + (second.parting - first.parting) * share;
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
        self.gather(&mut sketch.levels.partials_db, &[SILENT_DB; PARTIALS]);
        self.gather(&mut sketch.along, &[0.0; PARTIALS]);
        self.gather(&mut sketch.across, &[0.0; PARTIALS]);
        for side in 0..2 {
            self.gather(&mut channels.leads[side], &first.leads[side]);
            self.gather(&mut channels.gains[side], &first.gains[side]);
        }
    }
}
