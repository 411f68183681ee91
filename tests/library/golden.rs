//! Files that every version must read, and files that it must refuse. If a test here fails, mend the code: the files
//! are never made again.

mod anatomy;
mod metadata;

use std::collections::BTreeSet;
use std::fs;
use std::io::Cursor;

use miniz_oxide::inflate::decompress_to_vec_zlib;
use qtc::{Decoder, ErrorKind, Raster, Rect, Salvage, View};

use self::anatomy::Anatomy;
use crate::support::{assert_refused, opened};

/// A line of a manifest.
struct Listed {
    name: &'static str,
    bytes: Vec<u8>,
    crc: &'static str,
    /// The rest of the line.
    facts: &'static str,
}

impl Listed {
    /// Files whose names agree up to the first dot hold the same image.
    fn image(&self) -> &'static str {
        self.name.split('.').next().unwrap()
    }

    /// The checksum of the file of rows, unless the image is too large to have one.
    fn rows_crc(&self) -> Option<&'static str> {
        self.facts.split(',').next().filter(|crc| !crc.is_empty())
    }
}

fn listed(folder: &str, manifest: &'static str) -> Vec<Listed> {
    let file = |line: &'static str| {
        let [name, crc, facts] = Vec::from_iter(line.splitn(3, ','))[..] else { panic!("{line}") };
        Listed { name, bytes: read(folder, name), crc, facts }
    };
    manifest.lines().skip(1).map(file).collect()
}

fn golden() -> Vec<Listed> {
    listed("golden", include_str!("../../fixtures/golden/manifest.csv"))
}

fn refused() -> Vec<Listed> {
    listed("refused", include_str!("../../fixtures/refused/manifest.csv"))
}

fn read(folder: &str, name: &str) -> Vec<u8> {
    fs::read(format!("fixtures/{folder}/{name}")).unwrap_or_else(|cause| panic!("{folder}/{name}: {cause}"))
}

fn rows(image: &str) -> Vec<u8> {
    decompress_to_vec_zlib(&read("golden", &format!("{image}.zlib"))).unwrap()
}

#[test]
fn the_folders_hold_just_the_listed_files_unchanged() {
    let images = golden().into_iter().filter_map(|file| Some((format!("{}.zlib", file.image()), file.rows_crc()?)));
    let sums = |files: Vec<Listed>| files.into_iter().map(|file| (file.name.to_owned(), file.crc));
    let folders: [(_, BTreeSet<_>); 2] =
        [("golden", sums(golden()).chain(images).collect()), ("refused", sums(refused()).collect())];
    for (folder, files) in folders {
        for (name, crc) in &files {
            assert_eq!(format!("{:08x}", crc32fast::hash(&read(folder, name))), *crc, "{folder}/{name} has changed");
        }
        for entry in fs::read_dir(format!("fixtures/{folder}")).unwrap() {
            let found = entry.unwrap().file_name().into_string().unwrap();
            let is_listed = files.iter().any(|(name, _)| *name == found);
            assert!(is_listed || found == "manifest.csv" || found.starts_with('.'), "{folder}/{found} is not listed");
        }
    }
}

#[test]
fn every_golden_file_gives_its_pixels_and_metadata() {
    for file in golden() {
        let name = file.name;
        let mut decoder = Decoder::new(Cursor::new(&file.bytes)).expect(name);
        let (size, format) = (decoder.info().size, decoder.info().format);
        let sample = format!("{:?},{}", format.sample().kind(), format.sample().bits());
        let bands = format!("{:?},{},{}", format.colour(), format.bands(), format.has_alpha());
        let (_, shape) = file.facts.split_once(',').unwrap();
        assert_eq!(format!("{},{},{sample},{bands}", size.width, size.height), shape, "{name}");
        assert_eq!(decoder.info().metadata, metadata::of(file.image()), "{name}");
        decoder.verify().expect(name);
        if file.rows_crc().is_some() {
            assert!(decoder.read_raster().expect(name).as_bytes() == rows(file.image()), "{name} has other pixels");
        }
    }
}

#[test]
fn the_terapixel_is_blank() {
    let file = read("golden", "terapixel.qt");
    assert_eq!(opened(&file).read_mask(None).unwrap(), qtc::Mask::empty(1 << 20, 1 << 20));
    assert_eq!(opened(&file).read_pixel(1_000_000, 999_999).unwrap().as_bytes(), [0]);
}

#[test]
fn the_golden_files_have_every_coding_and_every_chunk_both_ways() {
    let anatomy = |file: &Listed| Anatomy::of(&file.bytes, opened(&file.bytes).info().format.pixel_bytes());
    let files = Vec::from_iter(golden().iter().map(anatomy));
    assert_eq!(BTreeSet::from_iter(files.iter().flat_map(|file| file.codings.clone())), BTreeSet::from_iter(1..=10));
    for chunk in (1..=11).flat_map(|kind| [(kind, false), (kind, true)]) {
        assert!(files.iter().any(|file| file.chunks.contains(&chunk)), "no chunk is {chunk:?}");
    }
    assert!(files.iter().any(|file| file.is_bare));
    assert!(files.iter().any(|file| file.codings.len() > 2 && file.fills > 2));
}

#[test]
fn a_cut_golden_file_keeps_the_tiles_before_the_cut() {
    let file = read("golden", "tiles.qt");
    let whole = Raster::new(opened(&file).info().clone(), rows("tiles")).unwrap();
    let mut salvage = Salvage::new(Cursor::new(&file[..file.len() - 100])).unwrap();
    assert!(salvage.missing().iter().any(|part| part.contains(1024, 2048)));
    assert!(salvage.missing().iter().all(|part| part.y >= 2048));
    let left = salvage.read_view(&View::default().window(Rect::new(0, 0, whole.size().width, 2048))).unwrap();
    assert!(whole.as_bytes().starts_with(left.as_bytes()));
}

#[test]
fn a_cut_progressive_golden_file_keeps_a_preview() {
    let file = read("golden", "progressive.qt");
    let mut salvage = Salvage::new(Cursor::new(&file[..file.len() - 100])).unwrap();
    let level = salvage.preview_level().unwrap();
    let plain = qtc::encode(&qtc::decode(&file).unwrap(), &qtc::Options::default()).unwrap();
    let view = View::default().level(level);
    assert_eq!(salvage.read_view(&view).unwrap(), opened(&plain).read_view(&view).unwrap());
}

#[test]
fn every_refused_file_is_refused_in_its_words() {
    for file in refused() {
        let result = Decoder::new(Cursor::new(&file.bytes)).and_then(|mut decoder| decoder.verify());
        let kind = if file.facts.contains("upgrade") { ErrorKind::Unsupported } else { ErrorKind::Malformed };
        assert_eq!(result.as_ref().map_err(qtc::Error::kind), Err(kind), "{}: {result:?}", file.name);
        assert_refused(result, &Vec::from_iter(file.facts.split(';')));
    }
}
