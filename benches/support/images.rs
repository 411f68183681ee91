//! The images to measure on: those in the folder that `QTC_BENCH_IMAGES` names, or else the fixtures.

use std::io::Cursor;
use std::path::PathBuf;

use qtc::Raster;
use qtc::formats::{Format, Writer};

/// A file's name and its pixels.
pub type Image = (String, Raster);

/// A grey mask of zero and one other value becomes 1-bit, the form in which PNG does best.
fn narrowed(raster: Raster) -> Raster {
    let narrow = || {
        let mut writer = Writer::new(Vec::new(), Format::Pbm, raster.info())?;
        writer.write_rows(raster.as_bytes())?;
        qtc::formats::Reader::new(Cursor::new(writer.finish()?), &Default::default())?.read_raster()
    };
    narrow().unwrap_or(raster)
}

pub fn load_images() -> Vec<Image> {
    let folder = std::env::var_os("QTC_BENCH_IMAGES").map_or(PathBuf::from("fixtures"), PathBuf::from);
    let entries = folder.read_dir().unwrap_or_else(|cause| panic!("{}: {cause}", folder.display()));
    let load = |entry: std::fs::DirEntry| match Raster::open(entry.path()) {
        Ok(raster) => Some((entry.file_name().to_string_lossy().into_owned(), narrowed(raster))),
        Err(error) => {
            eprintln!("skipping {error}");
            None
        }
    };
    let mut images: Vec<_> = entries.flatten().filter_map(load).collect();
    assert!(!images.is_empty(), "{} has no images", folder.display());
    images.sort_by(|a, b| a.0.cmp(&b.0));
    images
}
