//! Measures every recording: first what kind of sound it is, then its levels over time.

mod ending;
mod layout;
mod life;
mod sheet;
mod slots;
mod strays;
mod survey;
mod sweep;
mod tail;
mod texture;

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::store::Store;
use super::{Job, Stage};
use crate::Error;
use crate::library::{Library, Recording, SetAside};
pub(super) use ending::Release;
pub(super) use layout::Layout;
pub(super) use sheet::{Sheet, course_time_s};
use survey::Survey;

pub(super) struct Analysis<'a> {
    pub layout: Layout,
    /// Never empty.
    pub takes: Vec<Take<'a>>,
    pub releases: Vec<Release>,
}

/// One measured recording.
pub(super) struct Take<'a> {
    pub recording: &'a Recording,
    pub key: u8,
    pub sheet: Sheet,
}

pub(super) fn analyse<'a>(library: &'a Library, job: &Job) -> Result<(Analysis<'a>, Vec<SetAside>), Error> {
    let done = AtomicUsize::new(0);
    let survey = |recording: &'a Recording| {
        job.report(Stage::Survey, done.fetch_add(1, Ordering::Relaxed), library.notes.len())?;
        let name = Store::name("survey", &(recording.fingerprint(), recording.key));
        Ok((recording, job.store.read_or_make(&name, || Survey::of(recording))))
    };
    let mut set_aside = Vec::new();
    let surveys = library.notes.par_iter().map(survey).collect::<Result<_, Error>>()?;
    let surveyed = usable(surveys, library, &mut set_aside)?;

    let (layout, keys) = Layout::of(&surveyed, library);
    let done = AtomicUsize::new(0);
    let measure = |((recording, survey), &key): (&(&'a Recording, Survey), &u8)| {
        job.report(Stage::Measure, done.fetch_add(1, Ordering::Relaxed), surveyed.len())?;
        let partials_hz = layout.partials_to_measure_hz(key, survey);
        let name = Store::name(
            "sheet",
            &(recording.fingerprint(), recording.key, recording.velocity, layout.kind, &partials_hz),
        );
        let sheet = job.store.read_or_make(&name, || Sheet::of(recording, survey, layout.kind, partials_hz));
        Ok((*recording, sheet.map(|sheet| Take { recording, key, sheet })))
    };
    let takes = surveyed.par_iter().zip(&keys).map(measure).collect::<Result<_, Error>>()?;
    let takes = usable(takes, library, &mut set_aside)?.into_iter().map(|(_, take)| take).collect();
    let releases = library.releases.par_iter().filter_map(Release::of).collect();
    Ok((Analysis { layout, takes, releases }, set_aside))
}

/// Sets aside the recordings that failed. At least one is left.
fn usable<'a, T>(
    results: Vec<(&'a Recording, Result<T, Error>)>,
    library: &Library,
    set_aside: &mut Vec<SetAside>,
) -> Result<Vec<(&'a Recording, T)>, Error> {
    let mut usable = Vec::new();
    for (recording, result) in results {
        match result {
            Ok(value) => usable.push((recording, value)),
            Err(error) => set_aside.push(SetAside { path: recording.path.clone(), reason: error.reason() }),
        }
    }
    if usable.is_empty() {
        let set_aside = [&library.set_aside[..], set_aside].concat();
        return Err(Error::NothingUsable { path: library.source.clone(), set_aside });
    }
    Ok(usable)
}
