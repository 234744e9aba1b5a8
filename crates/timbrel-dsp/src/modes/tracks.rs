//! Tracks spectral peaks from the end of a hit back to its onset, where they are hardest to tell apart.

use super::spectrogram::Spectrogram;

/// A peak continues a track this many bins away; a beat makes a peak swing about that far.
const CONTINUES_BINS: f64 = 1.5;
/// A track outlives this many frames without a peak, as at the null of a beat.
const LONGEST_GAP_FRAMES: usize = 12;
const FEWEST_PEAKS: usize = 3;
/// Tracks on bins nearer than this are one partial.
const DISTINCT_BINS: usize = 3;
const MOST_TRACKS: usize = 256;

struct Track {
    /// The mean position of its peaks, each counted by its power.
    bin: f64,
    power: f64,
    peaks: usize,
    earliest_frame: usize,
}

/// The bins of the partials that sound from the onset, strongest first.
pub(super) fn bins(spectrogram: &Spectrogram) -> Vec<usize> {
    let mut tracks: Vec<Track> = Vec::new();
    for frame in (0..spectrogram.frames()).rev() {
        tracks.retain(|track| track.earliest_frame <= frame + LONGEST_GAP_FRAMES);
        tracks.sort_by(|a, b| a.bin.total_cmp(&b.bin));
        let mut born = Vec::new();
        for (bin, power) in peaks(spectrogram, frame) {
            let above = tracks.partition_point(|track| track.bin < bin - CONTINUES_BINS);
            let near = tracks[above..].iter_mut().take_while(|track| track.bin < bin + CONTINUES_BINS);
            match near.min_by(|a, b| (a.bin - bin).abs().total_cmp(&(b.bin - bin).abs())) {
                Some(track) => {
                    track.power += power;
                    track.bin += (bin - track.bin) * power / track.power;
                    track.peaks += 1;
                    track.earliest_frame = frame;
                }
                None => born.push(Track { bin, power, peaks: 1, earliest_frame: frame }),
            }
        }
        tracks.append(&mut born);
    }
    tracks.sort_by(|a, b| b.power.total_cmp(&a.power));
    let mut bins: Vec<usize> = Vec::new();
    for bin in
        tracks.iter().filter(|track| track.peaks >= FEWEST_PEAKS).map(|track| track.bin.round() as usize)
    {
        if bins.len() < MOST_TRACKS && bins.iter().all(|other| other.abs_diff(bin) >= DISTINCT_BINS) {
            bins.push(bin);
        }
    }
    bins
}

/// The position and power of each local maximum, from a parabola through the levels in dB.
fn peaks(spectrogram: &Spectrogram, frame: usize) -> Vec<(f64, f64)> {
    let bins = spectrogram.searched_bins();
    let levels_db: Vec<f64> =
        (bins.start - 1..=bins.end).map(|bin| spectrogram.level_db(frame, bin)).collect();
    let peak = |(bin, around): (usize, &[f64])| {
        let (rise, fall) = (around[1] - around[0], around[1] - around[2]);
        let position = bin as f64 + 0.5 * (rise - fall) / (rise + fall);
        (rise > 0.0 && fall >= 0.0 && position.is_finite()).then(|| (position, 10_f64.powf(around[1] / 10.0)))
    };
    bins.zip(levels_db.windows(3)).filter_map(peak).collect()
}
