//! Loops, single cycles and wavetables.

use std::f32::consts::TAU;

use crate::studio::*;

/// `cycles` periods of 100 frames, which is nearly key 57.
fn periods(cycles: usize) -> Vec<f32> {
    let harmonic =
        |index: usize, number: f32| 0.2 / number * (TAU * number * (index % 100) as f32 / 100.0).sin();
    (0..100 * cycles).map(|index| (1..6).map(|number| harmonic(index, number as f32)).sum()).collect()
}

fn with_chunk(studio: &Studio, name: &str, sound: &[f32], chunk: &[u8]) {
    let bytes = std::fs::read(studio.record(name, sound)).unwrap();
    studio.write(name, [&bytes, chunk].concat());
}

fn loop_chunk(start: u32, last: u32) -> Vec<u8> {
    chunk("smpl", [0, 0, 0, 57, 0, 0, 0, 1, 0, 0, 0, start, last, 0, 0].map(u32::to_le_bytes).as_flattened())
}

fn first_sound(studio: &Studio, source: &str) -> Vec<f32> {
    studio.open(source).notes[0].load().unwrap().mono()
}

#[test]
fn a_loop_is_played_out_whether_the_file_or_the_mapping_marks_it() {
    let studio = Studio::new();
    // What follows the loop is never reached.
    let sound = [periods(50), vec![0.0; 500]].concat();
    with_chunk(&studio, "marked.wav", &sound, &loop_chunk(4000, 4999));
    studio.record("plain.wav", &sound);
    studio.write(
        "a.sfz",
        "<region> key=57 sample=plain.wav offset=300 loopmode=loop_sustain loopstart=400 loop_end=4999",
    );
    studio.write("b.sfz", "<region> key=57 sample=marked.wav");
    let preset = r#"<DecentSampler><groups><group loopEnabled="true">
        <sample path="plain.wav" rootNote="57" loopStart="4900" loopEnd="4999"/></group></groups></DecentSampler>"#;
    studio.write("c.dspreset", preset);
    for source in ["marked.wav", "a.sfz", "b.sfz", "c.dspreset"] {
        let played = first_sound(&studio, source);
        assert!(played.len() > 100_000 && largest_difference(&played, &periods(1000)) < 1e-3, "{source}");
    }
    studio.write("off.sfz", "<region> key=57 sample=marked.wav loop_mode=no_loop");
    assert_eq!(first_sound(&studio, "off.sfz").len(), sound.len());
}

#[test]
fn an_envelope_lets_a_loop_die_away_and_a_loop_around_a_whole_hit_is_ignored() {
    let studio = Studio::new();
    studio.record("a.wav", &periods(50));
    studio.write(
        "a.sfz",
        "<region> key=57 sample=a.wav loop_mode=loop_continuous ampeg_decay=4 ampeg_sustain=0",
    );
    let played = first_sound(&studio, "a.sfz");
    let fall_db = level_db(&played[..1000]) - level_db(&played[22_000..23_000]);
    assert!((fall_db - 20.0).abs() < 0.5, "{fall_db}");
    let by_controllers =
        "amplitude=0 amplitude_oncc7=100 ampeg_decay=4 ampeg_sustain=0 ampeg_sustain_oncc20=100";
    studio.write("b.sfz", format!("<region> key=57 sample=a.wav loop_mode=loop_continuous {by_controllers}"));
    assert!(largest_difference(&first_sound(&studio, "b.sfz"), &periods(1000)) < 1e-3);

    with_chunk(&studio, "hit.wav", &noise_hit(1), &loop_chunk(0, 8819));
    assert_eq!(first_sound(&studio, "hit.wav").len(), noise_hit(1).len());
}

#[test]
fn one_cycle_is_played_in_tune_at_several_keys() {
    let studio = Studio::new();
    for cycles in [1, 6] {
        studio.record("wave.wav", &periods(cycles));
        let library = studio.open("wave.wav");
        assert!(keys(&library) == [36, 52, 68, 84] && remarks(&library, "single cycle"));
        let played = library.notes[2].load().unwrap();
        let phase = |index: usize| TAU * hz(68.0) * index as f32 / played.rate_hz as f32;
        let wanted: Vec<f32> = (0..500)
            .map(|index| (1..6).map(|n| 0.2 / n as f32 * (n as f32 * phase(index)).sin()).sum())
            .collect();
        assert!(largest_difference(&played.mono(), &wanted) < 2e-3, "{cycles} periods");
    }
}

#[test]
fn a_wavetable_or_a_folder_of_cycles_becomes_an_articulation() {
    let studio = Studio::new();
    let cycle = |length: usize, edge: f32| -> Vec<f32> {
        (0..length).map(|index| 0.5 * (edge * (TAU * index as f32 / length as f32).sin()).tanh()).collect()
    };
    let table = |length| (1..=16).flat_map(|edge| cycle(length, edge as f32)).collect::<Vec<_>>();
    studio.record("unmarked.wav", &table(2048));
    with_chunk(&studio, "marked.wav", &table(512), &chunk("clm ", b"<!>512  00000000 wavetable"));
    (1..=3).for_each(|edge| _ = studio.record(&format!("waves/{edge}.wav"), &cycle(600, edge as f32)));
    for (source, cycles, positions) in [("unmarked.wav", 16, 6), ("marked.wav", 16, 6), ("waves", 3, 3)] {
        let library = studio.open(source);
        assert!(remarks(&library, &format!("a wavetable of {cycles} cycles")), "{library}");
        assert_eq!(
            (library.notes.len(), library.notes[4 * positions - 1].articulation),
            (4 * positions, [1.0, 0.0])
        );
    }
    // An ordinary note may have a table's length.
    studio.record("note.wav", &held(60.0, &[(1.0, 1.0), (2.0, 0.5)])[..8 * 2048]);
    assert_eq!(keys(&studio.open("note.wav")), [60]);
}

#[test]
fn damaged_marks_do_no_harm() {
    let (studio, mut random) = (Studio::new(), fastrand::Rng::with_seed(5));
    let wav = std::fs::read(studio.record("a.wav", &periods(45))).unwrap();
    for marks in [loop_chunk(200, 4499), chunk("clm ", b"<!>2048")] {
        survives_damage(&studio, "a.wav", 15, || [wav.clone(), damaged(&marks, &mut random)].concat());
    }
}
