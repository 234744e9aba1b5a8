//! One note of a library: where its sound is, and how it was played.

use std::f32::consts::FRAC_PI_2;
use std::fmt::Debug;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;

use crate::Error;
use crate::audio::{self, Audio};

const LEGATO_FADE_S: f32 = 0.04;

/// A sound that a source describes and does not hold as a file. It is made afresh for each use, to spare memory.
pub(super) trait Synthesis: Debug + Send + Sync + RefUnwindSafe {
    fn audio(&self) -> Result<Audio, String>;
}

impl Synthesis for Audio {
    fn audio(&self) -> Result<Audio, String> {
        Ok(self.clone())
    }
}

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
    /// Whether a loop keeps it going for as long as its key is held.
    pub(crate) holds: bool,
    /// Stands in for the file's sound.
    pub(super) made: Option<Arc<dyn Synthesis>>,
    /// Which of a file's many sounds it is.
    pub(super) part: Option<String>,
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
            holds: false,
            made: None,
            part: None,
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

    /// The name of its file, or its own name in a file of many.
    #[doc(hidden)]
    pub fn name(&self) -> String {
        let file = || self.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.part.clone().unwrap_or_else(file)
    }

    /// The same note with only these of the frames that `load` gives.
    #[doc(hidden)]
    pub fn trimmed(&self, frames: Range<usize>) -> Self {
        let [start, end] = [frames.start, frames.end]
            .map(|frame| self.frames.start.saturating_add(frame).min(self.frames.end));
        let fingerprint = hash(self.fingerprint, [start as u32, end as u32].into_iter());
        Self { frames: start..end, fingerprint, ..self.clone() }
    }

    pub(crate) fn part(&self) -> Option<&str> {
        self.part.as_deref()
    }

    pub(crate) fn load_untouched(&self) -> Result<Audio, Error> {
        let mut audio = match &self.made {
            Some(made) => {
                made.audio().map_err(|cause| Error::invalid(&self.path, cause))?.cut(self.frames.clone())
            }
            None => audio::read_stretch(&self.path, self.frames.clone())?,
        };
        if self.legato {
            audio.remove_dc();
            fade_ends(&mut audio);
        }
        Ok(audio)
    }

    pub(crate) fn is_same_sound(&self, other: &Self) -> bool {
        self.path == other.path && self.frames == other.frames && self.part == other.part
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

pub(super) fn fingerprint(audio: &Audio) -> u64 {
    let samples = audio.samples().map(|sample| sample.to_bits());
    let words = [audio.rate_hz, audio.channels.len() as u32].into_iter().chain(samples);
    hash(0xcbf2_9ce4_8422_2325, words)
}

/// FNV-1a over whole words, which stays the same from one build to the next.
fn hash(start: u64, words: impl Iterator<Item = u32>) -> u64 {
    words.fold(start, |hash, word| (hash ^ u64::from(word)).wrapping_mul(0x0100_0000_01b3).rotate_left(23))
}
