//! Which note-off ends which note, where notes of one key overlap or a note-off is missing.

use std::collections::{BTreeMap, VecDeque};

use super::Message;
use super::faults::{Fault, Faults};
use crate::event::ALL_NOTES_OFF;
use crate::event::{ALL_SOUND_OFF, CHANNELS, PORT_CHANNELS};
use crate::midi::general::DRUM_CHANNEL;

/// Note-ons this close are one stroke, and those of other keys one chord.
const TOGETHER_S: f64 = 0.03;
/// A note-off this soon after a note-on was meant for the note before.
const SLUR_S: f64 = 0.06;
/// The longest that a note is held on a guess.
const LONGEST_GUESS_S: f64 = 4.0;
/// A repeated note whose note-offs all come late is joined over gaps up to this long.
const LONGEST_JOIN_S: f64 = 1.0;

#[derive(Clone, Copy)]
struct Edge {
    index: usize,
    time_s: f64,
    is_on: bool,
}

/// What is to be done to the messages.
#[derive(Default)]
struct Repairs {
    early_offs: Vec<usize>,
    /// Note-ons that nothing ends, each with the time at which its key is silenced or struck again.
    unmatched: Vec<(usize, f64)>,
    last_edge_s: f64,
}

/// Takes out each note-off that would cut short a later note of its key, and gives one to each note that would
/// drone. Returns the time at which the last note begins or ends.
pub(super) fn repair(messages: &mut Vec<Message>, faults: &mut Faults) -> f64 {
    let (mut keys, mut repairs) = (BTreeMap::<(u8, u8), Vec<Edge>>::new(), Repairs::default());
    let (mut onsets_s, mut has_offs) = (vec![Vec::new(); CHANNELS], [false; CHANNELS]);
    for (index, message) in messages.iter().enumerate() {
        let (time_s, Some(channel)) = (message.time_s, message.channel()) else { continue };
        if let Some((key, is_on)) = message.note() {
            keys.entry((channel, key)).or_default().push(Edge { index, time_s, is_on });
            onsets_s[usize::from(channel)].extend(is_on.then_some(time_s));
            has_offs[usize::from(channel)] |= !is_on;
        } else if let [0xB0..=0xBF, ALL_SOUND_OFF | ALL_NOTES_OFF.., _] = message.short {
            let ended = keys.extract_if((channel, 0)..=(channel, 127), |_, _| true);
            ended.for_each(|(_, edges)| repairs.pair(&edges, Some(time_s)));
        }
    }
    keys.values().for_each(|edges| repairs.pair(edges, None));

    let last_onset_s = onsets_s.iter().filter_map(|onsets_s| onsets_s.last()).fold(0.0, |a, &b| b.max(a));
    for (index, limit_s) in repairs.unmatched {
        let mut off = messages[index].clone();
        let channel = usize::from(off.channel().unwrap_or_default());
        let later = onsets_s[channel].partition_point(|&time_s| time_s <= off.time_s + TOGETHER_S);
        // A channel with no note-offs at all is a drum part or the like, whose notes are meant to ring.
        let next_s = onsets_s[channel].get(later).filter(|_| has_offs[channel]);
        off.time_s = (off.time_s + LONGEST_GUESS_S).min(next_s.copied().unwrap_or(f64::INFINITY));
        if off.time_s < limit_s && off.time_s <= last_onset_s {
            off.short = [off.short[0] & 0x8F, off.short[1], 0];
            messages.push(off);
            if has_offs[channel] && channel % PORT_CHANNELS != DRUM_CHANNEL {
                faults.add(Fault::UnmatchedNote);
            }
        }
    }
    let mut is_kept = vec![true; messages.len()];
    repairs.early_offs.into_iter().for_each(|index| is_kept[index] = false);
    let mut is_kept = is_kept.into_iter();
    messages.retain(|_| is_kept.next() == Some(true));
    messages.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    repairs.last_edge_s
}

impl Repairs {
    /// `edges` are one key's, up to the time at which its channel is silenced, if it is.
    fn pair(&mut self, edges: &[Edge], silenced_s: Option<f64>) {
        // After each edge, the note-offs that no later note-on accounts for.
        let mut spare_offs = vec![0_usize; edges.len()];
        for at in (1..edges.len()).rev() {
            spare_offs[at - 1] =
                if edges[at].is_on { spare_offs[at].saturating_sub(1) } else { spare_offs[at] + 1 };
        }
        let mut open = VecDeque::<Edge>::new();
        for (at, &edge) in edges.iter().enumerate() {
            if edge.is_on || !open.is_empty() {
                self.last_edge_s = self.last_edge_s.max(edge.time_s);
            }
            if edge.is_on {
                open.push_back(edge);
            } else if open.len() > 1
                && spare_offs[at] > 0
                && is_early(open[0], open[open.len() - 1], edge, edges[at + 1])
            {
                self.early_offs.push(edge.index);
                open.pop_front();
            } else {
                self.leave_unmatched(open.make_contiguous());
                open.clear();
            }
        }
        self.leave_unmatched(open.make_contiguous());
        match (open.back(), silenced_s) {
            (Some(_), Some(silenced_s)) => self.last_edge_s = self.last_edge_s.max(silenced_s),
            (Some(last), None) => self.unmatched.push((last.index, f64::INFINITY)),
            (None, _) => {}
        }
    }

    /// All but the last of these note-ons were never ended.
    fn leave_unmatched(&mut self, ons: &[Edge]) {
        self.unmatched.extend(ons.windows(2).map(|pair| (pair[0].index, pair[1].time_s)));
    }
}

/// Whether `off` belongs to the `first` of the open notes, so that the `latest` sounds on to the `next` edge.
fn is_early(first: Edge, latest: Edge, off: Edge, next: Edge) -> bool {
    let (is_doubled, gap_s) = (latest.time_s - first.time_s < TOGETHER_S, next.time_s - off.time_s);
    let is_slurred = !is_doubled && off.time_s - latest.time_s < SLUR_S;
    match next.is_on {
        _ if is_slurred => true,
        true => !is_doubled && gap_s < LONGEST_JOIN_S,
        false => gap_s < LONGEST_GUESS_S.max(4.0 * (off.time_s - first.time_s)),
    }
}
