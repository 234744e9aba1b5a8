//! Decent Sampler presets.

mod tidy;

use std::collections::BTreeMap;
use std::path::Path;

use roxmltree::{Attribute, Document, Node, ParsingOptions};

use super::draft::Draft;
use super::envelope::Envelope;
use super::loops::Looping;
use super::mapping::{
    self, ANY_VALUE, DYNAMICS_CONTROLLERS, LEAST_GAIN, LONGEST_VALUE_BYTES, MOST_GAIN, Region, Role,
};
use super::text::{number, read_text};
use super::{ImportOptions, keys, vocabulary};
use crate::{Error, cancel};
use tidy::tidied;

const MOST_ELEMENTS: u32 = 500_000;

pub(super) fn read(path: &Path, options: &ImportOptions) -> Result<Draft, Error> {
    let text = tidied(&read_text(path)?).map_err(|cause| Error::invalid(path, cause))?;
    let limits = ParsingOptions { nodes_limit: MOST_ELEMENTS, ..ParsingOptions::default() };
    let document = Document::parse_with_options(&text, limits)
        .map_err(|cause| Error::invalid(path, format!("not a Decent Sampler preset: {cause}")))?;
    let samples = document.descendants().filter(|node| node.tag_name().name().eq_ignore_ascii_case("sample"));
    let regions: Vec<Region> = samples.filter_map(|node| Sample(node).region()).collect();
    if regions.is_empty() {
        return Err(Error::invalid(path, "it has no <sample> with a path"));
    }
    mapping::read(path, &regions, options, Draft::default())
}

/// A `<sample>`, which inherits from its `<group>` and from `<groups>`.
struct Sample<'a>(Node<'a, 'a>);

impl<'a> Sample<'a> {
    /// The innermost first.
    fn attributes(&self) -> impl Iterator<Item = Attribute<'a, 'a>> {
        let attributes = self.0.ancestors().flat_map(|node| node.attributes());
        attributes.filter(|attribute| attribute.value().len() <= LONGEST_VALUE_BYTES)
    }

    fn all(&self, name: &'static str) -> impl Iterator<Item = &'a str> {
        self.attributes()
            .filter(move |attribute| attribute.name().eq_ignore_ascii_case(name))
            .map(|attribute| attribute.value().trim())
    }

    fn text(&self, name: &'static str) -> Option<&'a str> {
        self.all(name).next()
    }

    fn number(&self, name: &'static str) -> Option<f32> {
        self.text(name).and_then(number)
    }

    fn frame(&self, name: &'static str) -> Option<usize> {
        self.text(name)?
            .parse::<f64>()
            .ok()
            .filter(|frame| (0.0..2e9).contains(frame))
            .map(|frame| frame as usize)
    }

    fn switch(&self, name: &'static str) -> Option<bool> {
        self.text(name).map(|text| text.eq_ignore_ascii_case("true") || text == "1")
    }

    /// The player calls middle C C3.
    fn key(&self, name: &'static str) -> Option<f32> {
        self.text(name)
            .and_then(|text| Some(keys::parse(text)? + if number(text).is_some() { 0.0 } else { 12.0 }))
    }

    fn region(&self) -> Option<Region> {
        cancel::check();
        let tunings = ["tuning", "groupTuning", "globalTuning"].into_iter().flat_map(|name| self.all(name));
        let tuning: f32 = tunings.filter_map(number).sum();
        let gain: f32 = self.all("volume").filter_map(gain).product();
        let root = if self.number("pitchKeyTrack") == Some(0.0) { self.key("loNote") } else { None };
        let ranges = self.controller_ranges();
        let label = self.label();
        let switches = || ranges.iter().filter(|(controller, _)| !DYNAMICS_CONTROLLERS.contains(controller));
        let selector = switches().map(|(&controller, &range)| mapping::range_name(controller, range));
        let by_velocity = [self.number("loVel").unwrap_or(1.0), self.number("hiVel").unwrap_or(127.0)];
        let by_controller =
            DYNAMICS_CONTROLLERS.iter().filter_map(|controller| ranges.get(controller).copied());

        Some(Region {
            sample: self.text("path").filter(|path| !path.is_empty())?.to_owned(),
            root_key: root.or(self.key("rootNote")).map(|key| key - tuning),
            lowest_key: self.key("loNote"),
            velocities: mapping::velocity_layer([by_velocity].into_iter().chain(by_controller)),
            // A group that is turned down waits for a knob.
            gain: if gain >= LEAST_GAIN { gain.min(MOST_GAIN) } else { 1.0 },
            offset: self.frame("start").unwrap_or(0),
            end: self.frame("end").filter(|&end| end > 0),
            looping: self.looping(),
            role: self.role(),
            selector: label.iter().cloned().chain(selector).collect::<Vec<_>>().join(" "),
            label,
            switched_off: self.switch("enabled") == Some(false)
                || gain < LEAST_GAIN
                || switches().any(|(_, [low, _])| *low > 0.0),
        })
    }

    fn looping(&self) -> Looping {
        let is_on = self.switch("loopEnabled");
        let or = |name, usual| {
            self.number(name).filter(|_| self.switch("ampEnvEnabled") != Some(false)).unwrap_or(usual)
        };
        Looping {
            is_on,
            start: self.frame("loopStart"),
            end: self.frame("loopEnd").filter(|&last| last > 0 && is_on.is_some()).map(|last| last + 1),
            envelope: Envelope::from_times(or("attack", 0.0), 0.0, or("decay", 1.0), or("sustain", 1.0)),
        }
    }

    fn role(&self) -> Role {
        match self.text("trigger").map(str::to_lowercase).as_deref() {
            Some("release") => Role::Release,
            Some("legato") => Role::Legato,
            Some("continuous") => Role::Controller,
            _ if self.attributes().any(|attribute| attribute.name().starts_with("onLoCC")) => {
                Role::Controller
            }
            _ => Role::Note,
        }
    }

    /// What tells its group from others that play the same keys in another way. Layers and round robins do not count.
    fn label(&self) -> Option<String> {
        let group = self.0.parent_element()?;
        let name = group.attribute("name").or(group.attribute("tags"));
        vocabulary::distinguishing_words(name.filter(|name| name.len() <= LONGEST_VALUE_BYTES)?)
    }

    fn controller_ranges(&self) -> BTreeMap<u8, [f32; 2]> {
        let mut ranges = BTreeMap::new();
        let attributes: Vec<_> = self.attributes().collect();
        for attribute in attributes.into_iter().rev() {
            for (side, prefix) in ["loCC", "hiCC"].into_iter().enumerate() {
                let controller = attribute.name().strip_prefix(prefix).and_then(|rest| rest.parse().ok());
                if let Some((controller, value)) =
                    controller.zip(number(attribute.value()).filter(|value| *value >= 0.0))
                {
                    ranges.entry(controller).or_insert(ANY_VALUE)[side] = value;
                }
            }
        }
        ranges.retain(|_, range| *range != ANY_VALUE);
        ranges
    }
}

/// A plain gain, or one such as `-3dB`.
fn gain(text: &str) -> Option<f32> {
    match text.to_lowercase().strip_suffix("db") {
        Some(decibels) => Some(10f32.powf(number(decibels)? / 20.0)),
        None => number(text),
    }
}
