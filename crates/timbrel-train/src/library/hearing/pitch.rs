//! The pitch of one note from its spectrum alone, whether its partials are harmonic or not.

use std::f32::consts::PI;

use timbrel_dsp::fft::plan_fft;
use timbrel_dsp::synth::{hz_to_pitch, pitch_to_hz};

/// Long enough to part the harmonics of the piano's lowest string.
const WINDOW_S: f32 = 0.3;
/// A partial stands this many times above the spectrum around it.
const LEAST_PROMINENCE: f32 = 4.0;
const KEYS: std::ops::Range<i32> = 21..116;
const STEPS_PER_KEY: i32 = 8;
/// How far a sound may be from a key, in semitones, and still be that key.
pub(in crate::library) const TOLERANCE: f32 = 0.75;
/// From a fundamental to its third harmonic, in semitones.
const TWELFTH: f32 = 19.02;
/// Under this key the harmonics lie too close for the weaker odd ones to stand out.
const LOWEST_RESOLVED_KEY: f32 = 33.0;

/// What a note's sound says about its key.
#[derive(Clone, Debug, Default)]
pub(in crate::library) struct Pitch {
    /// The key that a listener would name; `None` for a noise.
    pub key: Option<f32>,
    /// Whether a harmonic series leaves no doubt about `key`.
    pub clear: bool,
    /// Where the spectrum is highest, for want of anything better.
    pub strongest_key: f32,
    /// Whether the strongest partials are narrow lines, which wide vibrato does not leave.
    pub steady: bool,
    /// The key and strength of each partial.
    partials: Vec<(f32, f32)>,
}

struct Partial {
    hz: f32,
    /// Amplitude above the surrounding spectrum, with rumble discounted.
    strength: f32,
    prominence: f32,
}

impl Pitch {
    /// `samples` start at the note's onset.
    pub(crate) fn of(samples: &[f32], rate_hz: u32) -> Self {
        let (spectrum, bin_hz) = mean_spectrum(samples, rate_hz);
        let partials = partials(&spectrum, bin_hz);
        let harmonic_hz = harmonic_fundamental_hz(&partials);
        let hz = harmonic_hz.or_else(|| strike_note_hz(&partials)).or_else(|| lowest_mode_hz(&partials));
        let audible = |bin: &usize| spectrum[*bin] * audibility(*bin as f32 * bin_hz);
        let strongest_bin = (1..spectrum.len()).max_by(|a, b| audible(a).total_cmp(&audible(b))).unwrap_or(1);
        Self {
            key: hz.map(hz_to_pitch),
            clear: harmonic_hz.is_some(),
            steady: partials.iter().take(4).filter(|partial| partial.prominence > 40.0).count() >= 3,
            strongest_key: hz_to_pitch(strongest_bin as f32 * bin_hz),
            partials: partials.iter().map(|partial| (hz_to_pitch(partial.hz), partial.strength)).collect(),
        }
    }

    pub(crate) fn has_partial_at(&self, key: f32) -> bool {
        self.strength_at(key) > 0.0
    }

    pub(crate) fn strength_at(&self, key: f32) -> f32 {
        self.partials.iter().find(|(own, _)| (own - key).abs() < TOLERANCE).map_or(0.0, |partial| partial.1)
    }

    pub(crate) fn is_near(&self, key: f32) -> bool {
        self.key.is_some_and(|heard| (heard - key).abs() < TOLERANCE)
    }

    /// Whether it may be `key`, heard an octave up only because its fundamental does not show.
    pub(crate) fn lacks_only_fundamental(&self, key: f32) -> bool {
        self.is_near(key + 12.0) && (key < LOWEST_RESOLVED_KEY || self.has_partial_at(key + TWELFTH))
    }
}

fn audibility(hz: f32) -> f32 {
    hz * hz / (hz * hz + 100.0 * 100.0)
}

/// Magnitudes up to 12 kHz over the first second, and their spacing.
fn mean_spectrum(samples: &[f32], rate_hz: u32) -> (Vec<f32>, f32) {
    let size = ((WINDOW_S * rate_hz as f32) as usize).next_power_of_two();
    let bin_hz = rate_hz as f32 / size as f32;
    let samples = &samples[..samples.len().min(rate_hz as usize)];
    // The first window opens before the onset, so that a short click is not lost in its slope.
    let mut padded = vec![0.0; size / 4];
    padded.extend(samples);
    padded.resize((padded.len() + size / 2).max(size), 0.0);
    let fft = plan_fft(size);
    let window: Vec<f32> = (0..size).map(|index| (PI * index as f32 / size as f32).sin().powi(2)).collect();
    let mut bins = fft.make_output_vec();
    let mut power = vec![0.0; bins.len().min((12_000.0 / bin_hz) as usize)];
    for frame in padded.windows(size).step_by(size / 4) {
        let mut input: Vec<f32> = frame.iter().zip(&window).map(|(sample, weight)| sample * weight).collect();
        fft.process(&mut input, &mut bins).expect("the plan's own buffers");
        power.iter_mut().zip(&bins).for_each(|(power, bin)| *power += bin.norm_sqr());
    }
    (power.iter().map(|power| power.sqrt().max(1e-20)).collect(), bin_hz)
}

/// The strongest prominent peaks, strongest first, no two of them within a quarter tone.
fn partials(spectrum: &[f32], bin_hz: f32) -> Vec<Partial> {
    let lowest = ((24.0 / bin_hz) as usize).max(3);
    let is_peak = |&bin: &usize| spectrum[bin - 3..=bin + 3].iter().all(|&other| other <= spectrum[bin]);
    let mut peaks: Vec<usize> = (lowest..spectrum.len() - 3).filter(is_peak).collect();
    peaks.sort_by(|&a, &b| spectrum[b].total_cmp(&spectrum[a]));
    let loudest = peaks.first().map_or(0.0, |&bin| spectrum[bin]);
    let audible = peaks.iter().take(200).filter(|&&bin| spectrum[bin] > loudest * 1e-3);
    let mut found: Vec<Partial> = audible.filter_map(|&bin| partial_at(spectrum, bin, bin_hz)).collect();
    found.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    found.truncate(60);
    let mut distinct: Vec<Partial> = Vec::new();
    for partial in found {
        if distinct.iter().all(|stronger| (stronger.hz / partial.hz - 1.0).abs() > 0.025) {
            distinct.push(partial);
        }
    }
    distinct
}

fn partial_at(spectrum: &[f32], bin: usize, bin_hz: f32) -> Option<Partial> {
    let reach = (40.0 / bin_hz).max(0.15 * bin as f32) as usize;
    let mut around = spectrum[bin.saturating_sub(reach)..(bin + reach).min(spectrum.len())].to_vec();
    let middle = around.len() / 2;
    let floor = *around.select_nth_unstable_by(middle, f32::total_cmp).1;
    let [below, top, above] = [bin - 1, bin, bin + 1].map(|bin| spectrum[bin].ln());
    let hz = (bin as f32 + 0.5 * (below - above) / (below - 2.0 * top + above).min(-1e-6)) * bin_hz;
    let excess = spectrum[bin] - LEAST_PROMINENCE * floor;
    (excess > 0.0).then(|| Partial {
        hz,
        strength: excess * audibility(hz),
        prominence: spectrum[bin] / floor,
    })
}

/// The nearest harmonic number, and from 0 to 1 how well `hz` sits on it.
fn harmonic_fit(hz: f32, fundamental_hz: f32) -> (f32, f32) {
    let ratio = hz / fundamental_hz;
    let number = ratio.round().max(1.0);
    (number, (1.0 - ((ratio - number) / (0.03 * number).min(0.25)).powi(2)).max(0.0))
}

/// The fundamental that explains most of the sound with the lowest harmonics, if several of them are there.
fn harmonic_fundamental_hz(partials: &[Partial]) -> Option<f32> {
    let weights: Vec<f32> = partials.iter().map(|partial| partial.strength.powf(0.6)).collect();
    let salience = |fundamental_hz: f32| {
        let vote = |(partial, weight): (&Partial, &f32)| {
            let (number, fit) = harmonic_fit(partial.hz, fundamental_hz);
            weight * (fit - 0.35 * (1.0 - fit)) / number.sqrt()
        };
        partials.iter().zip(&weights).map(vote).sum::<f32>()
    };
    let steps = KEYS.start * STEPS_PER_KEY..KEYS.end * STEPS_PER_KEY;
    let candidates = steps.map(|step| pitch_to_hz(step as f32 / STEPS_PER_KEY as f32));
    let (hz, _) = candidates.map(|hz| (hz, salience(hz))).max_by(|a, b| a.1.total_cmp(&b.1))?;

    // Above the twelfth harmonic a stiff string strays from the series, and anything fits it by chance.
    let low = || partials.iter().filter(|partial| partial.hz < 12.5 * hz);
    let on_series = || low().filter(|partial| harmonic_fit(partial.hz, hz).1 > 0.5);
    let share = on_series().map(|partial| partial.strength).sum::<f32>()
        / low().map(|partial| partial.strength).sum::<f32>();
    let first_five = on_series().filter(|partial| partial.hz < 5.5 * hz).count();
    let has_fundamental = on_series().any(|partial| partial.hz < 1.5 * hz);
    let enough = first_five >= 3 && (has_fundamental || on_series().count() >= 6);
    (enough && share > 0.8).then_some(hz)
}

/// Bells and chimes are heard an octave below the first of three strong partials near 2:3:4.
fn strike_note_hz(partials: &[Partial]) -> Option<f32> {
    let strongest = partials.first()?.strength;
    let strong =
        || partials.iter().filter(|partial| partial.strength > strongest / 20.0 && partial.prominence > 10.0);
    let chord = |nominal: &Partial| {
        let near =
            |ratios: std::ops::Range<f32>| strong().find(|other| ratios.contains(&(other.hz / nominal.hz)));
        let strength = nominal.strength * near(1.44..1.53)?.strength * near(1.94..2.09)?.strength;
        // Lower down these are a drum head's modes, heard at the first; higher up the ear does not fuse them.
        (330.0..2200.0).contains(&nominal.hz).then_some((nominal.hz / 2.0, strength))
    };
    strong().filter_map(chord).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(hz, _)| hz)
}

/// Other struck things are heard at their lowest strong mode.
fn lowest_mode_hz(partials: &[Partial]) -> Option<f32> {
    let above_rumble = partials.iter().filter(|partial| partial.hz > 38.0);
    let strongest = above_rumble.clone().next()?.strength;
    let strong = above_rumble.filter(|partial| partial.strength > strongest / 3.0);
    let lowest_hz = strong.clone().map(|partial| partial.hz).min_by(f32::total_cmp)?;
    // Of modes within a semitone, the strongest is heard.
    let hz = strong.map(|partial| partial.hz).find(|&hz| hz < 1.06 * lowest_hz)?;
    // A hard mallet can leave a tuned bar's fundamental far weaker than its overtones, near 4 and 10 times as high.
    let is_bar_fundamental = |partial: &&Partial| {
        let overtone = [3.85..4.1, 9.5..11.3].iter().any(|ratios| ratios.contains(&(hz / partial.hz)));
        overtone && partial.prominence > 25.0 && partial.strength > strongest / 100.0
    };
    Some(partials.iter().find(is_bar_fundamental).map_or(hz, |partial| partial.hz))
}
