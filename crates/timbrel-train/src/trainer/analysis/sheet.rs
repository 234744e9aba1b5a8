//! One recording as the frames and life that would play it back.

use serde::{Deserialize, Serialize};
use timbrel_dsp::cycles;
use timbrel_dsp::partials::{Tracks, sharpen_attack, steady_pitch, track_levels};
use timbrel_dsp::synth::{
    Beat, FRAME_TIMES_S, FRAMES, Frame, Life, PARTIALS, SILENT_DB, Texture, db_to_power, pitch_to_hz,
    power_to_db,
};
use timbrel_instrument::Kind;

use super::survey::Survey;
use super::sweep::Sweep;
use super::{ending, life, strays, tail, texture};
use crate::Error;
use crate::cancel;
use crate::library::Recording;
use crate::numbers::{between, largest};

/// The shortest window that leaves room for noise between the lobes of neighbouring partials.
const WINDOW_PERIODS: f32 = 8.5;
const SHORTEST_WINDOW_S: f32 = 0.03;
const LONGEST_HOLD_S: f32 = 4.5;
/// A partial that is lost in the noise is taken to be this share of it.
const BURIED_SHARE: f32 = 0.05;
/// Nothing is kept further than this under the note's strongest level.
const RANGE_DB: f32 = 110.0;
const COURSE_STEP_S: f32 = 0.03;
const COURSE_STEPS: usize = 90;
/// A partial's course ends where it comes this near to the noise for good.
const CLEAR_DB: f32 = 6.0;

/// When a step of [`Sheet::courses_db`] stands.
pub(in crate::trainer) fn course_time_s(step: usize) -> f32 {
    life::SETTLED_S + step as f32 * COURSE_STEP_S
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::trainer) struct Sheet {
    /// With the strongest level at 0 dB.
    pub frames: Vec<Frame>,
    /// Where each partial was measured; 0 for those that were not.
    pub partials_hz: Vec<f32>,
    pub life: Life,
    pub texture: Texture,
    /// As [`Tracks::ripple_db`].
    pub ripple_db: Vec<Option<f32>>,
    /// The beats of a sustained note that is a pair.
    pub pairs: Vec<Beat>,
    /// The levels of a struck note's first partials in even steps, which keep what the frames smooth away.
    pub courses_db: Vec<Vec<f32>>,
    /// As recorded.
    pub peak_db: f32,
    /// How long a sustained note takes to fall by 60 dB, if the recording shows its end.
    pub release_s: Option<f32>,
}

impl Sheet {
    pub(super) fn of(
        recording: &Recording,
        survey: &Survey,
        kind: Kind,
        mut partials_hz: Vec<f32>,
    ) -> Result<Self, Error> {
        let sustained = kind == Kind::Sustained;
        let length_s = if sustained { survey.holds_s.min(LONGEST_HOLD_S) } else { survey.rings_s };
        let whole = survey.note(recording, f32::MAX)?;
        let rate_hz = whole.rate_hz as f32;
        let release_s = ending::release_s(&whole, survey.holds_s, recording.key).filter(|_| sustained);
        let mut audio = whole.cut(0..(length_s * rate_hz).round() as usize);
        let is_string =
            kind == Kind::Decaying && partials_hz.last() == Some(&survey.stretch.partial_hz(PARTIALS));
        let strays = if is_string { strays::take_from(&mut audio, survey.stretch) } else { Vec::new() };
        let pairs = if sustained { texture::find_pairs(&audio, &partials_hz) } else { None };
        let mut life = Life { beats: !sustained || pairs.is_some(), ..Life::default() };
        if !life.beats {
            let boundaries = cycles::boundaries_near(&audio.mono(), f64::from(rate_hz / partials_hz[0]));
            if let [first, _, _, _, .., last] = boundaries[..] {
                cancel::check();
                life::measure_pitch(&mut life, &boundaries, rate_hz);
                audio.channels = steady_pitch(&audio.channels, &boundaries);
                let fundamental_hz = rate_hz * (boundaries.len() - 1) as f32 / (last - first) as f32;
                partials_hz = (1..=PARTIALS).map(|number| number as f32 * fundamental_hz).collect();
            }
        }
        partials_hz.resize(PARTIALS, 0.0);
        let window_s = window_s(&partials_hz, length_s);
        partials_hz.iter_mut().filter(|hz| **hz > (0.47 * rate_hz).min(20_000.0)).for_each(|hz| *hz = 0.0);

        cancel::check();
        let may_sweep = kind == Kind::Percussion && partials_hz[0] > 0.0;
        let sweep = if may_sweep { Sweep::take_from(&mut audio) } else { None };
        let mut tracks = track_levels(&audio.channels, rate_hz, &partials_hz, window_s);
        let pairs = pairs.unwrap_or_default();
        texture::remove_pairs(&mut tracks, &pairs);
        cancel::check();
        let known = FRAME_TIMES_S.partition_point(|&time_s| time_s < length_s - tracks.window_s / 2.0).max(2);
        let mut frames: Vec<Frame> = (0..known).map(|frame| around_frame(&tracks, frame)).collect();
        life::measure_levels(&mut life, &tracks, &frames, &partials_hz, pitch_to_hz(recording.key));
        let settled = &frames[kind.reference_frame().min(known - 1)];
        let mut texture = texture::measure(&audio, &partials_hz, settled, kind);
        texture.strays = strays.iter().map(|heard| heard.stray(&frames, recording.velocity)).collect();
        if !pairs.is_empty() {
            // What moves about a pair's partials is their beats.
            texture.skirts.clear();
        }
        let courses_db = if kind == Kind::Decaying { courses_db(&tracks) } else { Vec::new() };
        let noise_under: Vec<_> = frames.iter_mut().map(|frame| remove_noise(frame, &tracks)).collect();
        cancel::check();
        sharpen_attack(&mut frames, &audio.channels, rate_hz, &partials_hz, tracks.window_s);
        if sustained {
            tail::hold(&mut frames, partials_hz[0]);
        } else {
            tail::die_away(&mut frames, &noise_under);
        }
        if let Some(sweep) = sweep {
            sweep.write(&mut frames, &mut texture, &partials_hz);
        }
        tail::end(&mut frames, known, survey, kind);
        let top_db = largest(frames.iter().flat_map(Frame::levels_db));
        frames.iter_mut().flat_map(Frame::levels_db_mut).for_each(|db| *db = (*db - top_db).max(-RANGE_DB));
        Ok(Self {
            frames,
            partials_hz,
            life,
            texture,
            ripple_db: tracks.ripple_db,
            pairs,
            courses_db,
            peak_db: survey.peak_db,
            release_s,
        })
    }
}

/// Long enough to part the partials; for modes, which may lie anywhere, a compromise with time.
fn window_s(partials_hz: &[f32], length_s: f32) -> f32 {
    let harmonic = partials_hz.iter().all(|&hz| hz > 0.0);
    let lowest_hz = partials_hz.iter().copied().filter(|&hz| hz > 0.0).fold(f32::MAX, f32::min);
    let window_s = WINDOW_PERIODS / lowest_hz;
    (if harmonic { window_s } else { window_s.clamp(0.05, 0.1) }).min(0.8 * length_s).max(SHORTEST_WINDOW_S)
}

fn courses_db(tracks: &Tracks) -> Vec<Vec<f32>> {
    let course_db = |partial: usize| {
        let is_clear = |frame: &Frame| {
            tracks.noise_under_db(frame, partial).is_some_and(|db| frame.partials_db[partial] > db + CLEAR_DB)
        };
        let Some(last) = tracks.frames.iter().rposition(is_clear) else { return Vec::new() };
        let levels_db: Vec<f32> = tracks.frames.iter().map(|frame| frame.partials_db[partial]).collect();
        let times_s =
            (0..COURSE_STEPS).map(course_time_s).take_while(|&time_s| time_s <= tracks.time_s(last));
        times_s.map(|time_s| between(&levels_db, (time_s - tracks.time_s(0)) / tracks.step_s)).collect()
    };
    (0..Beat::MOST).map(course_db).collect()
}

/// The mean of the tracks around a frame's time.
fn around_frame(tracks: &Tracks, frame: usize) -> Frame {
    let first_s = tracks.time_s(0);
    let centre_s = FRAME_TIMES_S[frame].clamp(first_s, tracks.time_s(tracks.frames.len() - 1));
    let spacing_s =
        (FRAME_TIMES_S[(frame + 1).min(FRAMES - 1)] - FRAME_TIMES_S[frame.saturating_sub(1)]) / 2.0;
    let reach_s = (0.7 * spacing_s).max(tracks.step_s);
    let (mut sum, mut total) = (Frame::flat(0.0), 0.0);
    for (index, levels) in tracks.frames.iter().enumerate() {
        let weight = 1.0 - (tracks.time_s(index) - centre_s).abs() / reach_s;
        if weight > 0.0 {
            sum.add_scaled(levels, weight);
            total += weight;
        }
    }
    Frame::flat(0.0).towards(&sum, 1.0 / total)
}

/// Takes from each partial the noise that was counted with it, and returns the level of that noise.
fn remove_noise(frame: &mut Frame, tracks: &Tracks) -> [f32; PARTIALS] {
    let noise_db = std::array::from_fn(|partial| tracks.noise_under_db(frame, partial).unwrap_or(SILENT_DB));
    for (level_db, noise_db) in frame.partials_db.iter_mut().zip(noise_db) {
        let noise = db_to_power(noise_db);
        *level_db = power_to_db((db_to_power(*level_db) - noise).max(BURIED_SHARE * noise));
    }
    noise_db
}
