//! The controls of a single note.

use crate::Expression;

#[derive(Clone, Copy)]
pub(super) struct Expressions {
    pub gain: f32,
    pub pan: f32,
    pub semitones: f32,
    pub vibrato: f32,
    pub dynamics: f32,
    pub brightness: f32,
    pub pressure: f32,
    /// From -1 to 1: how much faster than usual the key comes up.
    pub lift: f32,
}

impl Expressions {
    pub(super) const NONE: Self = Self {
        gain: 1.0,
        pan: 0.0,
        semitones: 0.0,
        vibrato: 0.0,
        dynamics: 1.0,
        brightness: 0.0,
        pressure: 0.0,
        lift: 0.0,
    };

    pub(super) fn set(&mut self, kind: Expression, value: f32) {
        let fraction = value.clamp(0.0, 1.0);
        match kind {
            Expression::Volume => self.gain = value.clamp(0.0, 4.0),
            Expression::Pan => self.pan = value.clamp(-1.0, 1.0),
            Expression::Tuning => self.semitones = value.clamp(-120.0, 120.0),
            Expression::Vibrato => self.vibrato = fraction,
            Expression::Dynamics => self.dynamics = fraction,
            Expression::Brightness => self.brightness = 2.0 * fraction - 1.0,
            Expression::Pressure => self.pressure = fraction,
            Expression::Lift => self.lift = 2.0 * fraction - 1.0,
        }
    }
}
