use timbrel_dsp::codec::{DEFAULT_QUALITY, Error, decode, encode, encode_with_harmonicity};

use crate::signals::{RATE_HZ, Tone, awkward, noise, saw, vibrato};

const RATE: u32 = RATE_HZ as u32;

/// A sawtooth with vibrato that turns into a sine as it fades.
fn evolving_note() -> Vec<f32> {
    let [bright, dull] =
        [saw(330.0), vec![1.0]].map(|levels| Tone::new(1.0, &levels, vibrato(330.0, 0.5)).samples);
    let mix = |index: usize| {
        let time_s = index as f32 / RATE as f32;
        (bright[index] * (1.0 - time_s) + dull[index] * time_s) * (-2.0 * time_s).exp()
    };
    (0..bright.len()).map(mix).collect()
}

fn relative_error(original: &[f32], decoded: &[f32]) -> f32 {
    assert_eq!(original.len(), decoded.len());
    let error: f32 = original.iter().zip(decoded).map(|(a, b)| (a - b).powi(2)).sum();
    error / original.iter().map(|sample| sample * sample).sum::<f32>()
}

fn with_fresh_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.len() - 4);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

#[test]
fn an_evolving_note_is_small_and_close() {
    let note = evolving_note();
    let bytes = encode(&[&note], RATE, DEFAULT_QUALITY).unwrap();
    let decoded = decode(&bytes).unwrap();
    assert_eq!(decoded.rate_hz, RATE);
    let error = relative_error(&note, &decoded.channels[0]);
    assert!(bytes.len() < 1000 && error < 0.005, "{} bytes, error {error}", bytes.len());
}

#[test]
fn quality_trades_size_for_error() {
    let note = evolving_note();
    let [low, middle, high] = [1, 4, 9].map(|quality| {
        let bytes = encode(&[&note], RATE, quality).unwrap();
        (bytes.len(), relative_error(&note, &decode(&bytes).unwrap().channels[0]))
    });
    assert!(low.0 < middle.0 && middle.0 < high.0 && low.1 > middle.1 && middle.1 > high.1);
}

#[test]
fn the_version_1_fixture_still_decodes() {
    let decoded = decode(include_bytes!("../fixtures/version-1.thc")).unwrap();
    assert_eq!((decoded.rate_hz, decoded.channels.len()), (RATE, 1));
    assert!(relative_error(&evolving_note(), &decoded.channels[0]) < 0.005);
}

#[test]
fn opposed_and_silent_channels_keep_their_own_sound() {
    let note = evolving_note();
    let channels = [vec![0.0; note.len()], note.iter().map(|sample| -sample).collect(), note];
    let decoded = decode(&encode(&channels, RATE, DEFAULT_QUALITY).unwrap()).unwrap().channels;
    assert_eq!(decoded[0], channels[0]);
    assert!((1..3).all(|channel| relative_error(&channels[channel], &decoded[channel]) < 0.005));
}

#[test]
fn an_offset_and_noise_keep_their_shape() {
    for (signal, most_error) in [(vec![0.4; 20_000], 0.005), (noise(20_000, 0.5, 1), 0.45)] {
        let decoded = decode(&encode(&[&signal], RATE, DEFAULT_QUALITY).unwrap()).unwrap();
        let error = relative_error(&signal, &decoded.channels[0]);
        assert!(error < most_error, "{error}");
    }
}

#[test]
fn awkward_signals_keep_their_length_or_are_refused() {
    for signal in awkward() {
        for rate_hz in [1, 8000, RATE, 768_000] {
            match encode(&[&signal], rate_hz, 9) {
                Ok(bytes) => assert_eq!(decode(&bytes).unwrap().channels[0].len(), signal.len()),
                Err(error) => assert!(signal.first().is_none_or(|sample| !sample.is_finite()), "{error}"),
            }
        }
    }
}

#[test]
fn every_cut_and_every_flipped_byte_is_refused() {
    let bytes = encode(&[evolving_note()], RATE, 2).unwrap();
    for index in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[index] ^= 0x10;
        assert!(decode(&flipped).is_err() && decode(&bytes[..index]).is_err(), "byte {index}");
    }
    assert_eq!(decode(b"RIFF....WAVE"), Err(Error::NotThc));
    assert_eq!(decode(b"THC\x1a\x02\x00"), Err(Error::Version(2)));
}

#[test]
fn a_length_that_the_payload_does_not_hold_is_refused() {
    let mut bytes = encode(&[evolving_note()], RATE, 2).unwrap();
    for frames in [200_000_000_u32, u32::MAX] {
        bytes[12..16].copy_from_slice(&frames.to_le_bytes());
        assert!(decode(&with_fresh_checksum(bytes.clone())).is_err());
    }
}

#[test]
fn damage_behind_a_valid_checksum_never_panics() {
    let bytes = encode(&[&evolving_note()[..6000]], RATE, 6).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let mut damaged = bytes.clone();
        for _ in 0..random.usize(1..4) {
            damaged[random.usize(6..bytes.len())] = random.u8(..);
        }
        if let Ok(decoded) = decode(&with_fresh_checksum(damaged)) {
            assert!(decoded.channels.concat().iter().all(|sample| sample.is_finite()));
        }
    }
}

#[test]
fn harmonicity_is_the_share_of_the_energy_that_repeats() {
    let harmonicity = |samples: &[f32]| encode_with_harmonicity(&[samples], RATE, 1).unwrap().1;
    let melody =
        Tone::new(1.8, &saw(600.0), |time_s| [147.0, 220.0, 587.0][(time_s / 0.61) as usize]).samples;
    assert!(harmonicity(&melody).unwrap() > 0.9);
    // A sine with a quarter of its power again in noise, which interpolation thins a little.
    let sine = Tone::new(1.0, &[1.0], |_| 300.0).samples;
    let hissing: Vec<f32> =
        sine.iter().zip(noise(44_100, 0.184, 1)).map(|(sine, noise)| sine + noise).collect();
    assert!((harmonicity(&hissing).unwrap() - 0.82).abs() < 0.04);
    assert!(harmonicity(&noise(44_100, 0.5, 2)).unwrap() < 0.1);
    assert_eq!(harmonicity(&[0.25; 9000]), None);
    for signal in awkward().iter().filter(|signal| encode(&[signal], RATE, 1).is_ok()) {
        assert!(harmonicity(signal).is_none_or(|share| (0.0..=1.0).contains(&share)));
    }
}
