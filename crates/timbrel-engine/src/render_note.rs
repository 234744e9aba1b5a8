//! Plays one note without a host.

use crate::error::Result;
use crate::{Engine, Event, Handle, Notes, Param, Settings, Slot};

/// Plays single notes of one instrument with the default parameters, for measuring it.
pub struct NoteRenderer {
    engine: Engine,
}

impl NoteRenderer {
    const LEAD_IN_S: f64 = 0.1;
    const HELD_S: f64 = 4.0;
    const RELEASED_S: f64 = 0.5;

    /// Loads a `.timbrel` file.
    pub fn new(instrument: &[u8], rate_hz: f32) -> Result<Self> {
        let (handle, mut settings) = (Handle::new(), Settings::default());
        handle.load_custom(instrument)?;
        settings.set(Param::Instrument, Slot::CUSTOM.value());
        let mut engine = handle.start(rate_hz, &settings, 0)?;
        engine.set_offline(true);
        Ok(Self { engine })
    }

    /// Left and right: a tenth of a second of silence, the note held for four seconds, and half a second more.
    pub fn render(&mut self, key: u8, velocity: u8, articulation: [f32; 2]) -> [Vec<f32>; 2] {
        self.engine.set(Param::Articulation1, articulation[0]);
        self.engine.set(Param::Articulation2, articulation[1]);
        self.engine.reset();
        let (mut left, mut right) = (Vec::new(), Vec::new());
        let note_on = Event::NoteOn { channel: 0, key, id: None, velocity: f32::from(velocity) / 127.0 };
        let note_off = Event::NoteOff(Notes::ALL);
        for (event, length_s) in
            [(note_off, Self::LEAD_IN_S), (note_on, Self::HELD_S), (note_off, Self::RELEASED_S)]
        {
            let (start, length) = (left.len(), (length_s * self.engine.rate_hz()).round() as usize);
            left.resize(start + length, 0.0);
            right.resize(start + length, 0.0);
            self.engine.send(event);
            self.engine.process(&mut left[start..], &mut right[start..]);
        }
        [left, right]
    }
}
