//! Plays a note that is still in training, so that it can be compared with its recording.

use timbrel_dsp::synth::{
    Beat, Body, FRAME_TIMES_S, Frame, HopSpectrum, Life, Mixer, Moment, PARTIALS, Texture, Tone, frame_at,
    pitch_to_hz,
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
    pub texture: Option<(&'a Texture, &'a [Beat])>,
}

impl Played<'_> {
    pub(super) fn audio(&self, seed: u64) -> Audio {
        let mut mixer = Mixer::new(score::RATE_HZ as f32);
        let mut tone = Tone::new(self.bands.series.clone(), &self.life, mixer.hop_s(), seed);
        if let Some((texture, beats)) = self.texture {
            tone.set_texture(texture, beats, seed);
        }
        let mut add_frame = |time_s: f32, spectrum: &mut HopSpectrum| {
            let mut levels = self.bands.heard(&levels_at(self.frames, self.kind, time_s));
            levels.noise_db.iter_mut().for_each(|level_db| *level_db += self.noise_db);
            let moment = Moment {
                time_s,
                pitch: self.bands.pitch,
                levels: &levels,
                body: self.body,
                gain: 0.1,
                natural: 1.0,
                width: 0.5,
                pan: 0.0,
                partial_limit: PARTIALS,
            };
            tone.add_frame(&moment, spectrum);
        };
        mixer.begin_hop();
        mixer.start_notes(seed, self.kind.rise_s(pitch_to_hz(self.bands.pitch)), &mut add_frame);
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

pub(super) fn levels_at(frames: &[Frame], kind: Kind, time_s: f32) -> Frame {
    let (frame, share) = frame_at(time_s.min(FRAME_TIMES_S[kind.last_frame()]));
    frames[frame].towards(&frames[(frame + 1).min(frames.len() - 1)], share)
}
