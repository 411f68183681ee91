//! Fits the models' priors to some images.
//!
//! ```text
//! cargo run --release --features train --example train -- OUT_FOLDER MODELS IMAGE_OR_FOLDER...
//! ```
//!
//! `MODELS` is the start of the names to train, such as `bilevel`, or `all`. Each model learns from the tiles that the
//! encoder would give it. The same files give the same bytes. The priors in `src/coding/priors` are part of the file
//! format: a build with others cannot read the files of any other build.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use qtc::Raster;
use qtc::train::TRAINERS;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [out, wanted, folders @ ..] = &arguments[..] else {
        return Err("usage: train OUT_FOLDER MODELS IMAGE_OR_FOLDER...".into());
    };
    let mut images = Vec::new();
    for folder in folders {
        images.extend(images_in(folder).map_err(|error| format!("{}: {error}", folder.display()))?);
    }
    let wanted = wanted.to_string_lossy();
    let models: Vec<_> = TRAINERS.iter().filter(|model| wanted == "all" || model.name.starts_with(&*wanted)).collect();
    if models.is_empty() {
        return Err(
            format!("no model starts with {wanted}; they are {}", TRAINERS.map(|model| model.name).join(", ")).into()
        );
    }
    fs::create_dir_all(out)?;
    for model in models {
        let Some(priors) = (model.train)(&images) else {
            println!("{}: no image has tiles for this model", model.name);
            continue;
        };
        let path = out.join(model.name).with_extension("bin");
        fs::write(&path, &priors)?;
        println!("{}: {} bytes", path.display(), priors.len());
    }
    Ok(())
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
