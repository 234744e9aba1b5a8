//! Plays one held key of a preset: samples, loops, tuning, envelopes and the filter, but no LFOs or effects.

use std::f32::consts::{FRAC_PI_2, TAU};
use std::fs::File;
use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;

use soundfont::raw::GeneratorType::{self, *};

use super::bank::read_bytes;
use super::zones::Zone;
use crate::audio::{self, Audio, Kernel};
use crate::cancel;
use crate::library::envelope::Envelope;
use crate::library::loops::unroll;
use crate::library::recording::Synthesis;

const RATE_HZ: u32 = 44_100;
/// How much faster than the output a sample may be read.
const SPEEDS: RangeInclusive<f64> = 1.0 / 256.0..=16.0;
const LARGEST_SAMPLE_BYTES: u64 = 128 << 20;
/// The trainer hears no more of a note.
const LONGEST_S: f32 = 12.0;
const OPEN_FILTER_CENTS: f32 = 13_500.0;
/// Banks are made for E-mu's chips, which take this share of the attenuation that the standard asks for.
const ATTENUATION_SHARE: f32 = 0.4;
/// The frequency of 0 absolute cents, which is MIDI key 0.
const ZERO_CENTS_HZ: f32 = 8.176;
const FILTER_BLOCK: usize = 64;

#[derive(Debug)]
pub(super) struct Note {
    pub path: PathBuf,
    pub pool: Range<u64>,
    pub key: u8,
    pub zones: Vec<Zone>,
}

impl Synthesis for Note {
    fn audio(&self) -> Result<Audio, String> {
        let file = File::open(&self.path).map_err(|cause| cause.to_string())?;
        let mut channels = vec![Vec::new(); 2];
        for zone in &self.zones {
            let samples = self.play(zone, &file)?;
            let angle = FRAC_PI_2 * (zone.get(Pan).clamp(-500, 500) + 500) as f32 / 1000.0;
            let gain =
                10f32.powf(-ATTENUATION_SHARE * zone.get(InitialAttenuation).clamp(0, 1440) as f32 / 200.0);
            for (channel, side) in channels.iter_mut().zip([angle.cos(), angle.sin()]) {
                channel.resize(channel.len().max(samples.len()), 0.0);
                channel.iter_mut().zip(&samples).for_each(|(sum, sample)| *sum += gain * side * sample);
            }
        }
        if self.zones.iter().all(|zone| zone.get(Pan) == 0) {
            channels.truncate(1);
        }
        Ok(Audio { rate_hz: RATE_HZ, channels })
    }
}

impl Note {
    pub(super) fn holds(&self) -> bool {
        self.zones.iter().any(|zone| is_looped(zone) && self.volume_envelope(zone).holds())
    }

    fn play(&self, zone: &Zone, file: &File) -> Result<Vec<f32>, String> {
        let (mut sound, looped) = self.sample(zone, file)?;
        let key = Some(zone.get(Keynum)).filter(|key| (0..=127).contains(key)).unwrap_or(self.key.into());
        let cents = (key - zone.root_key()) * zone.get(ScaleTuning)
            + 100 * zone.get(CoarseTune)
            + zone.get(FineTune)
            + i32::from(zone.sample.pitchadj);
        let speed = (f64::from(cents) / 1200.0).exp2() * f64::from(sound.rate_hz) / f64::from(RATE_HZ);
        if !SPEEDS.contains(&speed) {
            return Err("its sample's rate or tuning is out of range".into());
        }
        let envelope = self.volume_envelope(zone);
        let frames = |length_s: f32| (f64::from(length_s) * f64::from(RATE_HZ) * speed) as usize;
        if is_looped(zone) {
            unroll(&mut sound, looped, frames(envelope.length_s()));
        }
        let sound = sound.cut(0..frames(if envelope.holds() { LONGEST_S } else { envelope.length_s() }));
        let mut sound =
            Audio { rate_hz: RATE_HZ, channels: Kernel::CLEAN.resample(&sound.channels, speed.recip()) };
        self.filter(zone, &mut sound.channels[0]);
        envelope.apply(&mut sound);
        Ok(sound.channels.swap_remove(0))
    }

    /// The zone's stretch of its sample, and the loop in that.
    fn sample(&self, zone: &Zone, file: &File) -> Result<(Audio, Range<usize>), String> {
        let header = &zone.sample;
        let bytes = byte_range(zone);
        if bytes.is_empty() || self.pool.start + bytes.end > self.pool.end {
            return Err("its sample lies outside the file".into());
        }
        if bytes.end - bytes.start > LARGEST_SAMPLE_BYTES {
            return Err(format!("its sample is over the limit of {} MB", LARGEST_SAMPLE_BYTES >> 20));
        }
        let bytes = read_bytes(file, self.pool.start + bytes.start..self.pool.start + bytes.end)
            .map_err(|cause| cause.to_string())?;
        // A compressed sample's loop counts from its own start, and a plain one's from the start of all.
        let (samples, origin) = if header.sample_type.is_vorbis() {
            (audio::read_compressed(bytes)?.mono(), 0)
        } else {
            let words = bytes.as_chunks().0.iter();
            (
                words.map(|&word| f32::from(i16::from_le_bytes(word)) / 32_768.0).collect(),
                i64::from(header.start),
            )
        };
        let offset = |fine, coarse| i64::from(zone.get(fine)) + 32_768 * i64::from(zone.get(coarse));
        let start = offset(StartAddrsOffset, StartAddrsCoarseOffset).max(0);
        let end = (samples.len() as i64 + offset(EndAddrsOffset, EndAddrsCoarseOffset)).max(0);
        let place = |point: u32, offset: i64| (i64::from(point) + offset - origin - start).max(0) as usize;
        let looped = place(header.loop_start, offset(StartloopAddrsOffset, StartloopAddrsCoarseOffset))
            ..place(header.loop_end, offset(EndloopAddrsOffset, EndloopAddrsCoarseOffset));
        Ok((
            Audio { rate_hz: header.sample_rate, channels: vec![samples] }.cut(start as usize..end as usize),
            looped,
        ))
    }

    fn volume_envelope(&self, zone: &Zone) -> Envelope {
        let times = [AttackVolEnv, HoldVolEnv, DecayVolEnv, KeynumToVolEnvHold, KeynumToVolEnvDecay];
        self.envelope(zone, times, SustainVolEnv)
    }

    /// The decay is the time for 100 dB, or for the whole of a modulation.
    fn envelope(&self, zone: &Zone, times: [GeneratorType; 5], sustain: GeneratorType) -> Envelope {
        let [attack, hold, decay, hold_by_key, decay_by_key] = times.map(|generator| zone.get(generator));
        let below_middle = 60 - i32::from(self.key);
        let seconds = |timecents: i32| (timecents.clamp(-12_000, 8000) as f32 / 1200.0).exp2();
        Envelope {
            attack_s: seconds(attack),
            hold_s: seconds(hold + below_middle * hold_by_key),
            fall_db_per_s: 100.0 / seconds(decay + below_middle * decay_by_key),
            sustain_db: -zone.get(sustain).clamp(0, 1000) as f32 / 10.0,
        }
    }

    /// A state-variable low-pass filter of two poles.
    fn filter(&self, zone: &Zone, samples: &mut [f32]) {
        let [cutoff_cents, swing_cents] =
            [InitialFilterFc, ModEnvToFilterFc].map(|cents| zone.get(cents) as f32);
        if cutoff_cents + swing_cents.min(0.0) >= OPEN_FILTER_CENTS {
            return;
        }
        let times = [AttackModEnv, HoldModEnv, DecayModEnv, KeynumToModEnvHold, KeynumToModEnvDecay];
        let modulation = self.envelope(zone, times, SustainModEnv);
        let damping =
            std::f32::consts::SQRT_2 * 10f32.powf(-zone.get(InitialFilterQ).clamp(0, 400) as f32 / 200.0);
        let (mut band, mut low) = (0.0, 0.0);
        for (index, block) in samples.chunks_mut(FILTER_BLOCK).enumerate() {
            cancel::check();
            // The envelope's "decibels" are percent here.
            let (risen, percent) = modulation.at((index * FILTER_BLOCK) as f32 / RATE_HZ as f32);
            let cents = (cutoff_cents + swing_cents * risen * (1.0 + percent / 100.0))
                .clamp(1500.0, OPEN_FILTER_CENTS);
            let step = (TAU / 2.0 * ZERO_CENTS_HZ * (cents / 1200.0).exp2() / RATE_HZ as f32).tan();
            for sample in block {
                // The small term keeps silence from turning denormal.
                let passed = (band + step * (*sample - low + 1e-20)) / (1.0 + step * (step + damping));
                *sample = low + step * passed;
                (band, low) = (2.0 * passed - band, 2.0 * *sample - low);
            }
        }
    }
}

fn is_looped(zone: &Zone) -> bool {
    zone.get(SampleModes) & 1 == 1
}

/// Where a zone's sample is in the pool.
pub(super) fn byte_range(zone: &Zone) -> Range<u64> {
    let width = if zone.sample.sample_type.is_vorbis() { 1 } else { 2 };
    width * u64::from(zone.sample.start)..width * u64::from(zone.sample.end)
}
