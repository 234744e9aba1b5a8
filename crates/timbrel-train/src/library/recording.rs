//! One note of a library: where its sound is, and how it was played.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use crate::Error;
use crate::audio::{self, Audio};

const LEGATO_FADE_S: f32 = 0.04;

/// One recorded note. The sound stays on disk until it is loaded.
#[derive(Clone, Debug)]
pub struct Recording {
    pub path: PathBuf,
    /// The sounding MIDI note, right within about a semitone; in a drum kit, the General MIDI key.
    pub key: f32,
    /// From 1 to 127.
    pub velocity: f32,
    /// `g0` and `g1`, each from 0 to 1.
    pub articulation: [f32; 2],
    /// The note's own stretch of the file.
    pub(super) frames: Range<usize>,
    pub(super) gain: f32,
    /// Whether it is cut from the middle of a phrase, and so has no start or end of its own.
    pub(super) legato: bool,
    /// The sound of a source that describes it and does not hold it.
    pub(super) rendered: Option<Arc<Audio>>,
    pub(super) fingerprint: u64,
}

impl Recording {
    /// The whole of a file, with its labels still to be found.
    pub(super) fn new(path: PathBuf) -> Self {
        Self {
            path,
            key: 60.0,
            velocity: 90.0,
            articulation: [0.0; 2],
            frames: 0..usize::MAX,
            gain: 1.0,
            legato: false,
            rendered: None,
            fingerprint: 0,
        }
    }

    /// The note's own stretch of its file, at the library's volume, without DC offset.
    pub fn load(&self) -> Result<Audio, Error> {
        let mut audio = self.load_untouched()?;
        audio.remove_dc();
        audio.amplify(self.gain);
        Ok(audio)
    }

    /// Identifies the sound that `load` gives, whatever the file's name and the note's labels.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    pub(crate) fn load_untouched(&self) -> Result<Audio, Error> {
        let mut audio = match &self.rendered {
            Some(audio) => audio.cut(self.frames.clone()),
            None => audio::read_stretch(&self.path, self.frames.clone())?,
        };
        if self.legato {
            audio.remove_dc();
            fade_ends(&mut audio);
        }
        Ok(audio)
    }

    pub(crate) fn is_same_sound(&self, other: &Self) -> bool {
        self.path == other.path && self.frames == other.frames
    }
}

/// Without this, the instrument would learn the cut as a click.
fn fade_ends(audio: &mut Audio) {
    let length = ((LEGATO_FADE_S * audio.rate_hz as f32) as usize).min(audio.frames() / 2);
    for channel in &mut audio.channels {
        let last = channel.len().saturating_sub(1);
        for index in 0..length {
            let gain = (FRAC_PI_2 * index as f32 / length as f32).sin().powi(2);
            channel[index] *= gain;
            channel[last - index] *= gain;
        }
    }
}

/// FNV-1a over whole samples, which stays the same from one build to the next.
pub(super) fn fingerprint(audio: &Audio) -> u64 {
    let samples = audio.samples().map(|sample| sample.to_bits());
    let words = [audio.rate_hz, audio.channels.len() as u32].into_iter().chain(samples);
    words.fold(0xcbf2_9ce4_8422_2325, |hash: u64, word| {
        (hash ^ u64::from(word)).wrapping_mul(0x0100_0000_01b3).rotate_left(23)
    })
}
