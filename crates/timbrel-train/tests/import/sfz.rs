use crate::studio::*;

#[test]
fn includes_defines_and_inheritance_are_followed() {
    let studio = Studio::new();
    studio.record_tones(&[
        ("My Samples/soft c.wav", 60),
        ("My Samples/loud c.wav", 60),
        ("My Samples/soft e.wav", 64),
    ]);
    studio.write("Programs/Maps/c.txt", "<region> sample=$LAYER C.$EXT lokey=c3 hikey=d4 pitch_keycenter=c4");
    studio.write(
        "Programs/a.sfz",
        "/* <region> sample=no.wav\n */ #define $EXT WAV // the format\n#define $EXTRA 20\n\
         <control> default_path=..\\my samples\\\n<global> volume=-6 <master> tune=$EXTRA\n\
         #define $LAYER soft\n<group> hivel=59 #include \"maps\\C.txt\"\n\
         <region>sample=soft e.wav key=66 transpose=2 tune=0 offset=1000 volume=0\n\
         <master> #define $LAYER loud\n<group> lovel=61 #include \"Maps/c.txt\"\n<region> sample=*silence",
    );
    let library = studio.open("Programs/a.sfz");
    assert_eq!(library.notes.iter().map(|note| note.key).collect::<Vec<_>>(), [59.8, 64.0, 60.0]);
    assert_eq!((velocities(&library), library.set_aside.len()), (vec![30, 30, 94], 0));
    let [first, second] = [0, 1].map(|index| library.notes[index].load().unwrap().mono());
    assert!(largest_difference(&first, &scaled(&tone(60.0), 0.501)) < 2e-3);
    assert!(largest_difference(&second, &scaled(&tone(64.0)[1000..], 0.98)) < 2e-3);
}

#[test]
fn switches_and_controllers_select_the_main_articulation() {
    let studio = Studio::new();
    studio.record_tones(&[("1.wav", 60), ("2.wav", 62), ("3.wav", 64), ("4.wav", 65), ("5.wav", 67)]);
    studio.write(
        "a.sfz",
        "<control> set_cc20=100 <global> sw_default=c#1\n\
         <group> sw_last=c1 sw_label=Wire brushes\n<region> key=60 sample=1.wav\n\
         <group> sw_last=c#1 hicc20=63 <region> key=62 sample=2.wav\n\
         <group> sw_last=c#1 locc20=64 <region> key=64 sample=3.wav\n\
         <group> trigger=release <region> key=65 sample=4.wav\n\
         <group> on_locc64=100 <region> sample=5.wav",
    );
    let library = studio.open("a.sfz");
    assert_eq!((keys(&library), library.set_aside.len(), library.faults().count()), (vec![64], 3, 0));
    assert!(library.remarks.contains(&"Release samples, kept apart from the notes: 1.".into()));
    assert_eq!(keys(&studio.open_variant("a.sfz", "wire").unwrap()), [60]);
}

#[test]
fn one_file_may_hold_many_regions() {
    let studio = Studio::new();
    let length = tone(60.0).len();
    studio.record("all.wav", &[tone(60.0), tone(67.0)].concat());
    let last = length - 1;
    studio.write(
        "a.sfz",
        format!("<group> sample=all.wav <region> key=60 end={last} <region> key=67 offset={length}"),
    );
    let library = studio.open("a.sfz");
    assert_eq!(keys(&library), [60, 67]);
    assert!(library.notes.iter().all(|note| note.load().unwrap().frames() == length));
}

#[test]
fn a_kit_keeps_the_keys_that_play_it() {
    let studio = Studio::new();
    (0..2).for_each(|seed| drop(studio.record(&format!("{seed}.wav"), &noise_hit(seed))));
    studio.write(
        "a.sfz",
        "<region> key=38 tune=80 sample=0.wav <region> lokey=42 hikey=42 pitch_keycenter=60 sample=1.wav",
    );
    let library = studio.open("a.sfz");
    assert_eq!((keys(&library), library.percussion), (vec![38, 42], true));
}

#[test]
fn endless_expansion_is_refused() {
    let studio = Studio::new();
    studio.write("loop.sfz", "#include \"loop.sfz\"");
    assert!(studio.refusal("loop.sfz").contains("includes itself"));
    studio.write("huge.sfz", format!("#define $A aaaaaaaa\n{}", "#define $A $A$A\n".repeat(60)));
    assert!(studio.refusal("huge.sfz").contains("64 MB"));
}

#[test]
fn what_regions_inherit_cannot_fill_the_memory() {
    let studio = Studio::new();
    let regions = |sample: &str, count| format!("<group> sample={sample}\n{}", "<region>\n".repeat(count));
    studio.write("long.sfz", regions(&"a".repeat(2000), 3));
    assert!(studio.refusal("long.sfz").contains("no <region> with a sample"));
    studio.write("many.sfz", regions("a.wav", 200_001));
    assert!(studio.refusal("many.sfz").contains("more than 200000 regions"));
}

#[test]
fn the_default_path_is_a_prefix_or_a_folder_and_amplitude_counts() {
    let studio = Studio::new();
    studio.record_tones(&[("samples/bar_1.wav", 60), ("samples/2.wav", 64)]);
    studio.write(
        "a.sfz",
        "<control> default_path=samples/bar_ <global> global_amplitude=50 <region> sample=1.wav key=60 amplitude=40\n\
         <control> default_path=samples <region> sample=2.wav key=64",
    );
    let library = studio.open("a.sfz");
    assert_eq!(keys(&library), [60, 64]);
    assert!(largest_difference(&library.notes[0].load().unwrap().mono(), &scaled(&tone(60.0), 0.2)) < 1e-3);
}
