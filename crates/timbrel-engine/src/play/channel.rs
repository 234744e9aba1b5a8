//! The controllers of one MIDI channel.

use super::breath::Doubling;
use crate::Slot;
use crate::midi::Variation;

/// The sustain pedal's travel over which the dampers leave the strings. MIDI's on-off point, 64, lets a note ring
/// but audibly shortens it.
const DAMPERS_DOWN: f32 = 24.0 / 127.0;
const DAMPERS_CLEAR: f32 = 92.0 / 127.0;
/// MIDI's default volume, which is unity gain here.
const UNITY_VOLUME: f32 = 100.0 / 127.0;
const NO_PARAMETER: [u8; 2] = [127, 127];

/// What "reset all controllers" returns to its default.
#[derive(Clone, Copy)]
pub(super) struct Gestures {
    pub bend: f32,
    pub pressure: f32,
    pub wheel: f32,
    pub expression: f32,
    /// `None` until the first breath, as hosts send a zero when they reset controllers.
    pub breath: Option<f32>,
    pub sustain: f32,
    pub soft: f32,
    /// The keys that the sostenuto pedal holds, while it is down.
    pub sostenuto: Option<u128>,
    pub portamento: bool,
    /// Where the next note glides from, by portamento control.
    pub glide_source: Option<u8>,
    registered_parameter: [u8; 2],
}

impl Default for Gestures {
    fn default() -> Self {
        Self {
            bend: 0.0,
            pressure: 0.0,
            wheel: 0.0,
            expression: 1.0,
            breath: None,
            sustain: 0.0,
            soft: 0.0,
            sostenuto: None,
            portamento: false,
            glide_source: None,
            registered_parameter: NO_PARAMETER,
        }
    }
}

/// A field that is `None` leaves the matter to the parameter of the same name.
#[derive(Clone, Copy, Default)]
pub(super) struct Channel {
    pub gestures: Gestures,
    /// What [`Event::Instrument`](crate::Event::Instrument) has chosen.
    pub slot: Option<Slot>,
    /// What the multi-timbral mode gave to the latest note.
    pub patch: Option<(Slot, Variation)>,
    pub is_mono: Option<bool>,
    pub bend_range: Option<f32>,
    pub vibrato_depth: Option<f32>,
    pub glide_s: Option<f32>,
    pub pan: f32,
    pub brightness: f32,
    pub fine_tuning: f32,
    pub coarse_tuning: f32,
    pub scale_cents: [f32; 12],
    /// The bank and program of a stored tuning.
    pub key_tuning: Option<[u8; 2]>,
    pub room_send: f32,
    pub doubling: Doubling,
    volume: Option<f32>,
    data_entry: u8,
}

/// A message whose effect reaches beyond its own channel.
pub(super) enum Setup {
    BendRange(f32),
    MpeZone { members: u8 },
}

impl Channel {
    pub(super) fn control(&mut self, number: u8, value: f32) -> Option<Setup> {
        let step = (value * 127.0).round() as u8;
        let centred = ((f32::from(step) - 64.0) / 63.0).max(-1.0);
        let gestures = &mut self.gestures;
        match number {
            1 => gestures.wheel = value,
            2 if value > 0.0 || gestures.breath.is_some() => gestures.breath = Some(value),
            5 => self.glide_s = Some(4.0 * value * value),
            6 => return self.enter_data(step, 0),
            7 => self.volume = Some(value),
            10 => self.pan = centred,
            11 => gestures.expression = value,
            38 => return self.enter_data(self.data_entry, step),
            64 => gestures.sustain = value,
            65 => gestures.portamento = step >= 64,
            67 => gestures.soft = value,
            74 => self.brightness = centred,
            84 => gestures.glide_source = Some(step),
            91 => self.room_send = value,
            98 | 99 => gestures.registered_parameter = NO_PARAMETER,
            100 => gestures.registered_parameter[1] = step,
            101 => gestures.registered_parameter[0] = step,
            121 => *gestures = Gestures::default(),
            126 | 127 => self.is_mono = Some(number == 126),
            _ => {}
        }
        None
    }

    fn enter_data(&mut self, high: u8, low: u8) -> Option<Setup> {
        self.data_entry = high;
        let value = f32::from(high) + f32::from(low) / 128.0;
        match self.gestures.registered_parameter {
            [0, 0] => return Some(Setup::BendRange(f32::from(high) + f32::from(low) / 100.0)),
            [0, 1] => self.fine_tuning = value / 64.0 - 1.0,
            [0, 2] => self.coarse_tuning = f32::from(high) - 64.0,
            [0, 3] => self.key_tuning = Some([self.key_tuning.unwrap_or_default()[0], high]),
            [0, 4] => self.key_tuning = Some([high, self.key_tuning.unwrap_or_default()[1]]),
            [0, 5] => self.vibrato_depth = Some(value),
            [0, 6] => return Some(Setup::MpeZone { members: high }),
            _ => {}
        }
        None
    }

    /// Lets go of all that springs back by itself. The wheel and the expression pedal stay where they were put.
    pub(super) fn let_go(&mut self) {
        let Gestures { wheel, expression, breath, portamento, registered_parameter, .. } = self.gestures;
        self.gestures =
            Gestures { wheel, expression, breath, portamento, registered_parameter, ..Gestures::default() };
    }

    /// For entering or leaving an MPE zone, where a bend that was left over would mean another interval.
    pub(super) fn change_role(&mut self) {
        (self.gestures.bend, self.gestures.pressure) = (0.0, 0.0);
        (self.bend_range, self.brightness) = (None, 0.0);
    }

    pub(super) fn gain(&self) -> f32 {
        self.volume.map_or(1.0, |volume| (volume / UNITY_VOLUME).powi(2))
    }
}

impl Gestures {
    /// How hard the dampers press on the strings, from 0 to 1.
    pub(super) fn damping(&self) -> f32 {
        ((DAMPERS_CLEAR - self.sustain) / (DAMPERS_CLEAR - DAMPERS_DOWN)).clamp(0.0, 1.0).powi(3)
    }

    pub(super) fn sostenuto_holds(&self, key: u8) -> bool {
        self.sostenuto.is_some_and(|keys| keys >> key & 1 == 1)
    }
}
