use std::f32::consts::{FRAC_PI_2, TAU};
use std::fs::File;
use std::io::BufReader;

use crate::{RATE_HZ, folder_with, timbrel};

/// A tone's frequency, and its amplitude and phase in each channel.
type Tone<const CHANNELS: usize> = (f32, [(f32, f32); CHANNELS]);

/// The colour of each tone, where the frequency axis says that it is.
fn colours<const CHANNELS: usize>(tones: &[Tone<CHANNELS>], flags: &str) -> Vec<[u8; 3]> {
    let sample = |channel: usize, index: u32| {
        let tone = |(frequency_hz, channels): &Tone<CHANNELS>| {
            let (amplitude, phase) = channels[channel];
            amplitude * (TAU * (frequency_hz * index as f32 / RATE_HZ as f32).fract() + phase).sin()
        };
        tones.iter().map(tone).sum::<f32>()
    };
    let channels: Vec<Vec<f32>> =
        (0..CHANNELS).map(|channel| (0..RATE_HZ).map(|index| sample(channel, index)).collect()).collect();
    let folder = folder_with("in.wav", &channels);
    timbrel(&folder, &format!("spectrogram in.wav -o out.png{flags}")).unwrap();

    let file = BufReader::new(File::open(folder.path().join("out.png")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut bytes).unwrap().width as usize;
    let row = |frequency_hz: f32| {
        659 - (600.0 * (frequency_hz / 150.0).ln_1p() / (16e3_f32 / 150.0).ln_1p()) as usize
    };
    tones.iter().map(|tone| bytes.as_chunks().0[row(tone.0) * width + 600]).collect()
}

fn assert_near(found: Vec<[u8; 3]>, expected: &[[u8; 3]]) {
    let mut parts = found.iter().flatten().zip(expected.iter().flatten());
    assert!(parts.all(|(found, expected)| found.abs_diff(*expected) < 20), "{found:?}");
}

#[test]
fn stereo_is_coloured_by_position_or_by_correlation() {
    let tones = [
        (300.0, [(0.2, 0.0), (0.0, 0.0)]),
        (700.0, [(0.14, 0.0), (0.14, 0.0)]),
        (1500.0, [(0.0, 0.0), (0.2, 0.0)]),
        (3000.0, [(0.14, 0.0), (-0.14, 0.0)]),
        (6000.0, [(0.2, 0.0), (0.2, FRAC_PI_2)]),
    ];
    assert_near(colours(&tones, ""), &[[255, 0, 0], [128, 255, 0], [0, 255, 255], [128, 0, 255], [255; 3]]);
    let orange = [255, 140, 25];
    assert_near(colours(&tones, " --colour correlation"), &[orange, orange, orange, orange, [51, 128, 255]]);
}

#[test]
fn more_channels_are_coloured_by_their_angle_to_the_main_mix() {
    let tones =
        [(300.0, [(0.2, 0.0), (0.2, 0.0), (0.0, 0.0)]), (3000.0, [(0.0, 0.0), (0.0, 0.0), (0.2, 0.0)])];
    assert_near(colours(&tones, ""), &[[255, 0, 0], [0, 245, 245]]);
}

#[test]
fn mono_is_coloured_by_level() {
    let tones = [(300.0, [(0.99, 0.0)]), (1000.0, [(0.01, 0.0)]), (5000.0, [(0.0, 0.0)])];
    assert_near(colours(&tones, ""), &[[255, 250, 200], [176, 51, 105], [0; 3]]);
}
