//! `timbrel-bench [TABLE] [MIDI...]` prints the tables of `docs/speed.md`: all, or the one that is named.
//!
//! It runs the `timbrel` command that stands beside it, and the bundled CLAP plugin. `SOUNDFONT` names FluidSynth's
//! General MIDI font.

#[cfg(unix)]
mod blocks;
#[cfg(unix)]
mod case;
#[cfg(unix)]
mod instance;
#[cfg(unix)]
mod live;
#[cfg(unix)]
mod morph;
#[cfg(unix)]
mod offline;
#[cfg(unix)]
mod piece;
#[cfg(unix)]
mod strings;
#[cfg(unix)]
mod usage;

#[cfg(unix)]
fn main() -> anyhow::Result<()> {
    const TABLES: [&str; 5] = ["--render", "--instance", "--live", "--morph", "--strings"];
    let mut args = std::env::args_os().skip(1).peekable();
    let named = args.next_if(|arg| arg.as_encoded_bytes().starts_with(b"--"));
    let named = named.as_ref().map(|table| table.to_string_lossy());
    let pieces: Vec<_> = args.map(Into::into).collect();
    for table in named.as_deref().map_or(TABLES.to_vec(), |table| vec![table]) {
        match table {
            "--render" => offline::print_tables(&pieces),
            "--instance" => instance::print_table(),
            "--live" => live::print_table(),
            "--morph" => morph::print_table(),
            "--strings" => strings::print_table(),
            other => anyhow::bail!("`{other}` is none of {}", TABLES.join(", ")),
        }?;
        println!();
    }
    Ok(())
}

#[cfg(not(unix))]
fn main() -> anyhow::Result<()> {
    anyhow::bail!("the benchmark reads CPU time from POSIX clocks, so it needs Linux or macOS")
}
