//! The instrument and the settings that play each General MIDI program.

use super::Variation;
use crate::Param::{self, *};
use crate::Slot;

/// Choices of the filter and of its slope.
const LOWPASS: f32 = 1.0;
const HIGHPASS: f32 = 2.0;
const BANDPASS: f32 = 3.0;
const STEEP: f32 = 2.0;

pub(super) struct Program {
    pub name: &'static str,
    pub slot: Slot,
    pub variation: Variation,
}

const fn program(name: &'static str, instrument: &str) -> Program {
    Program { name, slot: Slot::named(instrument).unwrap(), variation: Variation::NONE }
}

impl Program {
    const fn with(mut self, changes: &'static [(Param, f32)]) -> Self {
        self.variation.changes = changes;
        self
    }

    const fn gain_db(mut self, gain_db: f32) -> Self {
        self.variation.gain_db = gain_db;
        self
    }
}

pub(super) const PROGRAMS: [Program; 128] = [
    program("1 Grand piano", "piano"),
    program("2 Bright piano", "piano").with(&[(Brightness, 0.3)]),
    program("3 Electric grand", "upright-piano").with(&[(Brightness, 0.2)]).gain_db(2.0),
    program("4 Honky-tonk piano", "honky-tonk-piano"),
    program("5 Electric piano 1", "electric-piano").gain_db(2.0),
    program("6 Electric piano 2", "synth-fm"),
    program("7 Harpsichord", "harpsichord"),
    program("8 Clavinet", "electric-guitar").with(&[(Brightness, 0.7), (Release, 0.3)]),
    program("9 Celesta", "vibraphone")
        .with(&[(Brightness, -0.2), (Decay, 6000.0), (Sustain, 0.0)])
        .gain_db(2.0),
    program("10 Glockenspiel", "glockenspiel"),
    program("11 Music box", "kalimba").with(&[(Brightness, 0.3), (Release, 4.0)]),
    program("12 Vibraphone", "vibraphone"),
    program("13 Marimba", "marimba"),
    program("14 Xylophone", "xylophone").gain_db(-3.0),
    program("15 Tubular bells", "tubular-bells"),
    program("16 Dulcimer", "steel-guitar").with(&[
        (Unison, 2.0),
        (UnisonDetune, 5.0),
        (Release, 8.0),
        (Brightness, 0.2),
    ]),
    program("17 Drawbar organ", "drawbar-organ").with(&[(Transpose, -12.0)]),
    program("18 Percussive organ", "drawbar-organ")
        .with(&[(Transpose, -12.0), (Decay, 400.0), (Sustain, 0.6), (Brightness, 0.3)])
        .gain_db(4.0),
    program("19 Rock organ", "drawbar-organ").with(&[
        (Transpose, -12.0),
        (Brightness, 0.4),
        (Unison, 2.0),
        (UnisonDetune, 9.0),
    ]),
    program("20 Church organ", "pipe-organ"),
    program("21 Reed organ", "accordion").with(&[(Brightness, -0.3), (Natural, 0.3), (Attack, 50.0)]),
    program("22 Accordion", "accordion"),
    program("23 Harmonica", "harmonica").with(&[(Brightness, -0.3)]),
    program("24 Tango accordion", "accordion").with(&[(Brightness, 0.2)]),
    program("25 Nylon guitar", "guitar"),
    program("26 Steel guitar", "steel-guitar"),
    program("27 Jazz guitar", "electric-guitar").gain_db(2.0),
    program("28 Clean guitar", "electric-guitar").with(&[(Brightness, 0.4)]),
    program("29 Muted guitar", "electric-guitar")
        .with(&[(Brightness, -0.2), (Decay, 500.0), (Sustain, 0.0), (Release, 0.5)])
        .gain_db(2.0),
    program("30 Overdriven guitar", "synth-square").with(&[
        (Filter, LOWPASS),
        (Cutoff, 2800.0),
        (FilterSlope, STEEP),
        (FilterResonance, 0.3),
        (Brightness, 0.3),
        (Decay, 6000.0),
        (Sustain, 0.4),
    ]),
    program("31 Distortion guitar", "synth-saw").with(&[
        (Filter, LOWPASS),
        (Cutoff, 3500.0),
        (FilterSlope, STEEP),
        (FilterResonance, 0.3),
        (Brightness, 0.5),
        (Decay, 9000.0),
        (Sustain, 0.5),
    ]),
    program("32 Guitar harmonics", "electric-guitar")
        .with(&[(Partials, 3.0), (Noise, 0.4), (Brightness, 0.5)])
        .gain_db(5.0),
    program("33 Acoustic bass", "upright-bass"),
    program("34 Finger bass", "electric-bass").gain_db(2.0),
    program("35 Pick bass", "electric-bass").with(&[(Brightness, 0.3)]).gain_db(2.0),
    program("36 Fretless bass", "electric-bass")
        .with(&[(Brightness, -0.2), (Attack, 25.0), (Noise, 0.4)])
        .gain_db(3.0),
    program("37 Slap bass 1", "electric-bass").with(&[(Brightness, 0.6), (Noise, 1.8)]),
    program("38 Slap bass 2", "electric-bass").with(&[(Brightness, 0.8), (Noise, 2.0)]),
    program("39 Synth bass 1", "synth-saw")
        .with(&[
            (Filter, LOWPASS),
            (Cutoff, 500.0),
            (FilterEnvelope, 3.0),
            (FilterDecay, 300.0),
            (FilterResonance, 0.3),
            (FilterTracking, 0.5),
            (Decay, 1500.0),
            (Sustain, 0.5),
        ])
        .gain_db(2.0),
    program("40 Synth bass 2", "synth-square")
        .with(&[
            (Filter, LOWPASS),
            (Cutoff, 700.0),
            (FilterEnvelope, 2.0),
            (FilterDecay, 500.0),
            (FilterTracking, 0.5),
            (Decay, 1500.0),
            (Sustain, 0.7),
        ])
        .gain_db(2.0),
    program("41 Violin", "violin"),
    program("42 Viola", "viola"),
    program("43 Cello", "cello"),
    program("44 Contrabass", "double-bass"),
    program("45 Tremolo strings", "tremolo-strings"),
    program("46 Pizzicato strings", "pizzicato-strings"),
    program("47 Harp", "harp").with(&[(Release, 4.0)]),
    program("48 Timpani", "timpani").with(&[(Release, 4.0)]),
    program("49 String ensemble 1", "string-ensemble"),
    program("50 String ensemble 2", "string-ensemble").with(&[(Attack, 350.0), (Release, 2.0)]),
    program("51 Synth strings 1", "synth-saw").with(&[
        (Filter, LOWPASS),
        (Cutoff, 4000.0),
        (Unison, 3.0),
        (UnisonDetune, 11.0),
        (Attack, 120.0),
        (Release, 4.0),
    ]),
    program("52 Synth strings 2", "synth-pad").with(&[(Attack, 250.0), (Brightness, 0.2)]),
    program("53 Choir aahs", "voice").with(&[
        (Articulation1, 0.35),
        (Unison, 3.0),
        (UnisonDetune, 11.0),
        (Attack, 100.0),
        (Release, 2.0),
    ]),
    program("54 Voice oohs", "voice").with(&[
        (Articulation1, 0.35),
        (Articulation2, 1.0),
        (Unison, 2.0),
        (Attack, 40.0),
    ]),
    program("55 Synth voice", "voice").with(&[
        (Articulation2, 0.75),
        (Natural, 0.2),
        (Unison, 2.0),
        (Attack, 80.0),
        (Release, 2.0),
    ]),
    program("56 Orchestra hit", "string-ensemble")
        .with(&[(Unison, 3.0), (UnisonDetune, 16.0), (Brightness, 0.5), (Decay, 900.0), (Sustain, 0.0)])
        .gain_db(6.0),
    program("57 Trumpet", "trumpet"),
    program("58 Trombone", "trombone").gain_db(2.0),
    program("59 Tuba", "tuba").gain_db(2.0),
    program("60 Muted trumpet", "trumpet").with(&[
        (Filter, HIGHPASS),
        (Cutoff, 1200.0),
        (FilterResonance, 0.3),
        (Brightness, 0.3),
    ]),
    program("61 French horn", "french-horn"),
    program("62 Brass section", "trumpet").with(&[(Unison, 3.0), (UnisonDetune, 7.0)]),
    program("63 Synth brass 1", "synth-saw").with(&[
        (Filter, LOWPASS),
        (Cutoff, 1600.0),
        (FilterEnvelope, 2.0),
        (FilterAttack, 50.0),
        (FilterDecay, 600.0),
        (FilterTracking, 0.5),
        (Unison, 2.0),
        (UnisonDetune, 7.0),
        (Attack, 15.0),
    ]),
    program("64 Synth brass 2", "synth-saw").with(&[
        (Filter, LOWPASS),
        (Cutoff, 1000.0),
        (FilterEnvelope, 1.5),
        (FilterAttack, 110.0),
        (FilterDecay, 900.0),
        (FilterTracking, 0.5),
        (Unison, 2.0),
        (UnisonDetune, 7.0),
        (Attack, 40.0),
    ]),
    program("65 Soprano sax", "saxophone").with(&[(Brightness, -0.15)]),
    program("66 Alto sax", "saxophone"),
    program("67 Tenor sax", "tenor-saxophone"),
    program("68 Baritone sax", "tenor-saxophone").with(&[(Brightness, 0.15)]),
    program("69 Oboe", "oboe"),
    program("70 English horn", "oboe").with(&[(Brightness, -0.25)]),
    program("71 Bassoon", "bassoon"),
    program("72 Clarinet", "clarinet"),
    program("73 Piccolo", "flute").with(&[(Brightness, -0.15)]),
    program("74 Flute", "flute"),
    program("75 Recorder", "flute").with(&[(Natural, 0.3), (Brightness, -0.35)]),
    program("76 Pan flute", "ocarina").with(&[(Noise, 2.0), (Brightness, 0.3)]),
    program("77 Blown bottle", "ocarina").with(&[(Noise, 2.0), (Attack, 60.0)]),
    program("78 Shakuhachi", "flute").with(&[(Noise, 2.0), (Attack, 50.0)]),
    program("79 Whistle", "ocarina").with(&[(Partials, 2.0), (Noise, 0.5)]),
    program("80 Ocarina", "ocarina"),
    program("81 Square lead", "synth-square"),
    program("82 Saw lead", "synth-saw"),
    program("83 Calliope lead", "synth-triangle").with(&[(Attack, 20.0)]),
    program("84 Chiff lead", "synth-triangle")
        .with(&[(Brightness, 0.4), (Decay, 250.0), (Sustain, 0.6)])
        .gain_db(3.0),
    program("85 Charang lead", "synth-saw")
        .with(&[(Brightness, 0.3), (Decay, 2000.0), (Sustain, 0.6)])
        .gain_db(2.0),
    program("86 Voice lead", "voice").with(&[(Articulation2, 0.25), (Natural, 0.3)]),
    program("87 Fifths lead", "synth-saw").with(&[(Unison, 2.0), (UnisonDetune, 12.0)]),
    program("88 Bass and lead", "synth-saw")
        .with(&[(Brightness, 0.15), (Decay, 600.0), (Sustain, 0.7)])
        .gain_db(2.0),
    program("89 New age pad", "synth-fm").with(&[(Unison, 2.0), (Release, 8.0)]),
    program("90 Warm pad", "synth-pad").with(&[(Brightness, -0.3), (Attack, 300.0)]),
    program("91 Polysynth pad", "synth-saw").with(&[
        (Filter, LOWPASS),
        (Cutoff, 2000.0),
        (FilterEnvelope, 2.0),
        (FilterDecay, 700.0),
        (Unison, 2.0),
        (UnisonDetune, 10.0),
        (Release, 4.0),
    ]),
    program("92 Choir pad", "voice").with(&[
        (Articulation1, 0.35),
        (Articulation2, 0.75),
        (Unison, 3.0),
        (UnisonDetune, 13.0),
        (Attack, 300.0),
        (Release, 4.0),
    ]),
    program("93 Bowed pad", "synth-triangle").with(&[(Unison, 2.0), (Attack, 350.0), (Release, 6.0)]),
    program("94 Metallic pad", "synth-square").with(&[
        (Filter, LOWPASS),
        (Cutoff, 4000.0),
        (Unison, 2.0),
        (UnisonDetune, 14.0),
        (Attack, 350.0),
        (Release, 6.0),
    ]),
    program("95 Halo pad", "synth-pad").with(&[(Brightness, 0.3), (Attack, 150.0), (Release, 2.0)]),
    program("96 Sweep pad", "synth-saw").with(&[
        (Filter, LOWPASS),
        (Cutoff, 500.0),
        (FilterEnvelope, 3.0),
        (FilterAttack, 1500.0),
        (FilterDecay, 5000.0),
        (FilterResonance, 0.4),
        (Unison, 2.0),
        (Attack, 200.0),
        (Release, 8.0),
    ]),
    program("97 Rain", "synth-fm")
        .with(&[(Unison, 3.0), (UnisonDetune, 20.0), (Brightness, 0.3), (Release, 6.0)])
        .gain_db(3.0),
    program("98 Soundtrack", "synth-pad").with(&[(Unison, 2.0), (Attack, 600.0), (Release, 3.0)]),
    program("99 Crystal", "glockenspiel").with(&[(Unison, 2.0), (Release, 6.0)]),
    program("100 Atmosphere", "guitar").with(&[(Unison, 2.0), (Release, 10.0)]).gain_db(4.0),
    program("101 Brightness", "synth-fm")
        .with(&[(Unison, 2.0), (Brightness, 0.5), (Release, 8.0)])
        .gain_db(4.0),
    program("102 Goblins", "synth-pad").with(&[(Attack, 900.0), (Brightness, -0.5), (TremoloDepth, 0.5)]),
    program("103 Echoes", "synth-pad").with(&[(TremoloDepth, 0.6), (Release, 4.0)]).gain_db(2.0),
    program("104 Sci-fi", "synth-saw").with(&[
        (Filter, LOWPASS),
        (Cutoff, 2500.0),
        (FilterResonance, 0.5),
        (FilterEnvelope, -2.0),
        (FilterDecay, 1500.0),
        (Unison, 3.0),
        (UnisonDetune, 25.0),
        (Attack, 60.0),
        (Release, 6.0),
    ]),
    program("105 Sitar", "sitar"),
    program("106 Banjo", "banjo"),
    program("107 Shamisen", "banjo").with(&[(Brightness, 0.2), (Decay, 1500.0), (Sustain, 0.0)]),
    program("108 Koto", "harp").with(&[(Brightness, 0.5), (Release, 2.0)]),
    program("109 Kalimba", "kalimba"),
    program("110 Bagpipe", "oboe").with(&[(Natural, 0.2), (Brightness, 0.5)]),
    program("111 Fiddle", "violin").with(&[(Natural, 0.5), (Brightness, 0.2)]),
    program("112 Shanai", "oboe").with(&[(Brightness, 0.4)]),
    program("113 Tinkle bell", "glockenspiel").with(&[(Brightness, 0.3), (Release, 3.0)]),
    program("114 Agogo", "steel-drums")
        .with(&[(Transpose, 12.0), (Brightness, 0.4), (Decay, 600.0), (Sustain, 0.0)])
        .gain_db(-2.0),
    program("115 Steel drums", "steel-drums"),
    program("116 Woodblock", "xylophone").with(&[(Decay, 150.0), (Sustain, 0.0), (Noise, 2.0)]),
    program("117 Taiko drum", "timpani")
        .with(&[(Transpose, -24.0), (Decay, 1200.0), (Sustain, 0.0), (Noise, 2.0), (Release, 4.0)])
        .gain_db(2.0),
    program("118 Melodic tom", "timpani")
        .with(&[(Transpose, -12.0), (Decay, 700.0), (Sustain, 0.0), (Release, 4.0)])
        .gain_db(3.0),
    program("119 Synth drum", "synth-sine")
        .with(&[(Transpose, -12.0), (Decay, 700.0), (Sustain, 0.0), (Release, 6.0)])
        .gain_db(7.0),
    program("120 Reverse cymbal", "synth-noise")
        .with(&[(Filter, HIGHPASS), (Cutoff, 3000.0), (Attack, 1400.0), (Decay, 100.0), (Sustain, 0.0)])
        .gain_db(4.0),
    program("121 Fret noise", "synth-noise")
        .with(&[
            (Filter, BANDPASS),
            (Cutoff, 2500.0),
            (FilterTracking, 1.0),
            (Attack, 30.0),
            (Decay, 400.0),
            (Sustain, 0.0),
        ])
        .gain_db(8.0),
    program("122 Breath noise", "synth-noise")
        .with(&[
            (Filter, BANDPASS),
            (Cutoff, 2000.0),
            (FilterTracking, 0.5),
            (Attack, 50.0),
            (Decay, 900.0),
            (Sustain, 0.0),
        ])
        .gain_db(6.0),
    program("123 Seashore", "synth-noise").with(&[
        (Attack, 1000.0),
        (Decay, 6000.0),
        (Sustain, 0.2),
        (Release, 15.0),
        (Brightness, -0.2),
    ]),
    program("124 Bird tweet", "synth-sine")
        .with(&[
            (Transpose, 36.0),
            (Vibrato, 1.0),
            (VibratoRate, 9.0),
            (TremoloDepth, 1.0),
            (Decay, 2000.0),
            (Sustain, 0.0),
        ])
        .gain_db(2.0),
    program("125 Telephone ring", "synth-square").with(&[
        (Transpose, 24.0),
        (TremoloDepth, 1.0),
        (Unison, 2.0),
        (UnisonDetune, 50.0),
    ]),
    program("126 Helicopter", "synth-noise")
        .with(&[(Attack, 400.0), (TremoloDepth, 1.0), (Brightness, -0.9)])
        .gain_db(-2.0),
    program("127 Applause", "synth-noise")
        .with(&[(Filter, BANDPASS), (Cutoff, 2000.0), (Attack, 500.0), (Release, 10.0)])
        .gain_db(3.0),
    program("128 Gunshot", "synth-noise")
        .with(&[(Decay, 500.0), (Sustain, 0.0), (Release, 6.0), (Brightness, -0.3)])
        .gain_db(6.0),
];
