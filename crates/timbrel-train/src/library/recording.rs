//! One note of a library: where its sound is, and how it was played.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use crate::Error;
use crate::audio::{self, Audio};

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
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    pub(crate) fn load_untouched(&self) -> Result<Audio, Error> {
        match &self.rendered {
            Some(audio) => Ok(audio.cut(self.frames.clone())),
            None => audio::read_stretch(&self.path, self.frames.clone()),
        }
    }

    pub(crate) fn is_same_sound(&self, other: &Self) -> bool {
        self.path == other.path && self.frames == other.frames
    }
}

/// FNV-1a over whole samples, which stays the same from one build to the next.
pub(super) fn fingerprint(audio: &Audio) -> u64 {
    let samples = audio.channels.iter().flatten().map(|sample| sample.to_bits());
    let words = [audio.rate_hz, audio.channels.len() as u32].into_iter().chain(samples);
    words.fold(0xcbf2_9ce4_8422_2325, |hash: u64, word| {
        (hash ^ u64::from(word)).wrapping_mul(0x0100_0000_01b3).rotate_left(23)
    })
}
