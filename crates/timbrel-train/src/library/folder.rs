//! A folder of recordings, nested or flat, perhaps with its own mapping.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::draft::{Candidate, Draft};
use super::name::Name;
use super::paths::{extension, is_audio, stem};
use super::variants::{self, Member};
use super::{ImportOptions, MOST_FILES, closed, decent, note_list, sfz, soundfont, vocabulary};
use crate::Error;
use crate::cancel;

/// A walk gives up after this many entries of any kind, so that pointing at a whole disk fails soon.
const MOST_ENTRIES: usize = 20 * MOST_FILES;
/// How many of a folder's mappings are read in search of the main one.
const MOST_MAPPINGS_TRIED: usize = 64;

pub(super) fn read(folder: &Path, options: &ImportOptions) -> Result<Draft, Error> {
    let mut draft = Draft::default();
    let files = files(folder, &mut draft)?;
    if let Some(mapped) = main_list(folder, &files).map(Ok).or_else(|| main_mapping(folder, &files, options))
    {
        return mapped;
    }
    let (mut recordings, others): (Vec<_>, Vec<_>) = files.into_iter().partition(|file| is_audio(file));
    let is_bank = |file: &&PathBuf| ["sf2", "sf3"].contains(&extension(file).as_str());
    if let ([], [bank]) = (&recordings[..], &others.iter().filter(is_bank).collect::<Vec<_>>()[..]) {
        return soundfont::read(bank, options);
    }
    for file in &others {
        if let Some(cause) = closed::recording(file) {
            draft.set_aside(file, cause);
        } else if let Some(cause) = closed::patch(file) {
            draft.pass_over(file, cause);
        } else if is_bank(&file) {
            draft.pass_over(file, "a SoundFont, which is a source of its own");
        }
    }
    drop_lossy_copies(&mut recordings, &mut draft);
    let member = |path| {
        cancel::check();
        let candidate = Candidate { may_hold_several: true, ..Candidate::new(path, folder) };
        Member { candidate, label: String::new(), switched_off: false }
    };
    variants::choose(recordings.into_iter().map(member).collect(), options, &mut draft)
        .map_err(|cause| Error::invalid(folder, cause))?;
    Ok(draft)
}

fn files(folder: &Path, draft: &mut Draft) -> Result<Vec<PathBuf>, Error> {
    let is_shown = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || name == "__MACOSX")
    };
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_shown);
    let mut files = Vec::new();
    for (index, entry) in walk.enumerate() {
        cancel::check();
        match entry {
            _ if index == MOST_ENTRIES => {
                return Err(Error::invalid(
                    folder,
                    format!("more than {MOST_ENTRIES} files: pick one instrument"),
                ));
            }
            Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
            Ok(_) => {}
            Err(error) => {
                let cause =
                    error.io_error().map_or("a link back to its own folder".into(), ToString::to_string);
                draft.set_aside(error.path().unwrap_or(folder), cause);
            }
        }
    }
    Ok(files)
}

/// `train.csv`, or the only list at the top of the folder, if it gives keys to files that exist.
fn main_list(folder: &Path, files: &[PathBuf]) -> Option<Draft> {
    let lists: Vec<&PathBuf> =
        files.iter().filter(|file| extension(file) == "csv" && file.parent() == Some(folder)).collect();
    let list = lists.iter().find(|list| lists.len() == 1 || stem(list).eq_ignore_ascii_case("train"))?;
    let mut draft = note_list::read(list).ok()?;
    draft.remarks.insert(0, format!("Followed the folder's note list, {}.", shown(list, folder)));
    draft.candidates.iter().any(|row| row.key.is_some() && row.note.path.is_file()).then_some(draft)
}

/// Of the SFZ and Decent Sampler files that play something, the one with the most ordinary name and then the most samples.
fn main_mapping(folder: &Path, files: &[PathBuf], options: &ImportOptions) -> Option<Result<Draft, Error>> {
    let rank = |file: &Path| {
        (file.components().count(), vocabulary::rank_of(Name::from_text(&stem(file)).words.iter()))
    };
    let mut programs: Vec<&PathBuf> =
        files.iter().filter(|file| ["sfz", "dspreset"].contains(&extension(file).as_str())).collect();
    let read = |file: &Path, options: &ImportOptions| match extension(file).as_str() {
        "sfz" => sfz::read(file, options),
        _ => decent::read(file, options),
    };
    programs.sort_by_key(|file| rank(file));
    let samples = |file: &Path| {
        let draft = read(file, &ImportOptions::default()).unwrap_or_default();
        draft.candidates.iter().filter(|candidate| candidate.note.path.is_file()).count()
    };
    let counted: Vec<_> =
        programs.iter().take(MOST_MAPPINGS_TRIED).map(|file| (*file, samples(file))).collect();
    let most = counted.iter().map(|(_, count)| *count).max().filter(|&most| most > 0)?;
    let substantial = counted.iter().filter(|(_, count)| count * 8 >= most);
    let (main, _) = substantial.min_by_key(|(file, count)| (rank(file), std::cmp::Reverse(*count)))?;
    let remark = match programs.len() {
        1 => format!("Followed the folder's mapping, {}.", shown(main, folder)),
        count => format!(
            "Of {count} mappings, followed {}. Give another as the source to use it.",
            shown(main, folder)
        ),
    };
    Some(read(main, options).map(|mut draft| {
        draft.remarks.insert(0, remark);
        draft
    }))
}

fn shown(file: &Path, folder: &Path) -> String {
    file.strip_prefix(folder).unwrap_or(file).display().to_string()
}

/// Libraries made for the web keep each note in several formats, side by side or in a folder for each.
fn drop_lossy_copies(recordings: &mut Vec<PathBuf>, draft: &mut Draft) {
    let loss = |file: &Path| ["ogg", "oga", "mp3", "thc"].iter().position(|lossy| *lossy == extension(file));
    let mut seen = HashSet::new();
    recordings.sort_by_key(|file| loss(file));
    recordings.retain(|file| {
        cancel::check();
        let identity = file.with_extension("").to_string_lossy().to_lowercase().replace(&extension(file), "");
        let is_first = seen.insert(identity) || loss(file).is_none();
        if !is_first {
            draft.pass_over(file, "a copy of another recording, in a lossier format");
        }
        is_first
    });
    recordings.sort();
}
