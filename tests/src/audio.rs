//! What the plugin played, and measures of it.

use std::f64::consts::{PI, TAU};
use std::io::BufWriter;
use std::ops::Range;
use std::path::Path;

use anyhow::{Result, ensure};
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

#[derive(Clone)]
pub struct Audio {
    pub rate_hz: f64,
    pub left: Vec<f32>,
    pub right: Vec<f32>,
}

fn db(amplitude: f64) -> f64 {
    20.0 * (amplitude + 1e-12).log10()
}

/// The greatest magnitude, or infinity if anything is not a number.
fn peak(samples: impl Iterator<Item = f32>) -> f64 {
    f64::from(samples.map(|x| if x.is_nan() { f32::INFINITY } else { x.abs() }).fold(0.0, f32::max))
}

/// Three resonators in a row, each about an octave wide. `centre` is in cycles per sample.
fn band_pass(samples: &[f32], centre: f64) -> Vec<f64> {
    let (radius, mut filtered) =
        ((-PI * centre).exp(), samples.iter().map(|&x| f64::from(x)).collect::<Vec<_>>());
    for _ in 0..3 {
        let (mut last, mut before) = (0.0, 0.0);
        for sample in &mut filtered {
            let inner = *sample + 2.0 * radius * (TAU * centre).cos() * last - radius * radius * before;
            (*sample, last, before) = (0.5 * (1.0 - radius * radius) * (inner - before), inner, last);
        }
    }
    filtered
}

impl Audio {
    pub fn silence(rate_hz: f64, length_s: f64) -> Self {
        let zeros = vec![0.0; (length_s * rate_hz).round() as usize];
        Self { rate_hz, left: zeros.clone(), right: zeros }
    }

    /// Reads a stereo WAV file.
    pub fn open(path: &Path) -> Result<Self> {
        let mut reader = WavReader::open(path)?;
        let spec = reader.spec();
        ensure!(spec.channels == 2, "{} is not stereo", path.display());
        let full_scale = 2_f32.powi(i32::from(spec.bits_per_sample) - 1);
        let samples: Result<Vec<f32>, _> = match spec.sample_format {
            SampleFormat::Float => reader.samples().collect(),
            SampleFormat::Int => reader.samples::<i32>().map(|x| x.map(|x| x as f32 / full_scale)).collect(),
        };
        let (left, right) = samples?.chunks_exact(2).map(|frame| (frame[0], frame[1])).unzip();
        Ok(Self { rate_hz: spec.sample_rate.into(), left, right })
    }

    /// Writes a 24-bit WAV file.
    pub fn save(&self, path: &Path) -> Result<()> {
        let spec = WavSpec {
            channels: 2,
            sample_rate: self.rate_hz as u32,
            bits_per_sample: 24,
            sample_format: SampleFormat::Int,
        };
        timbrel_instrument::write_atomically(path, |file| {
            let mut writer = WavWriter::new(BufWriter::new(file), spec)?;
            for sample in self.left.iter().zip(&self.right).flat_map(<[&f32; 2]>::from) {
                writer.write_sample((sample.clamp(-1.0, 1.0) * 8_388_607.0).round() as i32)?;
            }
            Ok(writer.finalize()?)
        })
    }

    pub fn length_s(&self) -> f64 {
        self.left.len() as f64 / self.rate_hz
    }

    pub fn part(&self, seconds: Range<f64>) -> Self {
        let samples = (seconds.start * self.rate_hz) as usize..(seconds.end * self.rate_hz) as usize;
        Self {
            rate_hz: self.rate_hz,
            left: self.left[samples.clone()].into(),
            right: self.right[samples].into(),
        }
    }

    pub fn then(mut self, next: Self) -> Self {
        self.left.extend(next.left);
        self.right.extend(next.right);
        self
    }

    fn samples(&self) -> impl Iterator<Item = f32> {
        self.left.iter().chain(&self.right).copied()
    }

    pub fn peak_db(&self) -> f64 {
        db(peak(self.samples()))
    }

    pub fn level_db(&self) -> f64 {
        let energy: f64 = self.samples().map(|x| f64::from(x).powi(2)).sum();
        db((energy / (2 * self.left.len()) as f64).sqrt())
    }

    /// The greatest difference from a take of the same length, relative to this one's peak. Silence differs
    /// from silence by 0 dB, so that it passes no comparison.
    pub fn difference_db(&self, other: &Self) -> f64 {
        assert_eq!(self.left.len(), other.left.len());
        db(peak(self.samples().zip(other.samples()).map(|(a, b)| a - b))) - self.peak_db()
    }

    /// The height of the greatest step in a waveform at 48 kHz, relative to full scale. It is read above 22 kHz,
    /// where a step has energy and Timbrel plays nothing.
    pub fn click_db(&self) -> f64 {
        const TAPS: usize = 129;
        let tap = |index: usize| {
            (-1_f64).powi(index as i32) * (PI * index as f64 / (TAPS - 1) as f64).sin().powi(6)
        };
        let high_pass: [f32; TAPS] = std::array::from_fn(|index| tap(index) as f32);
        // Summed up to its middle tap, which is 1, the filter answers a step with half its height.
        let step = |window: &[f32]| 2.0 * window.iter().zip(high_pass).map(|(x, tap)| x * tap).sum::<f32>();
        // What comes through is so narrow a band that every eighth sample shows its peak.
        db(peak(
            [&self.left, &self.right].into_iter().flat_map(|side| side.windows(TAPS).step_by(8)).map(step),
        ))
    }

    /// For each quarter of a second, the level of both sides in each octave from 62 Hz to 8 kHz, down to -100 dB.
    pub fn band_levels_db(&self) -> Vec<Vec<f64>> {
        let stretch = (self.rate_hz / 4.0) as usize;
        let band = |octave: i32| {
            let centre_hz = 62.5 * 2_f64.powi(octave);
            let [left, right] =
                [&self.left, &self.right].map(|side| band_pass(side, centre_hz / self.rate_hz));
            let energy =
                |(left, right): (&[f64], &[f64])| left.iter().chain(right).map(|x| x * x).sum::<f64>();
            let energies = left.chunks_exact(stretch).zip(right.chunks_exact(stretch)).map(energy);
            energies.map(|energy| db((energy / (2 * stretch) as f64).sqrt()).max(-100.0)).collect()
        };
        let bands: Vec<Vec<f64>> = (0..8).map(band).collect();
        (0..bands[0].len()).map(|time| bands.iter().map(|band| band[time]).collect()).collect()
    }

    /// The strongest frequency within three semitones of a key, as a fractional key, to a cent.
    pub fn pitch_near(&self, key: f64) -> f64 {
        let strongest = |centre: f64, step: f64, steps: i32| {
            let keys = (-steps..=steps).map(|index| centre + step * f64::from(index));
            keys.map(|key| (self.strength(key), key))
                .fold((0.0, f64::NAN), |a, b| if b.0 > a.0 { b } else { a })
                .1
        };
        strongest(strongest(key, 0.1, 30), 0.01, 10)
    }

    /// Of a key's frequency, in no unit.
    pub fn strength(&self, key: f64) -> f64 {
        let radians_per_sample = TAU * 440.0 * ((key - 69.0) / 12.0).exp2() / self.rate_hz;
        let (mut real, mut imaginary) = (0.0, 0.0);
        for (index, &sample) in self.left.iter().enumerate() {
            let windowed = f64::from(sample) * (1.0 - (TAU * index as f64 / self.left.len() as f64).cos());
            let (sin, cos) = (radians_per_sample * index as f64).sin_cos();
            (real, imaginary) = (real + windowed * cos, imaginary + windowed * sin);
        }
        real.hypot(imaginary)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_measures_read_a_known_tone_and_a_known_step() {
        let tone: Vec<f32> =
            (0..9600).map(|n| 0.1 * (TAU * 445.0 * f64::from(n) / 48e3).sin() as f32).collect();
        let mut audio = Audio { rate_hz: 48e3, left: tone.clone(), right: tone };
        assert!((audio.pitch_near(68.0) - 69.196).abs() < 0.01);
        assert!((audio.level_db() + 23.0).abs() < 0.1 && audio.click_db() < -120.0);
        audio.right[5000..].iter_mut().for_each(|x| *x += 0.01);
        assert!((audio.click_db() + 40.0).abs() < 0.5);
    }
}
