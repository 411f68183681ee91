//! Fits the models' priors to some images.
//!
//! ```text
//! cargo run --release --features train --example train -- OUT_FOLDER MODELS INPUT_FOLDER...
//! ```
//!
//! `MODELS` is the start of the names to train, such as `edges`, or `all`. An input folder is read in order of its
//! names. Each entry is an image, a file of several pages, or a folder whose images are pages. The models of tiles learn
//! from every page, and those of piles from each entry as a stack.
//!
//! The same files give the same bytes. The priors in `src/coding/priors` are part of the file
//! format: a build with others cannot read the files of any other build.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use qtc::Raster;
use qtc::formats::{ReadOptions, StackReader};
use qtc::train::{STACK_TRAINERS, TRAINERS, Trainer};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [out, wanted, folders @ ..] = &arguments[..] else {
        return Err("usage: train OUT_FOLDER MODELS INPUT_FOLDER...".into());
    };
    let mut stacks = Vec::new();
    for folder in folders {
        for entry in entries(folder).map_err(|error| format!("{}: {error}", folder.display()))? {
            stacks.extend(pages_of(&entry).inspect_err(|error| eprintln!("skipped {error}")));
        }
    }
    let wanted = wanted.to_string_lossy();
    let of_piles = train(STACK_TRAINERS, &wanted, &stacks, out)?;
    if of_piles + train(&TRAINERS, &wanted, &Vec::from_iter(stacks.into_iter().flatten()), out)? == 0 {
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

/// What a folder holds, in order of the names.
fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn pages_of(entry: &Path) -> qtc::Result<Vec<Raster>> {
    if entry.is_dir() {
        return entries(entry)?.iter().map(Raster::open).collect();
    }
    let mut stack = StackReader::open(entry, &ReadOptions::default())?;
    (0..stack.page_count()).map(|page| stack.page(page)?.read_raster()).collect()
}
