//! Fits the models' priors to some images.
//!
//! ```text
//! cargo run --release --features train --example train -- OUT_FOLDER MODELS IMAGE_FOLDER_OR_STACK...
//! ```
//!
//! `MODELS` is the start of the names to train, such as `bilevel`, or `all`. Each model learns from the tiles that the
//! encoder would give it; those for piles learn from stacks, as `.qt` files.
//!
//! The same files give the same bytes. The priors in `src/coding/priors` are part of the file
//! format: a build with others cannot read the files of any other build.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use qtc::train::{STACK_TRAINERS, TRAINERS, Trainer};
use qtc::{Raster, StackDecoder};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [out, wanted, inputs @ ..] = &arguments[..] else {
        return Err("usage: train OUT_FOLDER MODELS IMAGE_FOLDER_OR_STACK...".into());
    };
    let (mut images, mut stacks) = (Vec::new(), Vec::new());
    for input in inputs {
        match StackDecoder::open(input) {
            Ok(mut stack) => {
                stacks.push((0..stack.page_count()).map(|page| stack.read_page(page)).collect::<Result<_, _>>()?)
            }
            Err(_) => images.extend(images_in(input).map_err(|error| format!("{}: {error}", input.display()))?),
        }
    }
    let wanted = wanted.to_string_lossy();
    if train(&TRAINERS, &wanted, &images, out)? + train(STACK_TRAINERS, &wanted, &stacks, out)? == 0 {
        let names = TRAINERS.iter().map(|model| model.name).chain(STACK_TRAINERS.iter().map(|model| model.name));
        return Err(format!("no model starts with {wanted}; they are {}", Vec::from_iter(names).join(", ")).into());
    }
    Ok(())
}

/// Writes the priors of the `wanted` models to the folder `out`, and gives how many of them there are.
fn train<T>(models: &[Trainer<T>], wanted: &str, examples: &[T], out: &Path) -> std::io::Result<usize> {
    let models = Vec::from_iter(models.iter().filter(|model| wanted == "all" || model.name.starts_with(wanted)));
    for model in &models {
        let Some(priors) = (model.train)(examples) else {
            println!("{}: no input has tiles for this model", model.name);
            continue;
        };
        let path = out.join(model.name).with_extension("bin");
        fs::create_dir_all(out)?;
        fs::write(&path, &priors)?;
        println!("{}: {} bytes", path.display(), priors.len());
    }
    Ok(models.len())
}

/// One image, or those in a folder in order of their names. Other files are reported and passed over.
fn images_in(folder: &Path) -> std::io::Result<Vec<Raster>> {
    if !folder.is_dir() {
        return Raster::open(folder).map(|image| vec![image]).map_err(std::io::Error::other);
    }
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths
        .iter()
        .filter_map(|path| Raster::open(path).inspect_err(|error| eprintln!("skipped {error}")).ok())
        .collect())
}
