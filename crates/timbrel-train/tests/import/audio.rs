use std::f32::consts::TAU;

use hound::{SampleFormat, WavSpec, WavWriter};
use timbrel_train::audio::{Audio, read};

use crate::studio::*;

#[test]
fn reads_wav_of_every_depth_and_channel_count() {
    let (studio, sound) = (Studio::new(), &tone(60.0)[..2000]);
    let depths = [8, 16, 24, 32].map(|bits| (bits, SampleFormat::Int));
    for (bits_per_sample, sample_format) in depths.into_iter().chain([(32, SampleFormat::Float)]) {
        for channels in [1, 2, 40] {
            let path = studio.path("音 é.wav");
            let spec = WavSpec { channels, sample_rate: 96_000, bits_per_sample, sample_format };
            let mut writer = WavWriter::create(&path, spec).unwrap();
            for sample in sound.iter().flat_map(|&sample| (1..=channels).map(move |n| sample / f32::from(n)))
            {
                match sample_format {
                    SampleFormat::Float => writer.write_sample(sample).unwrap(),
                    SampleFormat::Int => writer
                        .write_sample((sample * 2f32.powi(i32::from(bits_per_sample) - 1)) as i32)
                        .unwrap(),
                }
            }
            writer.finalize().unwrap();
            let audio = read(&path).unwrap();
            assert_eq!(
                (audio.rate_hz, audio.channels.len(), audio.frames()),
                (96_000, channels.into(), 2000)
            );
            let expected = scaled(sound, 1.0 / f32::from(channels));
            let step = 2f32.powi(1 - i32::from(bits_per_sample.min(20)));
            assert!(largest_difference(audio.channels.last().unwrap(), &expected) <= step, "{spec:?}");
        }
    }
}

#[test]
fn reads_other_formats_in_time() {
    let expected = [57.0, 64.0, 69.0].map(|key| [samples(0.3, |_| 0.0), tone(key)].concat()).concat();
    for (extension, tolerance) in [("flac", 0.001), ("aiff", 0.01), ("ogg", 0.05), ("mp3", 0.05)] {
        let audio = read(&fixture(extension)).unwrap();
        assert_eq!((audio.rate_hz, audio.frames()), (RATE_HZ, expected.len()), "{extension}");
        assert!(largest_difference(&audio.channels[0], &expected) < tolerance, "{extension}");
    }
}

#[test]
fn forgives_wrong_lengths_in_a_wav() {
    let studio = Studio::new();
    let path = studio.record("a.wav", &tone(60.0));
    let (whole, mut bytes) = (read(&path).unwrap(), std::fs::read(&path).unwrap());
    assert_eq!(
        read(&studio.write("cut.wav", &bytes[..44 + 201])).unwrap().channels[0],
        whole.channels[0][..100]
    );
    for length in [0, u32::MAX] {
        bytes[4..8].copy_from_slice(&length.to_le_bytes());
        bytes[40..44].copy_from_slice(&length.to_le_bytes());
        assert_eq!(read(&studio.write("open.wav", &bytes)).unwrap(), whole);
    }
}

#[test]
fn refusals_name_the_file_and_the_cause() {
    let studio = Studio::new();
    let wav = std::fs::read(studio.record("a.wav", &tone(60.0))).unwrap();
    let at_rate = |rate_hz: u32, data: &[u8]| {
        [&wav[..24], &rate_hz.to_le_bytes(), &wav[28..40], &[0; 4], data].concat()
    };
    let not_a_number =
        [&wav[..20], &[3, 0], &wav[22..32], &[4, 0, 32, 0], &wav[36..44], &[0xff; 400]].concat();
    for (bytes, cause) in [
        (Vec::new(), "empty"),
        (b"just some words".repeat(20), "not a WAV"),
        (wav[..44].to_vec(), "no sound"),
        (at_rate(5, &wav[44..]), "5 Hz"),
        (at_rate(1000, &vec![0; 2 * 1000 * 60 * 31]), "30 minutes"),
        (not_a_number, "not numbers"),
    ] {
        let message = read(&studio.write("bad.wav", bytes)).unwrap_err().to_string();
        assert!(message.contains("bad.wav") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_damaged_file_gives_an_error_or_finite_sound() {
    let (studio, mut random) = (Studio::new(), fastrand::Rng::with_seed(1));
    let wav = studio.record("a.wav", &tone(60.0));
    for path in ["flac", "aiff", "ogg", "mp3"].map(fixture).into_iter().chain([wav]) {
        let bytes = std::fs::read(path).unwrap();
        for _ in 0..25 {
            match read(&studio.write("take", damaged(&bytes, &mut random))) {
                Ok(audio) => {
                    assert!(audio.frames() > 0 && audio.mono().iter().all(|sample| sample.is_finite()))
                }
                Err(error) => {
                    let message = error.to_string();
                    let (_, cause) = message.split_once("take: ").expect("the file is named");
                    assert!(
                        ["damaged", "not a WAV", "cannot be read", "no audio", "it holds", "its sample rate"]
                            .iter()
                            .any(|words| cause.contains(words)),
                        "{message}"
                    );
                }
            }
        }
    }
}

#[test]
fn mono_does_not_cancel_opposite_channels() {
    let sound = tone(60.0);
    let audio = Audio { rate_hz: RATE_HZ, channels: vec![scaled(&sound, -0.5), sound.clone()] };
    assert!(largest_difference(&audio.mono(), &scaled(&sound, 0.75)) < 1e-6);
}

#[test]
fn resampling_keeps_what_fits_and_removes_what_does_not() {
    let sine = |hz: f32, rate_hz: u32| {
        let sample =
            |index: u32| (TAU * (f64::from(hz) * f64::from(index) / f64::from(rate_hz)).fract() as f32).sin();
        Audio { rate_hz, channels: vec![(0..rate_hz / 5).map(sample).collect()] }
    };
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..12 {
        let [from_hz, to_hz] = [(); 2].map(|()| 5 * random.u32(1600..20_000));
        let nyquist_hz = from_hz.min(to_hz) as f32 / 2.0;
        let hz = nyquist_hz * 0.86 * random.f32();
        let (result, expected) = (sine(hz, from_hz).resampled(to_hz), sine(hz, to_hz));
        assert_eq!(result.frames(), expected.frames());
        let inner = 600..expected.frames() - 600;
        assert!(largest_difference(&result.channels[0][inner.clone()], &expected.channels[0][inner]) < 2e-4);
    }
    let alias = sine(11_200.0, 48_000).resampled(22_050);
    assert!(alias.channels[0][200..4000].iter().all(|sample| sample.abs() < 10f32.powf(-85.0 / 20.0)));
}

/// A mono AIFF at 22,050 Hz. Its sizes are right unless they are given.
fn aiff(
    bits: u8,
    compression: &str,
    frames: u32,
    [offset, block]: [u32; 2],
    data: &[u8],
    size: Option<u32>,
) -> Vec<u8> {
    let rate = [0x40, 0x0d, 0xac, 0x44, 0, 0, 0, 0, 0, 0];
    let format =
        [&[0, 1], frames.to_be_bytes().as_slice(), &[0, bits], &rate, compression.as_bytes()].concat();
    let sound =
        [[offset, block].map(u32::to_be_bytes).as_flattened(), &vec![9; offset as usize], data].concat();
    let sizes =
        [size.unwrap_or(sound.len() as u32 + 60), format.len() as u32, size.unwrap_or(sound.len() as u32)];
    let [all, format_size, sound_size] = sizes.map(u32::to_be_bytes);
    // The name's chunk lacks the byte that should pad it.
    let head = [
        b"FORM".as_slice(),
        &all,
        if compression.is_empty() { b"AIFF" } else { b"AIFC" },
        b"NAME\0\0\0\x01x",
    ];
    [&head.concat(), b"COMM".as_slice(), &format_size, &format, b"SSND", &sound_size, &sound].concat()
}

#[test]
fn reads_an_aiff_of_any_byte_order_alignment_and_stated_size() {
    let (studio, sound) = (Studio::new(), &tone(60.0)[..1000]);
    let words = || sound.iter().map(|sample| (sample * 2f32.powi(31)) as i32);
    let big =
        |bytes: usize| words().flat_map(|word| word.to_be_bytes()[..bytes].to_vec()).collect::<Vec<u8>>();
    let little: Vec<u8> = words().flat_map(|word| word.to_le_bytes()[1..].to_vec()).collect();
    let floats: Vec<u8> = sound.iter().flat_map(|sample| sample.to_be_bytes()).collect();
    for (kind, bytes, frames) in [
        ("little-endian", aiff(24, "sowt", 1000, [0, 0], &little, None), 1000),
        ("floats", aiff(32, "FL32", 1000, [0, 0], &floats, None), 1000),
        ("20 bits", aiff(20, "NONE", 1000, [0, 0], &big(3), None), 1000),
        ("in blocks", aiff(16, "", 1000, [458, 512], &[big(2), vec![0; 48]].concat(), None), 1000),
        ("cut short", aiff(16, "", 1000, [0, 0], &big(2), None)[..1065].to_vec(), 501),
        ("too large", aiff(16, "", 4000, [0, 0], &big(2), Some(u32::MAX)), 1000),
        ("too small", aiff(16, "", 1000, [0, 0], &big(2), Some(2000)), 1000),
        ("never closed", aiff(16, "", 0, [0, 0], &big(2), Some(0)), 1000),
    ] {
        let audio = read(&studio.write("a.aif", bytes)).unwrap();
        assert_eq!((audio.rate_hz, audio.frames()), (RATE_HZ, frames), "{kind}");
        assert!(largest_difference(&audio.channels[0], sound) < 1e-4, "{kind}");
    }
}

#[test]
fn an_aiff_keeps_its_loop_in_markers() {
    let data: Vec<u8> =
        held(57.04, &[(1.0, 1.0)])[..5000].iter().flat_map(|x| ((x * 3e4) as i16).to_be_bytes()).collect();
    let markers = b"MARK\0\0\0\x16\0\x02\0\x07\0\0\x0f\xa0\x02in\0\0\x08\0\0\x13\x88\x02to\0";
    let instrument = b"INST\0\0\0\x14\x39\0\0\x7f\0\x7f\0\0\0\x01\0\x07\0\x08\0\0\0\0\0\0";
    let studio = Studio::new();
    studio
        .write("a.aif", [&aiff(16, "", 5000, [0, 0], &data, None), markers.as_slice(), instrument].concat());
    let played = studio.open("a.aif").notes[0].load().unwrap().mono();
    assert!(largest_difference(&played[90_000..91_000], &played[4000..5000]) < 1e-6);
}
