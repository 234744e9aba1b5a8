//! A block's events and parameter queues, in memory that is set aside beforehand.

use std::cell::{Cell, RefCell};

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

use super::services::pointer;
use crate::format::MOST_MESSAGES;

const MOST_QUEUES: usize = 512;
const MOST_POINTS: usize = 64;

pub(super) struct Lists {
    pub events: RefCell<Vec<Event>>,
    /// In the order of their first points, as most hosts have them.
    queues: Vec<ComWrapper<Queue>>,
    queues_in_use: Cell<usize>,
}

struct Queue {
    id: Cell<u32>,
    points: RefCell<Vec<(i32, f64)>>,
}

impl Lists {
    pub(super) fn new() -> Self {
        let queue =
            |_| ComWrapper::new(Queue { id: Cell::new(0), points: Vec::with_capacity(MOST_POINTS).into() });
        let (events, queues) =
            (Vec::with_capacity(MOST_MESSAGES).into(), (0..MOST_QUEUES).map(queue).collect());
        Self { events, queues, queues_in_use: Cell::new(0) }
    }

    pub(super) fn clear(&self) {
        self.events.borrow_mut().clear();
        self.queues[..self.queues_in_use.take()].iter().for_each(|queue| queue.points.borrow_mut().clear());
    }

    pub(super) fn add_point(&self, id: u32, sample: i32, value: f64) {
        let in_use = self.queues_in_use.get();
        let index = self.queues[..in_use].iter().position(|queue| queue.id.get() == id).unwrap_or(in_use);
        self.queues_in_use.set(in_use.max(index + 1));
        self.queues[index].id.set(id);
        self.queues[index].points.borrow_mut().push((sample, value));
    }
}

impl Class for Lists {
    type Interfaces = (IEventList, IParameterChanges);
}

impl IEventListTrait for Lists {
    unsafe fn getEventCount(&self) -> i32 {
        self.events.borrow().len() as i32
    }

    unsafe fn getEvent(&self, index: i32, out: *mut Event) -> tresult {
        // SAFETY: the plugin's place for the answer.
        unsafe { out.write(self.events.borrow()[index as usize]) };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kResultFalse
    }
}

impl IParameterChangesTrait for Lists {
    unsafe fn getParameterCount(&self) -> i32 {
        self.queues_in_use.get() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        pointer(&self.queues[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const u32, _: *mut i32) -> *mut IParamValueQueue {
        std::ptr::null_mut()
    }
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> u32 {
        self.id.get()
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.points.borrow().len() as i32
    }

    unsafe fn getPoint(&self, index: i32, sample: *mut i32, value: *mut f64) -> tresult {
        // SAFETY: the plugin's places for the answer.
        unsafe { (*sample, *value) = self.points.borrow()[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: i32, _: f64, _: *mut i32) -> tresult {
        kResultFalse
    }
}
