//! Giving each note its key: labels are weighed against the sound, for the library as a whole and then note by note.

use timbrel_instrument::labels::note_name;

use super::ImportOptions;
use super::clues::{Clue, Reading, best_guess, contradicts, distinct};
use super::draft::Draft;
use super::drums;
use super::hearing::{Heard, is_octaves};

/// Sets the keys, sets aside the sounds that have none, and returns whether the notes are drums.
pub(super) fn assign(
    notes: &mut Vec<Heard>,
    releases: &mut Vec<Heard>,
    options: &ImportOptions,
    draft: &mut Draft,
) -> bool {
    let keeps_keys = options.keep_keys || draft.is_oscillator;
    let mut readings = [Reading::new(Clue::Stated, notes), best_guess(notes)];
    let percussion = options
        .percussion
        .or(draft.percussion)
        .unwrap_or_else(|| sounds_like_a_kit(notes, readings.each_ref()));
    if keeps_keys || percussion {
        readings.iter_mut().for_each(|reading| reading.shift = 0.0);
    }
    key_releases(releases, &readings, draft);
    let found = if percussion {
        drum_keys(notes, options.percussion.is_some(), draft)
    } else {
        pitched_keys(notes, readings, keeps_keys, draft)
    };
    let mut found = found.into_iter();
    notes.retain_mut(|note| {
        let key = found.next().flatten().filter(|key| (0.0..=127.0).contains(key));
        match key {
            Some(key) => note.candidate.note.key = key,
            None if percussion => {
                draft.set_aside(&note.candidate.note.path, "its name is not that of a drum")
            }
            None => draft.set_aside(&note.candidate.note.path, "no pitch in its name or its sound"),
        }
        key.is_some()
    });
    percussion
}

/// A release seldom has a pitch to go by, so it is labelled as the notes are.
fn key_releases(releases: &mut Vec<Heard>, readings: &[Reading; 2], draft: &mut Draft) {
    releases.retain_mut(|release| {
        let [stated, guessed] = readings.each_ref().map(|reading| reading.key_of(release));
        let named = release.candidate.name.notes.first().copied();
        let key = stated.or(release.candidate.drum_key).or(guessed).or(named);
        let key = key.filter(|key| (0.0..=127.0).contains(key));
        match key {
            Some(key) => release.candidate.note.key = key,
            None => draft.pass_over(&release.candidate.note.path, "a release sample without a key"),
        }
        key.is_some()
    });
}

/// A kit's keys are drum keys or drum names, and its sounds do not follow them in pitch.
fn sounds_like_a_kit(notes: &[Heard], readings: [&Reading; 2]) -> bool {
    let most =
        |test: &dyn Fn(&Heard) -> bool| 2 * notes.iter().filter(|note| test(note)).count() > notes.len();
    let follows_keys = readings.iter().any(|reading| {
        reading.is_borne_out() && 3 * reading.agreeing > notes.len() && reading.distinct_labels() > 1
    });
    let named = most(&|note| drums::key(&note.candidate.name).is_some());
    let drums = distinct(notes.iter().filter_map(drum_key));
    // One lone drum with a pitch is more use across the keyboard.
    let is_several = drums > 1 || (named && notes.len() > 1 && !most(&|note| note.pitch.key.is_some()));
    !follows_keys && is_several && most(&|note| drum_key(note).is_some()) && !most(&|note| note.pitch.clear)
}

fn drum_key(note: &Heard) -> Option<f32> {
    let (candidate, name) = (&note.candidate, &note.candidate.name);
    let in_kit = |key: &f32| drums::KEYS.contains(key);
    let stated = candidate.drum_key.or(candidate.key).map(f32::round).filter(in_kit);
    stated.or_else(|| drums::key(name)).or_else(|| name.numbers.first().copied().filter(in_kit))
}

/// In a kit that `is_asked_for`, sounds that name no drum take the free keys.
fn drum_keys(notes: &[Heard], is_asked_for: bool, draft: &mut Draft) -> Vec<Option<f32>> {
    draft.remarks.push("Taken as a drum kit on General MIDI keys.".into());
    let any_key = |note: &Heard| {
        note.candidate.drum_key.or(note.candidate.key).or(note.candidate.name.notes.first().copied())
    };
    let mut keys: Vec<Option<f32>> =
        notes.iter().map(|note| drum_key(note).or_else(|| any_key(note))).collect();
    if is_asked_for && keys.contains(&None) {
        let free: Vec<f32> =
            (drums::FIRST_KEY..=127).map(f32::from).filter(|key| !keys.contains(&Some(*key))).collect();
        keys.iter_mut().filter(|key| key.is_none()).zip(free).for_each(|(key, free)| *key = Some(free));
        let first = drums::FIRST_KEY;
        draft.remarks.push(format!("Sounds that name no drum were put on the free keys from {first} up."));
    }
    keys
}

fn pitched_keys(
    notes: &[Heard],
    [stated, mut guessed]: [Reading; 2],
    keeps_keys: bool,
    draft: &mut Draft,
) -> Vec<Option<f32>> {
    // Names that the sounds do not bear out still beat the doubtful pitches of gongs and pans, if they vary.
    if !guessed.is_borne_out() && guessed.distinct_labels() < 2 {
        guessed.labels.fill(None);
    }
    draft.remarks.extend([&stated, &guessed].into_iter().filter_map(Reading::remark));
    draft.has_corrected_keys = stated.shift != 0.0 || guessed.shift != 0.0;
    let label = |index: usize| {
        [&stated, &guessed].iter().find_map(|reading| Some(reading.labels[index]? + reading.shift))
    };
    let unlabelled =
        (0..notes.len()).filter(|&index| label(index).is_none() && notes[index].pitch.key.is_some());
    match unlabelled.count() {
        0 => {}
        1 => draft.remarks.push("The key of one note was found from its sound.".into()),
        count => draft.remarks.push(format!("The keys of {count} notes were found from their sound.")),
    }
    let only_noises = notes.iter().enumerate().all(|(index, note)| note.pitch.key.or(label(index)).is_none());
    if only_noises && !notes.is_empty() {
        draft
            .remarks
            .push("No pitch was found, so each sound was put on the key of its strongest frequency.".into());
    }
    let sounds_lower = |&index: &usize| {
        let note = &notes[index];
        label(index).is_some_and(|label| note.pitch.is_near(label - 12.0) && !contradicts(note, label))
    };
    // Which rank of an organ stands out differs from pipe to pipe.
    let is_organ = 4 * (0..notes.len()).filter(sounds_lower).count() > notes.len();
    if is_organ && !keeps_keys {
        draft.remarks.push(
            "The keys were kept, though the notes reach an octave under them, as with a 16-foot stop.".into(),
        );
    }
    let may_move = |semitones: f32| !(keeps_keys || (is_organ && is_octaves(semitones)));
    let mut key = |index: usize, note: &Heard| match (label(index), note.pitch.key) {
        (Some(label), Some(heard)) if contradicts(note, label) && may_move(heard - label) => {
            let file = note.candidate.note.name();
            let [label, sounding] = [label, heard].map(|key| note_name(key.round() as u8));
            draft
                .remarks
                .push(format!("{file} is labelled {label} but sounds {sounding}, and was moved there."));
            draft.has_corrected_keys = true;
            Some(heard)
        }
        (None, None) if only_noises => Some(note.pitch.strongest_key.clamp(21.0, 108.0)),
        (label, heard) => label.or(heard),
    };
    notes.iter().enumerate().map(|(index, note)| key(index, note)).collect()
}
