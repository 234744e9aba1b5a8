use std::f32::consts::TAU;

use fastrand::Rng;
use nalgebra::DMatrix;
use timbrel_dsp::fft::Complex32;
use timbrel_dsp::mixture::{Principal, main_mix, spectrogram};

/// 1 for mixes that are equal or opposite.
fn alignment(a: &[f32], b: impl IntoIterator<Item = f32>) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>().abs()
}

#[test]
fn theorem_3_the_mix_is_the_first_eigenvector_of_the_correlation_matrix() {
    let mut random = Rng::with_seed(1);
    for channels in (1..=8).cycle().take(200) {
        let values: Vec<_> =
            (0..channels).map(|_| Complex32::from_polar(random.f32(), TAU * random.f32())).collect();
        let entry = |row: usize, column: usize| f64::from((values[row] * values[column].conj()).re);
        let eigen = DMatrix::from_fn(channels, channels, entry).symmetric_eigen();
        let (first, principal) = (eigen.eigenvalues.imax(), Principal::of(&values));
        let vector = eigen.eigenvectors.column(first);
        assert!((alignment(&principal.mix, vector.iter().map(|&weight| weight as f32)) - 1.0).abs() < 1e-4);
        assert!((f64::from(principal.value.norm_sqr()) - eigen.eigenvalues[first]).abs() < 1e-4);
    }
}

#[test]
fn theorem_4_sources_that_do_not_overlap_come_back_whole_with_their_mixes() {
    let sources =
        [(0.05, 0.8, [0.6, -0.8, 0.0]), (0.2, 0.3, [0.0, 0.0, 1.0]), (0.35, 0.1, [0.48, 0.6, 0.64])];
    let sample = |channel: usize, index: u16| {
        let source = |(turns, amplitude, mix): (f32, f32, [f32; 3])| {
            amplitude * mix[channel] * (TAU * (turns * f32::from(index)).fract()).sin()
        };
        sources.map(source).iter().sum::<f32>()
    };
    let channels: Vec<Vec<f32>> =
        (0..3).map(|channel| (0..3000).map(|index| sample(channel, index)).collect()).collect();
    let cells = spectrogram(&channels, 500..2500, 400, 1, &[0.0..0.1, 0.15..0.25, 0.3..0.4, 0.45..0.5]);
    for (cell, (_, amplitude, mix)) in cells.iter().zip(sources) {
        assert!((cell.value.norm() / amplitude - 1.0).abs() < 0.02, "{cell:?}");
        assert!(alignment(&cell.mix, mix) > 0.9999 && cell.correlation > 0.999, "{cell:?}");
    }
    assert!(cells[3].value.norm() < 1e-4);
    assert!(alignment(&main_mix(&cells), sources[0].2) > 0.999);

    let source = Complex32::new(0.3, -0.4);
    let value = Principal::of(&[source * 0.6, source * -0.8]).value;
    assert!((value - source).norm().min((value + source).norm()) < 1e-6);
    assert_eq!(Principal::of(&[Complex32::ZERO; 2]).value, Complex32::ZERO);
}

#[test]
fn theorem_5_the_unweighted_correlation_of_two_channels_is_pearsons() {
    let mut random = Rng::with_seed(2);
    for _ in 0..100 {
        let values = [0, 1].map(|_| Complex32::from_polar(0.1 + random.f32(), TAU * random.f32()));
        let [left, right] = values.map(|value| -> Vec<f32> {
            (0..64_u8).map(|index| (value * Complex32::cis(TAU * f32::from(index) / 64.0)).re).collect()
        });
        let product = |a: &[f32], b: &[f32]| alignment(a, b.iter().copied());
        let pearson = product(&left, &right) / (product(&left, &left) * product(&right, &right)).sqrt();
        let unweighted = Principal::of(&values.map(|value| value / value.norm())).correlation;
        assert!((unweighted - pearson).abs() < 1e-4);
    }
}
