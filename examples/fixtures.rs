//! Makes the small images in `fixtures/`, one of each class that qtc is for: `cargo run --example fixtures`.
//!
//! Only integer arithmetic is used, so every machine makes the same pixels.

use std::path::{Path, PathBuf};

use bitvec::prelude::{BitVec, Msb0};
use qtc::{Colour, ImageInfo, PixelFormat, Raster, Result, SampleType};

type Maker = fn() -> Result<Raster>;

const FIXTURES: [(&str, Maker); 7] = [
    ("land.png", land),
    ("flood.png", flood),
    ("page.png", page),
    ("labels.png", labels),
    ("screen.png", screen),
    ("photo.png", photo),
    ("elevation.png", elevation),
];

fn main() -> Result<()> {
    std::fs::create_dir_all(folder())?;
    FIXTURES.iter().try_for_each(|(name, make)| make()?.save(folder().join(name)).map(drop))
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures")
}

/// Sixteen random bits for a point.
fn hash(seed: u32, x: u32, y: u32) -> u32 {
    let stir = |state: u32, word: u32| {
        let product = (state ^ word).wrapping_mul(0x9e37_79b1);
        product ^ product >> 15
    };
    [seed, x, y, 0].into_iter().fold(1, stir) >> 16
}

/// Random 16-bit values on a grid of `cell` pixels, blended in between.
fn noise(seed: u32, cell: u32, x: u32, y: u32) -> u32 {
    let blend = |a: u32, b: u32, at: u32| (a * (cell - at % cell) + b * (at % cell)) / cell;
    let across = |row| blend(hash(seed, x / cell, row), hash(seed, x / cell + 1, row), x);
    blend(across(y / cell), across(y / cell + 1), y)
}

/// Hills about `cell` pixels wide, with five scales of detail on them; 16 bits.
fn terrain(seed: u32, cell: u32, x: u32, y: u32) -> u32 {
    (0..6).map(|scale| noise(seed * 8 + scale, cell >> scale, x, y) >> (scale + 1)).sum()
}

fn mask(width: u32, height: u32, is_white: impl Fn(u32, u32) -> bool) -> Result<Raster> {
    let row = |y| {
        let mut bits: BitVec<u8, Msb0> = (0..width).map(|x| is_white(x, y)).collect();
        bits.set_uninitialized(false);
        bits.into_vec()
    };
    Raster::new(ImageInfo::new(width, height, PixelFormat::BILEVEL), (0..height).flat_map(row).collect())
}

fn picture<const N: usize>(info: ImageInfo, pixel: impl Fn(u32, u32) -> [u8; N]) -> Result<Raster> {
    let (width, height) = (info.size.width, info.size.height);
    Raster::new(info, (0..width * height).flat_map(|at| pixel(at % width, at / width)).collect())
}

/// A coastline, across several tiles.
fn land() -> Result<Raster> {
    mask(1500, 1100, |x, y| terrain(1, 320, x, y) > 28_000)
}

/// A second mask of the same size, which overlaps the first.
fn flood() -> Result<Raster> {
    mask(1500, 1100, |x, y| terrain(2, 256, x, y) > 33_000)
}

/// Lines of words in an invented alphabet. A letter is 3 x 5 squares of side `dot`.
fn is_ink(dot: u32, x: u32, y: u32) -> bool {
    let (x, y) = (x / dot, y / dot);
    let (letter, across, down) = (hash(3, x / 4, y / 9) % 32, x % 4, y % 9);
    let is_space = letter >= 26;
    !is_space && across < 3 && down < 5 && (hash(4, letter, 0) | 0x49) >> (3 * down + across) & 1 == 1
}

/// Black print on white paper, slightly askew, with ragged edges and some dust.
fn page() -> Result<Raster> {
    mask(850, 1100, |x, y| {
        let wobble = |seed| noise(seed, 3, x, y) / 50_000;
        let (u, v) = (x + wobble(5), y + x / 160 + wobble(6));
        let is_text = (96..756).contains(&u) && (108..999).contains(&v) && v / 27 % 9 != 8;
        !(is_text && is_ink(3, u, v) || hash(7, x, y) < 3)
    })
}

/// Land-cover classes as palette indices.
fn labels() -> Result<Raster> {
    let mut info = ImageInfo::new(640, 480, PixelFormat::new(SampleType::U8, Colour::Palette, 1, false)?);
    let level = |class, band| (hash(8, class, band) >> 8) as u16 * 257;
    info.metadata.palette = (0..7).map(|class| [level(class, 0), level(class, 1), level(class, 2), u16::MAX]).collect();
    picture(info, |x, y| [(0..7).max_by_key(|&class| terrain(10 + u32::from(class), 160, x, y)).unwrap_or(0)])
}

/// A window with a title bar, a side bar, text and a bar chart.
fn screen() -> Result<Raster> {
    picture(ImageInfo::new(640, 400, PixelFormat::rgb(SampleType::U8)), |x, y| match (x, y) {
        (8..200, 9..14) if is_ink(1, x, y) => [255, 255, 255],
        (_, ..24) => [40 + y as u8, 70 + y as u8, 140 + 2 * y as u8],
        (12..108, 36..) if y / 9 % 2 == 0 && is_ink(1, x, y) => [60, 60, 70],
        (..120, _) => [236, 238, 242],
        (120, _) | (140..620, 380) => [180, 184, 190],
        (144..616, 36..198) if is_ink(2, x, y) => [[20, 20, 20], [160, 40, 40], [20, 90, 170]][y as usize / 18 % 3],
        (144..616, ..380) if x % 24 < 18 && 380 - y < hash(9, x / 24, 0) % 160 => [70, 160, 110],
        _ => [255, 255, 255],
    })
}

/// Shaded, tinted hills with a sensor's grain.
fn photo() -> Result<Raster> {
    picture(ImageInfo::new(192, 128, PixelFormat::rgb(SampleType::U8)), |x, y| {
        [0, 1, 2].map(|band| {
            (terrain(20, 64, x, y) / 400 + noise(21 + band, 96, x, y) / 800 + hash(24 + band, x, y) % 4) as u8
        })
    })
}

/// Heights in metres, with a flat sea.
fn elevation() -> Result<Raster> {
    let info = ImageInfo::new(256, 200, PixelFormat::grey(SampleType::U16));
    picture(info, |x, y| ((terrain(30, 128, x, y).saturating_sub(26_000) / 16) as u16).to_le_bytes())
}

#[test]
fn the_committed_fixtures_are_what_this_program_makes() {
    for (name, make) in FIXTURES {
        assert_eq!(Raster::open(folder().join(name)).unwrap(), make().unwrap(), "{name}");
    }
}
