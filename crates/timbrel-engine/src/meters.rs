//! What the audio thread shows to an editor, through atomics.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicU64};

use timbrel_dsp::synth::{NOISE_BANDS, noise_band_hz, power_to_db};

use crate::bits::SharedBits;
use crate::sound::Note;

const LOWEST_HZ: f32 = 20.0;
const BINS_PER_OCTAVE: f32 = 36.0;

/// A reading of the engine's meters.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Meters {
    /// The largest sample on the left and the right since the last reading.
    pub peak: [f32; 2],
    /// Whether the limiter worked since the last reading.
    pub limited: bool,
    /// The voices in use.
    pub voices: u32,
    /// How often a note has had to carry on without a frame from the worker.
    pub late_frames: u64,
    /// One bit for each key that is held, by a finger or a pedal.
    pub keys: u128,
}

/// The sounding partials and noise, in dB, on a logarithmic axis from 20 Hz to 20 kHz.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// The strongest partial in each bin.
    pub partials_db: [f32; Self::BINS],
    /// The strongest noise band over each bin.
    pub noise_db: [f32; Self::BINS],
}

impl Spectrum {
    /// There are three bins to a semitone.
    pub const BINS: usize = 360;
    /// The level of an empty bin.
    pub const FLOOR_DB: f32 = -120.0;

    /// The middle of a bin.
    pub fn frequency_hz(bin: usize) -> f32 {
        LOWEST_HZ * (bin as f32 / BINS_PER_OCTAVE).exp2()
    }

    pub(crate) fn of<'a>(notes: impl Iterator<Item = &'a Note>) -> Self {
        let mut spectrum = Self::default();
        let mut amplitudes = [0.0_f32; Self::BINS];
        let mut bands_db = [Self::FLOOR_DB; NOISE_BANDS];
        for note in notes {
            for (frequency_hz, amplitude) in note.partials() {
                if let Some(strongest) = amplitudes.get_mut(Self::bin(frequency_hz)) {
                    *strongest = strongest.max(amplitude);
                }
            }
            bands_db.iter_mut().zip(note.noise_db()).for_each(|(band_db, db)| *band_db = band_db.max(db));
        }
        for (level_db, amplitude) in spectrum.partials_db.iter_mut().zip(amplitudes).filter(|(_, a)| *a > 0.0)
        {
            *level_db = power_to_db(amplitude * amplitude).max(Self::FLOOR_DB);
        }
        let edge = |band: usize| Self::bin(noise_band_hz(band as f32 - 0.5).max(LOWEST_HZ)).min(Self::BINS);
        for (band, level_db) in bands_db.into_iter().enumerate() {
            spectrum.noise_db[edge(band)..edge(band + 1)].fill(level_db);
        }
        spectrum
    }

    fn bin(frequency_hz: f32) -> usize {
        (BINS_PER_OCTAVE * (frequency_hz / LOWEST_HZ).log2() + 0.5) as usize
    }
}

impl Default for Spectrum {
    fn default() -> Self {
        Self { partials_db: [Self::FLOOR_DB; Self::BINS], noise_db: [Self::FLOOR_DB; Self::BINS] }
    }
}

pub(crate) struct SharedMeters {
    peak: [AtomicU32; 2],
    limited: AtomicBool,
    voices: AtomicU32,
    late_frames: AtomicU64,
    keys: SharedBits,
    /// A bit for each channel that has a note sounding.
    pub channels: SharedBits,
    /// The channel that was last asked about, and its held keys.
    watched_channel: AtomicU8,
    watched_keys: SharedBits,
    /// The spectrum is drawn only after somebody has looked at the last one.
    spectrum_was_read: AtomicBool,
    partials_db: [AtomicU32; Spectrum::BINS],
    noise_db: [AtomicU32; Spectrum::BINS],
}

impl SharedMeters {
    pub(crate) fn new() -> Self {
        let floor = || std::array::from_fn(|_| AtomicU32::new(Spectrum::FLOOR_DB.to_bits()));
        Self {
            peak: Default::default(),
            limited: Default::default(),
            voices: Default::default(),
            late_frames: Default::default(),
            keys: Default::default(),
            channels: Default::default(),
            watched_channel: Default::default(),
            watched_keys: Default::default(),
            spectrum_was_read: Default::default(),
            partials_db: floor(),
            noise_db: floor(),
        }
    }

    pub(crate) fn show_output(&self, peak: [f32; 2], limited: bool) {
        // Numbers that are not negative order as their bits do.
        for (meter, peak) in self.peak.iter().zip(peak) {
            meter.fetch_max(peak.to_bits(), Relaxed);
        }
        if limited {
            self.limited.store(true, Relaxed);
        }
    }

    pub(crate) fn show_voices(&self, voices: usize, keys: u128) {
        self.voices.store(voices as u32, Relaxed);
        self.keys.set(keys);
    }

    pub(crate) fn show_channels(&self, sounding: u128, held_keys: impl FnOnce(u8) -> u128) {
        self.channels.set(sounding);
        self.watched_keys.set(held_keys(self.watched_channel.load(Relaxed)));
    }

    pub(crate) fn read_keys_on(&self, channel: u8) -> u128 {
        self.watched_channel.store(channel, Relaxed);
        self.watched_keys.get()
    }

    pub(crate) fn count_late_frames(&self, count: usize) {
        self.late_frames.fetch_add(count as u64, Relaxed);
    }

    pub(crate) fn show_spectrum_if_watched(&self, draw: impl FnOnce() -> Spectrum) {
        if self.spectrum_was_read.load(Relaxed) && self.spectrum_was_read.swap(false, Relaxed) {
            let Spectrum { partials_db, noise_db } = draw();
            let meters = self.partials_db.iter().chain(&self.noise_db);
            meters
                .zip(partials_db.iter().chain(&noise_db))
                .for_each(|(meter, db)| meter.store(db.to_bits(), Relaxed));
        }
    }

    pub(crate) fn read(&self) -> Meters {
        Meters {
            peak: self.peak.each_ref().map(|meter| f32::from_bits(meter.swap(0, Relaxed))),
            limited: self.limited.swap(false, Relaxed),
            voices: self.voices.load(Relaxed),
            late_frames: self.late_frames.load(Relaxed),
            keys: self.keys.get(),
        }
    }

    pub(crate) fn read_spectrum(&self) -> Spectrum {
        self.spectrum_was_read.store(true, Relaxed);
        let read =
            |bins: &[AtomicU32; Spectrum::BINS]| bins.each_ref().map(|bin| f32::from_bits(bin.load(Relaxed)));
        Spectrum { partials_db: read(&self.partials_db), noise_db: read(&self.noise_db) }
    }
}
