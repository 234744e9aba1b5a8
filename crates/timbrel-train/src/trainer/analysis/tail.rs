//! Carries a note on past the end of its recording, or ends it there, and leaves the recording's hiss and rumble behind.

use timbrel_dsp::synth::{
    FRAME_TIMES_S, FRAMES, Frame, NOISE_BANDS, PARTIALS, db_to_power, noise_band_hz, power_to_db,
};

use timbrel_instrument::Kind;

use super::survey::Survey;
use crate::numbers::Line;

const SLOWEST_DB_PER_S: f32 = 1.5;
const SLOWEST_NOISE_DB_PER_S: f32 = 6.0;
/// A noise band is the instrument's own only while it is this far above where it ends up.
const ABOVE_HISS_DB: f32 = 4.0;
/// Everything is believed until this frame (50 ms).
const ATTACK_FRAMES: usize = 8;
/// Steady noise that is this low, and well under the fundamental, comes from the room.
pub(super) const RUMBLE_HZ: f32 = 100.0;
const RUMBLE_CUT_DB: f32 = 9.0;
/// A sound that is this far down near the end of its recording has died away, and was not cut off.
const DIED_AWAY_DB: f32 = -48.0;
/// Nobody cuts a ringing note, or a ringing drum, shorter than this.
const SHORTEST_CUT_NOTE_S: f32 = 0.5;
const SHORTEST_CUT_DRUM_S: f32 = 2.0;

/// A sustained note settles on the mean of the second half of its recording.
pub(super) fn hold(frames: &mut Vec<Frame>, fundamental_hz: f32) {
    let known = frames.len();
    let late = &frames[known.saturating_sub(4).max(known / 2)..];
    let mut steady = Frame::flat(0.0);
    late.iter().for_each(|frame| steady.add_scaled(frame, 1.0 / late.len() as f32));
    frames.truncate(Kind::Sustained.last_frame());
    frames.resize(FRAMES, steady);
    for band in
        (0..NOISE_BANDS).take_while(|&band| noise_band_hz(band as f32) < RUMBLE_HZ.min(fundamental_hz / 2.0))
    {
        frames.iter_mut().for_each(|frame| frame.noise_db[band] -= RUMBLE_CUT_DB);
    }
}

/// Each partial and band of a struck note goes on falling as it did while it stood clear of the noise.
pub(super) fn die_away(frames: &mut Vec<Frame>, noise_under_db: &[[f32; PARTIALS]]) {
    let known = frames.len();
    let totals_db: Vec<f32> = frames.iter().map(total_db).collect();
    let note_db_per_s = (-late_trend(&totals_db).slope).max(SLOWEST_DB_PER_S);
    let noise_db_per_s = note_db_per_s.max(SLOWEST_NOISE_DB_PER_S);
    frames.resize(FRAMES, Frame::flat(f32::MAX));
    for partial in 0..PARTIALS {
        let is_clear =
            |(frame, noise_db): (&Frame, &[f32; PARTIALS])| frame.partials_db[partial] > noise_db[partial];
        let clear = frames.iter().zip(noise_under_db).rposition(is_clear).map_or(0, |last| last + 1);
        let slowest = if clear == known { 0.7 * note_db_per_s } else { noise_db_per_s };
        extend(frames, |frame| &mut frame.partials_db[partial], clear.max(ATTACK_FRAMES).min(known), slowest);
    }
    for band in 0..NOISE_BANDS {
        let clear = trim_noise(&mut frames[..known], band);
        extend(
            frames,
            |frame| &mut frame.noise_db[band],
            clear.max(ATTACK_FRAMES).min(known),
            noise_db_per_s,
        );
    }
}

/// A sound that ends in its recording ends there, whatever the trend of the `known` frames. Only a pitched note that
/// was cut off while it rang is left to ring on.
pub(super) fn end(frames: &mut [Frame], known: usize, survey: &Survey, kind: Kind) {
    let is_drum = kind == Kind::Percussion;
    let is_short = survey.lasts_s < if is_drum { SHORTEST_CUT_DRUM_S } else { SHORTEST_CUT_NOTE_S };
    // Whether it follows the recording's last moments, and in what share of the recording's length it then falls by 60 dB.
    let (follows, share) = match kind {
        Kind::Sustained => return,
        // It is faint enough to take its time, and a sudden end would shorten the keys that are blended from it.
        Kind::Decaying if !is_short && survey.late_db < DIED_AWAY_DB => (false, 2.0),
        _ if survey.late_db < DIED_AWAY_DB => (false, 0.3),
        _ if is_short => (true, 0.15),
        Kind::Percussion => (false, 1.0),
        Kind::Decaying => return,
    };
    let last_db = total_db(&frames[known - 1]);
    for (index, frame) in frames.iter_mut().enumerate().skip(known) {
        let recorded_db =
            if follows { survey.ceilings_db[index] - survey.ceilings_db[known - 1] } else { 0.0 };
        let past = (FRAME_TIMES_S[index] / survey.lasts_s - 1.0).max(0.0);
        let excess_db = (total_db(frame) - (last_db + recorded_db - 60.0 * past / share)).max(0.0);
        frame.levels_db_mut().for_each(|level_db| *level_db -= excess_db);
    }
}

fn total_db(frame: &Frame) -> f32 {
    power_to_db(frame.levels_db().map(db_to_power).sum())
}

/// Stops a band from swelling after the strike, which is the room's doing, and returns for how many frames
/// it stands above the hiss.
fn trim_noise(frames: &mut [Frame], band: usize) -> usize {
    let mut lowest_db = f32::MAX;
    for frame in frames.iter_mut().skip(ATTACK_FRAMES) {
        frame.noise_db[band] = frame.noise_db[band].min(lowest_db + ABOVE_HISS_DB);
        lowest_db = lowest_db.min(frame.noise_db[band]);
    }
    let (known, level_db) = (frames.len(), |frame: usize| frames[frame].noise_db[band]);
    let hiss_db = (known / 2..known).map(level_db).fold(f32::MAX, f32::min);
    let clear =
        (0..known).rfind(|&frame| level_db(frame) > hiss_db + ABOVE_HISS_DB).map_or(0, |last| last + 1);
    // One loud moment late in the recording must not keep all the hiss before it.
    let first_hiss = (ATTACK_FRAMES..known).find(|&frame| level_db(frame) < hiss_db + ABOVE_HISS_DB / 2.0);
    clear.min(first_hiss.unwrap_or(known))
}

/// Lets one level fall along its trend after its first `clear` frames, never above what was measured.
fn extend(frames: &mut [Frame], level: impl Fn(&mut Frame) -> &mut f32, clear: usize, slowest_db_per_s: f32) {
    let levels_db: Vec<f32> = frames[..clear].iter_mut().map(|frame| *level(frame)).collect();
    let trend = late_trend(&levels_db);
    let end_s = FRAME_TIMES_S[clear - 1];
    // Between the two, as the last frame may have caught the bottom of a beat.
    let end_db = (trend.at(end_s) + levels_db[clear - 1]) / 2.0;
    for (frame, time_s) in frames.iter_mut().zip(FRAME_TIMES_S).skip(clear) {
        let level_db = level(frame);
        *level_db = level_db.min(end_db + trend.slope.min(-slowest_db_per_s) * (time_s - end_s));
    }
}

/// The line through the last two thirds of the time that `levels_db` cover.
fn late_trend(levels_db: &[f32]) -> Line {
    let late = levels_db.iter().zip(FRAME_TIMES_S).skip(levels_db.len().saturating_sub(5));
    Line::through(late.map(|(&level_db, time_s)| (time_s, level_db, 1.0)), 0.0)
}
