//! What was wrong with a file that still plays.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fault {
    Prefix,
    Header,
    Division,
    TrackCount { stated: u16, found: usize },
    TrackLength,
    BetweenTracks,
    EarlyEnd,
    LargeData,
    StrayBytes,
    Meta,
    Ports,
    UnmatchedNote,
    LateEnd,
    NoNotes,
}

/// How often each was met.
#[derive(Clone, Debug, Default)]
pub(super) struct Faults(BTreeMap<Fault, usize>);

impl Faults {
    pub(super) fn add(&mut self, fault: Fault) {
        *self.0.entry(fault).or_default() += 1;
    }

    /// The first that shows the file's bytes to be damaged.
    pub(super) fn damage(&self) -> Option<String> {
        self.0.keys().find(|&&fault| fault < Fault::Ports).map(|fault| fault.cause_and_cure().0)
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(fault, &count)| {
            let (cause, cure) = fault.cause_and_cure();
            if count == 1 { format!("{cause}; {cure}") } else { format!("{cause} ({count} times); {cure}") }
        })
    }
}

impl Fault {
    fn cause_and_cure(self) -> (String, &'static str) {
        let (cause, cure) = match self {
            Self::TrackCount { stated, found } => {
                let cause =
                    format!("the header counts {stated} as the number of tracks, and there are {found}");
                return (cause, "all are played");
            }
            Self::Prefix => ("other data comes before the MIDI header", "it is passed over"),
            Self::Header => ("the MIDI header is damaged", "the tracks play together"),
            Self::Division => ("the header has no valid time division", "the speed is a guess"),
            Self::TrackLength => {
                ("a track is cut short or has a wrong length", "it is read as far as it goes")
            }
            Self::BetweenTracks => ("there are stray bytes after a track", "they are passed over"),
            Self::EarlyEnd => ("a track goes on after its end mark", "the rest is played too"),
            Self::LargeData => ("a data byte is over 127", "a value is taken as 127, and a key is left out"),
            Self::StrayBytes => ("a track has stray or real-time bytes", "they are passed over"),
            Self::Meta => ("a meta or system exclusive event is damaged", "it is passed over"),
            Self::Ports => ("more than 8 ports have notes", "the others share the channels of those"),
            Self::UnmatchedNote => ("a note has no note-off", "it ends with the next, or after 4 s"),
            Self::LateEnd => ("the file ends long after its last note", "that silence is left out"),
            Self::NoNotes => ("the file has no notes", "it plays as silence"),
        };
        (cause.to_owned(), cure)
    }
}
