//! An image's tiles in each of the eight ways that a square can be mirrored and turned.

use crate::coding::{Stored, pile};
use crate::geometry::Size;
use crate::raster::runs::Layers;
use crate::raster::tile::{Pixels, TILE_LOG2, Tile, Window};
use crate::raster::{Pixel, Raster};

pub(super) const COUNT: u8 = 8;

/// The mixed tiles of an image. The bits of `view` mirror them across, mirror them down, and swap the axes.
pub(super) fn tiles(image: &Raster, view: u8) -> impl Iterator<Item = Tile> {
    let grid = image.size().in_blocks(TILE_LOG2);
    let places = (0..grid.height).flat_map(move |row| (0..grid.width).map(move |column| (column, row)));
    places.filter_map(move |(column, row)| tile(image, column, row, view))
}

/// A tile at random, in any view, unless it is uniform.
pub(super) fn any_tile(image: &Raster, dice: &mut fastrand::Rng) -> Option<Tile> {
    let grid = image.size().in_blocks(TILE_LOG2);
    tile(image, dice.u32(..grid.width), dice.u32(..grid.height), dice.u8(..COUNT))
}

fn tile(image: &Raster, column: u32, row: u32, view: u8) -> Option<Tile> {
    let window = Window::new(image.as_bytes(), image.size().width, image.format(), column, row);
    match window.to_tile() {
        Tile::Uniform(_) => None,
        tile if view == 0 => Some(tile),
        tile => Some(Tile::from_pixels(turned(&tile.to_pixels(window.size(), image.format()), view))),
    }
}

fn turned(pixels: &Pixels, view: u8) -> Pixels {
    let Size { width, height } = pixels.size;
    let size = if view & 4 == 0 { pixels.size } else { Size::new(height, width) };
    let pixel_bytes = pixels.format.pixel_bytes();
    let mut bytes = Vec::with_capacity(pixels.bytes.len());
    for (x, y) in (0..size.height).flat_map(|y| (0..size.width).map(move |x| (x, y))) {
        let (x, y) = if view & 4 == 0 { (x, y) } else { (y, x) };
        let (x, y) = (if view & 1 == 0 { x } else { width - 1 - x }, if view & 2 == 0 { y } else { height - 1 - y });
        bytes.extend(pixels.bytes[(y * width + x) as usize * pixel_bytes..][..pixel_bytes].iter().copied());
    }
    Pixels { size, format: pixels.format, bytes }
}

/// An image's tiles in a seeded order, in one view after another, for as long as `wants_more` says after each.
///
/// A tile of a few labels is followed by the mask of one of them, since few masks of objects are published as such.
pub(super) fn sample(image: &Raster, mut wants_more: impl FnMut(&Stored) -> bool) {
    const MOST_CLASSES: usize = 24;
    let (mut dice, grid) = (fastrand::Rng::with_seed(1), image.size().in_blocks(TILE_LOG2));
    let mut places = Vec::from_iter((0..grid.height).flat_map(|row| (0..grid.width).map(move |column| (column, row))));
    dice.shuffle(&mut places);
    // The upright view comes first, so that text is mostly learned as it is read.
    for view in [0, 5, 2, 7, 4, 1, 6, 3] {
        for tile in places.iter().filter_map(|&(column, row)| tile(image, column, row, view)) {
            let tile = Stored::of_tile(tile);
            let mut goes_on = wants_more(&tile);
            if let Stored::Labels(labels) = &tile
                && labels.values().len() <= MOST_CLASSES
            {
                let chosen = dice.u16(..labels.values().len() as u16);
                let bits = labels.runs.map(|value| u16::from(value == chosen)).to_bitmap();
                goes_on =
                    wants_more(&Stored::Dense(Tile::from_bitmap(bits, [[0], [1]].map(|bit| Pixel::from_bytes(&bit)))));
            }
            if !goes_on {
                return;
            }
        }
    }
}

/// Some short piles of a stack whose pages are alike, in any view and either order. Each third is the mask of one value.
pub(super) fn piles(stack: &[Raster]) -> impl Iterator<Item = Layers> {
    const PAGES: usize = 12;
    const PILES: usize = 36;
    let mut dice = fastrand::Rng::with_seed(1);
    (0..PILES).filter_map(move |number| {
        let mut pages = Vec::from_iter(stack.iter().skip(dice.usize(..=stack.len().saturating_sub(PAGES))).take(PAGES));
        if dice.bool() {
            pages.reverse();
        }
        let (whole, format) = pages.first().map(|page| (page.size(), page.format()))?;
        pages.retain(|page| (page.size(), page.format()) == (whole, format));
        let grid = whole.in_blocks(TILE_LOG2);
        let (column, row, view) = (dice.u32(..grid.width), dice.u32(..grid.height), dice.u8(..COUNT));
        let cut =
            |page: &Raster| turned(&Window::new(page.as_bytes(), whole.width, format, column, row).to_pixels(), view);
        let pixels = Vec::from_iter(pages.into_iter().map(cut));
        let size = pixels[0].size;
        let tiles = Vec::from_iter(pixels.into_iter().map(|pixels| Stored::of_tile(Tile::from_pixels(pixels))));
        let layers = pile::join(&tiles, size, format)?;
        if number % 3 < 2 {
            return Some(layers);
        }
        let chosen = dice.u16(1..(layers.values.len() / layers.pixel_bytes) as u16);
        let pages = layers.pages.iter().map(|runs| runs.map(|value| u16::from(value == chosen))).collect();
        Some(Layers { values: vec![0, 1], pixel_bytes: 1, pages })
    })
}
