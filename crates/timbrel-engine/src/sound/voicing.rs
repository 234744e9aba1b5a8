//! What pitch, velocity, articulation and brightness make of the learned notes: timbre and loudness.

use timbrel_dsp::simd::vectorised;
use timbrel_dsp::synth::{
    Body, Frame, Life, LoudnessWeights, NOISE_BANDS_HZ, PARTIALS, Series, add_scaled, db_to_power, log2,
    pitch_to_hz, power_to_db,
};

use super::grid;
use super::loaded::LoadedInstrument;
use super::swell::Swell;

/// Loudness at full velocity. Ten-note chords under the pedal then stay under full scale.
pub(crate) const FULL_VELOCITY_DB: f32 = -23.0;
/// Spectral tilt in dB per octave, per step of velocity under the softest recording and over the loudest.
const SOFTER_TILT: f32 = 0.055;
const LOUDER_TILT: f32 = 0.035;
/// The tilt at full brightness.
const BRIGHTNESS_TILT: f32 = 5.0;
/// Evening out the loudness stops here, so that a note whose partials are all above hearing stays quiet.
const MOST_MAKE_UP_DB: f32 = 40.0;
const MOST_EVENING_DB: f32 = 15.0;

/// The controls that choose a timbre.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Touch {
    /// A fractional MIDI note. At its start a drum takes the nearest key, and is bent by the remainder.
    pub pitch: f32,
    /// From 1 to 127.
    pub velocity: f32,
    pub articulation: [f32; 2],
    /// From -1 to 1.
    pub brightness: f32,
    /// How many semitones the body is moved up.
    pub formant: f32,
}

pub(super) struct Voicing {
    pub touch: Touch,
    /// Two neighbours each in both articulations, key and velocity, as zone, key and layer.
    corners: [([u16; 3], f32); 16],
    corner_count: usize,
    pub body: Body,
    /// The pitch with the instrument's own stretch.
    pub pitch: f32,
    /// How far the note has been bent since.
    pub unvoiced_semitones: f32,
    /// The loudness of the note as a whole.
    pub held_db: f32,
    weights: LoudnessWeights,
    /// Body, tilt and loudness: what is added to every frame.
    offset: Frame,
}

impl Voicing {
    /// `key` chooses the learned notes. It differs from the pitch for a struck note that is bent.
    pub(super) fn new(loaded: &LoadedInstrument, series: &Series, key: f32, touch: Touch) -> Self {
        vectorised(
            #[inline(always)]
            || Self::new_inline(loaded, series, key, touch),
        )
    }

    #[inline(always)]
    fn new_inline(loaded: &LoadedInstrument, series: &Series, key: f32, touch: Touch) -> Self {
        let model = loaded.model();
        let mut voicing = Self::silent(touch);
        let (mut reference_db, mut learned_key, mut tilt) = (0.0, 0.0, BRIGHTNESS_TILT * touch.brightness);
        for (zone_index, zone_weight) in grid::zones(model, touch.articulation) {
            let zone = &model.zones[zone_index];
            add_scaled(&mut voicing.body.gains_db, &loaded.bodies[zone_index].gains_db, zone_weight);
            add_scaled(&mut voicing.offset.noise_db, &zone.noise_db, zone_weight);
            for (key_index, key_weight) in grid::keys(zone, model.kind, key) {
                let key = &zone.keys[key_index];
                voicing.pitch += zone_weight * key_weight * key.tuning_cents / 100.0;
                learned_key += zone_weight * key_weight * f32::from(key.number);
                let mut recorded_velocity = 0.0;
                for (layer_index, layer_weight) in grid::layers(key, touch.velocity) {
                    let (layer, weight) = (&key.layers[layer_index], zone_weight * key_weight * layer_weight);
                    reference_db += weight * layer.reference_db;
                    recorded_velocity += layer_weight * f32::from(layer.velocity);
                    voicing.corners[voicing.corner_count] =
                        ([zone_index, key_index, layer_index].map(|index| index as u16), weight);
                    voicing.corner_count += 1;
                }
                let beyond = touch.velocity - recorded_velocity;
                tilt +=
                    zone_weight * key_weight * beyond * if beyond < 0.0 { SOFTER_TILT } else { LOUDER_TILT };
            }
        }
        if touch.formant != 0.0 {
            voicing.body = voicing.body.shifted(touch.formant);
        }
        voicing.colour(series, tilt);
        if (learned_key + touch.formant - touch.pitch).abs() > 0.01 {
            voicing.keep_noise_balance(loaded, series, learned_key + touch.formant);
        }
        let reference = voicing.frame(loaded, model.kind.reference_frame());
        let wanted_db = reference_db - voicing.loudness_db(&reference);
        let make_up_db = wanted_db.min(MOST_MAKE_UP_DB);
        voicing.held_db = loudness_db(&touch) + make_up_db - wanted_db;
        voicing.offset.add_scaled(&Frame::flat(make_up_db + loudness_db(&touch)), 1.0);
        voicing
    }

    pub(super) fn silent(touch: Touch) -> Self {
        Self {
            touch,
            corners: Default::default(),
            corner_count: 0,
            body: Body::FLAT,
            pitch: touch.pitch,
            unvoiced_semitones: 0.0,
            held_db: 0.0,
            weights: LoudnessWeights::DEAF,
            offset: Frame::flat(0.0),
        }
    }

    #[inline(always)]
    fn colour(&mut self, series: &Series, tilt: f32) {
        self.weights = LoudnessWeights::new(&series.frequencies_hz(self.pitch), &NOISE_BANDS_HZ);
        self.offset.partials_db = series.gains_db(self.pitch, &self.body);
        if tilt != 0.0 {
            for (level_db, octaves) in self.offset.partials_db.iter_mut().zip(series.octaves()) {
                *level_db += tilt * octaves.max(0.0);
            }
            let (fundamental_hz, mut octaves) = (pitch_to_hz(self.pitch), *NOISE_BANDS_HZ);
            octaves.iter_mut().for_each(|band| *band = log2(*band / fundamental_hz).max(0.0));
            add_scaled(&mut self.offset.noise_db, &octaves, tilt);
        }
    }

    /// Beyond the learned keys the body may let much more or less of the partials through. They are put back
    /// to their learned power, or evening out the loudness would bring up the noise.
    fn keep_noise_balance(&mut self, loaded: &LoadedInstrument, series: &Series, learned_key: f32) {
        let here_db = self.frame(loaded, loaded.model().kind.reference_frame()).partials_db;
        let mut learned_db = here_db;
        add_scaled(&mut learned_db, &series.gains_db(self.pitch, &self.body), -1.0);
        add_scaled(&mut learned_db, &series.gains_db(learned_key, &self.body), 1.0);
        let [here, learned] =
            [here_db, learned_db].map(|levels_db| levels_db.map(db_to_power).iter().sum::<f32>());
        add_scaled(&mut self.offset.partials_db, &[1.0; PARTIALS], power_to_db(learned) - power_to_db(here));
    }

    #[inline(always)]
    fn corners(&self) -> impl Iterator<Item = ([usize; 3], f32)> {
        self.corners[..self.corner_count].iter().map(|&(corner, weight)| (corner.map(usize::from), weight))
    }

    /// One of the first frames, as it is to sound.
    #[inline(always)]
    pub(super) fn frame(&self, loaded: &LoadedInstrument, index: usize) -> Frame {
        let mut frame = Frame::SILENT;
        self.fill_frame(loaded, index, &mut frame);
        frame
    }

    #[inline(always)]
    pub(super) fn fill_frame(&self, loaded: &LoadedInstrument, index: usize, frame: &mut Frame) {
        *frame = self.offset;
        for (corner, weight) in self.corners() {
            loaded.first_frame(corner, index).add_to(frame, weight);
        }
    }

    #[inline(always)]
    pub(super) fn loudness_db(&self, frame: &Frame) -> f32 {
        power_to_db(self.weights.power(frame))
    }

    /// What brings a frame of this loudness to the instrument's typical swell, if it has one.
    pub(super) fn evening_db(&self, loaded: &LoadedInstrument, index: usize, loudness_db: f32) -> f32 {
        let (mut typical_db, hold) = (self.held_db, Swell::hold(index));
        for ([zone, key, layer], weight) in self.corners() {
            let Some(swells) = loaded.swells.get(zone).filter(|_| hold > 0.0) else { return 0.0 };
            typical_db += weight * swells[layer].level_db(key as f32, index);
        }
        hold * (typical_db - loudness_db).clamp(-MOST_EVENING_DB, MOST_EVENING_DB)
    }

    pub(super) fn life(&self, loaded: &LoadedInstrument) -> Life {
        let (mut life, mut total) = (Life::default(), 0.0);
        for ([zone, key, _], weight) in self.corners() {
            let other = loaded.model().zones[zone].keys[key].life;
            total += weight;
            life = if total == weight { other } else { life.towards(other, weight / total) };
        }
        life
    }
}

/// Amplitude goes with the square of velocity, as General MIDI has it, but velocity 1 is still heard.
/// Beyond the piano's keys notes recede, as they only rumble or pierce.
fn loudness_db(touch: &Touch) -> f32 {
    let beyond_keyboard = (touch.pitch - touch.pitch.clamp(20.0, 109.0)).abs();
    FULL_VELOCITY_DB + 40.0 * ((touch.velocity + 8.0) / 135.0).log10() - 0.6 * beyond_keyboard
}
