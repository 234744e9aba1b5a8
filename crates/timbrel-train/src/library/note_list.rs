//! Note lists, as spreadsheets save them.

use std::path::Path;

use super::draft::{Candidate, Draft};
use super::name::Name;
use super::paths::{Finder, folder_of, is_audio};
use super::text::{number, read_text};
use super::{drums, keys};
use crate::Error;
use crate::cancel;

const SEPARATORS: [u8; 5] = *b",;\t| ";
/// How far down the header may be, under titles and comments.
const HEADER_WITHIN_ROWS: usize = 50;

/// Where each column is.
#[derive(PartialEq)]
struct Columns {
    file: usize,
    key: Option<usize>,
    velocity: Option<usize>,
    articulation: [Option<usize>; 2],
    trigger: Option<usize>,
}

struct Row {
    line: u64,
    cells: Vec<String>,
}

pub(super) fn read(path: &Path) -> Result<Draft, Error> {
    let text = read_text(path)?;
    let Some((columns, rows)) = table(&text) else {
        return Err(Error::invalid(
            path,
            "not a note list: it needs a header row such as `file,key,velocity`",
        ));
    };
    let mut draft = Draft::default();
    let mut finder = Finder::default();
    for row in rows {
        cancel::check();
        let Some(written) = row.cell(Some(columns.file)) else {
            if row.cell(columns.key).and_then(keys::parse).is_some() {
                draft.set_aside(path, format!("line {} names no file", row.line));
            }
            continue;
        };
        let file = finder.find(folder_of(path), written);
        let is_remark = written.starts_with('#') || (!is_audio(&file) && row.cell(columns.key).is_none());
        if (is_remark && !file.is_file()) || Columns::from_header(&row).as_ref() == Some(&columns) {
            continue;
        }
        match columns.candidate(&row, Candidate::new(file.clone(), folder_of(path))) {
            Ok(candidate) if candidate.is_release => draft.releases.push(candidate),
            Ok(candidate) => draft.candidates.push(candidate),
            Err(fault) => draft.set_aside(&file, format!("line {} of the list: {fault}", row.line)),
        }
    }
    scale_velocities(&mut draft);
    Ok(draft)
}

/// The columns and the rows under the header, with whichever separator gives the most columns.
fn table(text: &str) -> Option<(Columns, impl Iterator<Item = Row>)> {
    let find = |recognise: fn(&Row) -> Option<Columns>| {
        let found = SEPARATORS.iter().rev().flat_map(|&separator| {
            let top = rows(text, separator).take(HEADER_WITHIN_ROWS).enumerate();
            top.filter_map(move |(index, row)| Some((recognise(&row)?, separator, index)))
        });
        found.max_by_key(|(columns, _, index)| (columns.count(), std::cmp::Reverse(*index)))
    };
    let headed =
        find(Columns::from_header).map(|(columns, separator, index)| (columns, separator, index + 1));
    let (columns, separator, first) = headed.or_else(|| find(Columns::from_data))?;
    Some((columns, rows(text, separator).skip(first)))
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    reader.into_records().flatten().map(move |record| {
        let cells = record.iter().filter(|cell| separator != b' ' || !cell.is_empty());
        // The reader's position is before any empty lines that it skipped.
        let line = record.position().map_or(0, |at| {
            at.line()
                + text.as_bytes()[at.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count()
                    as u64
        });
        Row { line, cells: cells.map(|cell| cell.trim().trim_matches('"').trim().to_owned()).collect() }
    })
}

impl Row {
    /// The text of a cell that has a value.
    fn cell(&self, column: Option<usize>) -> Option<&str> {
        self.cells.get(column?).map(String::as_str).filter(|cell| !cell.is_empty() && *cell != "-")
    }
}

impl Columns {
    fn from_header(row: &Row) -> Option<Self> {
        let plain = |cell: &String| {
            let name = cell.split(['(', '[']).next().unwrap_or_default();
            name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "")
        };
        let headings: Vec<String> = row.cells.iter().map(plain).collect();
        let column = |names: &[&str]| {
            names.iter().find_map(|name| headings.iter().position(|heading| heading == name))
        };
        Some(Self {
            file: column(&["file", "filename", "path", "filepath", "sample", "recording", "audio", "wav"])?,
            key: column(&[
                "key", "midi", "midinote", "midikey", "note", "notename", "pitch", "rootkey", "root", "drum",
            ]),
            velocity: column(&["velocity", "vel", "midivelocity", "dynamic", "dynamics"]),
            articulation: [column(&["g0", "articulation1"]), column(&["g1", "articulation2"])],
            trigger: column(&["trigger"]),
        })
    }

    /// Without a header, the columns are taken in the usual order.
    fn from_data(row: &Row) -> Option<Self> {
        let column = |index: usize| (index < row.cells.len()).then_some(index);
        (is_audio(Path::new(row.cells.first()?))
            && row.cell(Some(1)).is_none_or(|key| keys::parse(key).is_some()))
        .then(|| Self {
            file: 0,
            key: column(1),
            velocity: column(2),
            articulation: [column(3), column(4)],
            trigger: None,
        })
    }

    fn count(&self) -> usize {
        [self.key, self.velocity, self.trigger].iter().chain(&self.articulation).flatten().count()
    }

    fn candidate(&self, row: &Row, mut candidate: Candidate) -> Result<Candidate, String> {
        if let Some(cell) = row.cell(self.key) {
            let fault =
                || format!("the key `{cell}` is neither a number from 0 to 127 nor a note such as C#4");
            candidate.key =
                Some(keys::parse(cell).or_else(|| drums::key(&Name::from_text(cell))).ok_or_else(fault)?);
        }
        if let Some(cell) = row.cell(self.velocity) {
            let velocity = number(cell).or_else(|| keys::dynamic_velocity(&cell.to_lowercase()));
            let fault =
                || format!("the velocity `{cell}` is neither a number from 1 to 127 nor a mark such as mf");
            candidate.velocity =
                Some(velocity.filter(|&value| value > 0.0 && value <= 127.0).ok_or_else(fault)?);
        }
        for (value, column) in candidate.note.articulation.iter_mut().zip(self.articulation) {
            let Some(cell) = row.cell(column) else { continue };
            let share = cell.strip_suffix('%').map_or(number(cell), |percent| Some(number(percent)? / 100.0));
            let fault = || format!("the articulation `{cell}` is not a number from 0 to 1");
            *value = share.filter(|share| (0.0..=1.0).contains(share)).ok_or_else(fault)?;
        }
        candidate.is_release = match row.cell(self.trigger).map(str::to_lowercase).as_deref() {
            None | Some("attack" | "first") => false,
            Some("release" | "release_key") => true,
            Some(other) => return Err(format!("the trigger `{other}` is neither attack nor release")),
        };
        Ok(candidate)
    }
}

fn scale_velocities(draft: &mut Draft) {
    let velocities = || draft.candidates.iter().filter_map(|candidate| candidate.velocity);
    let shares = velocities().all(|velocity| velocity <= 1.0) && velocities().any(|velocity| velocity < 1.0);
    if shares {
        draft.remarks.push("The list's velocities run from 0 to 1, and were scaled to 127.".into());
    }
    for velocity in draft
        .candidates
        .iter_mut()
        .chain(&mut draft.releases)
        .filter_map(|candidate| candidate.velocity.as_mut())
    {
        *velocity = if shares { *velocity * 127.0 } else { *velocity }.max(1.0);
    }
}
