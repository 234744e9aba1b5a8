//! Writes an instrument's network, random inputs and the engine's outputs, for another runtime to check.

use std::fs;
use std::path::Path;

use anyhow::{Result, bail};
use timbrel_instrument::{Instrument, NETWORK_INPUTS};

const ROWS: usize = 100;

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [file, folder] = &args[..] else { bail!("usage: timbrel-infer INSTRUMENT.timbrel FOLDER") };
    let (instrument, folder) = (Instrument::open(Path::new(file))?, Path::new(folder));
    let mut random = fastrand::Rng::with_seed(1);
    let inputs: Vec<f32> = (0..ROWS * NETWORK_INPUTS).map(|_| 2.0 * random.f32() - 1.0).collect();
    let bytes = |numbers: &[f32]| numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<u8>>();
    fs::write(folder.join("network.onnx"), instrument.network())?;
    fs::write(folder.join("inputs.f32"), bytes(&inputs))?;
    fs::write(folder.join("outputs.f32"), bytes(&timbrel_engine::infer(&instrument, &inputs)?))?;
    Ok(())
}
