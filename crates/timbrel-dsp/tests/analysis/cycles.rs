use timbrel_dsp::cycles::{FRAME_SAMPLES, boundaries, boundaries_near, cycles, wavetable};

use crate::signals::{RATE_HZ, Tone, awkward, noise, saw, vibrato};

/// The worst error in samples, after checking that no cycle is missed or doubled.
fn worst_error(tone: &Tone, boundaries: &[f64]) -> f64 {
    let errors = tone.errors(boundaries);
    assert!(errors.windows(2).all(|pair| pair[1].0 == pair[0].0 + 1), "a cycle slipped");
    assert!(
        errors.len() as f64 > tone.phases[tone.phases.len() - 1] - 4.0,
        "only {} boundaries",
        errors.len()
    );
    errors.iter().map(|error| error.1.abs()).fold(0.0, f64::max)
}

#[test]
fn boundaries_are_within_a_quarter_of_a_sample_under_vibrato() {
    let mut misses = Vec::new();
    for pitch_hz in [32.7, 41.2, 55.0, 65.4, 82.4, 110.0, 220.0, 400.0, 987.8, 2093.0, 4186.0] {
        for (semitones, levels) in [(0.5, vec![1.0]), (0.3, saw(pitch_hz)), (1.0, saw(pitch_hz))] {
            let tone = Tone::new(1.0, &levels, vibrato(pitch_hz, semitones));
            let error = worst_error(&tone, &boundaries(&tone.samples, RATE_HZ));
            println!("{pitch_hz} Hz, {semitones} semitones, {} harmonics: {error:.3} samples", levels.len());
            misses.extend((error > 0.25).then_some((pitch_hz, semitones, error)));
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}

#[test]
fn a_period_known_to_a_semitone_is_enough() {
    for period in [8.0, 13.3, 50.0, 333.0, 1000.0, 2500.0] {
        for guess in [0.944, 1.059] {
            let pitch_hz = RATE_HZ / period;
            let tone =
                Tone::new(1.5, &saw(pitch_hz), |time_s| pitch_hz * (1.0 + 0.01 * (3.0 * time_s).sin()));
            let error = worst_error(&tone, &boundaries_near(&tone.samples, period * guess));
            assert!(error < 0.25, "period {period}: {error}");
        }
    }
}

#[test]
fn a_weak_or_missing_fundamental_does_not_change_the_period() {
    for levels in
        [[0.0, 1.0, 0.8, 0.6, 0.4, 0.2], [0.03, 1.0, 0.25, 0.3, 0.1, 0.0], [0.0, 0.0, 0.0, 0.4, 1.0, 0.4]]
    {
        let tone = Tone::new(1.0, &levels, vibrato(196.0, 0.7));
        assert!(worst_error(&tone, &boundaries(&tone.samples, RATE_HZ)) < 0.25, "{levels:?}");
        assert!(worst_error(&tone, &boundaries_near(&tone.samples, 235.0)) < 0.25, "{levels:?}");
    }
}

#[test]
fn a_breathy_note_never_slips() {
    for (seed, pitch_hz) in (0..).zip([65.0, 262.0, 1047.0, 5200.0]) {
        let mut tone = Tone::new(2.0, &saw(pitch_hz), vibrato(pitch_hz, 0.4));
        // About as much noise as tone.
        let breath = noise(tone.samples.len(), 0.4, seed);
        tone.samples.iter_mut().zip(breath).for_each(|(sample, breath)| *sample += breath);
        let period = RATE_HZ / pitch_hz;
        let error = worst_error(&tone, &boundaries_near(&tone.samples, period * 1.04));
        assert!(error < 0.08 * period, "{pitch_hz} Hz: {error}");
    }
}

#[test]
fn a_trill_and_a_glide_are_followed() {
    let trill = |time_s: f64| 440.0 * ((3.0 * (44.0 * time_s).sin()).tanh() / 8.0).exp2();
    let glide = |time_s: f64| 110.0 * (2.0 * time_s).exp2();
    for tone in [Tone::new(1.5, &saw(900.0), trill), Tone::new(1.5, &saw(900.0), glide)] {
        let error = worst_error(&tone, &boundaries(&tone.samples, RATE_HZ));
        assert!(error < 0.25, "{error}");
    }
}

#[test]
fn each_note_of_a_legato_melody_has_its_own_period() {
    let pitches_hz = [220.0, 440.0, 220.0, 330.0, 660.0, 146.8, 155.6, 880.0];
    let tone = Tone::new(2.0, &saw(880.0), |time_s| pitches_hz[(4.0 * time_s) as usize]);
    let found = cycles(&tone.samples, RATE_HZ);
    for (note, pitch_hz) in pitches_hz.into_iter().enumerate() {
        let middle = found.iter().find(|cycle| cycle.start > (note as f64 + 0.5) * RATE_HZ / 4.0).unwrap();
        assert!((middle.length - RATE_HZ / pitch_hz).abs() < 0.05, "{pitch_hz} Hz: {middle:?}");
    }
}

#[test]
fn pauses_and_noise_have_no_cycles() {
    let note = |pitch_hz: f64| Tone::new(0.5, &[1.0], |_| pitch_hz).samples;
    let found = cycles(&[note(200.0), vec![0.0; 22_050], note(300.0)].concat(), RATE_HZ);
    assert!((240..250).contains(&found.len()), "{}", found.len());
    for cycle in found {
        let period = if cycle.start < 22_050.0 { 220.5 } else { 147.0 };
        assert!((cycle.length - period).abs() < 0.1 && (cycle.amplitude - 0.3).abs() < 0.001, "{cycle:?}");
    }
    let rumble = noise(44_100, 0.05, 8).into_iter().scan(0.0, |level, step| {
        *level = 0.999 * *level + step;
        Some(*level)
    });
    for signal in [noise(44_100, 1.0, 9), rumble.collect(), vec![0.0; 9000], vec![0.4; 9000]] {
        assert_eq!(cycles(&signal, RATE_HZ), []);
    }
}

#[test]
fn awkward_signals_give_increasing_boundaries_inside_the_signal() {
    for signal in awkward() {
        let free =
            [0.0, 50.0, 8000.0, RATE_HZ, 768_000.0, f64::NAN].map(|rate_hz| boundaries(&signal, rate_hz));
        let near =
            [f64::NAN, -1.0, 2.0, 3.1, 8.0, 700.0, 1e30].map(|period| boundaries_near(&signal, period));
        for found in free.iter().chain(&near) {
            assert!(found.windows(2).all(|pair| pair[0] < pair[1]));
            assert!(found.iter().all(|boundary| (0.0..signal.len() as f64).contains(boundary)));
        }
    }
}

#[test]
fn a_wavetable_follows_the_waveform_and_not_the_pitch_or_the_level() {
    let [dull, bright] =
        [&[1.0][..], &[1.0, 0.0, 0.5]].map(|levels| Tone::new(1.0, levels, vibrato(220.0, 0.5)));
    let blend = |(index, (dull, bright)): (usize, (&f32, &f32))| {
        let time_s = index as f32 / RATE_HZ as f32;
        0.1 + (-2.0 * time_s).exp() * (dull + time_s * (bright - dull))
    };
    let samples: Vec<f32> = dull.samples.iter().zip(&bright.samples).enumerate().map(blend).collect();
    let table = wavetable(&samples, &cycles(&samples, RATE_HZ), 9);
    assert_eq!(table.len(), 9 * FRAME_SAMPLES);
    for (frame, found) in table.chunks(FRAME_SAMPLES).enumerate() {
        let angles =
            (0..FRAME_SAMPLES).map(|index| std::f32::consts::TAU * index as f32 / FRAME_SAMPLES as f32);
        let wave: Vec<f32> =
            angles.map(|angle| angle.sin() + frame as f32 / 16.0 * (3.0 * angle).sin()).collect();
        let peak = wave.iter().copied().fold(0.0, f32::max);
        let error =
            wave.iter().zip(found).map(|(wave, found)| (wave / peak - found).abs()).fold(0.0, f32::max);
        assert!(error < 0.025, "frame {frame}: {error}");
    }
}
