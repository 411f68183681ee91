//! Any bytes as a file beside an image. The first byte chooses which.
#![no_main]

use std::io::{Cursor, sink};
use std::sync::LazyLock;

use qtc::formats::{Format, ReadOptions, Reader, Writer};
use qtc::viewer::{File, Viewer};

const NAMES: [&str; 4] = ["a.wld", "a.prj", "a.pgm.aux.xml", "a.pgm.vat.dbf"];
const IMAGE: &[u8] = b"P5 2 1 255\n\x00\x01";

static FOLDER: LazyLock<tempfile::TempDir> =
    LazyLock::new(|| tempfile::tempdir().expect("there is a temporary folder"));

fn read_and_use() -> qtc::Result<()> {
    let path = FOLDER.path().join("a.pgm");
    let raster = Reader::new(Cursor::new(IMAGE), &ReadOptions::default().beside(&path))?.read_raster()?;
    let file = qtc_fuzz::encoded(&raster);
    let open = || File::new(Cursor::new(&file), &path, qtc_fuzz::limits());
    Viewer::new(open()?, Some(open()?), None)?;
    let part = qtc_fuzz::part_of(&file)?;
    let mut writer = Writer::new(sink(), Format::Tiff, part.info())?;
    writer.write_rows(part.as_bytes()).and_then(|()| writer.finish()).map(drop)
}

libfuzzer_sys::fuzz_target!(init: qtc_fuzz::use_one_thread(), |data: &[u8]| {
    let [kind, contents @ ..] = data else { return };
    let [world, path] = [0, usize::from(kind % 4)].map(|kind| FOLDER.path().join(NAMES[kind]));
    // A coordinate system is read only beside a world file.
    std::fs::write(world, "2 0 0 -2 100 200").and_then(|()| std::fs::write(&path, contents)).expect("there is room");
    _ = read_and_use();
    std::fs::remove_file(path).expect("it was written");
});
