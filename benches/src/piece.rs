//! A generated piano piece: pedalled arpeggios under chords, about ten notes a second.

const BAR_S: usize = 2;
/// A sixteenth note, at 96 ticks to the beat and 120 beats a minute.
const STEP_TICKS: u8 = 24;

/// A standard MIDI file of about this length.
pub(crate) fn midi_file(length_s: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(0);
    let mut track = Vec::new();
    for bar in 0..length_s / BAR_S {
        let (root, third) = [(33, 3), (29, 4), (36, 4), (31, 4)][bar % 4];
        let key = |rank: u8| root + 12 * (rank / 3) + [0, third, 7][usize::from(rank % 3)];
        for step in 0..16_u8 {
            let chord = if step % 8 == 0 { 10..13 } else { 0..0 };
            let keys: Vec<_> = chord.chain([step.min(16 - step)]).map(key).collect();
            if step < 2 {
                track.extend([0, 0xB0, 64, 127 * step]);
            }
            keys.iter().for_each(|&key| track.extend([0, 0x90, key, random.u8(40..100)]));
            for (index, &key) in keys.iter().enumerate() {
                track.extend([if index == 0 { STEP_TICKS } else { 0 }, 0x80, key, 0]);
            }
        }
    }
    track.extend([0, 0xB0, 64, 0, 0, 0xFF, 0x2F, 0]);
    [&b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk"[..], &(track.len() as u32).to_be_bytes(), &track].concat()
}
