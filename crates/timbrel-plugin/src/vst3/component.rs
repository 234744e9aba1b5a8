//! Buses, activation and the project's state.

use std::io::{self, BufReader, Read, Write};
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::{Params, PluginState};
use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::{Component, answer, status, utf16};
use crate::block::MIDI_CHANNELS;
use crate::state;

const AUDIO_OUTPUT: (MediaType, BusDirection) = (MediaTypes_::kAudio as i32, BusDirections_::kOutput as i32);
pub(super) const NOTE_INPUT: (MediaType, BusDirection) =
    (MediaTypes_::kEvent as i32, BusDirections_::kInput as i32);
/// Well above 128 of the largest instruments in base 64.
const LARGEST_STATE_BYTES: u64 = 1 << 30;

impl IPluginBaseTrait for Component {
    unsafe fn initialize(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.instance.deactivate();
        self.edits.set_handler(None);
        kResultOk
    }
}

impl Component {
    fn bus(&self, media: MediaType, direction: BusDirection, index: i32) -> Option<BusInfo> {
        let (name, channels) = match ((media, direction), index) {
            (AUDIO_OUTPUT, 0) => ("Output", self.channels.load(Relaxed) as i32),
            (NOTE_INPUT, 0) => ("Note Input", MIDI_CHANNELS.into()),
            _ => return None,
        };
        Some(BusInfo {
            mediaType: media,
            direction,
            channelCount: channels,
            name: utf16(name),
            busType: BusTypes_::kMain as i32,
            flags: BusInfo_::BusFlags_::kDefaultActive as u32,
        })
    }
}

impl IComponentTrait for Component {
    unsafe fn getControllerClassId(&self, _: *mut TUID) -> tresult {
        kNoInterface
    }

    unsafe fn setIoMode(&self, _: IoMode) -> tresult {
        kResultOk
    }

    unsafe fn getBusCount(&self, media: MediaType, direction: BusDirection) -> i32 {
        self.bus(media, direction, 0).is_some().into()
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
        out: *mut BusInfo,
    ) -> tresult {
        // SAFETY: the host's place for the answer.
        unsafe { answer(out, self.bus(media, direction, index)) }
    }

    unsafe fn getRoutingInfo(&self, _: *mut RoutingInfo, _: *mut RoutingInfo) -> tresult {
        kResultFalse
    }

    unsafe fn activateBus(&self, media: MediaType, direction: BusDirection, index: i32, _: TBool) -> tresult {
        self.bus(media, direction, index).map_or(kInvalidArgument, |_| kResultOk)
    }

    unsafe fn setActive(&self, is_active: TBool) -> tresult {
        self.instance.deactivate();
        status(is_active == 0 || self.instance.activate(self.rate_hz.load(Relaxed)))
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's stream, for this call.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let reader = BufReader::new(Stream(stream).take(LARGEST_STATE_BYTES));
        let Some(Ok(PluginState { fields, .. })) =
            serde_json::Deserializer::from_reader(reader).into_iter().next()
        else {
            return kResultFalse;
        };
        self.instance.shared.deserialize_fields(&fields);
        self.instance.announce_params();
        kResultOk
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's stream, for this call.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let json = serde_json::to_vec(&state::in_envelope(&self.instance.shared));
        status(json.is_ok_and(|json| Stream(stream).write_all(&json).is_ok()))
    }
}

/// Hosts disagree on the result of a short read, so only the count is believed.
struct Stream<'a>(ComRef<'a, IBStream>);

impl Read for Stream<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let (wanted, mut count) = (i32::try_from(bytes.len()).unwrap_or(i32::MAX), 0);
        // SAFETY: `bytes` has room for what is asked.
        unsafe { self.0.read(bytes.as_mut_ptr().cast(), wanted, &mut count) };
        Ok(count.clamp(0, wanted) as usize)
    }
}

impl Write for Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let offered = i32::try_from(bytes.len()).unwrap_or(i32::MAX);
        let mut count = offered;
        // SAFETY: the stream only reads from the pointer.
        let result = unsafe { self.0.write(bytes.as_ptr().cast_mut().cast(), offered, &mut count) };
        Ok(if result == kResultOk { count.clamp(0, offered) as usize } else { 0 })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
