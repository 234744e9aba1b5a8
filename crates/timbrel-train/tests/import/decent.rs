use crate::studio::*;

const PRESET: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<DecentSampler><ui><tab name="main"/></ui>
  <groups volume="0.5">
    <group name="Soft" hiVel="59" groupTuning="1">
      <sample path="Samples/été &amp; c.wav" rootNote="61" volume="-6dB" start="1000"/>
    </group>
    <group name="Loud RR1" loVel="61"><sample path="samples\E.wav" rootNote="64"/></group>
    <group name="Pizz" enabled="false"><sample path="Samples/g.wav" rootNote="G3"/></group>
    <group trigger="release"><sample path="Samples/off.wav" rootNote="64"/></group>
  </groups>
</DecentSampler>"#;

fn studio() -> Studio {
    let studio = Studio::new();
    studio.record_tones(&[("Samples/été & c.wav", 60), ("Samples/e.wav", 64), ("Samples/g.wav", 67)]);
    studio.record("Samples/off.wav", &noise_hit(1));
    studio
}

#[test]
fn groups_pass_on_their_tuning_volume_and_layers() {
    let studio = studio();
    studio.write("a.dspreset", PRESET);
    for source in ["a.dspreset", ""] {
        let library = studio.open(source);
        assert_eq!((keys(&library), velocities(&library)), (vec![60, 64], vec![30, 94]));
        assert!(
            largest_difference(&library.notes[0].load().unwrap().mono(), &scaled(&tone(60.0)[1000..], 0.25))
                < 2e-3
        );
        assert!(remarks(&library, "Release samples") && reason(&library, "g.wav").contains("pizz"));
    }
    assert_eq!(keys(&studio.open_variant("a.dspreset", "pizz").unwrap()), [67]);
}

#[test]
fn a_preset_is_read_however_it_was_typed_or_saved() {
    let studio = studio();
    let presets: [Vec<u8>; 7] = [
        format!("\u{feff}{}", PRESET.replace('\n', "\r\n")).into(),
        format!("\u{feff}{PRESET}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&PRESET.replace('\n', "\r")).0.into(),
        format!("\n<!-- by me ---- 2024 -->\n{PRESET}").into(),
        PRESET.replace("&amp;", "&").into(),
        PRESET.replace("\" rootNote=\"64\"", "\"rootNote = '64' rootNote=\"64\"").into(),
        PRESET.replace("\"61\"", "“61”").replace("0.5", "0,5").into(),
    ];
    for (index, preset) in presets.iter().enumerate() {
        studio.write("a.dspreset", preset);
        let library = studio.open("a.dspreset");
        assert_eq!((keys(&library), library.faults().count()), (vec![60, 64], 0), "preset {index}");
    }
}

#[test]
fn a_refusal_names_the_fault_or_the_limit() {
    let studio = Studio::new();
    for (preset, cause) in [
        ("<DecentSampler/>".into(), "no <sample>"),
        (format!("<group path='{}'><sample/></group>", "a".repeat(2000)), "no <sample>"),
        ("<a>\n\n<b></a>".into(), "at 3:"),
        ("<a b=1/>".into(), "`b` is not in quotes"),
        ("<a>".repeat(100_000), "64 deep"),
        (format!("<a {}/>", "b='1' ".repeat(300)), "200 attributes"),
        (format!("<a>{}</a>", "<b/>".repeat(500_001)), "limit"),
    ] {
        studio.write("a.dspreset", preset);
        assert!(studio.refusal("a.dspreset").contains(cause), "{}", studio.refusal("a.dspreset"));
    }
}

#[test]
fn a_damaged_preset_gives_an_error_or_notes_in_range() {
    let mut random = fastrand::Rng::with_seed(6);
    survives_damage(&studio(), "a.dspreset", 150, || damaged(PRESET.as_bytes(), &mut random));
}
