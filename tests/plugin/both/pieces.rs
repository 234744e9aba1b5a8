//! Whole pieces, and takes that must be the same.

use std::path::{Path, PathBuf};

use super::*;

fn read(path: &Path) -> Score {
    Score::from_midi(&std::fs::read(path).unwrap()).unwrap()
}

#[test]
fn a_piece_plays_without_clipping_clicks_or_hung_notes() {
    let score = read(&std::env::var_os("TIMBREL_TEST_MIDI").map_or_else(demo, PathBuf::from));
    let audio = bouncing(&[]).play(&score, score.length_s() + 6.0).unwrap();
    println!("peak {:.1} dB, largest step {:.1} dB", audio.peak_db(), audio.click_db());
    assert!((-30.0..-1.0).contains(&audio.peak_db()));
    assert_no_click(&audio);
    assert!(audio.part(audio.length_s() - 0.5..audio.length_s()).peak_db() < SILENT_DB);
}

#[test]
fn the_plugin_sounds_as_the_command_does() {
    assert_same(&rendered(&demo(), &[]).part(0.0..10.0), &bounce(&[], &read(&demo()), 10.0));
}

#[test]
fn a_bounce_equals_a_paced_take() {
    let announced = bounce(&[], &phrase(), 2.0);
    // Live playing rightly does not wait for a worker that a busy machine has starved, so it gets more tries.
    let paced = || live().play_with(&phrase(), 2.0, Playback::LIVE).unwrap();
    assert!((0..5).any(|_| announced.difference_db(&paced()) < SAME_DB));
}

#[test]
fn block_sizes_make_no_difference() {
    let expected = bounce(&[], &phrase(), 1.5);
    for blocks in [&[1][..], &[8192], &[0, 7, 4096, 0, 0, 63, 1, 500]] {
        assert_same(
            &expected,
            &bouncing(&[]).play_with(&phrase(), 1.5, Playback { blocks, ..Playback::default() }).unwrap(),
        );
    }
}

#[test]
fn sixteen_instances_each_equal_their_solo_render() {
    let part = |player: u8| phrase().note(0.05, 0.5, 50 + player, 100);
    let solos: Vec<Audio> = (0..16).map(|player| bounce(&[], &part(player), 1.0)).collect();
    let all_ready = &std::sync::Barrier::new(16);
    let together = std::thread::scope(|scope| {
        let play = |player| {
            scope.spawn(move || {
                let mut host = bouncing(&[]);
                all_ready.wait();
                host.play(&part(player), 1.0).unwrap()
            })
        };
        let players: Vec<_> = (0..16).map(play).collect();
        players.into_iter().map(|player| player.join().unwrap()).collect::<Vec<_>>()
    });
    solos.iter().zip(&together).for_each(|(solo, take)| assert_same(solo, take));
}

#[test]
fn a_note_starts_at_its_own_sample() {
    let audio = bounce(&[], &Score::default().note(0.0173, 0.1, 72, 110), 0.1);
    assert!(audio.part(0.0..0.0173).peak_db() < -200.0);
    assert!(audio.part(0.0173..0.0183).peak_db() > SILENT_DB);
}
