//! The spectrum of one synthesis frame, built up from partials and noise.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use realfft::num_complex::Complex32;

use super::frame::{NOISE_BANDS, PARTIALS};
use super::handling::Handling;
use super::masking::Floors;
use super::math::{LANES, db_to_power, nearest, sum};
use super::morph::Scratch;
use super::noise::Noise;
use super::placement::pan_gains;
use super::ripple::Ripple;
use crate::simd::vectorised;

/// Bins under the window's main lobe. Its side lobes are 92 dB down and left out.
const LOBE_BINS: usize = 8;
/// Rounding a frequency to one of these steps errs in opposite ways in two overlapping frames.
const LOBE_STEPS: usize = 256;
const BLACKMAN_HARRIS: [f64; 4] = [0.35875, 0.48829, 0.14128, 0.01168];

/// The window that partials are drawn under, `offset` window lengths from its centre.
pub fn blackman_harris(offset: f64) -> f64 {
    BLACKMAN_HARRIS.iter().enumerate().map(|(term, weight)| weight * (TAU * term as f64 * offset).cos()).sum()
}

/// The window's transform, `distance` bins from its peak.
fn lobe(distance: f64) -> f64 {
    let sinc = |x: f64| if x.abs() < 1e-9 { 1.0 } else { (x * TAU / 2.0).sin() / (x * TAU / 2.0) };
    let pair = |term: usize| (sinc(distance - term as f64) + sinc(distance + term as f64)) / 2.0;
    BLACKMAN_HARRIS.iter().enumerate().map(|(term, weight)| weight * pair(term)).sum()
}

/// Each weight is there twice, for the real and the imaginary part.
type Lobe = [[f32; 2]; LOBE_BINS];

static LOBES: LazyLock<[Lobe; LOBE_STEPS]> = LazyLock::new(|| {
    std::array::from_fn(|step| {
        let centre = (LOBE_BINS / 2 - 1) as f64 + (step as f64 + 0.5) / LOBE_STEPS as f64;
        std::array::from_fn(|bin| [(lobe(bin as f64 - centre) / 2.0) as f32; 2])
    })
});

/// What a pair of left and right phasors puts at its positive frequency, and at its negative one.
#[inline(always)]
pub(super) fn both_sides(left: [f32; 2], right: [f32; 2]) -> [[f32; 2]; 2] {
    [[left[0] - right[1], left[1] + right[0]], [left[0] + right[1], right[0] - left[1]]]
}

/// What all notes contribute to one frame.
pub struct HopSpectrum {
    pub(super) dry: Bus,
    /// What notes send to the room, beside the share of the whole mix that it gets anyway.
    pub(super) send: Bus,
    top_hz: f32,
    /// Under the frame before.
    pub(super) floors: Floors,
    /// Space for one note's, which would take longer to clear than to fill.
    pub(super) phasors: [[[f32; 2]; 2]; PARTIALS],
    /// `None` while a note is using it.
    pub(super) morph_scratch: Option<Box<Scratch>>,
}

impl HopSpectrum {
    pub(super) fn new(rate_hz: f32, size: usize) -> Self {
        let bin_hz = rate_hz / size as f32;
        let bus = || Bus {
            bins: vec![Complex32::ZERO; size],
            lobes: &LOBES,
            steps_per_hz: LOBE_STEPS as f32 / bin_hz,
            positions: [0; PARTIALS],
            noise: Noise::SILENT,
            power: 0.0,
            notes: 0,
            is_old_take: false,
        };
        let top_hz = (rate_hz / 2.0 - LOBE_BINS as f32 * bin_hz).min(20_500.0);
        Self {
            dry: bus(),
            send: bus(),
            top_hz,
            floors: Floors::under(0.0, 0),
            phasors: [[[0.0; 2]; 2]; PARTIALS],
            morph_scratch: Some(Box::new(Scratch::EMPTY)),
        }
    }

    /// The highest frequency that can sound.
    pub(super) fn top_hz(&self) -> f32 {
        self.top_hz
    }

    /// What is dying away need not be played on below this level.
    pub fn buried_db(&self) -> f32 {
        self.floors.buried_db
    }

    /// Adds noise that belongs to no tone, at the gain and place of `handling`.
    pub fn add_noise(&mut self, mut levels_db: [f32; NOISE_BANDS], handling: &Handling) {
        vectorised(
            #[inline(always)]
            || {
                handling.shape_noise(&mut levels_db);
                self.add_shaped_noise(&levels_db, None, pan_gains(handling.pan), handling);
            },
        );
    }

    #[inline(always)]
    pub(super) fn add_shaped_noise(
        &mut self,
        levels_db: &[f32; NOISE_BANDS],
        ripple: Option<&Ripple>,
        gains: [f32; 2],
        &Handling { gain, width, send, .. }: &Handling,
    ) {
        let mut powers = *levels_db;
        powers.iter_mut().for_each(|band| *band = gain * gain * db_to_power(*band));
        self.dry.noise.add(&powers, ripple, gains, width);
        self.dry.power += sum(&powers);
        if send > 0.0 {
            self.send.noise.add(&powers, None, gains.map(|gain| send * gain), width);
            self.send.power += send * send * sum(&powers);
        }
    }
}

/// One stereo signal in one frame.
pub(super) struct Bus {
    /// The spectrum of left + i right, so that one FFT gives both. 0 Hz is in the middle.
    pub bins: Vec<Complex32>,
    lobes: &'static [Lobe; LOBE_STEPS],
    steps_per_hz: f32,
    /// Space for where one note's partials lie, in steps of a lobe.
    positions: [u32; PARTIALS],
    pub noise: Noise,
    pub power: f32,
    pub notes: u32,
    /// Whether a note in it is from an instrument of format 1 or 2. Their projects keep the take that they had, for
    /// which less is masked and the noise is drawn another way.
    pub is_old_take: bool,
}

impl Bus {
    /// Adds `gain` times each sinusoid that has any strength, given [`both_sides`] of its phasors at the frame's
    /// centre.
    #[inline(always)]
    pub(super) fn add_partials<const MOST: usize>(
        &mut self,
        fundamental_hz: f32,
        ratios: &[f32; MOST],
        strengths: &[f32],
        phasors: &[[[f32; 2]; 2]; MOST],
        gain: f32,
    ) {
        let (bins, lobes, count) = (&mut self.bins[..], self.lobes, strengths.len().min(MOST).min(PARTIALS));
        let (middle, fundamental_steps) = (bins.len() / 2, fundamental_hz * self.steps_per_hz);
        for index in 0..count {
            let position = nearest(ratios[index] * fundamental_steps - 0.5) as u32;
            self.positions[index] = if strengths[index] > 0.0 { position } else { u32::MAX };
        }
        // Neighbours write to overlapping bins, and the processor would wait for one before it starts the next.
        for first in 0..LANES {
            let mut index = first;
            while index < count {
                let position = self.positions[index] as usize;
                let (bin, step) = (position / LOBE_STEPS, position % LOBE_STEPS);
                if bin + LOBE_BINS <= middle {
                    let [[a, b], [c, d]] = phasors[index];
                    let (positive, negative) = ([gain * a, gain * b], [gain * c, gain * d]);
                    add_lobe(&mut bins[middle + bin + 1 - LOBE_BINS / 2..], &lobes[step], positive);
                    add_lobe(
                        &mut bins[middle - bin - LOBE_BINS / 2..],
                        &lobes[LOBE_STEPS - 1 - step],
                        negative,
                    );
                }
                index += LANES;
            }
        }
    }

    pub(super) fn floors(&self) -> Floors {
        if self.is_old_take { Floors::of_old_take(self.power) } else { Floors::under(self.power, self.notes) }
    }

    pub(super) fn clear(&mut self) {
        self.bins.fill(Complex32::ZERO);
        self.noise.clear();
        (self.power, self.notes, self.is_old_take) = (0.0, 0, false);
    }
}

#[inline(always)]
fn add_lobe(bins: &mut [Complex32], lobe: &Lobe, [re, im]: [f32; 2]) {
    if let Some(bins) = bins.first_chunk_mut::<LOBE_BINS>() {
        // Reading all before writing any tells the compiler that the two cannot overlap.
        let (mut sums, lobe) = (*bins, *lobe);
        for (sum, weight) in sums.iter_mut().zip(lobe) {
            *sum = Complex32::new(sum.re + weight[0] * re, sum.im + weight[1] * im);
        }
        *bins = sums;
    }
}

/// Fades the last kilohertz, so that a gliding partial does not switch off.
#[inline(always)]
pub(super) fn fade_towards(top_hz: f32, frequency_hz: f32) -> f32 {
    ((top_hz - frequency_hz) * 0.001).clamp(0.0, 1.0)
}
