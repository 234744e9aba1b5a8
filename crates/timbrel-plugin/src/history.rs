//! The editor's undo and its two sounds to compare. They last as long as the instance, and are not saved.

use std::sync::Arc;

use timbrel_engine::{Param, Slot, Tuning};
use timbrel_instrument::Instrument;

use crate::locks::lock;
use crate::presets::Origin;
use crate::shared::Shared;

const MOST_STEPS: usize = 100;
/// Edits of one parameter that follow each other this closely, as the mouse wheel's do, are one step.
const JOINED_WITHIN_S: f64 = 0.5;
const OWN_SLOTS: [Slot; 2] = [Slot::CUSTOM, Slot::SECOND_CUSTOM];

/// Everything that the editor can change.
#[derive(Clone)]
pub(crate) struct Sound {
    places: [f32; Param::ALL.len()],
    own_instruments: [Option<Arc<Instrument>>; 2],
    tuning: Tuning,
    origin: Origin,
}

impl Sound {
    pub(crate) fn of(shared: &Shared) -> Self {
        Self {
            places: Param::ALL.map(|param| shared.params.place(param)),
            own_instruments: OWN_SLOTS.map(|slot| shared.own_instrument(slot)),
            tuning: shared.handle.tuning(),
            origin: lock(&shared.preset).clone(),
        }
    }

    fn own_file(&self, index: usize) -> Option<&[u8]> {
        self.own_instruments[index].as_deref().map(Instrument::bytes)
    }

    fn has_files_of(&self, other: &Self) -> bool {
        self.tuning == other.tuning
            && (0..OWN_SLOTS.len()).all(|index| self.own_file(index) == other.own_file(index))
    }
}

/// From one sound to another, in the parameters that the user moved. A host's automation of the others stays.
#[derive(Clone)]
pub(crate) struct Step {
    params: Vec<Param>,
    from: Sound,
    to: Sound,
}

impl Step {
    fn reversed(self) -> Self {
        Self { params: self.params, from: self.to, to: self.from }
    }

    /// Loads the instruments and the tuning that the step changes, and returns the places to set.
    pub(crate) fn take(&self, shared: &Shared) -> Result<Vec<(Param, f32)>, String> {
        let Self { params, from, to } = self;
        for (index, slot) in OWN_SLOTS.into_iter().enumerate() {
            if let Some(file) = to.own_file(index).filter(|&file| from.own_file(index) != Some(file)) {
                shared.load_own(slot, file)?;
            }
        }
        if to.tuning != from.tuning {
            shared.handle.set_tuning(to.tuning.clone());
        }
        if to.origin != from.origin {
            lock(&shared.preset).clone_from(&to.origin);
        }
        Ok(params.iter().map(|&param| (param, to.places[param as usize])).collect())
    }
}

#[derive(Default)]
struct Steps {
    done: Vec<Step>,
    undone: Vec<Step>,
}

#[derive(Default)]
pub(crate) struct History {
    steps: Steps,
    /// When the newest step was made, while it may still grow.
    last_edit_s: Option<f64>,
    /// The one of A and B that is not playing, with its own steps.
    other: Option<(Sound, Steps)>,
    is_on_b: bool,
}

impl History {
    /// An edit that has changed nothing is no step.
    pub(crate) fn add(&mut self, from: Sound, to: Sound, mut params: Vec<Param>, time_s: f64) {
        params.retain(|&param| from.places[param as usize] != to.places[param as usize]);
        let has_same_files = from.has_files_of(&to);
        if params.is_empty() && has_same_files {
            return;
        }
        let is_quick =
            self.last_edit_s.replace(time_s).is_some_and(|last_s| (time_s - last_s).abs() < JOINED_WITHIN_S);
        let Steps { done, undone } = &mut self.steps;
        undone.clear();
        match done.last_mut() {
            Some(last) if is_quick && has_same_files && params.len() == 1 && last.params == params => {
                last.to = to
            }
            _ => done.push(Step { params, from, to }),
        }
        done.drain(..done.len().saturating_sub(MOST_STEPS));
    }

    pub(crate) fn can_undo(&self) -> bool {
        !self.steps.done.is_empty()
    }

    pub(crate) fn can_redo(&self) -> bool {
        !self.steps.undone.is_empty()
    }

    pub(crate) fn undo(&mut self) -> Option<Step> {
        self.last_edit_s = None;
        let step = self.steps.done.pop()?;
        self.steps.undone.push(step.clone());
        Some(step.reversed())
    }

    pub(crate) fn redo(&mut self) -> Option<Step> {
        let step = self.steps.undone.pop()?;
        self.steps.done.push(step.clone());
        Some(step)
    }

    pub(crate) fn is_on_b(&self) -> bool {
        self.is_on_b
    }

    /// The other sound starts as a copy of the first.
    pub(crate) fn switch(&mut self, now: Sound) -> Step {
        let (to, steps) = self.other.take().unwrap_or_else(|| (now.clone(), Steps::default()));
        self.other = Some((now.clone(), std::mem::replace(&mut self.steps, steps)));
        (self.is_on_b, self.last_edit_s) = (!self.is_on_b, None);
        Step { params: Param::ALL.into(), from: now, to }
    }

    pub(crate) fn copy_to_other(&mut self, now: Sound) {
        self.other = Some((now, Steps::default()));
    }
}
