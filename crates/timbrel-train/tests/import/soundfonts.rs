use timbrel_train::Error;
use timbrel_train::library::Library;

use crate::studio::*;

const DECAY: u16 = 36;
const SUSTAIN: u16 = 37;
const INSTRUMENT: u16 = 41;
const KEYS: u16 = 43;
const VELOCITIES: u16 = 44;
const SAMPLE: u16 = 53;
const LOOPS: (u16, i16) = (54, 1);

type Zones = Vec<Vec<(u16, i16)>>;

#[derive(Default)]
struct Font {
    pool: Vec<u8>,
    samples: Vec<u8>,
    instruments: Vec<Zones>,
    presets: Vec<(&'static str, u16, Zones)>,
}

fn range(generator: u16, low: u8, high: u8) -> (u16, i16) {
    (generator, i16::from_le_bytes([low, high]))
}

fn name(text: &str) -> Vec<u8> {
    text.bytes().chain(std::iter::repeat(0)).take(20).collect()
}

impl Font {
    fn add_header(&mut self, [start, end, loop_start, loop_end]: [usize; 4], key: u8, kind: u8) {
        let numbers =
            [start as u32, end as u32, loop_start as u32, loop_end as u32, RATE_HZ].map(u32::to_le_bytes);
        self.samples.extend([&name("take"), numbers.as_flattened(), &[key, 0, 0, 0, kind, 0]].concat());
    }

    /// Its loop is its last 100 frames.
    fn add_sample(&mut self, sound: &[f32], key: u8) {
        let (start, end) = (self.pool.len() / 2, self.pool.len() / 2 + sound.len());
        self.pool.extend(sound.iter().flat_map(|sample| ((sample * 32_767.0) as i16).to_le_bytes()));
        self.add_header([start, end, end - 100, end], key, 1);
    }

    fn bytes(&self) -> Vec<u8> {
        let tables = |all: Vec<&Zones>| {
            let (mut firsts, mut bags, mut generators) = (vec![0_u16], vec![0; 4], Vec::new());
            for zones in all {
                for zone in zones {
                    generators.extend(
                        zone.iter()
                            .flat_map(|(id, amount)| [id.to_le_bytes(), amount.to_le_bytes()].concat()),
                    );
                    bags.extend((generators.len() as u32 / 4).to_le_bytes());
                }
                firsts.push(bags.len() as u16 / 4 - 1);
            }
            (firsts, bags, [generators, vec![0; 4]].concat())
        };
        let (firsts, preset_bags, preset_generators) =
            tables(self.presets.iter().map(|preset| &preset.2).collect());
        let named =
            self.presets.iter().map(|preset| (preset.0, preset.1)).chain([("EOP", 0)]).zip(0..).zip(firsts);
        let header = |(((text, bank), number), first): (((&str, u16), u16), u16)| {
            [name(text), [number, bank, first].map(u16::to_le_bytes).concat(), vec![0; 12]].concat()
        };
        let presets: Vec<u8> = named.flat_map(header).collect();
        let (firsts, bags, generators) = tables(self.instruments.iter().collect());
        let instruments: Vec<u8> =
            firsts.iter().flat_map(|first| [&name("one")[..], &first.to_le_bytes()].concat()).collect();
        let list =
            |kind: &str, chunks: &[Vec<u8>]| chunk("LIST", &[kind.as_bytes(), &chunks.concat()].concat());
        let tables = [
            chunk("phdr", &presets),
            chunk("pbag", &preset_bags),
            chunk("pgen", &preset_generators),
            chunk("inst", &instruments),
            chunk("ibag", &bags),
            chunk("igen", &generators),
            chunk("shdr", &[self.samples.as_slice(), &[0; 46]].concat()),
        ];
        let lists = [
            list("INFO", &[chunk("DMOD", b"new")]),
            list("sdta", &[chunk("smpl", &self.pool)]),
            list("pdta", &tables),
        ];
        chunk("RIFF", &[b"sfbk".as_slice(), &lists.concat()].concat())
    }
}

/// 220.5 Hz, whose period is the loop.
fn reed() -> Vec<f32> {
    held(57.04, &[(1.0, 1.0), (2.0, 0.5), (3.0, 0.3)])[..2000].to_vec()
}

fn font() -> Font {
    let mut font = Font::default();
    font.add_sample(&reed(), 57);
    [60, 60, 67, 72].into_iter().for_each(|key| font.add_sample(&tone(key.into()), key));
    font.add_sample(&noise_hit(1), 60);
    let layers = vec![
        vec![range(KEYS, 0, 62), range(VELOCITIES, 0, 59), (SAMPLE, 1)],
        vec![range(KEYS, 0, 62), range(VELOCITIES, 60, 127), (SAMPLE, 2)],
        vec![range(KEYS, 63, 65), (SAMPLE, 3)],
        vec![range(KEYS, 66, 127), (SAMPLE, 4)],
    ];
    let drums = vec![
        vec![range(KEYS, 38, 38), (58, 38), (SAMPLE, 5)],
        vec![range(KEYS, 42, 43), (58, 40), (SAMPLE, 5)],
    ];
    font.instruments = vec![vec![vec![LOOPS], vec![(SAMPLE, 0)]], layers, drums];
    font.presets = vec![
        ("Reed", 0, vec![vec![range(KEYS, 55, 61), (INSTRUMENT, 0)]]),
        (
            "Plucked Reed",
            0,
            vec![vec![(DECAY, 14_400), (SUSTAIN, 1000)], vec![range(KEYS, 57, 57), (INSTRUMENT, 0)]],
        ),
        ("Plucked Bar", 0, vec![vec![(INSTRUMENT, 1)]]),
        ("Kit", 128, vec![vec![(INSTRUMENT, 2)]]),
    ];
    font
}

fn preset(name: &str) -> (Studio, Library) {
    let studio = Studio::new();
    studio.write("bank.sf2", font().bytes());
    let library = studio.open_variant("bank.sf2", name).unwrap();
    (studio, library)
}

#[test]
fn presets_are_listed_until_one_is_named() {
    let (studio, library) = preset("reed");
    assert_eq!((library.name.as_str(), &library.chosen_variants), ("Reed", &vec!["0:0 Reed".to_owned()]));
    assert!(
        studio
            .refusal("bank.sf2")
            .ends_with("4 presets:\n  0:0 Reed\n  0:1 Plucked Reed\n  0:2 Plucked Bar\n  128:3 Kit")
    );
    assert_eq!(studio.open_variant("bank.sf2", "0:2").unwrap().name, "Plucked Bar");
    for (words, count) in [("plucked", 2), ("tuba", 4)] {
        let outcome = studio.open_variant("bank.sf2", words);
        assert!(matches!(outcome, Err(Error::ChooseVariant { variants, .. }) if variants.len() == count));
    }
}

#[test]
fn zones_give_keys_layers_and_kits() {
    let (_studio, bars) = preset("bar");
    assert_eq!((keys(&bars), velocities(&bars)), (vec![60, 60, 65, 72], vec![30, 94, 100, 100]));
    // A sample that was not brought to its key would have been moved.
    assert!(!bars.has_corrected_keys && !bars.percussion);
    let (_studio, kit) = preset("kit");
    assert_eq!((keys(&kit), kit.percussion), (vec![38, 42, 43], true));
}

#[test]
fn a_loop_holds_unless_the_envelope_ends_it() {
    for (name, wanted_db) in [("reed", 0.0), ("plucked reed", 50.0)] {
        let (_studio, library) = preset(name);
        let played = library.notes[0].load().unwrap().mono();
        let fall_db = level_db(&played[4000..8000]) - level_db(&played[92_200..96_200]);
        assert!((fall_db - wanted_db).abs() < 0.5, "{name}: {fall_db} dB");
    }
}

#[test]
fn a_compressed_sample_is_decoded() {
    let mut font =
        Font { pool: [vec![7; 11], std::fs::read(fixture("ogg")).unwrap()].concat(), ..Font::default() };
    font.add_header([11, font.pool.len(), 0, 0], 57, 0x11);
    // The offsets keep the first of the fixture's three notes.
    font.instruments = vec![vec![vec![range(KEYS, 57, 57), (0, 6615), (1, -11_332), (12, -1), (SAMPLE, 0)]]];
    font.presets = vec![("Only", 0, vec![vec![(INSTRUMENT, 0)]])];
    let studio = Studio::new();
    studio.write("bank.sf3", font.bytes());
    let library = studio.open("bank.sf3");
    let played = library.notes[0].load().unwrap().resampled(RATE_HZ).mono();
    assert!(keys(&library) == [57] && played.len() == tone(57.0).len(), "{}", played.len());
    assert!(largest_difference(&played, &scaled(&tone(57.0), 0.707)) < 0.05);
}

#[test]
fn a_refusal_names_the_fault_or_the_limit() {
    let (studio, mut crowded) = (Studio::new(), font());
    crowded.presets = vec![("Crowd", 0, vec![vec![(INSTRUMENT, 1)]; 6000])];
    for (bytes, cause) in [
        (b"RIFF and some words".to_vec(), "not a SoundFont"),
        (font().bytes()[..5000].to_vec(), "cut short"),
        (crowded.bytes(), "more than 20000 zones"),
    ] {
        studio.write("bank.sf2", bytes);
        assert!(studio.refusal("bank.sf2").contains(cause), "{}", studio.refusal("bank.sf2"));
    }
}

#[test]
fn a_damaged_font_gives_an_error_or_notes_in_range() {
    let (studio, mut random) = (Studio::new(), fastrand::Rng::with_seed(7));
    let mut font = Font::default();
    font.add_sample(&reed(), 57);
    let shaped = [8, 9, 11, 17, 26, 28, 29, 34, 35, 39, 40, 46, 48, 51, 52, 56, 0, 1, 2, 3].map(|id| (id, 0));
    font.presets = vec![("Only", 0, vec![vec![(INSTRUMENT, 0)]])];
    survives_damage(&studio, "bank.sf2", 120, || {
        let mut zone = vec![range(KEYS, 57, 57), LOOPS, (DECAY, -2400), (SUSTAIN, 1000)];
        zone.extend([(random.choice(shaped).unwrap().0, random.i16(..) >> random.u8(..12)), (SAMPLE, 0)]);
        font.instruments = vec![vec![zone]];
        let bytes = font.bytes();
        let (start, tables) = bytes.split_at(bytes.len() - random.usize(40..360));
        [start, &damaged(tables, &mut random)].concat()
    });
}
