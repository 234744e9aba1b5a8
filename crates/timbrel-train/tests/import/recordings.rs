use std::f32::consts::TAU;

use timbrel_train::audio::read;
use timbrel_train::library::Library;

use crate::studio::*;

fn opened(sound: &[f32]) -> (Studio, Library) {
    let studio = Studio::new();
    studio.record("f2_take.wav", sound);
    let library = studio.open("f2_take.wav");
    (studio, library)
}

/// Half a second for each key, without a break, with vibrato and a formant on the third harmonic.
fn sung(keys: &[i32], vibrato_semitones: f32) -> Vec<f32> {
    let mut cycles = 0.0;
    samples(0.5 * keys.len() as f32, |t| {
        let key = keys[(2.0 * t) as usize] as f32 + vibrato_semitones * (TAU * 5.7 * t).sin();
        cycles = (cycles + hz(key) / RATE_HZ as f32).fract();
        [(1.0, 0.05), (2.0, 0.05), (3.0, 0.3), (4.0, 0.04)]
            .iter()
            .map(|(n, level)| level * (TAU * n * cycles).sin())
            .sum()
    })
}

#[test]
fn notes_with_pauses_are_split_in_every_format() {
    for extension in ["flac", "aiff", "ogg", "mp3"] {
        let library = Library::open(&fixture(extension), &Default::default()).unwrap();
        assert_eq!(keys(&library), [57, 64, 69], "{extension}");
        let whole = read(&fixture(extension)).unwrap().mono();
        for note in &library.notes {
            let own = note.load().unwrap().mono();
            assert!((0.6..0.9).contains(&(own.len() as f32 / RATE_HZ as f32)), "{extension}");
            // Seeking must find the very samples that decoding from the start does, on a frame of 10 ms.
            let found =
                whole.windows(own.len()).step_by(220).any(|part| largest_difference(part, &own) < 5e-3);
            assert!(found, "{extension}");
        }
    }
}

#[test]
fn hiss_offset_and_a_knock_do_not_become_notes() {
    let pause = samples(0.6, |_| 0.0);
    let mut random = fastrand::Rng::with_seed(4);
    let parts = [&pause, &tone(48.0), &pause, &scaled(&noise_hit(1), 0.3), &pause, &tone(55.0), &pause];
    let sound: Vec<f32> =
        parts.into_iter().flatten().map(|x| x + 0.1 + 0.002 * (random.f32() - 0.5)).collect();
    let (_studio, library) = opened(&sound);
    assert_eq!(keys(&library), [48, 55]);
    let first = library.notes[0].load().unwrap().mono();
    assert!(
        first.iter().sum::<f32>().abs() < 0.1 && first.iter().position(|x| x.abs() > 0.02).unwrap() < 1500
    );
}

#[test]
fn a_sung_scale_is_split_with_or_without_vibrato() {
    let scale = [60, 62, 64, 65, 67, 65, 64];
    for vibrato_semitones in [0.0, 0.9] {
        let (_studio, library) = opened(&sung(&scale, vibrato_semitones));
        assert_eq!(keys(&library), scale, "vibrato {vibrato_semitones}");
        assert!(library.notes[2].load().unwrap().mono()[..20].iter().all(|sample| sample.abs() < 0.01));
    }
}

#[test]
fn one_note_stays_whole_through_vibrato_beats_and_sag() {
    let beating = samples(3.0, |t| 0.2 * ((TAU * 440.0 * t).sin() + (TAU * 441.2 * t).sin()) * (-t).exp());
    let tom = samples(1.5, |t| 0.5 * (TAU * (110.0 * t - 12.0 * (-3.0 * t).exp())).sin() * (-3.0 * t).exp());
    for sound in [sung(&[62; 5], 1.0), beating, tom] {
        let (_studio, library) = opened(&sound);
        assert_eq!(library.notes.len(), 1);
        assert_eq!(library.notes[0].load().unwrap().frames(), sound.len());
    }
}

#[test]
fn a_lone_sound_gets_the_pitch_that_is_heard() {
    let no_fundamental: Vec<(f32, f32)> = (2..12).map(|number| (number as f32, 0.3)).collect();
    for (key, partials) in [
        (31.3, no_fundamental.as_slice()),
        (100.0, &[(1.0, 1.0)]),
        (55.0, &[(1.0, 0.05), (3.98, 0.1), (10.4, 1.0)]),
        (62.0, &[(1.22, 0.3), (2.0, 0.5), (2.96, 0.8), (4.08, 1.0), (5.35, 1.0)]),
        (84.4, &[(1.0, 0.7), (2.2, 0.4), (2.85, 1.0)]),
    ] {
        let (_studio, library) = opened(&struck(key, partials));
        assert!((library.notes[0].key - key).abs() < 0.15, "{key}: {}", library.notes[0].key);
    }
}

#[test]
fn a_resonator_is_struck_once() {
    let studio = Studio::new();
    studio.write("bar.json", r#"{"freqs": [440, 1213], "decays": [0.8, 0.3], "gains": [[1, 0.4]]}"#);
    let library = studio.open("bar.json");
    assert!(keys(&library) == [69] && library.notes[0].load().unwrap().duration_s() > 1.0);
}

#[test]
fn a_noise_is_learned_with_a_remark_that_it_has_no_pitch() {
    let studio = Studio::new();
    studio.record("hiss.wav", &noise_hit(1));
    studio.record("tone.wav", &tone(60.0));
    let is_remarked = |name| studio.open(name).remarks.iter().any(|remark| remark.starts_with("No pitch"));
    assert!(is_remarked("hiss.wav") && !is_remarked("tone.wav"));
}

#[test]
fn a_project_gives_a_note_for_each_resonator_or_the_one_that_is_named() {
    let studio = Studio::new();
    let [low, high, hammer] =
        [440, 660, 0].map(|hz| format!(r#"{{"freqs": [{hz}], "decays": [0.2], "gains": [[1]]}}"#));
    let by_name = format!(
        r#"{{"resonators": {{"bar": {low}, "glass": {high}, "hammer": {hammer}}}, "interactors": {{}}}}"#
    );
    let in_pairs = format!(
        r#"{{"resonators": [{{"key": "bar", "value": {low}}}, {{"key": "glass", "value": {high}}}]}}"#
    );
    for project in [&by_name, &in_pairs] {
        studio.write("set.json", project);
        assert_eq!(
            (keys(&studio.open("set.json")), studio.open("set.json").faults().count()),
            (vec![69, 76], 0)
        );
        assert_eq!(keys(&studio.open_variant("set.json", "Glass").unwrap()), [76]);
    }
    let crowd: Vec<String> = (0..257).map(|number| format!("\"{number}\": {low}")).collect();
    studio.write("set.json", format!("{{\"resonators\": {{{}}}}}", crowd.join(",")));
    assert!(studio.refusal("set.json").contains("256 resonators"));
    let mut random = fastrand::Rng::with_seed(8);
    survives_damage(&studio, "set.json", 150, || damaged(by_name.as_bytes(), &mut random));
}

#[test]
fn a_compressed_note_is_a_source() {
    let studio = Studio::new();
    let bytes = timbrel_dsp::codec::encode(&[tone(62.0)], RATE_HZ, 9).unwrap();
    studio.write("notes/take.thc", &bytes);
    assert!(keys(&studio.open("notes")) == [62] && keys(&studio.open("notes/take.thc")) == [62]);
    studio.write("cut.thc", &bytes[..bytes.len() / 2]);
    assert!(studio.refusal("cut.thc").contains("damaged or cut short"));
}
