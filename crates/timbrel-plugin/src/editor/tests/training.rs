//! The training page, by mouse.

use std::f32::consts::TAU;
use std::fs;
use std::path::Path;

use egui::{PointerButton, vec2};
use timbrel_engine::Slot;
use timbrel_instrument::Kind;

use super::desk::Desk;

const RATE_HZ: f32 = 22_050.0;

/// A second of six harmonics.
fn record(path: &Path, key: u8, decay_per_s: f32) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let sample_format = hound::SampleFormat::Float;
    let spec =
        hound::WavSpec { channels: 1, sample_rate: RATE_HZ as u32, bits_per_sample: 32, sample_format };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    let hz = 440.0 * ((f32::from(key) - 69.0) / 12.0).exp2();
    for time_s in (0..RATE_HZ as usize).map(|index| index as f32 / RATE_HZ) {
        let wave: f32 = (1..7).map(|number| (TAU * hz * number as f32 * time_s).sin() / number as f32).sum();
        writer.write_sample(0.2 * wave * (-decay_per_s * time_s).exp()).unwrap();
    }
    writer.finalize().unwrap();
}

fn desk_with_two_articulations() -> Desk {
    let mut desk = Desk::new();
    for (name, key) in [("A3", 57), ("C4", 60), ("E4", 64)] {
        record(&desk.home().join(format!("viol/sustain/{name}.wav")), key, 0.0);
        record(&desk.home().join(format!("viol/pizz/{name}.wav")), key, 5.0);
    }
    desk.click_each(&["New from recordings…", "viol", "Read this folder"]);
    desk.wait_for_training();
    desk
}

fn click_and_wait(desk: &mut Desk, texts: &[&str]) {
    desk.click_each(texts);
    desk.wait_for_training();
}

/// The energy of what the page plays in the second that starts `from_s` into it.
fn heard(desk: &Desk, from_s: f32) -> f32 {
    let mut samples = vec![0.0; ((from_s + 1.0) * RATE_HZ) as usize];
    desk.shared.audition.add_to(&mut samples, None);
    samples[(from_s * RATE_HZ) as usize..].iter().map(|sample| sample * sample).sum()
}

#[test]
fn the_second_articulation_is_chosen_named_edited_learned_and_played() {
    let mut desk = desk_with_two_articulations();
    assert!(desk.mentions("another articulation or microphone: pizz") && !desk.mentions("--"));
    click_and_wait(&mut desk, &["sustain", "pizz"]);
    desk.click("viol pizz");
    desk.replace_text("Plucks");
    desk.click_each(&["›", "Leave out", "Learn", "Hide while it learns"]);
    desk.reopen();
    desk.wait_for_training();
    assert_eq!(desk.shared.slot(), Slot::PIANO);
    desk.click("Back to training");
    assert!(desk.mentions("Every note is near its recording") && !desk.mentions("--"));
    desk.click("Play it");
    let instrument = desk.shared.instrument().unwrap();
    assert_eq!((desk.shared.slot(), instrument.about().name.as_str()), (Slot::CUSTOM, "Plucks"));
    assert_eq!((instrument.kind(), instrument.key_range()), (Kind::Decaying, 57..=60));
}

#[test]
fn a_badly_learned_note_is_marked_and_heard_both_ways_and_learning_again_replaces_the_file() {
    let mut desk = Desk::new();
    desk.shared.audition.set_rate(RATE_HZ);
    record(&desk.home().join("pluck.wav"), 60, 6.0);
    click_and_wait(&mut desk, &["New from recordings…", "pluck.wav", "Read the chosen file"]);
    click_and_wait(&mut desk, &["Sustains", "Learn"]);
    assert!(desk.shows("The note came out badly.") && desk.mentions("holds, but its recording dies away"));
    click_and_wait(&mut desk, &["Hear recording"]);
    assert!(heard(&desk, 0.0) > 10.0 && heard(&desk, 0.0) == 0.0);
    click_and_wait(&mut desk, &["Hear rebuilt"]);
    assert!(heard(&desk, 2.0) > 0.0);
    click_and_wait(&mut desk, &["Decays", "Learn again"]);
    assert!(desk.mentions("Every note is near its recording"));
    assert_eq!(desk.home().join("data/instruments").read_dir().unwrap().count(), 1);
}

#[test]
fn a_hit_is_trimmed_and_moved_to_a_key_of_a_kit() {
    let mut desk = Desk::new();
    desk.shared.audition.set_rate(RATE_HZ);
    record(&desk.home().join("clank.wav"), 60, 2.0);
    click_and_wait(&mut desk, &["New from recordings…", "clank.wav", "Read the chosen file"]);
    click_and_wait(&mut desk, &["Drum kit"]);
    desk.drag(desk.find("0.00 to 1.00 s") + vec2(0.0, 30.0), vec2(-250.0, 0.0), PointerButton::Primary);
    desk.wait_for_training();
    assert!(heard(&desk, 0.0) > 10.0);
    click_and_wait(&mut desk, &["Hear recording"]);
    assert_eq!(heard(&desk, 0.6), 0.0);

    // The one note is in the middle of the map, a little under the line for velocity 96.
    let dot = egui::pos2((desk.find("96").x + 1050.0) / 2.0, desk.find("96").y + 8.0);
    desk.drag(dot, vec2(58.0, 2.0), PointerButton::Primary);
    click_and_wait(&mut desk, &["Up", "Learn"]);
    desk.click("Play it");
    let instrument = desk.shared.instrument().unwrap();
    assert_eq!((instrument.kind(), instrument.key_range()), (Kind::Percussion, 39..=39));
}

#[test]
fn training_that_is_cancelled_or_fails_leaves_no_file() {
    let mut desk = desk_with_two_articulations();
    click_and_wait(&mut desk, &["Learn", "Cancel"]);
    assert!(desk.shows("Learn") && !desk.home().join("data/instruments").exists());
    fs::create_dir(desk.home().join("viol/empty")).unwrap();
    click_and_wait(&mut desk, &["Other recordings…", "empty", "Read this folder"]);
    assert!(desk.mentions("nothing to learn from") && !desk.shows("Learn"));
    desk.click("Close");
    assert!(desk.shows("New from recordings…") && !desk.shows("Back to training"));
}
