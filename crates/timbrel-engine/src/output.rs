//! From the mixed notes to the host: sympathetic strings, the echo, the place, the room, the gain and the limiter.

use timbrel_dsp::effects::{Echo, Limiter, Place, Ramp, Room, SympatheticStrings, WILDEST_SAMPLE, peak};
use timbrel_dsp::synth::pitch_to_hz;

use crate::play::Keyboard;
use crate::tempo::{FIRST_ECHO, beats_of};
use crate::travel::Travel;
use crate::{Param, Settings};

/// The free strings are those of this key and the eleven above it.
const LOWEST_STRING: u8 = 36;

pub(crate) struct Output {
    strings: SympatheticStrings,
    strings_are_free: bool,
    echo: Echo,
    travel: Travel,
    place: Place,
    room: Room,
    gain: Ramp,
    limiter: Limiter,
}

impl Output {
    pub(crate) fn new(rate_hz: f32, keyboard: &Keyboard) -> Self {
        let mut output = Self {
            strings: SympatheticStrings::new(rate_hz, string_pitches_hz(keyboard)),
            strings_are_free: false,
            echo: Echo::new(rate_hz),
            travel: Travel::at(1.0),
            place: Place::new(rate_hz),
            room: Room::new(rate_hz),
            gain: Ramp::new(rate_hz, 1.0),
            limiter: Limiter::new(rate_hz),
        };
        output.follow(keyboard, true);
        output
    }

    /// With nothing sounding there is nothing to smooth, and the next note starts at the right level.
    pub(crate) fn follow(&mut self, keyboard: &Keyboard, is_silent: bool) {
        let settings = &keyboard.controls.settings;
        self.room.set(settings.get(Param::Room), settings.get(Param::RoomTime));
        self.gain.aim(10_f32.powf(settings.get(Param::Gain) / 20.0));
        if is_silent {
            self.room.reset();
            self.gain.finish();
            self.travel = Travel::at(settings.get(Param::Distance));
            self.aim(keyboard);
            self.echo.reset();
            self.place.reset();
        }
    }

    /// Moves the place, the echo and the strings on by a hop.
    pub(crate) fn step(&mut self, keyboard: &Keyboard, hop_s: f32) {
        self.travel.step(keyboard.controls.settings.get(Param::Distance), hop_s);
        self.aim(keyboard);
        self.follow_pedal(keyboard);
    }

    pub(crate) fn doppler_semitones(&self, settings: &Settings) -> f32 {
        settings.get(Param::Doppler) * self.travel.doppler_semitones()
    }

    fn aim(&mut self, keyboard: &Keyboard) {
        let get = |param| keyboard.controls.settings.get(param);
        let beats = beats_of(FIRST_ECHO + get(Param::EchoTime) as usize).unwrap_or(1.0);
        let mut time_s = (beats / keyboard.voices.clock.beats_per_s) as f32;
        while time_s > Echo::LONGEST_S {
            time_s /= 2.0;
        }
        self.echo.set(get(Param::Echo), get(Param::EchoFeedback), time_s);
        self.place.set(get(Param::Azimuth), self.travel.distance_m);
    }

    fn follow_pedal(&mut self, keyboard: &Keyboard) {
        let amount = keyboard.controls.settings.get(Param::Resonance);
        let lift = keyboard.voices.strings_lift(&keyboard.controls).unwrap_or(0.0);
        let was_free = std::mem::replace(&mut self.strings_are_free, amount * lift > 0.0);
        if self.strings_are_free && !was_free && self.strings.is_silent() {
            self.strings.tune(string_pitches_hz(keyboard));
        }
        self.strings.set(amount, lift);
    }

    /// Shows the limiter the dry samples that are known ahead, in place of a delay.
    pub(crate) fn foresee(&mut self, [left, right]: [&[f32]; 2]) {
        self.limiter.foresee(
            peak(left).max(peak(right)).min(WILDEST_SAMPLE) * self.place.highest_gain() * self.gain.highest(),
        );
    }

    /// `sent` is what goes to the room whatever its amount. Tells whether the limiter worked.
    pub(crate) fn process(&mut self, left: &mut [f32], right: &mut [f32], sent: Option<[&[f32]; 2]>) -> bool {
        for channel in [&mut *left, &mut *right] {
            if !(..WILDEST_SAMPLE).contains(&peak(channel)) {
                let tamed = |sample: f32| if sample.abs() < WILDEST_SAMPLE { sample } else { 0.0 };
                channel.iter_mut().for_each(|sample| *sample = tamed(*sample));
            }
        }
        self.strings.process(left, right);
        self.echo.process(left, right);
        self.place.process(left, right);
        self.room.process_with(left, right, sent);
        self.gain.apply([left, right]);
        self.limiter.process(left, right)
    }

    pub(crate) fn hush(&mut self) {
        self.strings.hush();
        self.echo.hush();
        self.room.hush();
    }

    pub(crate) fn reset(&mut self, keyboard: &Keyboard) {
        self.strings.set(0.0, 0.0);
        self.strings_are_free = false;
        self.strings.reset();
        self.follow(keyboard, true);
        self.limiter.reset();
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.strings.is_silent() && self.echo.is_silent() && self.room.is_silent()
    }
}

fn string_pitches_hz(keyboard: &Keyboard) -> [f32; SympatheticStrings::COUNT] {
    std::array::from_fn(|index| {
        let key = LOWEST_STRING + index as u8;
        pitch_to_hz(
            keyboard.rack.tuning.pitch(key).unwrap_or(key.into()) + keyboard.controls.master_semitones(),
        )
    })
}
