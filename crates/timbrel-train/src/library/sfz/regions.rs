//! The regions of an SFZ, each with what it inherits from its group, master and global headers.

use std::collections::{BTreeMap, HashMap};

use super::parse::{Item, items};
use crate::cancel;
use crate::library::envelope::Envelope;
use crate::library::keys;
use crate::library::loops::Looping;
use crate::library::mapping::{
    self, ANY_VALUE, DYNAMICS_CONTROLLERS, LEAST_GAIN, LONGEST_VALUE_BYTES, MOST_GAIN, Region, Role,
};
use crate::library::text::number;

const LEVELS: [&str; 4] = ["global", "master", "group", "region"];
/// Variables and includes can make millions of regions out of a small file.
const MOST_REGIONS: usize = 200_000;

/// The opcodes in force.
#[derive(Default)]
struct Scope<'a> {
    levels: [HashMap<String, &'a str>; 4],
    /// At each level, the lowest and highest value allowed for each controller.
    controller_ranges: [BTreeMap<u8, [Option<f32>; 2]>; 4],
    default_path: &'a str,
    controller_defaults: HashMap<u8, f32>,
    default_switch: Option<f32>,
}

/// Each with the default path that is in force for it.
pub(super) fn regions(text: &str) -> Result<Vec<(String, Region)>, String> {
    let (mut regions, mut scope, mut level) = (Vec::new(), Scope::default(), None);
    for item in items(text).chain([Item::Header(String::new())]) {
        cancel::check();
        match item {
            Item::Header(header) => {
                if level == Some(LEVELS.len() - 1) {
                    regions.extend(scope.region().map(|region| (scope.default_path.to_owned(), region)));
                }
                if regions.len() > MOST_REGIONS {
                    return Err(format!("it has more than {MOST_REGIONS} regions"));
                }
                level = LEVELS.iter().position(|name| *name == header);
                for inner in level.unwrap_or(LEVELS.len())..LEVELS.len() {
                    scope.levels[inner] = HashMap::new();
                    scope.controller_ranges[inner].clear();
                }
            }
            Item::Opcode(_, value) if value.len() > LONGEST_VALUE_BYTES => {}
            Item::Opcode(name, value) => scope.set(level, name, value),
        }
    }
    Ok(regions)
}

impl<'a> Scope<'a> {
    fn set(&mut self, level: Option<usize>, name: String, value: &'a str) {
        let controller =
            |prefix: &str| Some((name.strip_prefix(prefix)?.parse::<u8>().ok()?, number(value)?));
        if name == "default_path" {
            self.default_path = value;
        } else if name == "sw_default" {
            self.default_switch = keys::parse(value);
        } else if let Some((controller, value)) = controller("set_cc") {
            self.controller_defaults.insert(controller, value);
        } else if let Some((controller, share)) = controller("set_hdcc").or(controller("set_realcc")) {
            self.controller_defaults.insert(controller, (share * 127.0).round());
        }
        let Some(level) = level else { return };
        for (side, prefix) in ["locc", "hicc"].into_iter().enumerate() {
            if let Some((controller, value)) = controller(prefix) {
                self.controller_ranges[level].entry(controller).or_default()[side] = Some(value);
            }
        }
        let names = match name.as_str() {
            "key" => vec!["lokey".into(), "pitch_keycenter".into()],
            "pitch" => vec!["tune".into()],
            "loopmode" | "loopstart" | "loopend" => vec![name.replace("loop", "loop_")],
            _ if name.starts_with("on_locc") || name.starts_with("start_locc") => vec!["on_locc".into()],
            _ if name.starts_with("ampeg_sustain") && name.contains("cc") => vec!["ampeg_sustaincc".into()],
            _ => vec![name],
        };
        self.levels[level].extend(names.into_iter().map(|name| (name, value)));
    }

    fn text(&self, name: &str) -> Option<&'a str> {
        self.levels.iter().rev().find_map(|level| level.get(name).copied())
    }

    fn number(&self, name: &str) -> Option<f32> {
        self.text(name).and_then(number)
    }

    fn key(&self, name: &str) -> Option<f32> {
        self.text(name).and_then(keys::parse)
    }

    fn region(&self) -> Option<Region> {
        // A star marks a built-in waveform, and a negative end a region that only silences others.
        let sample = self.text("sample").filter(|sample| !sample.is_empty() && !sample.starts_with('*'))?;
        if self.number("end").is_some_and(|end| end < 0.0) {
            return None;
        }
        let or_zero = |name: &str| self.number(name).unwrap_or(0.0);
        let frame = |name: &str| self.text(name)?.parse::<usize>().ok().filter(|&frame| frame < 1 << 31);
        let volume_db: f32 =
            ["volume", "group_volume", "master_volume", "global_volume"].map(or_zero).iter().sum();
        let centre = if or_zero("pitch_keytrack") == 0.0 && self.text("pitch_keytrack").is_some() {
            self.key("lokey")
        } else {
            self.key("pitch_keycenter")
        };
        let percent = |name: &str| self.number(name).map_or(1.0, |percent| percent / 100.0);
        let amplitude: f32 = ["amplitude", "group_amplitude", "master_amplitude", "global_amplitude"]
            .map(percent)
            // It is a controller that raises one of 0.
            .map(|share| if share == 0.0 { 1.0 } else { share })
            .iter()
            .product();
        // An envelope that controllers set is taken to hold.
        let is_controlled = or_zero("ampeg_decay") <= 0.0 || self.text("ampeg_sustaincc").is_some();
        let looping = Looping {
            is_on: self.text("loop_mode").map(|mode| mode.to_lowercase().starts_with("loop")),
            start: frame("loop_start"),
            end: frame("loop_end").filter(|&last| last > 0).map(|last| last + 1),
            envelope: Envelope::from_times(
                or_zero("ampeg_attack"),
                or_zero("ampeg_hold"),
                or_zero("ampeg_decay"),
                if is_controlled { 1.0 } else { percent("ampeg_sustain") },
            ),
        };
        let (selector, switched_off) = self.selector();
        Some(Region {
            sample: sample.to_owned(),
            root_key: centre.map(|key| key - or_zero("transpose") - or_zero("tune") / 100.0),
            lowest_key: self.key("lokey"),
            velocities: self.velocities(),
            gain: (amplitude.abs() * 10f32.powf(volume_db.clamp(-60.0, 48.0) / 20.0))
                .clamp(LEAST_GAIN, MOST_GAIN),
            looping,
            offset: frame("offset").unwrap_or(0),
            end: frame("end").filter(|&end| end > 0),
            role: match self.text("trigger").map(str::to_lowercase).as_deref() {
                Some("release" | "release_key") => Role::Release,
                Some("legato") => Role::Legato,
                _ if self.text("on_locc").is_some() => Role::Controller,
                _ => Role::Note,
            },
            label: ["sw_label", "master_label", "group_label"]
                .iter()
                .find_map(|name| self.text(name))
                .map(Into::into),
            selector,
            switched_off,
        })
    }

    /// By velocity, or else by the range or crossfade of a dynamics controller.
    fn velocities(&self) -> Option<[u8; 2]> {
        let layers = [
            ["lovel", "hivel"],
            ["xfin_lovel", "xfout_hivel"],
            ["xfin_locc1", "xfout_hicc1"],
            ["xfin_locc11", "xfout_hicc11"],
            ["locc1", "hicc1"],
            ["locc11", "hicc11"],
        ];
        let range =
            |[low, high]: [&str; 2]| [self.number(low).unwrap_or(1.0), self.number(high).unwrap_or(127.0)];
        mapping::velocity_layer(layers.into_iter().map(range))
    }

    /// The switch and the controller ranges that select the region, and whether the defaults shut it out.
    fn selector(&self) -> (String, bool) {
        let mut ranges: BTreeMap<u8, [f32; 2]> = BTreeMap::new();
        for (&controller, [low, high]) in self.controller_ranges.iter().flatten() {
            let range = ranges.entry(controller).or_insert(ANY_VALUE);
            *range = [low.unwrap_or(range[0]), high.unwrap_or(range[1])];
        }
        ranges.retain(|controller, range| !DYNAMICS_CONTROLLERS.contains(controller) && *range != ANY_VALUE);
        let switch = self.key("sw_last").or(self.key("sw_lolast"));
        let mut switched_off = switch.zip(self.default_switch).is_some_and(|(own, default)| own != default);
        let mut parts: Vec<String> = switch.iter().map(|key| format!("switch{key}")).collect();
        for (controller, [low, high]) in ranges {
            switched_off |= !(low..=high).contains(self.controller_defaults.get(&controller).unwrap_or(&0.0));
            parts.push(mapping::range_name(controller, [low, high]));
        }
        (parts.join(" "), switched_off)
    }
}
