//! Embeds every instrument in `models/`.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

/// From this crate's folder. No absolute path is written down, as a target folder may outlive its checkout.
const MODELS: &str = "../../models";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={MODELS}");

    let mut paths: Vec<_> = fs::read_dir(MODELS)?.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "timbrel"));
    paths.sort();

    let mut source = String::from("&[");
    for path in &paths {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let file = format!("/{MODELS}/{name}.timbrel");
        writeln!(source, r#"({name:?}, include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), {file:?}))),"#)?;
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join("models.rs"), source + "]")?;
    Ok(())
}
