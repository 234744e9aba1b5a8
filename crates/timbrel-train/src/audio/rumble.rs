//! Takes out what a room adds under a note.

use timbrel_dsp::synth::pitch_to_hz;

/// Two gentle high-pass filters well under the note, so that the room does not set its onset or its end.
pub(crate) fn without_rumble(mut samples: Vec<f32>, rate_hz: f32, key: f32) -> Vec<f32> {
    let coefficient = std::f32::consts::TAU * (0.3 * pitch_to_hz(key)).min(200.0) / rate_hz;
    let mut lows = [0.0; 2];
    for sample in &mut samples {
        for low in &mut lows {
            // The small term keeps silence from turning denormal.
            *low = (1.0 - coefficient) * *low + (coefficient * *sample + 1e-20);
            *sample -= *low;
        }
    }
    samples
}
