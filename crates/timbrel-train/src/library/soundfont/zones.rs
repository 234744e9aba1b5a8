//! The zones of one preset, each with the generators of its instrument and its preset added up.

use std::ops::{Range, RangeInclusive};

use soundfont::raw::GeneratorType::{self, *};
use soundfont::raw::{Bag, Generator, GeneratorAmount, Hydra, SampleHeader};

use crate::cancel;

const GENERATORS: usize = 61;
const MOST_ZONES: usize = 20_000;
/// A preset cannot add to these.
const INSTRUMENT_ONLY: [GeneratorType; 12] = [
    StartAddrsOffset,
    EndAddrsOffset,
    StartloopAddrsOffset,
    EndloopAddrsOffset,
    StartAddrsCoarseOffset,
    EndAddrsCoarseOffset,
    StartloopAddrsCoarseOffset,
    EndloopAddrsCoarseOffset,
    Keynum,
    SampleID,
    SampleModes,
    OverridingRootKey,
];

/// The amounts that the standard gives where an instrument gives none. The rest are 0.
const DEFAULTS: [(&[GeneratorType], i32); 4] = [
    (&[InitialFilterFc], 13_500),
    (&[ScaleTuning], 100),
    (&[Keynum, OverridingRootKey], -1),
    (&[AttackVolEnv, HoldVolEnv, DecayVolEnv, AttackModEnv, HoldModEnv, DecayModEnv], -12_000),
];

/// A range is kept as its low byte and its high byte.
type Amounts = [Option<i32>; GENERATORS];

#[derive(Clone, Debug)]
pub(super) struct Zone {
    pub keys: RangeInclusive<u8>,
    pub velocities: RangeInclusive<u8>,
    pub sample: SampleHeader,
    amounts: [i32; GENERATORS],
}

impl Zone {
    pub(super) fn get(&self, generator: GeneratorType) -> i32 {
        self.amounts[generator as usize]
    }

    /// The key at which the sample has its own pitch, before tuning.
    pub(super) fn root_key(&self) -> i32 {
        let keys = [self.get(OverridingRootKey), self.sample.origpitch.into()];
        keys.into_iter().find(|key| (0..=127).contains(key)).unwrap_or(60)
    }
}

pub(super) fn of_preset(tables: &Hydra, preset: usize) -> Result<Vec<Zone>, String> {
    let too_many = || format!("the preset has more than {MOST_ZONES} zones");
    let bags = tables.preset_headers[preset].bag_id.into()..tables.preset_headers[preset + 1].bag_id.into();
    let (mut zones, mut seen) = (Vec::new(), 0);
    for outer in local_zones(&tables.preset_bags, &tables.preset_generators, bags, Instrument) {
        let index = outer[Instrument as usize].unwrap_or(0) as usize;
        let Some([own, next]) = tables.instrument_headers.get(index..index + 2) else { continue };
        let bags: Range<usize> = own.bag_id.into()..next.bag_id.into();
        seen += bags.len();
        if seen > MOST_ZONES {
            return Err(too_many());
        }
        let inner = local_zones(&tables.instrument_bags, &tables.instrument_generators, bags, SampleID);
        zones.extend(inner.iter().filter_map(|inner| combine(&outer, inner, tables)));
    }
    Ok(zones)
}

/// The zones that name a `target`, over the global zone, which is a first one that names none.
fn local_zones(
    bags: &[Bag],
    generators: &[Generator],
    own: Range<usize>,
    target: GeneratorType,
) -> Vec<Amounts> {
    let (mut global, mut zones) = ([None; GENERATORS], Vec::new());
    for (index, pair) in bags.get(own.start..=own.end).unwrap_or_default().windows(2).enumerate() {
        cancel::check();
        let mut amounts: Amounts = global;
        let own =
            generators.get(pair[0].generator_id.into()..pair[1].generator_id.into()).unwrap_or_default();
        for generator in own.iter().take(2 * GENERATORS) {
            if let Some(amount) = amounts.get_mut(usize::from(generator.ty.as_raw())) {
                *amount = Some(match generator.amount {
                    GeneratorAmount::I16(signed) => signed.into(),
                    GeneratorAmount::U16(unsigned) => unsigned.into(),
                    GeneratorAmount::Range(range) => u16::from_le_bytes([range.low, range.high]).into(),
                });
            }
        }
        if amounts[target as usize].is_some() {
            zones.push(amounts);
        } else if index == 0 {
            global = amounts;
        }
    }
    zones
}

fn combine(preset: &Amounts, instrument: &Amounts, tables: &Hydra) -> Option<Zone> {
    let shared = |generator: GeneratorType| {
        let [[low, high], [other_low, other_high]] = [preset, instrument].map(|amounts| {
            amounts[generator as usize].map_or([0, 127], |range| (range as u16).to_le_bytes())
        });
        Some(low.max(other_low)..=high.min(other_high).min(127)).filter(|range| !range.is_empty())
    };
    let amount = |index: usize| {
        let is_among =
            |generators: &[GeneratorType]| generators.iter().any(|&generator| generator as usize == index);
        let usual =
            DEFAULTS.iter().find(|(generators, _)| is_among(generators)).map_or(0, |(_, amount)| *amount);
        instrument[index].unwrap_or(usual)
            + preset[index].filter(|_| !is_among(&INSTRUMENT_ONLY)).unwrap_or(0)
    };
    let sample = tables.sample_headers.get(instrument[SampleID as usize]? as usize)?;
    (!sample.sample_type.is_rom()).then_some(Zone {
        keys: shared(KeyRange)?,
        velocities: shared(VelRange)?,
        sample: sample.clone(),
        amounts: std::array::from_fn(amount),
    })
}
