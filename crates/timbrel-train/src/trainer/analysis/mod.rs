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
    let (mut surveyed, mut set_aside) = (Vec::new(), Vec::new());
    for (recording, survey) in library.notes.par_iter().map(survey).collect::<Result<Vec<_>, Error>>()? {
        match survey {
            Ok(survey) => surveyed.push((recording, survey)),
            Err(error) => set_aside.push(SetAside { path: recording.path.clone(), reason: error.reason() }),
        }
    }
    if surveyed.is_empty() {
        let set_aside = [library.set_aside.clone(), set_aside].concat();
        return Err(Error::NothingUsable { path: library.source.clone(), set_aside });
    }

    let (layout, keys) = Layout::of(&surveyed, library);
    let done = AtomicUsize::new(0);
    let measure = |((recording, survey), &key): (&(&'a Recording, Survey), &u8)| {
        job.report(Stage::Measure, done.fetch_add(1, Ordering::Relaxed), surveyed.len())?;
        let partials_hz = layout.partials_to_measure_hz(key, survey);
        let name = Store::name("sheet", &(recording.fingerprint(), recording.key, layout.kind, &partials_hz));
        let sheet =
            job.store.read_or_make(&name, || Sheet::of(recording, survey, layout.kind, partials_hz))?;
        Ok(Take { recording, key, sheet })
    };
    let takes = surveyed.par_iter().zip(&keys).map(measure).collect::<Result<_, Error>>()?;
    let releases = library.releases.par_iter().filter_map(Release::of).collect();
    Ok((Analysis { layout, takes, releases }, set_aside))
}
