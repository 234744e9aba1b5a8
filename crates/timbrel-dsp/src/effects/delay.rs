use super::CHUNK;

/// A delay line whose past is always one slice.
pub(super) struct Delay {
    samples: Vec<f32>,
    longest: usize,
    end: usize,
}

impl Delay {
    pub(super) fn new(longest: usize) -> Self {
        Self { samples: vec![0.0; longest + longest / 4 + 2 * CHUNK], longest, end: longest }
    }

    /// `count` samples, starting `delay` before the next one to be written. `count` is at most `delay`.
    pub(super) fn past(&self, delay: usize, count: usize) -> &[f32] {
        &self.samples[self.end - delay..][..count]
    }

    /// Room for the next `count` samples, at most a chunk.
    pub(super) fn next(&mut self, count: usize) -> &mut [f32] {
        self.past_and_next(count).1
    }

    /// All of the remembered past, and room for the next `count` samples.
    pub(super) fn past_and_next(&mut self, count: usize) -> (&[f32], &mut [f32]) {
        if self.end + count > self.samples.len() {
            self.samples.copy_within(self.end - self.longest..self.end, 0);
            self.end = self.longest;
        }
        let (past, next) = self.samples.split_at_mut(self.end);
        self.end += count;
        (past, &mut next[..count])
    }

    pub(super) fn clear(&mut self) {
        self.samples[..self.longest].fill(0.0);
        self.end = self.longest;
    }
}
