//! A loaded instrument: its network, and the first frames of every note, inferred ahead of time.

use std::sync::OnceLock;

use timbrel_dsp::simd::vectorised;
use timbrel_dsp::synth::{Body, FRAME_TIMES_S, FRAMES, Frame, SILENT_DB};
use timbrel_instrument::{Instrument, Key, Kind, Layer, Manner, Model, network_input};

use super::grid;
use super::network::Network;
use super::packed::PackedFrame;
use super::stringing::Stringing;
use super::swell::Swell;
use super::voicing::{Touch, Voicing};

/// The frames that are ready before a note is played: 0.42 s, longer than any block or ordinary stall.
pub(super) const FIRST_FRAMES: usize = 16;
/// Notes per call while filling the table: enough rows for full speed, few enough to stay in cache.
const NOTES_PER_BATCH: usize = 16;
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
pub(crate) struct LaterFrames([PackedFrame; FRAMES - FIRST_FRAMES]);

impl Default for LaterFrames {
    fn default() -> Self {
        Self([PackedFrame::ZERO_DB; FRAMES - FIRST_FRAMES])
    }
}

impl LaterFrames {
    #[inline(always)]
    fn new(changes: &[Frame]) -> Self {
        let mut later = Self::default();
        for (packed, change) in later.0.iter_mut().zip(changes) {
            *packed = PackedFrame::new(change);
        }
        later
    }

    #[inline(always)]
    pub(super) fn add_to(&self, frame: &mut Frame, index: usize, weight: f32) {
        if let Some(change) = index.checked_sub(FIRST_FRAMES).and_then(|later| self.0.get(later)) {
            change.add_to(frame, weight);
        }
    }
}

pub(crate) struct LoadedInstrument {
    instrument: Instrument,
    network: Network,
    pub(super) bodies: Vec<Body>,
    pub stringing: Option<Stringing>,
    /// By zone and layer. Only a sustained instrument with a manner has any.
    pub(super) swells: Vec<Vec<Swell>>,
    /// By zone and key: where its first layer stands in `first_frames`.
    first_layers: Vec<Vec<usize>>,
    first_frames: Vec<PackedFrame>,
    /// The rest of each learned note, which a worker infers when it is first played.
    inferred: Vec<OnceLock<LaterFrames>>,
}

impl LoadedInstrument {
    pub(crate) fn new(instrument: Instrument) -> ort::Result<Self> {
        let network = Network::new(&instrument)?;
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
            infer(&network, model, batch, 0..FIRST_FRAMES, |frame| {
                first_frames.push(PackedFrame::new(&frame))
            })?;
        }
        let mut loaded = Self {
            stringing: Stringing::of(model),
            swells: Vec::new(),
            bodies: model.zones.iter().map(|zone| zone.body()).collect(),
            inferred: vec![OnceLock::new(); notes.len()],
            first_layers,
            first_frames,
            network,
            instrument,
        };
        if loaded.model().kind == Kind::Sustained && loaded.manner().is_some() {
            loaded.swells = (0..loaded.model().zones.len()).map(|zone| loaded.swells_of(zone)).collect();
        }
        Ok(loaded)
    }

    fn swells_of(&self, zone: usize) -> Vec<Swell> {
        let (Model { stops: [rows, columns], zones, .. }, mut layers) = (self.model(), Vec::new());
        let articulation = [rows[zone / columns.len()], columns[zone % columns.len()]];
        for (place, key) in zones[zone].keys.iter().enumerate() {
            let (series, pitch) = (key.partials.series(), f32::from(key.number));
            layers.resize(layers.len().max(key.layers.len()), Vec::new());
            for (notes, layer) in layers.iter_mut().zip(&key.layers) {
                let touch =
                    Touch { pitch, velocity: layer.velocity.into(), articulation, ..Touch::default() };
                let voicing = Voicing::new(self, &series, pitch, touch);
                let level_db = |frame| {
                    vectorised(
                        #[inline(always)]
                        || voicing.loudness_db(&voicing.frame(self, frame)) - voicing.held_db,
                    )
                };
                notes.push((place as f32, std::array::from_fn(level_db)));
            }
        }
        layers.iter().map(|notes| Swell::through(notes)).collect()
    }

    pub(crate) fn manner(&self) -> Option<&Manner> {
        self.model().manner.as_ref()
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
    pub(super) fn first_frame(&self, [zone, key, layer]: [usize; 3], frame: usize) -> &PackedFrame {
        &self.first_frames
            [(self.first_layers[zone][key] + layer) * FIRST_FRAMES + frame.min(FIRST_FRAMES - 1)]
    }

    /// The rest of a note, between those of the learned velocities around it.
    pub(crate) fn later_frames(&self, strike: &Strike) -> LaterFrames {
        vectorised(
            #[inline(always)]
            || self.blend_later_frames(strike),
        )
    }

    /// The same without the network, if it has run for those velocities.
    pub(crate) fn known_later_frames(&self, strike: &Strike) -> Option<LaterFrames> {
        let mut layers = grid::layers(self.struck_key(strike)?, strike.velocity);
        layers
            .all(|(layer, _)| self.inferred(strike, layer).get().is_some())
            .then(|| self.later_frames(strike))
    }

    fn inferred(&self, strike: &Strike, layer: usize) -> &OnceLock<LaterFrames> {
        &self.inferred[self.first_layers[strike.zone][strike.key] + layer]
    }

    #[inline(always)]
    fn blend_later_frames(&self, strike: &Strike) -> LaterFrames {
        let mut changes = [Frame::flat(0.0); FRAMES - FIRST_FRAMES];
        if let Some(key) = self.struck_key(strike) {
            for (layer, weight) in grid::layers(key, strike.velocity) {
                let inferred =
                    self.inferred(strike, layer).get_or_init(|| self.infer_later(strike, key, layer));
                for (change, index) in changes.iter_mut().zip(FIRST_FRAMES..) {
                    inferred.add_to(change, index, weight);
                }
            }
        }
        bound(&mut changes, self.instrument.kind());
        LaterFrames::new(&changes)
    }

    /// Should the network fail, the note still holds or dies away as its kind does.
    fn infer_later(&self, strike: &Strike, key: &Key, layer: usize) -> LaterFrames {
        let (wanted, mut frames) = (FIRST_FRAMES..self.instrument.kind().last_frame() + 1, Vec::new());
        let _ = infer(&self.network, self.model(), &[(key, &key.layers[layer])], wanted, |frame| {
            frames.push(frame)
        });
        let start = self.first_frame([strike.zone, strike.key, layer], FIRST_FRAMES);
        frames.iter_mut().for_each(|frame| start.add_to(frame, -1.0));
        LaterFrames::new(&frames)
    }
}

/// Keeps partials from swelling out of bounds, and makes a struck note end.
#[inline(always)]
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
        change.combine(&ceiling, |db, most_db| if db < most_db { db } else { most_db });
        previous = *change;
    }
}

/// Hands `take` the `wanted` frames of each note.
fn infer(
    network: &Network,
    model: &Model,
    notes: &[(&Key, &Layer)],
    wanted: std::ops::Range<usize>,
    mut take: impl FnMut(Frame),
) -> ort::Result<()> {
    let rows: Vec<_> = notes
        .iter()
        .flat_map(|(key, layer)| {
            wanted.clone().map(|frame| network_input(&layer.code, key.number, layer.velocity, frame))
        })
        .collect();
    network.run(&rows, |outputs| {
        for row in outputs.chunks_exact(model.network_outputs()) {
            let mut frame = model.frame(row);
            #[expect(clippy::manual_clamp, reason = "unlike clamp, this turns NaN into silence")]
            frame.combine(&Frame::SILENT, |level_db, _| level_db.max(SILENT_DB).min(-SILENT_DB));
            take(frame);
        }
    })
}
