//! A note as it was played, and who plays it.

use std::sync::Arc;

use timbrel_instrument::{Kind, Transition};

use super::motion::Glide;
use super::phrase::{Entry, Join};
use super::second::Share;
use crate::Slot;
use crate::depot::Lease;
use crate::event::NoteName;
use crate::midi::Variation;
use crate::sound::Instruments;

#[derive(Clone)]
pub(super) struct Stroke {
    pub name: NoteName,
    pub lease: Arc<Lease>,
    /// The slot that should have played it, when that was still loading.
    pub stands_in_for: Option<Slot>,
    pub pitch: f32,
    /// From 1 to 127.
    pub velocity: f32,
    pub soft_pedal: f32,
    pub glide: Glide,
    pub entry: Entry,
    pub share: Share,
    pub variation: Variation,
}

impl Stroke {
    /// `None` for an instrument whose notes are not phrased.
    pub(super) fn transition(&self) -> Option<Transition> {
        self.lease.manner().filter(|_| self.lease.kind == Kind::Sustained).map(|manner| manner.transition)
    }

    /// The instrument that it morphs into.
    pub(super) fn partner(&self) -> Option<&Arc<Lease>> {
        if let Share::Morph(lease) = &self.share { Some(lease) } else { None }
    }

    pub(super) fn instruments(&self) -> Instruments<'_> {
        (&self.lease, self.partner().map(|lease| &***lease))
    }

    /// Whether it can sound for as long as it is held.
    pub(super) fn sustains(&self) -> bool {
        [&self.lease].into_iter().chain(self.partner()).any(|lease| lease.kind == Kind::Sustained)
    }

    pub(super) fn join(&self, entry: Entry) -> Option<Join> {
        Some(Join::new(self.transition()?, entry, self.velocity))
    }
}

/// How one of the players of a unison differs from the others.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    /// From -1 to 1, in pitch and from left to right.
    pub detune: f32,
    pub pan: f32,
    pub gain: f32,
    pub vibrato_speed: f32,
    pub hops_late: u32,
    pub seed: u64,
}
