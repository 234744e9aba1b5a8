//! Decent Sampler presets.

use std::collections::BTreeMap;
use std::path::Path;

use roxmltree::{Document, Node, ParsingOptions};

use super::draft::Draft;
use super::envelope::Envelope;
use super::loops::Looping;
use super::mapping::{self, DYNAMICS_CONTROLLERS, Region, Role};
use super::text::{number, read_text};
use super::{ImportOptions, keys, variants};
use crate::{Error, cancel};

const MOST_ELEMENTS: u32 = 500_000;
const MOST_ATTRIBUTES: usize = 200;
const DEEPEST: usize = 64;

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

/// Presets are typed by hand, and the player forgives what XML does not: bare ampersands, dashes in comments, text
/// before the declaration, attributes that repeat or touch. This writes the tags again without those, on their lines.
fn tidied(text: &str) -> Result<String, String> {
    let (mut tidy, mut rest, mut depth) = (String::new(), text, 0_usize);
    while let Some(start) = rest.find('<') {
        cancel::check();
        let tag = &rest[start..];
        let after = if tag.starts_with("<!--") {
            tag.split_once("-->").map_or("", |split| split.1)
        } else if tag.starts_with("<?") || tag.starts_with("<!") {
            tag.split_once('>').map_or("", |split| split.1)
        } else {
            let after = copy_tag(tag, &mut tidy)?;
            depth = if tag.starts_with("</") {
                depth.saturating_sub(1)
            } else {
                depth + usize::from(!tidy.ends_with("/>"))
            };
            after
        };
        if depth > DEEPEST {
            return Err(format!("its elements nest over {DEEPEST} deep"));
        }
        tidy.extend(rest[..rest.len() - after.len()].matches('\n'));
        rest = after;
    }
    Ok(tidy)
}

/// Returns the text after the tag.
fn copy_tag<'a>(tag: &'a str, tidy: &mut String) -> Result<&'a str, String> {
    let (name, mut rest) =
        tag.split_at(tag.find(|letter: char| letter.is_whitespace() || letter == '>').unwrap_or(tag.len()));
    tidy.push_str(name);
    let mut seen = Vec::new();
    while let Some(at) = rest.find(['=', '>']).filter(|&at| rest[at..].starts_with('=')) {
        let (attribute, value) = (rest[..at].trim(), rest[at + 1..].trim_start());
        let quoted = [['"', '"'], ['\'', '\''], ['“', '”']]
            .into_iter()
            .find_map(|[open, close]| value.strip_prefix(open)?.split_once(close));
        let (value, after) =
            quoted.ok_or_else(|| format!("the value of `{attribute:.40}` is not in quotes"))?;
        if seen.len() == MOST_ATTRIBUTES {
            return Err(format!("an element has more than {MOST_ATTRIBUTES} attributes"));
        }
        if !seen.contains(&attribute) {
            *tidy += &format!(" {attribute}=\"{}\"", escaped(value));
        }
        seen.push(attribute);
        rest = after;
    }
    let (end, after) = rest.split_once('>').ok_or("it ends in the middle of a tag")?;
    tidy.push_str(if end.trim_end().ends_with('/') { "/>" } else { ">" });
    Ok(after)
}

fn escaped(value: &str) -> String {
    let is_entity = |after: &str| {
        ["amp;", "lt;", "gt;", "quot;", "apos;", "#"].iter().any(|name| after.starts_with(name))
    };
    let letter = |(at, letter): (usize, char)| match letter {
        '&' if !is_entity(&value[at + 1..]) => "&amp;",
        '<' => "&lt;",
        '"' => "&quot;",
        '\n' => " ",
        _ => &value[at..at + letter.len_utf8()],
    };
    value.char_indices().map(letter).collect()
}

/// A `<sample>`, which inherits from its `<group>` and from `<groups>`.
struct Sample<'a>(Node<'a, 'a>);

impl<'a> Sample<'a> {
    /// The innermost first.
    fn all(&self, name: &'static str) -> impl Iterator<Item = &'a str> {
        let attributes = self.0.ancestors().flat_map(|node| node.attributes());
        attributes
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
        let selector = switches().map(|(controller, [low, high])| format!("cc{controller}={low}-{high}"));
        let by_velocity = [self.number("loVel").unwrap_or(1.0), self.number("hiVel").unwrap_or(127.0)];
        let by_controller =
            DYNAMICS_CONTROLLERS.iter().filter_map(|controller| ranges.get(controller).copied());
        let layers = [by_velocity].into_iter().chain(by_controller);
        Some(Region {
            sample: self.text("path").filter(|path| !path.is_empty())?.to_owned(),
            root_key: root.or(self.key("rootNote")).map(|key| key - tuning),
            lowest_key: self.key("loNote"),
            velocities: layers
                .map(|range| range.map(|end| end.clamp(1.0, 127.0) as u8))
                .find(|range| *range != [1, 127]),
            // A group that is turned down waits for a knob.
            gain: if gain >= 1e-3 { gain.min(250.0) } else { 1.0 },
            offset: self.frame("start").unwrap_or(0),
            end: self.frame("end").filter(|&end| end > 0),
            looping: self.looping(),
            role: self.role(),
            selector: label.iter().cloned().chain(selector).collect::<Vec<_>>().join(" "),
            label,
            switched_off: self.switch("enabled") == Some(false)
                || gain < 1e-3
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
        let mut attributes = self.0.ancestors().flat_map(|node| node.attributes());
        match self.text("trigger").map(str::to_lowercase).as_deref() {
            Some("release") => Role::Release,
            Some("legato") => Role::Legato,
            Some("continuous") => Role::Controller,
            _ if attributes.any(|attribute| attribute.name().starts_with("onLoCC")) => Role::Controller,
            _ => Role::Note,
        }
    }

    /// What tells its group from others that play the same keys in another way. Layers and round robins do not count.
    fn label(&self) -> Option<String> {
        let group = self.0.parent_element()?;
        variants::distinguishing_words(
            [group.attribute("name"), group.attribute("tags")].into_iter().flatten().next()?,
        )
    }

    fn controller_ranges(&self) -> BTreeMap<u8, [f32; 2]> {
        let mut ranges = BTreeMap::new();
        let attributes: Vec<_> = self.0.ancestors().flat_map(|node| node.attributes()).collect();
        for attribute in attributes.into_iter().rev() {
            for (side, prefix) in ["loCC", "hiCC"].into_iter().enumerate() {
                let controller = attribute.name().strip_prefix(prefix).and_then(|rest| rest.parse().ok());
                if let Some((controller, value)) =
                    controller.zip(number(attribute.value()).filter(|value| *value >= 0.0))
                {
                    ranges.entry(controller).or_insert([0.0, 127.0])[side] = value;
                }
            }
        }
        ranges.retain(|_, range| *range != [0.0, 127.0]);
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
