//! `timbrel render`, `instruments` and `info`, as a user runs them.

use std::fs;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// Middle C for half a second.
const SONG: &[u8] = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0c\0\x90\x3c\x64\x60\x80\x3c\0\0\xff\x2f\0";
/// One note-on, after 268 million ticks.
const ENDLESS_SONG: &[u8] = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x07\xff\xff\xff\x7f\x90\x3c\x64";

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, bytes) in [("song.mid", SONG)].iter().chain(files) {
            fs::write(folder.path().join(name), bytes).unwrap();
        }
        Self(folder)
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_timbrel"));
        command.args(words.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// What it printed, or its error.
    fn timbrel(&self, words: &str) -> Result<String, String> {
        let output = self.command(words).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        if output.status.success() { Ok(stdout) } else { Err(stderr) }
    }

    fn render(&self, flags: &str) -> (hound::WavSpec, Vec<f32>) {
        self.timbrel(&format!("render song.mid -o out.wav {flags}")).unwrap();
        let mut wav = hound::WavReader::open(self.0.path().join("out.wav")).unwrap();
        let samples = match wav.spec().bits_per_sample {
            32 => wav.samples::<f32>().map(Result::unwrap).collect(),
            bits => {
                wav.samples::<i32>().map(|step| step.unwrap() as f32 / (1 << (bits - 1)) as f32).collect()
            }
        };
        (wav.spec(), samples)
    }
}

fn violin() -> &'static [u8] {
    timbrel_engine::factory::find("violin").unwrap().bytes
}

#[test]
fn the_three_formats_hold_the_same_sound() {
    let folder = Folder::with(&[]);
    let (_, exact) = folder.render("--format float");
    assert!(exact.iter().any(|&sample| sample > 0.02));
    for (flags, bits, tolerance) in [("", 24, 2e-7), ("--format 16 --block 37", 16, 7e-5)] {
        let (spec, samples) = folder.render(flags);
        assert_eq!((spec.channels, spec.sample_rate, spec.bits_per_sample), (2, 48_000, bits));
        assert_eq!(samples.len(), exact.len());
        assert!(samples.iter().zip(&exact).all(|(sample, exact)| (sample - exact).abs() < tolerance));
    }
    assert_eq!(folder.render("--rate 22050").0.sample_rate, 22_050);
}

#[test]
fn flags_choose_the_instrument_the_seed_and_the_tuning() {
    let folder = Folder::with(&[("my.timbrel", violin()), ("a.kbm", b"0\n0\n127\n60\n60\n440\n0\n")]);
    let audio = |flags| folder.render(flags).1;
    let violin = audio("--instrument violin");
    assert!(violin == audio("--instrument my.timbrel") && violin == audio("--set instrument=violin"));
    assert!(
        violin == audio("--set channel_1=41")
            && violin == audio("-i violin --set multi=on --set channel_1=custom")
    );
    assert!(violin != audio("") && violin != audio("--instrument violin --seed 1"));
    let layered = audio("--second violin --set blend=layer");
    assert!(layered == audio("-i piano --second my.timbrel --set blend=layer") && layered != audio(""));
    assert!(layered == audio("--set second=violin --set blend=layer"));
    assert!(
        audio("--set instrument=oboe") == audio("-i oboe") && audio("--set library=oboe") == audio("-i oboe")
    );
    assert!(audio("--kbm a.kbm") == audio("--set transpose=9"));
}

#[test]
fn errors_name_the_file_and_the_cause_and_leave_the_output_alone() {
    let folder = Folder::with(&[
        ("out.wav", b"precious"),
        ("cut.mid", &SONG[..24]),
        ("endless.mid", ENDLESS_SONG),
        ("cut.timbrel", &violin()[..5000]),
        ("bad.scl", b"bad\n2\n3/2\noctave\n"),
    ]);
    for (words, expected) in [
        ("cut.mid", "cut.mid: no note can be read"),
        ("bad.scl", "bad.scl: not a MIDI file"),
        ("missing.mid", "missing.mid: "),
        ("endless.mid", "the limit is 120"),
        ("song.mid --instrument cut.timbrel", "cut.timbrel: damaged"),
        ("song.mid --instrument kazoo", "kazoo: no such file, and not a built-in instrument (piano, "),
        ("song.mid --scl bad.scl", "bad.scl: line 4"),
        ("song.mid --set room=2", "room takes 0 to 1"),
        ("song.mid --set instrument=custom", "built-in"),
        ("song.mid --second cut.timbrel", "cut.timbrel: damaged"),
        ("song.mid --second flute --set multi=on", "no second instrument"),
        ("song.mid --set reverb=1", "no such parameter"),
    ] {
        let error = folder.timbrel(&format!("render {words} -o out.wav")).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
    for words in [
        "song.mid",
        "./cut.timbrel --instrument cut.timbrel",
        "bad.scl --scl bad.scl",
        "bad.scl --kbm bad.scl",
    ] {
        assert!(
            folder.timbrel(&format!("render song.mid -o {words}")).unwrap_err().contains("it is the input")
        );
    }
    assert!(folder.timbrel("render song.mid -o out.MP3").unwrap_err().contains("only WAV"));
    assert!(folder.timbrel("render song.mid -o out.flac --format float").unwrap_err().contains("no floats"));
    assert!(folder.timbrel("render song.mid -o nowhere/out.wav").unwrap_err().contains("nowhere"));
    assert_eq!(fs::read(folder.0.path().join("out.wav")).unwrap(), b"precious");
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 6);
}

#[test]
fn flac_holds_the_same_samples_as_wav_at_any_rate() {
    let folder = Folder::with(&[]);
    for flags in ["", "--format 16 --block 37 --rate 11025", "--rate 192000"] {
        let (spec, samples) = folder.render(&format!("--set width=0 {flags}"));
        folder.timbrel(&format!("render song.mid -o out.FLAC --set width=0 {flags}")).unwrap();
        let bytes = |name| fs::read(folder.0.path().join(name)).unwrap();
        assert!(
            bytes("out.FLAC").starts_with(b"fLaC") && 2 * bytes("out.FLAC").len() < bytes("out.wav").len()
        );
        // The envelope has a row for each sample, at its time.
        let [wav, flac] = ["wav", "FLAC"].map(|extension| {
            folder.timbrel(&format!("envelope out.{extension} -o out.csv")).unwrap();
            bytes("out.csv")
        });
        assert!(wav == flac && wav.len() > samples.len(), "{spec:?}");
    }
}

#[test]
fn stems_have_one_channel_each_and_add_up_to_the_song() {
    let events = b"\0\xc0\x49\0\x90\x48\x64\x10\x92\x30\x64\x50\x80\x48\0\x60\x82\x30\0";
    let folder = Folder::with(&[("song.mid", &[&SONG[..21], &[events.len() as u8], events].concat())]);
    let (_, mut rest) = folder.render("--format float --set noise=0 --stems parts/all");
    let power = |samples: &[f32]| samples.iter().map(|sample| sample * sample).sum::<f32>();
    let (whole, stems) = (power(&rest), folder.0.path().join("parts/all"));
    for name in ["channel-01-flute.wav", "channel-03-piano.wav"] {
        let stem: Vec<f32> = hound::WavReader::open(stems.join(name)).unwrap().samples().flatten().collect();
        assert!(stem.len() == rest.len() && power(&stem) > 0.05 * whole, "{name}");
        rest.iter_mut().zip(stem).for_each(|(rest, sample)| *rest -= sample);
    }
    assert!(power(&rest) < 1e-3 * whole, "{}", power(&rest) / whole);
    assert_eq!(fs::read_dir(stems).unwrap().count(), 2);
}

#[test]
fn a_damaged_song_plays_with_a_warning() {
    let folder = Folder::with(&[("damaged.mid", &[&SONG[..11], &[2], &SONG[12..]].concat())]);
    let output = folder.command("render damaged.mid -o damaged.wav").output().unwrap();
    assert!(
        String::from_utf8(output.stderr).unwrap().starts_with("warning: damaged.mid: the header counts 2")
    );
    folder.render("");
    let [damaged, whole] =
        ["damaged.wav", "out.wav"].map(|name| fs::read(folder.0.path().join(name)).unwrap());
    assert!(output.status.success() && damaged == whole);
}

#[test]
#[cfg(unix)]
fn an_interrupted_render_leaves_no_file() {
    // A note of an hour and a half.
    let long = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0a\0\x90\x3c\x64\xc0\x80\0\x80\x3c\0";
    let folder = Folder::with(&[("song.mid", long)]);
    let names = || fs::read_dir(folder.0.path()).unwrap().flatten().map(|entry| entry.file_name());
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let mut render = folder.command("render song.mid -o out.wav -i violin").spawn().unwrap();
        while !names().any(|name| name.to_string_lossy().ends_with(".part")) {
            assert_eq!(render.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        // SAFETY: the process is this test's child, and has not been waited for.
        unsafe { libc::kill(render.id() as i32, signal) };
        assert_eq!(render.wait().unwrap().code(), Some(130));
        assert_eq!(names().collect::<Vec<_>>(), ["song.mid"]);
    }
}

#[test]
fn instruments_and_info_give_range_size_and_credits() {
    let folder = Folder::with(&[("my.timbrel", violin())]);
    let json = |words| serde_json::from_str::<Value>(&folder.timbrel(words).unwrap()).unwrap();
    let piano = &json("instruments --json")[0];
    assert!(piano["name"] == "piano" && piano["lowest_key"].as_u64() < piano["highest_key"].as_u64());
    assert_eq!(json("info my.timbrel --json")["bytes"], violin().len());
    let credits = piano["credits"].as_str().unwrap();
    assert!(!credits.is_empty() && folder.timbrel("instruments").unwrap().contains(credits));
    assert!(folder.timbrel("info voice").unwrap().contains("articulation2"));
    assert!(folder.timbrel("info piano").unwrap().contains("dampers        pedal"));
}
