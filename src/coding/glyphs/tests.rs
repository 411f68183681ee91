use fastrand::Rng;

use super::plane::Plane;
use super::sheet::WithGlyphs;
use super::{Sheet, SheetPile, encode_sheet, find, needs_sheet};
use crate::coding::{Coded, Effort, Stored, encode_stored};
use crate::geometry::{Block, Size};
use crate::raster::bitmap::Bitmap;
use crate::raster::tile::{TILE_LOG2, Tile};
use crate::raster::{Limits, Pixel, PixelFormat};

const FIRST: Block = Block::at(0, 0, TILE_LOG2);

fn bitmap(size: Size, mut is_set: impl FnMut(u32, u32) -> bool) -> Bitmap {
    let mut bits = Bitmap::filled(size, false);
    for (column, row) in bits.places() {
        let word =
            |y: usize| (0..64).fold(0, |word, x| word << 1 | u64::from(is_set(64 * column + x, 64 * row + y as u32)));
        bits.set_brick(column, row, &std::array::from_fn(word));
    }
    bits
}

fn values() -> [Pixel; 2] {
    [[0], [1]].map(|value| Pixel::from_bytes(&value))
}

#[test]
fn shapes_are_the_pixels_that_touch_and_no_others() {
    let (size, mut dice) = (Size::new(330, 200), Rng::with_seed(1));
    // Boxes that meet only at a corner are one shape, and some cross from one word to the next.
    let corners = Vec::from_iter(
        (0..4).flat_map(|x| (0..4).map(move |y| (80 * x + 30, 50 * y))).map(|(x, y)| (x, y, dice.u32(1..25))),
    );
    let is_set = |x: u32, y: u32| {
        let inside =
            |left: u32, top: u32, side: u32| (left..left + side).contains(&x) && (top..top + side).contains(&y);
        corners.iter().any(|&(left, top, side)| inside(left, top + side, side) || inside(left + side, top, side))
    };
    let (bits, mut page, mut painted) = (bitmap(size, is_set), Plane::blank(size), Plane::blank(size));
    page.put([0, 0], &bits);
    let shapes = find::shapes(&page, usize::MAX);
    let mut found = Vec::from_iter(shapes.iter().map(|shape| (shape.x as u32, shape.y as u32, shape.shape.width / 2)));
    found.sort_unstable();
    assert_eq!(found, corners);
    shapes.iter().for_each(|shape| painted.paint(shape, 0));
    assert_eq!(painted.flipping([0, 0], &bits).area(), 0);
}

#[test]
fn pages_without_text_are_no_larger_than_without_glyphs() {
    let (size, mut dice) = (Size::new(500, 400), Rng::with_seed(1));
    let mut pages = vec![
        bitmap(size, |x, y| (x % 6).abs_diff(3).pow(2) + (y % 6).abs_diff(3).pow(2) < (x + y) / 150),
        bitmap(size, |x, y| (x * x + y * y) % 9000 < 700),
        bitmap(size, |x, y| x % 40 < 5 && y % 40 < 5),
    ];
    pages.extend([3, 30, 300, 3000].map(|rarity| bitmap(size, |_, _| dice.u32(..rarity) == 0)));
    for (number, bits) in pages.into_iter().enumerate() {
        let tile = Stored::Dense(Tile::from_bitmap(bits, values()));
        let plain = encode_stored(&tile, PixelFormat::BILEVEL, Effort::Best);
        let coded =
            encode_sheet(vec![SheetPile { block: FIRST, tiles: vec![tile], best: None }], size, PixelFormat::BILEVEL);
        assert!(coded[0].1.length() <= plain.length(), "page {number}");
    }
}

#[test]
fn a_segment_of_any_bytes_gives_pixels_or_an_error() {
    let (size, format, mut dice) = (Size::new(300, 150), PixelFormat::BILEVEL, Rng::with_seed(1));
    let letters = Vec::from_iter((0..3 * 12 * 12).map(|_| dice.u8(..4) > 0));
    let bits = bitmap(size, |x, y| {
        x % 25 < 12 && y % 30 < 12 && letters[((x / 25 + y / 30) % 3 * 144 + y % 30 * 12 + x % 25) as usize]
    });
    let tiles = vec![Stored::Dense(Tile::from_bitmap(bits, values()))];
    let (_, Coded::Mixed(sound)) =
        encode_sheet(vec![SheetPile { block: FIRST, tiles, best: None }], size, format).remove(0)
    else {
        panic!("the tile is mixed");
    };
    assert!(needs_sheet(&sound, format));
    let segment = WithGlyphs::read(&sound, format).unwrap().held.unwrap();
    let mut refused = 0;
    for _ in 0..300 {
        let mut changed = segment.to_vec();
        changed[dice.usize(..segment.len())] = dice.u8(..);
        changed.truncate(dice.usize(..2 * segment.len()));
        let bytes = WithGlyphs { values: values(), segments: 1, held: Some(&changed), rest: &[] }.to_bytes(format);
        let mut sheet = Sheet::new(super::sheet_of(FIRST), size, 1, format);
        sheet.offer(FIRST, &bytes);
        refused += usize::from(sheet.decode(FIRST, &bytes, &Limits::default()).is_err());
    }
    assert!(refused > 100, "{refused}");
}
