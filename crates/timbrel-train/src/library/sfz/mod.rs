//! SFZ instruments.

mod expand;
mod parse;
mod regions;

use std::collections::HashMap;
use std::path::Path;

use super::draft::Draft;
use super::paths::{Finder, folder_of};
use super::{ImportOptions, mapping};
use crate::Error;

pub(super) fn read(path: &Path, options: &ImportOptions) -> Result<Draft, Error> {
    let mut draft = Draft::default();
    let text = expand::expand(path, &mut draft)?;
    let mut regions = regions::regions(&text).map_err(|cause| Error::invalid(path, cause))?;
    if regions.is_empty() && draft.faults.is_empty() {
        return Err(Error::invalid(path, "it has no <region> with a sample"));
    }
    let mut finder = Finder::default();
    let mut is_folder = HashMap::new();
    for (default_path, region) in &mut regions {
        // By the standard it is a plain prefix, but people also name a folder and forget the slash.
        let lacks_slash = *is_folder.entry(default_path.clone()).or_insert_with(|| {
            let mut find = |written: &str| finder.find(folder_of(path), written);
            find(default_path).is_dir() && !find(&format!("{default_path}{}", region.sample)).is_file()
        });
        let slash = if lacks_slash && !default_path.is_empty() && !default_path.ends_with(['/', '\\']) {
            "/"
        } else {
            ""
        };
        region.sample = format!("{default_path}{slash}{}", region.sample);
    }
    let regions: Vec<_> = regions.into_iter().map(|(_, region)| region).collect();
    mapping::read(path, &regions, options, draft)
}
