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
    /// A bit for each key whose latest note began as doubled, so that no later note changes it.
    pub keys: u128,
    /// Those of the latest note and of the others that began with it.
    chord: u128,
}

#[derive(Clone, Copy)]
struct Onset {
    time_s: f64,
    velocity: f32,
    breath: Option<f32>,
}

impl Doubling {
    pub(super) fn note_on(&mut self, key: u8, velocity: f32, breath: Option<f32>, time_s: f64) {
        self.evidence = self.all_evidence();
        let joins = self.latest.is_some_and(|onset| time_s - onset.time_s < SAME_MOMENT_S);
        self.chord = if joins { self.chord } else { 0 } | 1 << key;
        self.latest = Some(Onset { time_s, velocity, breath });
        self.judge_latest();
    }

    pub(super) fn breathe(&mut self, breath: Option<f32>, time_s: f64) {
        if let Some(onset) = self.latest.as_mut().filter(|onset| time_s - onset.time_s < SAME_MOMENT_S) {
            onset.breath = breath;
            self.judge_latest();
        }
    }

    fn judge_latest(&mut self) {
        self.keys = self.keys & !self.chord | if self.all_evidence() > 0 { self.chord } else { 0 };
    }

    fn all_evidence(&self) -> i8 {
        let agrees = self.latest.and_then(|onset| Some((onset.breath? - onset.velocity).abs() < AGREEMENT));
        (self.evidence + agrees.map_or(0, |agrees| if agrees { 1 } else { -1 }))
            .clamp(-MOST_EVIDENCE, MOST_EVIDENCE)
    }
}
