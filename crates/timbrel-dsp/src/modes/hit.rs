//! Finds the first hit of a recording.

use std::ops::Range;

/// A hit starts where the signal first passes this share of its peak.
const ONSET_SHARE: f32 = 0.05;
const LONGEST_HIT_S: f64 = 20.0;
const BLOCK_S: f64 = 0.01;
/// A block that is this much louder than each of the `QUIET_BLOCKS` before it is a new hit; a beat swells slower.
const ATTACK_RATIO: f32 = 2.5;
const QUIET_BLOCKS: usize = 10;

/// Each channel from the first onset to just before the next, without its constant offset.
pub fn first_hit(channels: &[impl AsRef<[f32]>], rate_hz: f64) -> Vec<Vec<f32>> {
    onset_and_first_hit(channels, rate_hz).1
}

pub(super) fn onset_and_first_hit(channels: &[impl AsRef<[f32]>], rate_hz: f64) -> (usize, Vec<Vec<f32>>) {
    let channels: Vec<&[f32]> = channels.iter().map(AsRef::as_ref).collect();
    let mean = |channel: &&[f32]| {
        (channel.iter().copied().map(f64::from).sum::<f64>() / channel.len() as f64) as f32
    };
    let offsets: Vec<f32> = channels.iter().map(mean).collect();
    let centred = || channels.iter().zip(&offsets);
    let length = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
    let level =
        |index: usize| centred().map(|(channel, offset)| (channel[index] - offset).abs()).fold(0.0, f32::max);
    let hit = extent(length, level, rate_hz);
    let cut = centred()
        .map(|(channel, offset)| channel[hit.clone()].iter().map(|sample| sample - offset).collect());
    (hit.start, cut.collect())
}

fn extent(length: usize, level: impl Fn(usize) -> f32 + Copy, rate_hz: f64) -> Range<usize> {
    let peak = |indices: Range<usize>| indices.map(level).fold(0.0, f32::max);
    let threshold = ONSET_SHARE * peak(0..length);
    let Some(onset) = (0..length).find(|&index| level(index) > threshold) else { return 0..0 };
    let end = length.min(onset.saturating_add((LONGEST_HIT_S * rate_hz) as usize));
    let block = ((BLOCK_S * rate_hz) as usize).clamp(1, length);
    let peaks: Vec<f32> =
        (onset..end).step_by(block).map(|start| peak(start..end.min(start + block))).collect();
    let next = peaks.windows(QUIET_BLOCKS + 1).position(|blocks| {
        let (before, attack) = (&blocks[..QUIET_BLOCKS], blocks[QUIET_BLOCKS]);
        attack > 2.0 * threshold && before.iter().all(|&quiet| attack > ATTACK_RATIO * quiet)
    });
    onset..next.map_or(end, |first_quiet| onset + (first_quiet + QUIET_BLOCKS - 1) * block)
}
