//! Plans of FFTs.

use std::cell::RefCell;
use std::sync::Arc;

pub use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};

thread_local! {
    static PLANNER: RefCell<RealFftPlanner<f32>> = RefCell::new(RealFftPlanner::new());
    static COMPLEX_PLANNER: RefCell<FftPlanner<f32>> = RefCell::new(FftPlanner::new());
}

/// Each thread plans each size once. A planner in another crate would compile every FFT algorithm a second time.
pub fn plan_fft(size: usize) -> Arc<dyn RealToComplex<f32>> {
    PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(size))
}

/// As [`plan_fft`], for complex numbers.
pub fn plan_complex_fft(size: usize) -> Arc<dyn Fft<f32>> {
    COMPLEX_PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(size))
}

/// Takes the spectra of windowed stretches of a signal, which is silent beyond its ends.
pub(crate) struct ShortTime {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    windowed: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl ShortTime {
    /// `size` is at least the window's length.
    pub(crate) fn new(window: Vec<f32>, size: usize) -> Self {
        let fft = plan_fft(size);
        let (windowed, spectrum, scratch) =
            (fft.make_input_vec(), fft.make_output_vec(), fft.make_scratch_vec());
        Self { fft, window, windowed, spectrum, scratch }
    }

    pub(crate) fn spectrum(&mut self, samples: &[f32], centre: usize) -> &[Complex32] {
        let half = self.window.len() / 2;
        let before_start = half.saturating_sub(centre);
        let stretch = samples.get(centre.saturating_sub(half)..).unwrap_or_default();
        self.windowed.fill(0.0);
        let weights = &self.window[before_start..];
        for ((windowed, sample), weight) in self.windowed[before_start..].iter_mut().zip(stretch).zip(weights)
        {
            *windowed = sample * weight;
        }
        self.fft
            .process_with_scratch(&mut self.windowed, &mut self.spectrum, &mut self.scratch)
            .expect("the plan's own buffers");
        &self.spectrum
    }
}

/// The inverse of [`plan_fft`], but for a factor of the size.
pub fn plan_inverse_fft(size: usize) -> Arc<dyn ComplexToReal<f32>> {
    PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(size))
}
