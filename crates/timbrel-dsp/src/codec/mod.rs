//! Harmonic Compression: a lossy codec that stores a sound as its cycles' lengths, amplitudes and waveforms.
//!
//! It follows section 5.2.1 of Carlos Tarjano's 2022 thesis, but the waveform evolves instead of being one average.
//! `docs/analysis-tools.md` describes the bytes.
//!
//! ```
//! use timbrel_dsp::codec;
//!
//! let tone: Vec<f32> = (0..44_100).map(|n| 0.5 * (n as f32 * 0.06).sin()).collect();
//! let bytes = codec::encode(&[tone], 44_100, codec::DEFAULT_QUALITY)?;
//! assert!(bytes.len() < 1000);
//! assert_eq!(codec::decode(&bytes)?.channels[0].len(), 44_100);
//! # Ok::<(), codec::Error>(())
//! ```

mod block;
mod harmonicity;
mod header;
mod range_coder;
mod timing;
mod waveforms;

use std::ops::RangeInclusive;

use block::{BLOCK_KNOTS, Block, Models};
use harmonicity::harmonicity;
use header::Header;
use range_coder::{Coder, Decoder, Encoder};

/// The qualities that [`encode`] takes. Each is 3 dB finer than the one before.
pub const QUALITIES: RangeInclusive<u8> = 1..=9;
/// Under a kilobyte for each second of a sung or bowed note.
pub const DEFAULT_QUALITY: u8 = 7;

/// Why audio cannot be encoded, or bytes decoded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("it is not a Harmonic Compression (.thc) file")]
    NotThc,
    #[error("it is a version {0} .thc file, and this Timbrel reads version {VERSION}", VERSION = header::VERSION)]
    Version(u16),
    #[error("the file is damaged or cut short")]
    Damaged,
    #[error("the .thc format needs {0}")]
    Unsupported(&'static str),
}

/// Decoded audio, with the rate, length and channels of the original.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decoded {
    pub rate_hz: u32,
    pub channels: Vec<Vec<f32>>,
}

/// Compresses channels of equal length into the bytes of a `.thc` file.
pub fn encode(channels: &[impl AsRef<[f32]>], rate_hz: u32, quality: u8) -> Result<Vec<u8>, Error> {
    encode_with_harmonicity(channels, rate_hz, quality).map(|(bytes, _)| bytes)
}

/// Also tells how well the sound suits the codec: near 1 for a note, and near 0 for noise. Silence has no figure.
#[doc(hidden)]
pub fn encode_with_harmonicity(
    channels: &[impl AsRef<[f32]>],
    rate_hz: u32,
    quality: u8,
) -> Result<(Vec<u8>, Option<f64>), Error> {
    let channels: Vec<&[f32]> = channels.iter().map(AsRef::as_ref).collect();
    let header = Header::describe(&channels, rate_hz, quality)?;
    let energy = |channel: &[f32]| channel.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>();
    // A mix of the channels could cancel, so the loudest one sets the cycles for all.
    let loudest = channels.iter().max_by(|a, b| energy(a).total_cmp(&energy(b))).copied().unwrap_or_default();
    let mut encoder = Encoder::new(header.to_bytes());
    let spans = timing::code(&mut encoder, &timing::measure(loudest, rate_hz), header.frames)?;
    for channel in channels {
        let mut models = Models::default();
        for first in (0..=spans.len()).step_by(BLOCK_KNOTS) {
            Block::measure(channel, &spans, first, &header).code(&mut encoder, &mut models)?;
        }
    }
    Ok((header::seal(encoder.finish()), harmonicity(loudest, &spans)))
}

/// Rebuilds the audio of a `.thc` file, after checking it.
pub fn decode(bytes: &[u8]) -> Result<Decoded, Error> {
    let (header, payload) = Header::open(bytes)?;
    let mut decoder = Decoder::new(payload);
    let spans = timing::code(&mut decoder, &[], header.frames)?;
    let mut channels = Vec::new();
    for _ in 0..header.channels {
        let mut models = Models::default();
        let mut samples = vec![0.0; header.frames];
        let mut previous = Vec::new();
        for first in (0..=spans.len()).step_by(BLOCK_KNOTS) {
            let mut block = Block::empty(&spans, first);
            block.code(&mut decoder, &mut models)?;
            for (knot, waveform) in (first..).zip(block.waveforms(&header)) {
                if let Some(span) = knot.checked_sub(1) {
                    waveforms::crossfade(&spans[span], &previous, &waveform, &mut samples);
                }
                previous = waveform;
            }
        }
        // The original never passed its peak, so this only takes error away.
        samples.iter_mut().for_each(|sample| *sample = sample.clamp(-1.0, 1.0) * header.peak);
        channels.push(samples);
    }
    decoder.check()?;
    Ok(Decoded { rate_hz: header.rate_hz, channels })
}
