//! A loaded instrument: its network, and the first frames of every note, inferred ahead of time.

use timbrel_dsp::synth::{
    Body, FRAME_TIMES_S, FRAMES, Frame, NOISE_BANDS, PARTIALS, SILENT_DB, noise_band_hz,
};
use timbrel_instrument::{Instrument, Key, Kind, Layer, Model, network_input};

use super::grid;
use super::network::Network;

/// The frames that are ready before a note is played: 0.42 s, longer than any block or ordinary stall.
pub(super) const FIRST_FRAMES: usize = 16;
/// Notes per call while filling the table: enough rows for full speed, few enough to stay in cache.
const NOTES_PER_BATCH: usize = 16;
const STEPS_PER_DB: f32 = 128.0;
/// From this frame (2.3 s) on, a struck note must die away whatever the network says.
const FIRST_TAIL_FRAME: usize = 22;
const SLOWEST_PARTIAL_DB_PER_S: f32 = 1.0;
const SLOWEST_NOISE_DB_PER_S: f32 = 4.0;

/// Which note was struck: all that the worker needs to know.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Strike {
    pub(super) zone: usize,
    pub(super) key: usize,
    pub(super) velocity: f32,
}

/// How a note goes on, as changes from the last of its first frames. They hold whatever the controls do.
#[derive(Clone)]
pub(crate) struct LaterFrames([[i16; PARTIALS + NOISE_BANDS]; FRAMES - FIRST_FRAMES]);

impl Default for LaterFrames {
    fn default() -> Self {
        Self([[0; PARTIALS + NOISE_BANDS]; FRAMES - FIRST_FRAMES])
    }
}

impl LaterFrames {
    pub(super) fn add_to(&self, frame: &mut Frame, index: usize) {
        let Some(steps) = index.checked_sub(FIRST_FRAMES).and_then(|later| self.0.get(later)) else { return };
        let (partials, noise) = steps.split_at(PARTIALS);
        for (levels_db, steps) in [(&mut frame.partials_db[..], partials), (&mut frame.noise_db[..], noise)] {
            levels_db
                .iter_mut()
                .zip(steps)
                .for_each(|(level_db, &step)| *level_db += f32::from(step) / STEPS_PER_DB);
        }
    }
}

pub(crate) struct Timbre {
    instrument: Instrument,
    network: Network,
    pub(super) bodies: Vec<Body>,
    pub(super) noise_hz: [f32; NOISE_BANDS],
    /// By zone and key: where its first layer stands in `first_frames`.
    first_layers: Vec<Vec<usize>>,
    first_frames: Vec<Frame>,
}

impl Timbre {
    pub(crate) fn new(instrument: Instrument) -> ort::Result<Self> {
        let network = Network::new(instrument.network())?;
        let model = instrument.model();
        let mut notes = Vec::new();
        let mut list = |key| {
            let key: &Key = key;
            let first = notes.len();
            notes.extend(key.layers.iter().map(|layer| (key, layer)));
            first
        };
        let first_layers = model.zones.iter().map(|zone| zone.keys.iter().map(&mut list).collect()).collect();
        let mut first_frames = Vec::with_capacity(notes.len() * FIRST_FRAMES);
        for batch in notes.chunks(NOTES_PER_BATCH) {
            infer(&network, model, batch, 0..FIRST_FRAMES, &mut first_frames)?;
        }
        Ok(Self {
            bodies: model.zones.iter().map(|zone| zone.body()).collect(),
            noise_hz: std::array::from_fn(|band| noise_band_hz(band as f32)),
            first_layers,
            first_frames,
            network,
            instrument,
        })
    }

    pub(crate) fn instrument(&self) -> &Instrument {
        &self.instrument
    }

    pub(super) fn model(&self) -> &Model {
        self.instrument.model()
    }

    pub(super) fn struck_key(&self, strike: &Strike) -> Option<&Key> {
        self.model().zones.get(strike.zone)?.keys.get(strike.key)
    }

    /// A frame of a learned note; later ones stand at the last of the first frames.
    pub(super) fn first_frame(&self, [zone, key, layer]: [usize; 3], frame: usize) -> &Frame {
        &self.first_frames
            [(self.first_layers[zone][key] + layer) * FIRST_FRAMES + frame.min(FIRST_FRAMES - 1)]
    }

    /// Infers the rest of a note. Should that fail, the note still holds or dies away as its kind does.
    pub(crate) fn later_frames(&self, strike: &Strike, later: &mut LaterFrames) {
        let kind = self.instrument.kind();
        let mut changes = [Frame::flat(0.0); FRAMES - FIRST_FRAMES];
        if let Some(key) = self.struck_key(strike) {
            let layers: Vec<_> = grid::layers(key, strike.velocity).collect();
            let notes: Vec<_> = layers.iter().map(|&(layer, _)| (key, &key.layers[layer])).collect();
            let wanted = FIRST_FRAMES..kind.last_frame() + 1;
            let mut frames = Vec::with_capacity(notes.len() * wanted.len());
            if infer(&self.network, self.model(), &notes, wanted.clone(), &mut frames).is_ok() {
                for (frames, (layer, weight)) in frames.chunks(wanted.len()).zip(layers) {
                    let start = self.first_frame([strike.zone, strike.key, layer], FIRST_FRAMES);
                    for (change, frame) in changes.iter_mut().zip(frames) {
                        change.add_scaled(frame, weight);
                        change.add_scaled(start, -weight);
                    }
                }
            }
        }
        bound(&mut changes, kind);
        for (steps, change) in later.0.iter_mut().zip(&changes) {
            steps
                .iter_mut()
                .zip(change.levels_db())
                .for_each(|(step, db)| *step = (db * STEPS_PER_DB) as i16);
        }
    }
}

/// Keeps partials from swelling out of bounds, and makes a struck note end.
fn bound(changes: &mut [Frame], kind: Kind) {
    let most_db = if kind == Kind::Sustained { 24.0 } else { 9.0 };
    let mut previous = Frame::flat(0.0);
    for (change, frame) in changes.iter_mut().zip(FIRST_FRAMES..) {
        let mut ceiling = Frame::flat(most_db);
        if kind != Kind::Sustained && frame > FIRST_TAIL_FRAME {
            let step_s = FRAME_TIMES_S[frame] - FRAME_TIMES_S[frame - 1];
            ceiling.partials_db = previous.partials_db.map(|db| db - SLOWEST_PARTIAL_DB_PER_S * step_s);
            ceiling.noise_db = previous.noise_db.map(|db| db - SLOWEST_NOISE_DB_PER_S * step_s);
        }
        change.combine(&ceiling, f32::min);
        previous = *change;
    }
}

/// Appends the `wanted` frames of each note to `frames`.
fn infer(
    network: &Network,
    model: &Model,
    notes: &[(&Key, &Layer)],
    wanted: std::ops::Range<usize>,
    frames: &mut Vec<Frame>,
) -> ort::Result<()> {
    let rows: Vec<_> = notes
        .iter()
        .flat_map(|(key, layer)| {
            wanted.clone().map(|frame| network_input(&layer.code, key.number, layer.velocity, frame))
        })
        .collect();
    network.run(&rows, |outputs| {
        frames.extend(outputs.chunks_exact(model.network_outputs()).map(|row| {
            let mut frame = model.frame(row);
            // `max` also turns NaN into silence.
            frame.combine(&Frame::SILENT, |level_db, _| level_db.max(SILENT_DB).min(-SILENT_DB));
            frame
        }));
    })
}
