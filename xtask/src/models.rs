//! Trains the factory instruments from their recordings.

use std::fmt::Write;
use std::fs;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::workspace::{Workspace, run};

const ABOUT_SUFFIX: &str = ".about.json";
const COLUMNS: [&str; 5] = ["file", "key", "velocity", "g0", "g1"];

/// The instruments whose notes come from `timbrel generate`, with its arguments.
const GENERATED: [(&str, &[&str]); 7] = [
    ("synth-saw", &["saw"]),
    ("synth-square", &["square"]),
    ("synth-triangle", &["triangle"]),
    ("synth-sine", &["sine"]),
    ("synth-fm", &["fm"]),
    ("synth-pad", &["pad"]),
    ("synth-noise", &["pink-noise", "--keys", "24,60,96"]),
];

/// What an instrument learns beside the `train.csv` in the folder of its name.
const JOINED: [(&[&str], List); 4] = [
    (&["drums"], List::Notes("percussion/train.csv")),
    (&["voice"], List::NewVowels("female-voice/train.csv")),
    (PIANOS, List::Releases("../piano-release/key-noise/list.csv")),
    (PIANOS, List::Releases("../piano-release/string-resonance/list.csv")),
];
const PIANOS: &[&str] = &["piano", "upright-piano", "honky-tonk-piano"];

/// A note list under the recordings' folder.
#[derive(Clone, Copy)]
enum List<'a> {
    Notes(&'a str),
    /// Without the first vowel, which the instrument has from another singer.
    NewVowels(&'a str),
    Releases(&'a str),
}

/// Trains the named instruments, or all of them when none is named.
pub(crate) fn train(workspace: &Workspace, recordings: &Path, names: &[&str]) -> Result<()> {
    let (models, lists) = (workspace.root.join("models"), workspace.target.join("note-lists"));
    let known = described_in(&models)?;
    let names = if names.is_empty() { known.iter().map(String::as_str).collect() } else { names.to_vec() };
    let generator =
        |name: &str| GENERATED.iter().find(|(own, _)| *own == name).map(|(_, arguments)| *arguments);
    let note_list = |name: &str| lists.join(name).join("train.csv");
    for &name in &names {
        ensure!(known.iter().any(|known| known == name), "`{name}` is not one of {}", known.join(", "));
        fs::create_dir_all(lists.join(name))?;
        if generator(name).is_none() {
            fs::write(note_list(name), joined_list(&path::absolute(recordings)?, name)?)?;
        }
    }

    workspace.build(&["--bin", "timbrel"])?;
    for name in names {
        let mut train = workspace.binary("timbrel");
        train.arg("train").arg(note_list(name));
        if let Some(arguments) = generator(name) {
            run(workspace.binary("timbrel").arg("generate").args(arguments).arg("-o").arg(lists.join(name)))?;
            train.args(["--percussion", "no"]);
        }
        train.arg("--about").arg(models.join(format!("{name}{ABOUT_SUFFIX}")));
        run(train.arg("-o").arg(models.join(format!("{name}.timbrel"))))?;
    }
    Ok(())
}

/// One note list of all that an instrument learns.
fn joined_list(recordings: &Path, name: &str) -> Result<String> {
    let own = format!("{name}/train.csv");
    let others = JOINED.iter().filter(|(names, _)| names.contains(&name)).map(|(_, list)| *list);
    let mut text = COLUMNS.join(",") + ",trigger\n";
    for list in [List::Notes(&own)].into_iter().chain(others) {
        let (List::Notes(path) | List::NewVowels(path) | List::Releases(path)) = list;
        let trigger = if matches!(list, List::Releases(_)) { "release" } else { "" };
        for (file, [key, velocity, g0, g1]) in rows(&recordings.join(path))? {
            if !matches!(list, List::NewVowels(_)) || g1.parse() != Ok(0.0) {
                let file = file.to_string_lossy().replace('"', "\"\"");
                writeln!(text, "\"{file}\",{key},{velocity},{g0},{g1},{trigger}")?;
            }
        }
    }
    Ok(text)
}

/// Each file with its other cells, from a list that has the first of [`COLUMNS`] and no quotes.
fn rows(list: &Path) -> Result<Vec<(PathBuf, [String; 4])>> {
    let text = fs::read_to_string(list).with_context(|| format!("cannot read {}", list.display()))?;
    let mut lines =
        text.lines().filter(|line| !line.trim().is_empty()).map(|line| line.split(',').collect::<Vec<_>>());
    let has_header = lines.next().is_some_and(|header| COLUMNS.starts_with(&header));
    ensure!(has_header, "{} does not start with the columns {}", list.display(), COLUMNS.join(","));
    let row = |cells: Vec<&str>| {
        (
            list.with_file_name(cells[0]),
            [1, 2, 3, 4].map(|column| cells.get(column).unwrap_or(&"").to_string()),
        )
    };
    Ok(lines.map(row).collect())
}

fn described_in(models: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(models)? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(ABOUT_SUFFIX).map(str::to_owned));
    }
    names.sort();
    Ok(names)
}
