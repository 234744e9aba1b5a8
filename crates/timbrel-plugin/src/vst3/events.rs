//! From a VST3 block's parameter queues and event list to one line of the engine's events.

use timbrel_engine::{Event, Expression, Notes, Param};
use vst3::ComRef;
use vst3::Steinberg::Vst::Event_::EventTypes_;
use vst3::Steinberg::Vst::{
    self, DataEvent_, IEventListTrait, IParamValueQueue, IParamValueQueueTrait, IParameterChangesTrait,
    NoteOnEvent, ProcessData,
};
use vst3::Steinberg::kResultOk;

use super::midi_controllers::Controller;
use super::programs::ProgramChange;
use super::{expressions, rpn};
use crate::block::{Block, notes};
use crate::params::with_host_id;

/// Room for every controller on every channel at once, and as many notes.
const CAPACITY: usize = 4096;
const BANK_SELECT: u8 = 0;

#[derive(Clone, Copy)]
pub(super) enum Action {
    Automate(Param, f32),
    Send(Event),
}

pub(super) struct Timed {
    pub sample: usize,
    pub order: Order,
    pub action: Action,
}

/// An action's rank among those of its sample.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Order {
    /// When the first of its group came. The parts of a channel's registered parameters are one group.
    pub group_arrival: usize,
    pub step_in_group: usize,
    pub arrival: usize,
}

impl Order {
    pub(super) fn alone(arrival: usize) -> Self {
        Self { group_arrival: arrival, step_in_group: 0, arrival }
    }
}

pub(super) struct Timeline(Vec<Timed>);

impl Timeline {
    pub(super) fn new() -> Self {
        Self(Vec::with_capacity(CAPACITY))
    }

    /// # Safety
    /// The lists in `data` are null or the host's own for this call.
    pub(super) unsafe fn play(&mut self, data: &ProcessData, block: &mut Block) {
        // SAFETY: by the caller's promise. An event of zeros is valid.
        unsafe {
            if let Some(queues) = ComRef::from_raw(data.inputParameterChanges) {
                let queue = |index| ComRef::from_raw(queues.getParameterData(index));
                (0..queues.getParameterCount())
                    .filter_map(queue)
                    .for_each(|queue| self.add_queue(queue, block));
            }
            if let Some(list) = ComRef::from_raw(data.inputEvents) {
                for index in 0..list.getEventCount() {
                    let mut event: Vst::Event = std::mem::zeroed();
                    if list.getEvent(index, &mut event) == kResultOk {
                        translate(&event, |own| self.add(event.sampleOffset, Action::Send(own), block));
                    }
                }
            }
        }
        self.empty_into(block, usize::MAX);
    }

    fn add_queue(&mut self, queue: ComRef<IParamValueQueue>, block: &mut Block) {
        // SAFETY: a queue answers for any index under its count.
        unsafe {
            let id = queue.getParameterId();
            let controller = Controller::with_id(id);
            let param = controller.is_none().then(|| with_host_id(id)).flatten();
            let action_at = |place: f64| match (controller, param) {
                (Some(controller), _) => controller.event(place).map(Action::Send),
                (None, Some(param)) => Some(Action::Automate(param, place as f32)),
                (None, None) => ProgramChange::with_id(id)?.event(place).map(Action::Send),
            };
            for index in 0..queue.getPointCount() {
                let (mut sample, mut place) = (0, 0.0);
                if queue.getPoint(index, &mut sample, &mut place) == kResultOk
                    && let Some(action) = action_at(place)
                {
                    self.add(sample, action, block);
                }
            }
        }
    }

    fn add(&mut self, sample: i32, action: Action, block: &mut Block) {
        // In a flood, events come early by up to a block, and none is lost.
        if self.0.len() == CAPACITY {
            self.empty_into(block, 0);
        }
        // Queues and events come apart, but a song sends its reset first, and a bank before its program.
        let stage = match action {
            Action::Send(Event::System(system)) if system.is_reset() => 0,
            Action::Send(Event::Control { number: BANK_SELECT, .. }) => 1,
            _ => 2,
        };
        let order = Order::alone(stage * CAPACITY + self.0.len());
        self.0.push(Timed { sample: sample.max(0) as usize, order, action });
    }

    fn empty_into(&mut self, block: &mut Block, latest_sample: usize) {
        self.0.sort_unstable_by_key(|timed| (timed.sample, timed.order));
        self.0.chunk_by_mut(|a, b| a.sample == b.sample).for_each(rpn::restore_order);
        for Timed { sample, action, .. } in self.0.drain(..) {
            block.advance_to(sample.min(latest_sample));
            match action {
                Action::Automate(param, place) => block.automate(param, place),
                Action::Send(event) => block.send(event),
            }
        }
    }
}

/// # Safety
/// The event's type says what it holds, and any data that it points to is there.
unsafe fn translate(event: &Vst::Event, mut send: impl FnMut(Event)) {
    // SAFETY: by the caller's promise.
    unsafe {
        let body = &event.__field0;
        match event.r#type as Vst::Event_::EventTypes {
            EventTypes_::kNoteOnEvent => note_on(&body.noteOn).into_iter().for_each(send),
            EventTypes_::kNoteOffEvent => {
                let notes = notes(body.noteOff.channel, body.noteOff.pitch, body.noteOff.noteId);
                Event::lift(notes, body.noteOff.velocity)
                    .into_iter()
                    .chain([Event::NoteOff(notes)])
                    .for_each(send);
            }
            EventTypes_::kPolyPressureEvent => {
                let Vst::PolyPressureEvent { channel, pitch, pressure: value, noteId: id } =
                    body.polyPressure;
                send(Event::Expression {
                    notes: notes(channel, pitch, id),
                    kind: Expression::Pressure,
                    value,
                });
            }
            EventTypes_::kNoteExpressionValueEvent => {
                expressions::translate(&body.noteExpressionValue).into_iter().for_each(send)
            }
            EventTypes_::kDataEvent if body.data.r#type == DataEvent_::DataTypes_::kMidiSysEx as u32 => {
                let message = std::ptr::slice_from_raw_parts(body.data.bytes, body.data.size as usize);
                Event::each_from_midi(message.as_ref().unwrap_or_default(), send);
            }
            _ => {}
        }
    }
}

fn note_on(event: &NoteOnEvent) -> Option<Event> {
    let notes @ Notes { channel, key, id } = notes(event.channel, event.pitch, event.noteId);
    // MIDI's other way to end a note, should a host pass it on as it came.
    if event.velocity == 0.0 {
        return Some(Event::NoteOff(notes));
    }
    let semitones = if event.tuning.is_finite() { event.tuning / 100.0 } else { 0.0 };
    Some(Event::TunedNoteOn {
        channel: channel.unwrap_or(0),
        key: key?,
        id,
        velocity: event.velocity,
        semitones,
    })
}
