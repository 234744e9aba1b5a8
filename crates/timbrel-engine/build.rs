//! Embeds every instrument in `models/`.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let models = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../../models");
    println!("cargo::rerun-if-changed=../../models");

    let mut paths: Vec<_> = fs::read_dir(models).into_iter().flatten().flatten().map(|e| e.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "timbrel"));
    paths.sort();

    let mut source = String::from("&[");
    for path in &paths {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        writeln!(source, "({name:?}, include_bytes!({:?})),", path.to_string_lossy())?;
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join("models.rs"), source + "]")?;
    Ok(())
}
