//! How the partials of one key are heard: through the body, and several to a critical band.

use timbrel_dsp::synth::{
    Body, FRAME_TIMES_S, Frame, LoudnessWeights, NOISE_BANDS, PARTIALS, SILENT_DB, Series, db_to_power,
    noise_band_hz, power_to_db,
};
use timbrel_instrument::Kind;

use super::spans;
use crate::numbers::weighted_mean;

#[derive(Clone)]
pub(super) struct Bands {
    pub series: Series,
    pub pitch: f32,
    partials_hz: [f32; PARTIALS],
    /// The body's gain for each partial; far below hearing for one that is above it.
    pub gains_db: [f32; PARTIALS],
    /// The band of each partial.
    pub members: [usize; PARTIALS],
}

impl Bands {
    /// Two to each noise band.
    pub(crate) const COUNT: usize = 2 * NOISE_BANDS;

    pub(crate) fn new(series: Series, pitch: f32, body: &Body) -> Self {
        let partials_hz = series.frequencies_hz(pitch);
        let mut gains_db = series.gains_db(pitch, body);
        gains_db
            .iter_mut()
            .zip(partials_hz)
            .filter(|(_, hz)| *hz > 20_000.0)
            .for_each(|(db, _)| *db = SILENT_DB);
        let edges_hz: Vec<f32> =
            (1..Self::COUNT).map(|band| noise_band_hz(band as f32 / 2.0 - 0.5)).collect();
        let members = partials_hz.map(|partial_hz| edges_hz.partition_point(|&edge_hz| edge_hz < partial_hz));
        Self { series, pitch, partials_hz, gains_db, members }
    }

    /// A frame with the body's gains in it.
    #[inline(always)]
    pub(crate) fn heard(&self, frame: &Frame) -> Frame {
        let mut heard = *frame;
        heard.partials_db.iter_mut().zip(self.gains_db).for_each(|(level_db, gain_db)| *level_db += gain_db);
        heard
    }

    /// The power of the partials in each band, with the body's gains.
    pub(crate) fn partial_powers(&self, frame: &Frame) -> [f32; Self::COUNT] {
        let mut powers = self.heard(frame).partials_db;
        powers.iter_mut().for_each(|level| *level = db_to_power(*level));
        self.sums(&powers)
    }

    /// Adds up the values of the partials in each band.
    #[inline(always)]
    pub(crate) fn sums(&self, values: &[f32; PARTIALS]) -> [f32; Self::COUNT] {
        const STRIDE: usize = 8;
        let mut sums = [0.0; Self::COUNT];
        // Neighbours share a band, and the processor would wait for one before it adds the next.
        for first in 0..STRIDE {
            for partial in (0..PARTIALS / STRIDE).map(|row| row * STRIDE + first) {
                sums[self.members[partial] % Self::COUNT] += values[partial];
            }
        }
        sums
    }

    /// Gives each partial the value of its band.
    #[inline(always)]
    pub(crate) fn by_partial(&self, values: &[f32; Self::COUNT]) -> [f32; PARTIALS] {
        let mut spread = [0.0; PARTIALS];
        spread.iter_mut().zip(&self.members).for_each(|(value, band)| *value = values[band % Self::COUNT]);
        spread
    }

    /// The power of partials and noise in each band.
    pub(crate) fn powers(&self, frame: &Frame) -> [f32; Self::COUNT] {
        let partials = self.partial_powers(frame);
        std::array::from_fn(|band| partials[band] + db_to_power(frame.noise_db[band / 2]) / 2.0)
    }

    /// The loudness of the kind's reference frame over that of the note: of its held part, or of its start.
    pub(crate) fn reference_db(&self, frames: &[Frame], kind: Kind) -> f32 {
        let noise_hz = std::array::from_fn(|band| noise_band_hz(band as f32));
        let weights = LoudnessWeights::new(&self.partials_hz, &noise_hz);
        let power = |frame: usize| weights.power(&self.heard(&frames[frame]));
        let mean_power = |frames: std::ops::Range<usize>| {
            weighted_mean(
                frames.map(|frame| (power(frame), FRAME_TIMES_S[frame + 1] - FRAME_TIMES_S[frame - 1])),
            )
        };
        let note_power = match kind {
            Kind::Sustained => mean_power(spans::SWELLED),
            // A very short note may not make up for its length with a piercing attack.
            Kind::Decaying => mean_power(spans::STRUCK).max(mean_power(spans::STRIKE) / 4.0),
            Kind::Percussion => mean_power(spans::HIT),
        };
        power_to_db(power(kind.reference_frame())) - power_to_db(note_power)
    }
}
