//! The audio side.

use std::sync::atomic::Ordering::Relaxed;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::{Component, answer, status};
use crate::block::{Output, Transport};
use crate::instance::ENDLESS_TAIL;
use crate::locks::try_lock;

const PLAYING: u32 = ProcessContext_::StatesAndFlags_::kPlaying as u32;
const HAS_TEMPO: u32 = ProcessContext_::StatesAndFlags_::kTempoValid as u32;
const HAS_BEATS: u32 = ProcessContext_::StatesAndFlags_::kProjectTimeMusicValid as u32;
const SINGLE_PRECISION: i32 = SymbolicSampleSizes_::kSample32 as i32;

impl IAudioProcessorTrait for Component {
    unsafe fn setBusArrangements(
        &self,
        _: *mut SpeakerArrangement,
        input_count: i32,
        outputs: *mut SpeakerArrangement,
        output_count: i32,
    ) -> tresult {
        // SAFETY: the host passes as many arrangements as it counts.
        let speakers = if (input_count, output_count) == (0, 1) { unsafe { outputs.as_ref() } } else { None };
        let channels = speakers.map(|speakers| speakers.count_ones()).filter(|count| (1..=2).contains(count));
        status(channels.inspect(|&channels| self.channels.store(channels, Relaxed)).is_some())
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: i32,
        out: *mut SpeakerArrangement,
    ) -> tresult {
        let speakers = if self.channels.load(Relaxed) == 1 { SpeakerArr::kMono } else { SpeakerArr::kStereo };
        // SAFETY: the host's place for the answer.
        unsafe {
            answer(out, ((direction, index) == (BusDirections_::kOutput as i32, 0)).then_some(speakers))
        }
    }

    unsafe fn canProcessSampleSize(&self, size: i32) -> tresult {
        status(size == SINGLE_PRECISION)
    }

    unsafe fn getLatencySamples(&self) -> u32 {
        0
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's setup, for this call.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        self.rate_hz.store(setup.sampleRate as f32, Relaxed);
        status(setup.symbolicSampleSize == SINGLE_PRECISION)
    }

    unsafe fn setProcessing(&self, is_on: TBool) -> tresult {
        self.is_processing.store(is_on != 0, Relaxed);
        if is_on != 0 {
            self.instance.wake();
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's buffers and lists last for the call.
        unsafe {
            let Some(data) = data.as_ref() else { return kInvalidArgument };
            let Some(mut timeline) = try_lock(&self.timeline) else { return kResultFalse };
            let has_audio =
                data.numOutputs > 0 && data.numSamples > 0 && data.symbolicSampleSize == SINGLE_PRECISION;
            let output =
                if has_audio { data.outputs.as_mut() } else { None }.map_or_else(Output::default, |bus| {
                    bus.silenceFlags = 0;
                    let channels = bus.numChannels.max(0) as usize;
                    Output::from_raw(bus.__field0.channelBuffers32, channels, data.numSamples as usize)
                });
            // Each block says what it is, where the setup may be stale. Rendering ahead is live.
            let is_offline = data.processMode == ProcessModes_::kOffline as i32;
            let song = data.processContext.as_ref();
            let song_with = |flag| song.filter(|song| song.state & flag != 0);
            let transport = Transport {
                is_offline,
                is_rolling: song.map(|song| song.state & PLAYING != 0),
                tempo_bpm: song_with(HAS_TEMPO).map(|song| song.tempo),
                position_beats: song_with(HAS_BEATS).map(|song| song.projectTimeMusic),
            };
            self.instance.process(output, transport, |block| timeline.play(data, block));
        }
        kResultOk
    }

    unsafe fn getTailSamples(&self) -> u32 {
        ENDLESS_TAIL
    }
}

impl IProcessContextRequirementsTrait for Component {
    unsafe fn getProcessContextRequirements(&self) -> u32 {
        use IProcessContextRequirements_::Flags_::{kNeedProjectTimeMusic, kNeedTempo, kNeedTransportState};
        (kNeedTransportState | kNeedTempo | kNeedProjectTimeMusic) as u32
    }
}
