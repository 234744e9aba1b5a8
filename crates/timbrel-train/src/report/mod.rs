//! The account of a training run, as text and as a web page.

mod clips;
mod flaws;
mod listing;
mod page;
mod picture;
mod portrait;

use std::collections::BTreeSet;
use std::fmt;

use rayon::prelude::*;
use timbrel_instrument::Instrument;
use timbrel_instrument::labels::{file_size, note_name, printable};

use crate::library::{Library, Recording, SetAside};
use crate::score::measures::aligned;
use crate::score::{Reference, Scores};
use crate::{Error, audio::Audio, cancel};
pub use flaws::Flaw;
#[doc(hidden)]
pub use portrait::Portrait;

/// Only the median texture is reported, and measuring it is slow, so this many notes stand for all.
const MOST_TEXTURES: usize = 64;

/// What was used, what was set aside and why, and how near the instrument is to its recordings.
///
/// `Display` gives it as text for a terminal.
pub struct Report<'a> {
    library: &'a Library,
    instrument: &'a Instrument,
    used: Vec<UsedNote>,
    set_aside: Vec<SetAside>,
}

/// A note that was learned, and how it came out.
struct UsedNote {
    note: Recording,
    scores: Scores,
    flaw: Option<Flaw>,
}

impl<'a> Report<'a> {
    /// Scores `render(key, velocity, articulation)` on the library's notes, but for those that the trainer `set_aside`.
    pub fn new(
        library: &'a Library,
        instrument: &'a Instrument,
        set_aside: &[SetAside],
        render: impl Fn(f32, f32, [f32; 2]) -> Audio + Sync,
    ) -> Result<Self, Error> {
        // The trainer names only files, so a file of several notes counts as used unless it lost them all.
        let is_used = |note: &&Recording| {
            let lost = set_aside.iter().filter(|aside| aside.path == note.path).count();
            lost == 0 || lost < library.notes.iter().filter(|other| other.path == note.path).count()
        };
        let mut notes: Vec<Recording> = library.notes.iter().filter(is_used).cloned().collect();
        notes.sort_by(listing::by_key_and_velocity);
        let texture_stride = notes.len().div_ceil(MOST_TEXTURES).max(1);
        let play = |(index, note): (usize, Recording)| {
            cancel::check();
            let real = aligned(&note.load_untouched()?);
            let rebuilt = aligned(&render(note.key, note.velocity, note.articulation));
            let reference = Reference::of_aligned(&real);
            let scores = match index % texture_stride {
                0 => reference.compare_aligned(&rebuilt),
                _ => reference.band_scores(&rebuilt),
            };
            let flaw = Flaw::find(&real, &rebuilt, &scores, note.key, instrument.kind());
            Ok(UsedNote { note, scores, flaw })
        };
        let used = notes.into_par_iter().enumerate().map(play).collect::<Result<_, Error>>()?;
        let mut all_set_aside = library.set_aside.clone();
        all_set_aside.extend(set_aside.iter().filter(|aside| !library.set_aside.contains(aside)).cloned());
        Ok(Self { library, instrument, used, set_aside: all_set_aside })
    }

    /// The score over the training notes.
    pub fn scores(&self) -> Option<Scores> {
        Scores::summary(self.used.iter().map(|used| used.scores))
    }

    /// The notes that came out badly, and how.
    pub fn flaws(&self) -> impl Iterator<Item = (&Recording, Flaw)> {
        self.used.iter().filter_map(|used| Some((&used.note, used.flaw?)))
    }

    /// One sentence on how many notes came out badly.
    pub fn verdict(&self) -> String {
        match (self.flaws().count(), self.used.len()) {
            (0, _) => "Every note is near its recording in spectrum, length and pitch.".into(),
            (_, 1) => "The note came out badly.".into(),
            (count, all) => format!("{count} of {all} notes came out badly."),
        }
    }

    /// A line for each note that came out badly, and then what to try.
    fn flaw_lines(&self) -> Vec<String> {
        let library = self.library;
        let line =
            |(note, flaw)| format!("{} ({}) {flaw}.", library.key_label(note), library.note_label(note));
        let advice: BTreeSet<&str> = self.flaws().map(|(_, flaw)| flaw.advice()).collect();
        self.flaws().map(line).chain(advice.into_iter().map(str::to_owned)).collect()
    }

    /// One sentence on the instrument.
    #[doc(hidden)]
    pub fn summary(&self) -> String {
        let kind = self.instrument.kind();
        let (lowest, highest) = self.instrument.key_range().into_inner();
        format!(
            "{kind}, {} to {}, {} from {} of recordings",
            note_name(lowest),
            note_name(highest),
            file_size(self.instrument.bytes().len() as u64),
            file_size(self.library.bytes)
        )
    }
}

/// A singer's note may lie between two keys. Playing the nearer one faster or slower keeps that out of the score.
#[doc(hidden)]
pub fn in_tune_with_recording(
    render: impl Fn(f32, f32, [f32; 2]) -> Audio + Sync,
) -> impl Fn(f32, f32, [f32; 2]) -> Audio + Sync {
    move |key, velocity, articulation| {
        let audio = render(key, velocity, articulation);
        let speed = ((key - key.round()) / 12.0).exp2();
        Audio { rate_hz: (audio.rate_hz as f32 * speed).round() as u32, ..audio }
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut line = |text: String| writeln!(out, "{}", printable(&text));
        let used =
            self.used.iter().map(|used| (&used.note, format!("{:>5.1} dB  ", used.scores.spectrum_db)));
        self.library.lines(used, &self.set_aside).into_iter().try_for_each(&mut line)?;
        if let Some(scores) = self.scores() {
            line(format!("Score on the training notes: {scores}"))?;
            line(format!("Texture: {}", scores.texture))?;
        }
        line(self.verdict())?;
        self.flaw_lines().into_iter().try_for_each(|text| line(format!("  {text}")))?;
        line(format!("{}: {}", self.instrument.about().name, self.summary()))
    }
}
