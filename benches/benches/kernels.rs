//! The inner loops, each for one hop of 256 samples at 48 kHz.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use timbrel_dsp::effects::{Room, SympatheticStrings};
use timbrel_dsp::synth::{Body, Course, Cue, Frame, Handling, Life, Mixer, Player, Series};
use timbrel_engine::{Event, Handle, Settings};

const RATE_HZ: f32 = 48_000.0;
const HOP: usize = 256;

/// A bass note with every partial.
struct Bright;

impl Course for Bright {
    fn pitch(&self) -> f32 {
        36.0
    }

    fn body(&self) -> &Body {
        &Body::FLAT
    }

    fn fill_frame(&self, _: usize, frame: &mut Frame) -> f32 {
        *frame = Frame::flat(-50.0);
        0.0
    }
}

fn synthesis(criterion: &mut Criterion) {
    let (mut mixer, mut player) = (Mixer::new(RATE_HZ), Player::default());
    player.restart(&Series::stretched(1e-4), &Life { beats: true, ..Life::default() }, mixer.hop_s(), 0);
    let cue = Cue { course: &Bright, time_s: 1.0, handling: &Handling::default() };
    criterion.bench_function("128 partials into the spectrum", |bench| {
        bench.iter(|| player.add_frame(black_box(&cue), mixer.spectrum()));
    });
    criterion.bench_function("128 partials, noise and the inverse FFT", |bench| {
        bench.iter(|| {
            player.add_frame(black_box(&cue), mixer.spectrum());
            mixer.begin_hop();
        });
    });
}

fn effects(criterion: &mut Criterion) {
    let (mut room, mut strings) = (Room::new(RATE_HZ), SympatheticStrings::new(RATE_HZ, [80.0; 12]));
    room.set(0.5, 2.0);
    strings.set(0.5, 1.0);
    let input = || black_box([0.1; HOP]);
    criterion.bench_function("room", |bench| bench.iter(|| room.process(&mut input(), &mut input())));
    criterion.bench_function("sympathetic strings", |bench| {
        bench.iter(|| strings.process(&mut input(), &mut input()))
    });
}

fn note_start(criterion: &mut Criterion) {
    let mut engine = Handle::new().start(RATE_HZ, &Settings::default(), 0).expect("the piano is built in");
    criterion.bench_function("a reset and the first sample of a ten-note chord", |bench| {
        bench.iter(|| {
            engine.reset();
            (0..10).for_each(|rank| {
                engine.send(Event::NoteOn { channel: 0, key: 36 + 5 * rank, id: None, velocity: 0.8 })
            });
            engine.process(&mut [0.0], &mut [0.0]);
        });
    });
}

criterion_group!(kernels, synthesis, effects, note_start);
criterion_main!(kernels);
