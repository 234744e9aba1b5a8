//! An engine that records itself.

use timbrel_engine::{Engine, Event, Handle, Param, Settings, factory};

pub(crate) const RATE_HZ: f32 = 48_000.0;
/// One steady partial, whose pitch and level can be read from the waveform.
pub(crate) const PURE: &str = "partials=1 noise=0 natural=0 width=0 resonance=0";

/// Reads `id=value` words, as `--set` does.
pub(crate) fn assignments(text: &str) -> impl Iterator<Item = (Param, f32)> {
    text.split_whitespace().map(|word| {
        let (id, value) = word.split_once('=').unwrap();
        let param = Param::from_id(id).unwrap();
        (param, param.def().parse(value).unwrap())
    })
}

pub(crate) fn settings(instrument: &str, text: &str) -> Settings {
    let mut settings = Settings::default();
    settings.set(Param::Instrument, factory::find(instrument).unwrap().slot.value());
    assignments(text).for_each(|(param, value)| settings.set(param, value));
    settings
}

pub(crate) struct Take {
    pub handle: Handle,
    pub engine: Engine,
    pub left: Vec<f32>,
    pub right: Vec<f32>,
    pub block: usize,
    pub rate_hz: f32,
}

impl Take {
    pub(crate) fn new(instrument: &str, text: &str) -> Self {
        Self::start(Handle::new(), RATE_HZ, &settings(instrument, text))
    }

    /// At twice the rate, where even a cymbal is far from the frequencies that show a click.
    pub(crate) fn for_clicks(instrument: &str, text: &str) -> Self {
        Self::start(Handle::new(), 2.0 * RATE_HZ, &settings(instrument, text))
    }

    pub(crate) fn start(handle: Handle, rate_hz: f32, settings: &Settings) -> Self {
        let mut engine = handle.start(rate_hz, settings, 0).unwrap();
        engine.set_offline(true);
        Self { handle, engine, left: Vec::new(), right: Vec::new(), block: 512, rate_hz }
    }

    pub(crate) fn set(&mut self, text: &str) -> &mut Self {
        assignments(text).for_each(|(param, value)| self.engine.set(param, value));
        self
    }

    pub(crate) fn send(&mut self, event: Event) -> &mut Self {
        self.engine.send(event);
        self
    }

    pub(crate) fn midi(&mut self, message: &[u8]) -> &mut Self {
        Event::each_from_midi(message, |event| self.engine.send(event));
        self
    }

    pub(crate) fn on(&mut self, key: u8, velocity: u8) -> &mut Self {
        self.midi(&[0x90, key, velocity])
    }

    pub(crate) fn off(&mut self, key: u8) -> &mut Self {
        self.midi(&[0x80, key, 0])
    }

    pub(crate) fn cc(&mut self, number: u8, value: u8) -> &mut Self {
        self.midi(&[0xB0, number, value])
    }

    pub(crate) fn bend(&mut self, channel: u8, value: f32) -> &mut Self {
        self.send(Event::Bend { channel, value })
    }

    pub(crate) fn wait(&mut self, seconds: f32) -> &mut Self {
        self.listen(seconds);
        self
    }

    /// Plays on, and returns the left channel of that time.
    pub(crate) fn listen(&mut self, seconds: f32) -> Vec<f32> {
        let start = self.left.len();
        let end = start + (seconds * self.rate_hz).round() as usize;
        self.left.resize(end, f32::NAN);
        self.right.resize(end, f32::NAN);
        let blocks =
            self.left[start..].chunks_mut(self.block).zip(self.right[start..].chunks_mut(self.block));
        blocks.for_each(|(left, right)| self.engine.process(left, right));
        self.left[start..].to_vec()
    }

    pub(crate) fn voices(&self) -> u32 {
        self.handle.meters().voices
    }

    #[track_caller]
    pub(crate) fn assert_silent_after(&mut self, seconds: f32) {
        assert!(self.wait(seconds).listen(0.02).iter().all(|&sample| sample == 0.0), "it still sounds");
        assert!(self.engine.is_silent() && self.voices() == 0);
    }
}

/// Two seconds with chords, odd timing, pedal, wheels and automation.
pub(crate) fn phrase(take: &mut Take) -> Vec<f32> {
    take.cc(64, 127).on(48, 90).wait(0.0131).on(64, 70).on(67, 60).wait(0.3).set("room=0.4 gain=-3");
    take.off(48).cc(1, 80).wait(0.2107).bend(0, 0.4).on(72, 110).wait(0.55).cc(64, 60).off(64).wait(0.1);
    take.set("brightness=0.5 pan=0.3").on(48, 40).wait(0.4).cc(123, 0).cc(64, 0).wait(0.4);
    take.left.clone()
}
