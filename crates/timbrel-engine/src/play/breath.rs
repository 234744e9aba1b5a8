//! Telling a breath controller from a score whose dynamics are written twice, as velocity and as CC2.

/// CC2 and a velocity that are this close, out of 1, say the same thing.
const AGREEMENT: f32 = 6.5 / 127.0;
/// A value that comes this soon after a note was meant for its start.
const SAME_MOMENT_S: f64 = 0.02;
/// It takes this many notes to overturn a long run of the other kind, so that accents change nothing.
const MOST_EVIDENCE: i8 = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct Doubling {
    /// The earlier notes that agreed with the breath, less those that did not.
    evidence: i8,
    latest: Option<Onset>,
}

#[derive(Clone, Copy)]
struct Onset {
    time_s: f64,
    velocity: f32,
    breath: Option<f32>,
}

impl Doubling {
    pub(super) fn note_on(&mut self, velocity: f32, breath: Option<f32>, time_s: f64) {
        *self = Self { evidence: self.all_evidence(), latest: Some(Onset { time_s, velocity, breath }) };
    }

    pub(super) fn breathe(&mut self, breath: Option<f32>, time_s: f64) {
        if let Some(onset) = self.latest.as_mut().filter(|onset| time_s - onset.time_s < SAME_MOMENT_S) {
            onset.breath = breath;
        }
    }

    pub(super) fn is_doubled(&self) -> bool {
        self.all_evidence() > 0
    }

    fn all_evidence(&self) -> i8 {
        let agrees = self.latest.and_then(|onset| Some((onset.breath? - onset.velocity).abs() < AGREEMENT));
        (self.evidence + agrees.map_or(0, |agrees| if agrees { 1 } else { -1 }))
            .clamp(-MOST_EVIDENCE, MOST_EVIDENCE)
    }
}
