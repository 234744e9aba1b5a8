//! How the sound moves to the distance that it has been set to, and what that does to its pitch.

use timbrel_dsp::effects::SOUND_M_PER_S;

use crate::Param;

/// The speed takes this long to change, and the distance four times as long, so that it does not overshoot. That
/// joins the steps of automation into an even speed.
const INERTIA_S: f32 = 0.025;
/// A jump becomes a swoop of about two semitones.
const FASTEST_M_PER_S: f32 = 40.0;

pub(crate) struct Travel {
    pub distance_m: f32,
    /// Away from the listener.
    m_per_s: f32,
}

impl Travel {
    pub(crate) fn at(distance_m: f32) -> Self {
        Self { distance_m, m_per_s: 0.0 }
    }

    pub(crate) fn step(&mut self, goal_m: f32, step_s: f32) {
        let wanted =
            ((goal_m - self.distance_m) / (4.0 * INERTIA_S)).clamp(-FASTEST_M_PER_S, FASTEST_M_PER_S);
        self.m_per_s += (wanted - self.m_per_s) * step_s / (step_s + INERTIA_S);
        let next_m = self.distance_m + self.m_per_s * step_s;
        // Arriving exactly matters: a note whose pitch stands still reuses its timbre.
        if (goal_m - next_m).abs() < 1e-3 && self.m_per_s.abs() < 0.02 {
            *self = Self::at(goal_m);
        } else {
            self.distance_m = next_m.max(Param::Distance.def().min);
        }
    }

    pub(crate) fn doppler_semitones(&self) -> f32 {
        12.0 * (SOUND_M_PER_S / (SOUND_M_PER_S + self.m_per_s)).log2()
    }
}
