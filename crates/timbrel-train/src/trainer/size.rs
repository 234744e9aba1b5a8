//! Keeps an instrument within a size, by sharing that out between the network and all else.

use std::path::Path;

use fastrand::Rng;
use timbrel_dsp::synth::{Beat, PARTIALS};
use timbrel_instrument::{About, Dense, Instrument, Model};

use super::network::{Codes, Shape};
use crate::Error;

const BYTES_PER_KB: usize = 1000;
/// What is given up, in turn, until the header takes no more than its share.
const ECONOMIES: [Economy; 7] = [
    Economy { codes: Codes::FULL, textured_partials: PARTIALS },
    Economy { codes: Codes { length: 24, step: 4 }, textured_partials: Beat::MOST },
    Economy { codes: Codes { length: 20, step: 8 }, textured_partials: 20 },
    Economy { codes: Codes { length: 16, step: 8 }, textured_partials: 12 },
    Economy { codes: Codes { length: 12, step: 8 }, textured_partials: 8 },
    Economy { codes: Codes { length: 8, step: 8 }, textured_partials: 4 },
    Economy { codes: Codes { length: 4, step: 8 }, textured_partials: 1 },
];
const HEADER_PERCENT: usize = 44;
/// The trained header may be this much larger than its draft.
const MARGIN_PERCENT: usize = 4;
const NARROWEST: usize = 12;
/// How far the numbers of trained codes reach to either side, were they spread evenly.
const CODE_SPREAD: i8 = 64;

#[derive(Clone, Copy)]
struct Economy {
    codes: Codes,
    /// Further partials get beats and phases at random.
    textured_partials: usize,
}

/// Makes the file.
pub(super) struct Packer<'a> {
    pub about: About,
    pub source: &'a Path,
    pub recordings_bytes: u64,
    pub most_kb: Option<u32>,
}

impl Packer<'_> {
    /// The largest shape, up to `usual`, for which the file has room. `draft` gives the model before training.
    pub(super) fn shape(
        &self,
        usual: Shape,
        draft: impl FnOnce() -> Result<Model, Error>,
    ) -> Result<Shape, Error> {
        let Some(most_bytes) = self.most_bytes() else { return Ok(usual) };
        let (draft, narrowest) = (draft()?, Shape { width: NARROWEST, ..usual });
        let mut header_bytes = 0;
        for (place, Economy { codes, textured_partials }) in ECONOMIES.into_iter().enumerate() {
            let model = with_any_codes(thinned(&draft, textured_partials), codes);
            let packed = self.instrument(model, &blank_layers(narrowest))?;
            header_bytes = (packed.bytes().len() - narrowest.weight_bytes()) * (100 + MARGIN_PERCENT) / 100;
            let shapes = (NARROWEST..=usual.width).map(|width| Shape { width, codes, ..usual });
            let widest = shapes.take_while(|shape| header_bytes + shape.weight_bytes() <= most_bytes).last();
            let is_fair = 100 * header_bytes <= HEADER_PERCENT * most_bytes || place + 1 == ECONOMIES.len();
            if let Some(shape) = widest.filter(|shape| is_fair || shape.width == usual.width) {
                return Ok(shape);
            }
        }
        Err(self.too_small(header_bytes + narrowest.weight_bytes()))
    }

    /// With as much of its texture as there is room for.
    pub(super) fn pack(&self, model: Model, layers: &[Dense]) -> Result<Instrument, Error> {
        let Some(most_bytes) = self.most_bytes() else { return self.instrument(model, layers) };
        let mut textured_partials = PARTIALS;
        loop {
            let instrument = self.instrument(thinned(&model, textured_partials), layers)?;
            match instrument.bytes().len() {
                bytes if bytes <= most_bytes => return Ok(instrument),
                bytes if textured_partials == 0 => return Err(self.too_small(bytes)),
                _ => textured_partials = textured_partials * 7 / 8,
            }
        }
    }

    fn most_bytes(&self) -> Option<usize> {
        self.most_kb.map(|kb| (kb as usize).saturating_mul(BYTES_PER_KB).min(u32::MAX as usize))
    }

    fn instrument(&self, model: Model, layers: &[Dense]) -> Result<Instrument, Error> {
        Instrument::new(self.about.clone(), model, layers, self.recordings_bytes).map_err(|cause| {
            Error::invalid(self.source, format!("no playable instrument came of it ({cause})"))
        })
    }

    fn too_small(&self, least_bytes: usize) -> Error {
        let least_kb = least_bytes.div_ceil(BYTES_PER_KB);
        Error::invalid(self.source, format!("its instrument needs a size of at least {least_kb} KB"))
    }
}

fn thinned(model: &Model, partials: usize) -> Model {
    let mut model = model.clone();
    model.zones.iter_mut().flat_map(|zone| &mut zone.keys).for_each(|key| key.beats.truncate(partials));
    for texture in &mut model.textures {
        texture.phases_turns.truncate(partials);
        texture.scatters_turns.truncate(partials);
        texture.skirts.truncate(partials);
        texture.balances_db.truncate(partials);
        texture.leads_turns.truncate(partials);
        texture.strays.sort_by(|a, b| b.gain_db.total_cmp(&a.gain_db));
        texture.strays.truncate(partials / 2);
    }
    model
}

/// Codes that compress no better than trained ones.
fn with_any_codes(mut model: Model, Codes { length, step }: Codes) -> Model {
    let mut random = Rng::with_seed(0);
    for layer in model.zones.iter_mut().flat_map(|zone| &mut zone.keys).flat_map(|key| &mut key.layers) {
        layer.code[..length].fill_with(|| random.i8(-CODE_SPREAD..=CODE_SPREAD) / step * step);
    }
    model
}

fn blank_layers(shape: Shape) -> Vec<Dense> {
    let blank = |pair: &[usize]| Dense { weights: vec![0.0; pair[0] * pair[1]], biases: vec![0.0; pair[1]] };
    shape.widths().windows(2).map(blank).collect()
}
