//! One sounding note: walks through its frames and hands them to its oscillators.

use timbrel_dsp::simd::{prefetch, vectorised};
use timbrel_dsp::synth::{
    FRAME_TIMES_S, Frame, HopSpectrum, Mixer, Moment, PARTIALS, SILENT_DB, Tone, frame_at, pitch_to_hz,
    power_to_db,
};
use timbrel_instrument::Kind;

use super::grid;
use super::loaded::{FIRST_FRAMES, LaterFrames, LoadedInstrument, Strike};
use super::voicing::{Touch, Voicing};

const FIRST_FRAMES_END_S: f32 = FRAME_TIMES_S[FIRST_FRAMES - 1];
const INAUDIBLE_DB: f32 = -100.0;
/// How a struck note fades while it waits for a late worker.
const WAITING_DB_PER_S: f32 = 8.0;
/// A damper takes the high partials first: this much faster for each octave.
const DAMPING_PER_OCTAVE: f32 = 0.2;
const NOISE_DAMPING: f32 = 1.4;

/// How a note is being played during one hop. All values are finite and in range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape {
    /// A fractional MIDI note. At its start a drum takes the nearest key, and is bent by the remainder.
    pub pitch: f32,
    /// From 1 to 127.
    pub velocity: f32,
    pub articulation: [f32; 2],
    pub gain: f32,
    /// Seconds of the instrument's full damping to apply in this hop.
    pub damped_s: f32,
    pub natural: f32,
    /// From -1 to 1.
    pub brightness: f32,
    /// Gain of the noise part.
    pub noise: f32,
    pub width: f32,
    /// From -1 to 1.
    pub pan: f32,
    pub partial_limit: usize,
}

impl Default for Shape {
    fn default() -> Self {
        Self {
            pitch: 60.0,
            velocity: 100.0,
            articulation: [0.0; 2],
            gain: 1.0,
            damped_s: 0.0,
            natural: 1.0,
            brightness: 0.0,
            noise: 1.0,
            width: 0.5,
            pan: 0.0,
            partial_limit: PARTIALS,
        }
    }
}

/// What the mixer needs to start a note.
#[derive(Clone, Copy, Default)]
pub(crate) struct Onset {
    pub seed: u64,
    pub rise_s: f32,
}

pub(crate) struct Note {
    pub onset: Onset,
    tone: Tone,
    voicing: Voicing,
    later: LaterFrames,
    has_later: bool,
    kind: Kind,
    /// A drum, string or bar stays the one that was struck, however it is bent.
    struck_key: Option<f32>,
    hop_s: f32,
    /// Where the latest frame stands in the note. It stops at the first frames' end until the rest arrive.
    time_s: f32,
    /// The frames on either side of `time_s` with their loudness, and the index of the first.
    span: [(Frame, f32); 2],
    span_index: Option<usize>,
    damping_db_per_s: f32,
    damped_db: f32,
    /// Loudness before the gain.
    loudness_db: f32,
    gain: f32,
    noise_db: [f32; timbrel_dsp::synth::NOISE_BANDS],
}

impl Default for Note {
    fn default() -> Self {
        Self {
            onset: Onset::default(),
            tone: Tone::default(),
            voicing: Voicing::silent(touch(&Shape::default(), None)),
            later: LaterFrames::default(),
            has_later: true,
            kind: Kind::Decaying,
            struck_key: None,
            hop_s: 0.0,
            time_s: FIRST_FRAMES_END_S,
            span: [(Frame::SILENT, SILENT_DB); 2],
            span_index: None,
            damping_db_per_s: 0.0,
            damped_db: 0.0,
            loudness_db: SILENT_DB,
            gain: 0.0,
            noise_db: Frame::SILENT.noise_db,
        }
    }
}

impl Note {
    /// Becomes a new note, which has yet to add its onset frames. The worker is to turn the result into its later
    /// frames.
    pub(crate) fn prepare(
        &mut self,
        loaded: &LoadedInstrument,
        seed: u64,
        shape: &Shape,
        hop_s: f32,
    ) -> Strike {
        let model = loaded.model();
        let zone = grid::heaviest(grid::zones(model, shape.articulation));
        let strike = Strike {
            zone,
            key: grid::nearest_key(&model.zones[zone], model.kind, shape.pitch),
            velocity: shape.velocity,
        };
        let key = &model.zones[zone].keys[strike.key];
        for (layer, _) in grid::layers(key, shape.velocity) {
            for frame in [model.kind.reference_frame(), 0, 1, 2] {
                prefetch(loaded.first_frame([zone, strike.key, layer], frame));
            }
        }
        self.prefetch();
        let series = key.partials.series();
        // With one seed, different keys would otherwise beat in step.
        let seed = seed ^ u64::from(shape.pitch.round() as u8).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.kind = model.kind;
        self.struck_key = match model.kind {
            Kind::Percussion => Some(key.number.into()),
            Kind::Decaying => Some(shape.pitch),
            Kind::Sustained => None,
        };
        self.voicing = Voicing::new(loaded, &series, touch(shape, self.struck_key));
        self.hop_s = hop_s;
        self.tone.restart(&series, &self.voicing.life(loaded), self.hop_s, seed);
        let layer = &key.layers[grid::heaviest(grid::layers(key, shape.velocity))];
        if let Some(texture) = layer.texture.and_then(|index| model.textures.get(index)) {
            self.tone.set_texture(texture, &key.beats, seed);
        }
        self.damping_db_per_s = key.release_s.map_or(0.0, |release_s| 60.0 / release_s);
        (self.has_later, self.span_index, self.damped_db) = (false, None, 0.0);
        self.onset = Onset { seed, rise_s: model.kind.rise_s(pitch_to_hz(shape.pitch)) };
        strike
    }

    /// Adds one of the two frames around the note's first sample.
    pub(crate) fn add_onset_frame(
        &mut self,
        loaded: &LoadedInstrument,
        shape: &Shape,
        time_s: f32,
        to: &mut HopSpectrum,
    ) {
        self.time_s = time_s;
        self.add_frame(loaded, shape, to);
    }

    /// Adds the frame for the end of the next hop. `loaded` is the one that the note started with.
    pub(crate) fn advance(&mut self, loaded: &LoadedInstrument, shape: &Shape, mixer: &mut Mixer) {
        if self.awaits_later_frames() {
            self.time_s = FIRST_FRAMES_END_S;
            self.damped_db += if self.kind == Kind::Sustained { 0.0 } else { WAITING_DB_PER_S * self.hop_s };
        } else {
            self.time_s += self.hop_s;
        }
        if self.kind == Kind::Sustained {
            self.time_s = self.time_s.min(FRAME_TIMES_S[self.kind.last_frame()]);
        }
        self.damped_db += shape.damped_s * self.damping_db_per_s;
        let touch = touch(shape, self.struck_key);
        if touch != self.voicing.touch {
            self.voicing = Voicing::new(loaded, self.tone.series(), touch);
            self.span_index = None;
        }
        self.add_frame(loaded, shape, mixer.spectrum());
    }

    /// Asks for what a frame reads. Between live blocks, other work pushes the notes out of the cache.
    pub(crate) fn prefetch(&self) {
        prefetch(&self.span);
        prefetch(&self.tone);
        prefetch(&self.voicing.touch);
        prefetch(&self.time_s);
    }

    /// Whether the next hop needs frames that have not come.
    pub(crate) fn awaits_later_frames(&self) -> bool {
        !self.has_later && self.time_s + self.hop_s > FIRST_FRAMES_END_S
    }

    pub(crate) fn receive(&mut self, later: &LaterFrames) {
        self.later.clone_from(later);
        self.has_later = true;
        self.span_index.take_if(|index| *index + 1 >= FIRST_FRAMES);
    }

    /// Loudness in dB relative to full scale, gain included.
    pub(crate) fn level_db(&self) -> f32 {
        self.loudness_db + power_to_db(self.gain * self.gain)
    }

    /// Whether it has died away or been damped for good. A gain of zero does not count: it may come back.
    pub(crate) fn is_silent(&self) -> bool {
        self.loudness_db < INAUDIBLE_DB && (self.time_s >= FIRST_FRAMES_END_S || self.damped_db > 40.0)
    }

    /// Frequency in Hz and peak amplitude of each sounding partial.
    pub(crate) fn partials(&self) -> impl Iterator<Item = (f32, f32)> {
        self.tone.partials()
    }

    /// The power in each of `timbrel_dsp::synth`'s noise bands, in dB.
    pub(crate) fn noise_db(&self) -> impl Iterator<Item = f32> {
        let gain_db = power_to_db(self.gain * self.gain);
        self.noise_db.iter().map(move |level_db| level_db + gain_db)
    }

    fn add_frame(&mut self, loaded: &LoadedInstrument, shape: &Shape, spectrum: &mut HopSpectrum) {
        vectorised(
            #[inline(always)]
            || self.add_frame_inline(loaded, shape, spectrum),
        );
    }

    /// Brings `span` to the frames `index` and `index + 1`.
    #[inline(always)]
    fn move_span(&mut self, loaded: &LoadedInstrument, index: usize) {
        let known = usize::from(self.span_index.is_some_and(|old| old + 1 == index));
        (self.span[0], self.span_index) = (self.span[1], Some(index));
        for side in known..2 {
            let mut frame = self.voicing.frame(loaded, index + side);
            self.later.add_to(&mut frame, (index + side).min(self.kind.last_frame()), 1.0);
            self.span[side] = (frame, self.voicing.loudness_db(&frame));
        }
    }

    #[inline(always)]
    fn add_frame_inline(&mut self, loaded: &LoadedInstrument, shape: &Shape, spectrum: &mut HopSpectrum) {
        let (index, share) = frame_at(self.time_s);
        if self.span_index != Some(index) {
            self.move_span(loaded, index);
        }
        let [(from, from_db), (to, to_db)] = &self.span;
        let mut levels = from.towards(to, share);
        for (level_db, octaves) in levels.partials_db.iter_mut().zip(self.tone.series().octaves()) {
            *level_db -= self.damped_db * (1.0 + DAMPING_PER_OCTAVE * octaves.max(0.0));
        }
        let noise_gain_db = power_to_db(shape.noise * shape.noise) - NOISE_DAMPING * self.damped_db;
        levels.noise_db.iter_mut().for_each(|level_db| *level_db += noise_gain_db);
        self.loudness_db = from_db + share * (to_db - from_db) - self.damped_db;
        (self.gain, self.noise_db) = (shape.gain, levels.noise_db);
        let moment = Moment {
            time_s: self.time_s,
            pitch: self.voicing.pitch,
            levels: &levels,
            body: &self.voicing.body,
            gain: shape.gain,
            natural: shape.natural,
            width: shape.width,
            pan: shape.pan,
            partial_limit: shape.partial_limit,
        };
        self.tone.add_frame(&moment, spectrum);
    }
}

fn touch(shape: &Shape, struck_key: Option<f32>) -> Touch {
    let Shape { pitch, velocity, articulation, brightness, .. } = *shape;
    Touch { key: struck_key.unwrap_or(pitch), pitch, velocity, articulation, brightness }
}
