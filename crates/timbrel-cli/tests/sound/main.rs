//! What training makes of recordings, heard through the engine.

mod filling_in;
mod generated;
mod learning;
mod manner;
mod piano;
mod texture;
mod vowels;

use timbrel_dsp::partials::LongSpectrum;
use timbrel_engine::NoteRenderer;

const RATE_HZ: f32 = 44_100.0;

/// The left channel of a note that is held for four seconds, from its note-on.
fn play(renderer: &mut NoteRenderer, key: u8, velocity: u8) -> Vec<f32> {
    let [left, _] = renderer.render(key, velocity, [0.0; 2]);
    left[RATE_HZ as usize / 10..].to_vec()
}

fn stretch(samples: &[f32], from_s: f32, to_s: f32) -> &[f32] {
    &samples[(from_s * RATE_HZ) as usize..(to_s * RATE_HZ) as usize]
}

fn level_db(samples: &[f32]) -> f32 {
    timbrel_dsp::synth::power_to_db(
        samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32,
    )
}

fn spectrum(samples: &[f32]) -> LongSpectrum {
    LongSpectrum::new(&[samples.to_vec()], RATE_HZ, samples.len() as f32 / RATE_HZ)
}
