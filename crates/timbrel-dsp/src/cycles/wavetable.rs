//! A sound as an evolving waveform (section 3.4.1 of the thesis): cycles of one length and one height.

use super::harmonics::{Span, at_knots};
use super::{Cycle, normalized};
use crate::fft::plan_inverse_fft;

pub const FRAME_SAMPLES: usize = 2048;
/// Cycles this far under the loudest, 40 dB, would be mostly hiss at full height.
const FAINTEST_SHARE: f32 = 0.01;

/// At most `most_frames` waveforms, spread evenly over the cycles of `samples`, one after another.
///
/// Each is built from the harmonics around one boundary, so it loops without a step and holds no constant.
pub fn wavetable(samples: &[f32], cycles: &[Cycle], most_frames: usize) -> Vec<f32> {
    let span = |cycle: Cycle| Span { start: cycle.start, end: cycle.start + cycle.length, cycles: 1.0 };
    let floor = FAINTEST_SHARE * cycles.iter().map(|cycle| cycle.amplitude).fold(0.0, f32::max);
    let pairs = cycles
        .windows(2)
        .filter(|pair| pair[0].amplitude.max(pair[1].amplitude) >= floor)
        .map(|pair| [span(pair[0]), span(pair[1])]);
    let pairs: Vec<[Span; 2]> = pairs.filter(|[before, after]| after.start - before.end < 0.5).collect();
    let frames = most_frames.min(pairs.len());
    let chosen =
        |frame: usize| (frame * (pairs.len() - 1)).checked_div(frames - 1).unwrap_or(pairs.len() / 2);
    (0..frames).flat_map(|frame| waveform(samples, &pairs[chosen(frame)])).collect()
}

fn waveform(samples: &[f32], spans: &[Span; 2]) -> Vec<f32> {
    let count = spans[0].harmonics().min(spans[1].harmonics()).min(FRAME_SAMPLES / 2);
    let knots = at_knots(samples, spans, count, |span, time| spans[span].steady_phase(time));
    let fft = plan_inverse_fft(FRAME_SAMPLES);
    let (mut spectrum, mut frame) = (fft.make_input_vec(), fft.make_output_vec());
    spectrum[1..count].copy_from_slice(&knots[count..][1..count]);
    fft.process(&mut spectrum, &mut frame).expect("the plan's own buffers");
    normalized(&frame)
}
