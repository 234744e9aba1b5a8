//! Libraries of generated notes, whose right answers are known.

use std::f32::consts::TAU;
use std::path::Path;

use timbrel_dsp::synth::pitch_to_hz;
use timbrel_engine::NoteRenderer;
use timbrel_instrument::Instrument;
use timbrel_train::audio::Audio;
use timbrel_train::library::{ImportOptions, Library};
use timbrel_train::score::{Scores, compare};
use timbrel_train::{TrainOptions, train};

use crate::RATE_HZ;

#[derive(Clone)]
pub(crate) struct Note {
    pub key: u8,
    pub velocity: u8,
    pub articulation: [f32; 2],
    pub channels: Vec<Vec<f32>>,
    pub is_release: bool,
}

impl Note {
    pub(crate) fn mono(key: u8, samples: Vec<f32>) -> Self {
        Self { key, velocity: 90, articulation: [0.0; 2], channels: vec![samples], is_release: false }
    }

    /// How near the instrument plays this note.
    pub(crate) fn scores(&self, renderer: &mut NoteRenderer) -> Scores {
        let audio = |channels| Audio { rate_hz: RATE_HZ as u32, channels };
        let played = renderer.render(self.key, self.velocity, self.articulation);
        compare(&audio(self.channels.clone()), &audio(played.into()))
    }
}

/// `wave` at each time, faded in and out.
pub(crate) fn sampled(length_s: f32, mut wave: impl FnMut(f32) -> f32) -> Vec<f32> {
    let gated = |time_s: f32| 0.1 * (time_s / 0.003).min((length_s - time_s) / 0.03).min(1.0) * wave(time_s);
    (0..(length_s * RATE_HZ) as usize).map(|sample| sample as f32 / RATE_HZ).map(gated).collect()
}

/// A cosine at a multiple of a key's frequency, `offset_hz` off.
pub(crate) fn harmonic(key: u8, number: u8, offset_hz: f32, time_s: f32) -> f32 {
    let turns = f64::from(pitch_to_hz(key.into()) * f32::from(number) + offset_hz) * f64::from(time_s);
    (TAU * turns.fract() as f32).cos()
}

pub(crate) fn library(folder: &Path, notes: &[Note], percussion: bool) -> Library {
    let mut list = String::from("file,key,velocity,g0,g1,trigger\n");
    for (index, Note { key, velocity, articulation: [g0, g1], channels, is_release }) in
        notes.iter().enumerate()
    {
        let format = hound::WavSpec {
            channels: channels.len() as u16,
            sample_rate: RATE_HZ as u32,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(folder.join(format!("{index}.wav")), format).unwrap();
        for frame in 0..channels[0].len() {
            channels.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap());
        }
        writer.finalize().unwrap();
        let trigger = if *is_release { "release" } else { "attack" };
        list += &format!("{index}.wav,{key},{velocity},{g0},{g1},{trigger}\n");
    }
    std::fs::write(folder.join("notes.csv"), list).unwrap();
    let mut options = ImportOptions::default();
    options.percussion = Some(percussion);
    Library::open(&folder.join("notes.csv"), &options).unwrap()
}

pub(crate) fn instrument(notes: &[Note], percussion: bool) -> Instrument {
    let folder = tempfile::tempdir().unwrap();
    train(&library(folder.path(), notes, percussion), &TrainOptions::default(), &|_| true).unwrap().instrument
}

pub(crate) fn learn(notes: &[Note], percussion: bool) -> NoteRenderer {
    NoteRenderer::new(instrument(notes, percussion).bytes(), RATE_HZ).unwrap()
}
