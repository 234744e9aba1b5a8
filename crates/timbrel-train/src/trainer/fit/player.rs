//! Plays a note that is still in training, so that it can be compared with its recording.

use timbrel_dsp::synth::{
    Beat, Body, Course, Cue, Frame, Handling, HopSpectrum, Life, Mixer, Onset, Player, Texture, pitch_to_hz,
};
use timbrel_instrument::Kind;

use crate::audio::Audio;
use crate::score;
use crate::trainer::bands::Bands;

const PLAYED_S: f32 = 2.7;

pub(super) struct Played<'a> {
    pub kind: Kind,
    pub body: &'a Body,
    pub bands: &'a Bands,
    pub frames: &'a [Frame],
    /// Added to the frames' noise.
    pub noise_db: f32,
    pub life: Life,
    pub velocity: f32,
    pub texture: Option<(&'a Texture, &'a [Beat])>,
}

impl Played<'_> {
    pub(super) fn audio(&self, seed: u64) -> Audio {
        let mut mixer = Mixer::new(score::RATE_HZ as f32);
        let (mut player, handling) = (Player::default(), Handling { gain: 0.1, ..Handling::default() });
        player.restart(&self.bands.series, &self.life, mixer.hop_s(), seed);
        if let Some((texture, beats)) = self.texture {
            player.tone.set_texture(texture, beats, self.velocity, seed);
        }
        let mut add_frame = |time_s: f32, to: &mut HopSpectrum| {
            player.add_frame(&Cue { course: self, time_s, handling: &handling }, to)
        };
        mixer.begin_hop();
        let rise_s = self.kind.rise_s(pitch_to_hz(self.bands.pitch));
        mixer.start_notes(Onset { seed, rise_s, may_blur: false }, &mut add_frame);
        let (hop, hop_s) = (mixer.samples_left(), mixer.hop_s());
        let mut left = vec![0.0; hop * (PLAYED_S / hop_s) as usize];
        let mut right = left.clone();
        for (index, (left, right)) in left.chunks_mut(hop).zip(right.chunks_mut(hop)).enumerate() {
            mixer.read(left, right);
            add_frame((index + 2) as f32 * hop_s, mixer.spectrum());
            mixer.begin_hop();
        }
        Audio { rate_hz: score::RATE_HZ, channels: vec![left, right] }
    }
}

/// An audition is not phrased, so its loudness is never asked for.
impl Course for Played<'_> {
    fn pitch(&self) -> f32 {
        self.bands.pitch
    }

    fn body(&self) -> &Body {
        self.body
    }

    fn fill_frame(&self, index: usize, frame: &mut Frame) -> f32 {
        *frame = self.bands.heard(&self.frames[index.min(self.kind.last_frame())]);
        frame.noise_db.iter_mut().for_each(|level_db| *level_db += self.noise_db);
        0.0
    }
}
