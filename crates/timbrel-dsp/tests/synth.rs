//! The inverse-FFT synthesis against plain sums of sines.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};
use timbrel_dsp::synth::{
    Body, Course, Cue, Frame, Handling, HopSpectrum, Life, Mixer, Onset, Player, Series, db_to_power,
    pitch_to_hz,
};

const RATES_HZ: [f32; 5] = [22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0];

struct Setup {
    rate_hz: f32,
    pitch: f32,
    stiffness: f32,
    levels: Frame,
    life: Life,
    start: usize,
    seed: u64,
    may_blur: bool,
}

impl Course for Setup {
    fn pitch(&self) -> f32 {
        self.pitch
    }

    fn body(&self) -> &Body {
        &Body::FLAT
    }

    fn fill_frame(&self, _: usize, frame: &mut Frame) -> f32 {
        *frame = self.levels;
        0.0
    }
}

impl Setup {
    fn new(levels: Frame) -> Self {
        Self {
            rate_hz: 48_000.0,
            pitch: 57.0,
            stiffness: 0.0,
            levels,
            life: Life::default(),
            start: 0,
            seed: 1,
            may_blur: false,
        }
    }

    /// `gain_at` is sampled at the frames.
    fn render(&self, length_s: f32, gain_at: impl Fn(f32) -> f32) -> [Vec<f32>; 2] {
        let mut mixer = Mixer::new(self.rate_hz);
        let hop_s = mixer.hop_s();
        let mut player = Player::default();
        player.restart(&Series::stretched(self.stiffness), &self.life, hop_s, self.seed);
        let mut add_frame = |time_s: f32, spectrum: &mut HopSpectrum| {
            let handling = &Handling { gain: gain_at(time_s), ..Handling::default() };
            player.add_frame(&Cue { course: self, time_s, handling }, spectrum);
        };
        let [mut left, mut right] = [0; 2].map(|_| vec![0.0; (length_s * self.rate_hz) as usize]);
        let mut time_s = None;
        for sample in 0..left.len() {
            if mixer.samples_left() == 0 {
                if let Some(time_s) = &mut time_s {
                    *time_s += hop_s;
                    add_frame(*time_s, mixer.spectrum());
                }
                mixer.begin_hop();
            }
            if sample == self.start {
                mixer.start_notes(
                    Onset { seed: self.seed, rise_s: 0.002, may_blur: self.may_blur },
                    |at_s, spectrum| {
                        time_s = Some(at_s);
                        add_frame(at_s, spectrum);
                    },
                );
            }
            mixer.read(&mut left[sample..=sample], &mut right[sample..=sample]);
        }
        [left, right]
    }
}

fn partials(levels_db: &[f32]) -> Frame {
    let mut frame = Frame::SILENT;
    frame.partials_db[..levels_db.len()].copy_from_slice(levels_db);
    frame
}

fn power_db(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32 + 1e-30).log10()
}

#[test]
fn partials_are_within_70_db_of_plain_sines() {
    let mut random = fastrand::Rng::with_seed(7);
    for (case, rate_hz) in RATES_HZ.into_iter().cycle().take(10).enumerate() {
        let levels_db: Vec<f32> = (0..12).map(|_| -20.0 - 30.0 * random.f32()).collect();
        let (pitch, stiffness) = (21.0 + 5.5 * case as f32 + random.f32(), 5e-4 * random.f32());
        let setup = Setup {
            rate_hz,
            pitch,
            stiffness,
            start: random.usize(..300),
            ..Setup::new(partials(&levels_db))
        };
        let gain_at = |time_s: f32| 1.0 - 2.0 * time_s;
        let [left, _] = setup.render(0.25, gain_at);

        // Only the phases are left to the fit: frequencies, levels and ramp are as asked.
        let frequencies_hz = Series::stretched(stiffness).frequencies_hz(pitch);
        let samples: Vec<usize> = (setup.start + (0.01 * rate_hz) as usize..left.len()).step_by(7).collect();
        let sines = DMatrix::from_fn(samples.len(), 24, |row, column| {
            let time_s = (samples[row] - setup.start) as f64 / f64::from(rate_hz);
            let amplitude = (2.0 * db_to_power(levels_db[column / 2])).sqrt() * gain_at(time_s as f32);
            f64::from(amplitude)
                * (TAU * (f64::from(frequencies_hz[column / 2]) * time_s + (column % 2) as f64 / 4.0)).cos()
        });
        let rendered =
            DVector::from_iterator(samples.len(), samples.iter().map(|&sample| f64::from(left[sample])));
        let mut phasors = sines.tr_mul(&sines).cholesky().unwrap().solve(&sines.tr_mul(&rendered));
        for phasor in phasors.as_mut_slice().chunks_mut(2) {
            let length = phasor[0].hypot(phasor[1]);
            phasor.iter_mut().for_each(|part| *part /= length);
        }
        let error_db = 20.0 * ((&sines * phasors - &rendered).norm() / rendered.norm()).log10();
        assert!(error_db < -70.0, "{error_db} dB at {rate_hz} Hz, pitch {pitch}");
    }
}

#[test]
fn a_note_starts_on_its_sample() {
    for start in [0, 1, 100, 255, 256, 700] {
        let [left, _] = Setup { start, pitch: 96.0, ..Setup::new(partials(&[-20.0])) }.render(0.05, |_| 1.0);
        assert_eq!(left.iter().position(|&sample| sample != 0.0), Some(start));
        assert!((power_db(&left[start + 100..start + 560]) + 20.0).abs() < 1.0, "from sample {start}");
    }
}

#[test]
fn a_blurred_note_starts_on_its_sample_and_does_not_overshoot() {
    let mut hiss = Frame::SILENT;
    hiss.noise_db[14..24].fill(-30.0);
    for (rate_hz, start) in
        RATES_HZ.into_iter().flat_map(|rate_hz| [0, 30, 100, 127, 250].map(|start| (rate_hz, start)))
    {
        let ms = (rate_hz / 1000.0) as usize;
        for (levels, tolerance_db) in [(partials(&[-20.0]), 0.3), (hiss, 2.5)] {
            let setup =
                |seed| Setup { rate_hz, start, seed, pitch: 107.2, may_blur: true, ..Setup::new(levels) };
            let takes: Vec<_> = (0..20).flat_map(|seed| setup(seed).render(0.03, |_| 1.0)).collect();
            assert_eq!(takes[0].iter().position(|&sample| sample != 0.0), Some(start));
            for time_ms in 0..15 {
                let stretch: Vec<f32> =
                    takes.iter().flat_map(|take| take[start + time_ms * ms..][..ms].to_vec()).collect();
                let over_db = power_db(&stretch) + 20.0;
                assert!(over_db < tolerance_db, "{over_db} dB at {time_ms} ms from {start} at {rate_hz} Hz");
                assert!(
                    time_ms < 4 || over_db > -tolerance_db,
                    "{over_db} dB at {time_ms} ms from {start} at {rate_hz} Hz"
                );
            }
        }
    }
}

#[test]
fn a_body_answers_the_vibrato_as_its_curve_says() {
    let mut random = fastrand::Rng::with_seed(3);
    let body = Body { gains_db: std::array::from_fn(|_| 20.0 * random.f32()) };
    let series = Series::stretched(1e-4);
    for (pitch, detune) in [(5.0, 0.3), (40.2, -0.7), (90.9, 0.01)] {
        let mut levels_db = series.gains_db(pitch, &body);
        body.answer(&mut levels_db, series.octaves(), pitch, detune);
        for (level_db, wanted_db) in levels_db.into_iter().zip(series.gains_db(pitch + detune, &body)) {
            assert!((level_db - wanted_db).abs() < 1e-3, "{level_db}, not {wanted_db}");
        }
    }
}

#[test]
fn noise_has_the_power_asked_for_at_every_rate() {
    for rate_hz in RATES_HZ {
        let mut levels = Frame::SILENT;
        levels.noise_db[8..18].fill(-40.0);
        for channel in (Setup { rate_hz, ..Setup::new(levels) }).render(1.0, |_| 1.0) {
            assert!((power_db(&channel) + 30.0).abs() < 0.6, "{} dB at {rate_hz} Hz", power_db(&channel));
        }
    }
}

#[test]
fn partials_above_nyquist_do_not_fold_back() {
    let setup =
        Setup { rate_hz: 22_050.0, pitch: 114.0, ..Setup::new(partials(&[-160.0, -10.0, -10.0, -10.0])) };
    assert!(2.0 * pitch_to_hz(setup.pitch) > 11_025.0);
    assert!(power_db(&setup.render(0.1, |_| 1.0)[0]) < -130.0);
}

#[test]
fn no_partial_cancels_in_mono() {
    for seed in 0..40 {
        let [left, right] = Setup { seed, ..Setup::new(partials(&[-20.0])) }.render(0.1, |_| 1.0);
        let mono: Vec<f32> = left.iter().zip(&right).map(|(left, right)| (left + right) / 2.0).collect();
        assert!(power_db(&mono) > power_db(&left) - 2.0, "seed {seed}");
    }
}

#[test]
fn levels_move_as_deep_as_the_life_says() {
    for (beats, rate_hz) in [(true, 48_000.0), (false, 48_000.0), (false, 22_050.0)] {
        let life = Life { beats, shimmer_db: [2.0; 4], shimmer_hz: [2.0; 4], ..Life::default() };
        let strays_db = |seed: u64| {
            let [left, _] = Setup { life, rate_hz, seed, pitch: 81.0, ..Setup::new(partials(&[-20.0])) }
                .render(3.0, |_| 1.0);
            left.chunks_exact((rate_hz / 50.0) as usize)
                .skip(20)
                .map(|block| power_db(block) + 20.0)
                .collect::<Vec<_>>()
        };
        let strays_db: Vec<f32> = (0..16).flat_map(strays_db).collect();
        let depth_db = (strays_db.iter().map(|db| db * db).sum::<f32>() / strays_db.len() as f32).sqrt();
        assert!((1.6..2.5).contains(&depth_db), "{depth_db} dB, beating: {beats}");
    }
}
