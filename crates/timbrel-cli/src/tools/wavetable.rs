//! The WAV file that wavetable synthesisers load.

use std::io::{self, Write};

use timbrel_dsp::cycles::FRAME_SAMPLES;

/// A table has no rate of its own.
const RATE_HZ: u32 = 44_100;
const FLOAT_FORMAT: u16 = 3;

/// Mono floats, with the `clm ` chunk by which Serum and its followers learn the length of a frame. hound writes
/// no such chunk.
pub(super) fn write_wavetable(file: &mut impl Write, frames: &[f32]) -> io::Result<()> {
    let (channels, bytes_per_frame, bits) = (1_u16, 4_u16, 32_u16);
    let format = [
        &FLOAT_FORMAT.to_le_bytes()[..],
        &channels.to_le_bytes(),
        &RATE_HZ.to_le_bytes(),
        &(RATE_HZ * u32::from(bytes_per_frame)).to_le_bytes(),
        &bytes_per_frame.to_le_bytes(),
        &bits.to_le_bytes(),
        &0_u16.to_le_bytes(),
    ];
    let samples: Vec<u8> = frames.iter().flat_map(|sample| sample.to_le_bytes()).collect();
    let body = [
        b"WAVE".to_vec(),
        chunk(b"fmt ", &format.concat()),
        // The first flag asks for a crossfade between frames.
        chunk(b"clm ", format!("<!>{FRAME_SAMPLES} 10000000 wavetable (Timbrel)").as_bytes()),
        chunk(b"data", &samples),
    ];
    file.write_all(&chunk(b"RIFF", &body.concat()))
}

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}
