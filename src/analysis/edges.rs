//! The boundaries between values: every pixel that differs from one above, below or beside it.

use std::convert::Infallible;
use std::io::{Read, Seek};
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use crate::container::Decoder;
use crate::error::Result;
use crate::geometry::{Block, Direction, Size};
use crate::mask::{Content, Mask};
use crate::raster::bitmap::{BRICK_LOG2, BRICK_SIDE, Bitmap, Brick, BrickRows, fill_word, leading_ones};
use crate::raster::tile::{KeyPlane, TILE_LOG2, Tile};

impl Mask {
    /// The pixels that differ from one above, below or beside them, at a cost in the length of the outline.
    ///
    /// Both sides of a boundary count, so a mask and its complement have the same edges. The image's border is none.
    ///
    /// ```
    /// let half = qtc::Mask::from_fn(100, 10, |x, _| x < 50);
    /// assert_eq!(half.edges(), qtc::Mask::from_fn(100, 10, |x, _| x == 49 || x == 50));
    /// ```
    #[must_use]
    pub fn edges(&self) -> Self {
        let Ok(edges) = Self::build::<Infallible>(self.size(), |block, rows| {
            if self.uniform_value(block).is_some_and(|value| self.is_surrounded(block, &Direction::SIDES, value)) {
                return Ok(Content::Uniform(false));
            }
            if block.side_log2() == BRICK_LOG2 {
                *rows = self.brick_edges(block);
            }
            Ok(Content::Detailed)
        });
        edges
    }

    fn brick_edges(&self, brick: Block) -> BrickRows {
        let [north, east, south, west] = Direction::SIDES.map(|side| self.brick_beside(brick, side));
        let (rows, Size { width, height }) = (self.clipped_brick(brick), self.size());
        let has_left = u64::MAX >> u32::from(brick.x() == 0);
        let has_right = leading_ones((width - brick.x() - 1).min(BRICK_SIDE));
        std::array::from_fn(|i| {
            let (row, y) = (rows[i], brick.y() + i as u32);
            let above = if i > 0 { rows[i - 1] } else { north[north.len() - 1] };
            let below = rows.get(i + 1).unwrap_or(&south[0]);
            (row ^ (row >> 1 | west[i] << 63)) & has_left
                | (row ^ (row << 1 | east[i] >> 63)) & has_right
                | (row ^ above) & fill_word(y > 0)
                | (row ^ below) & fill_word(y + 1 < height)
        })
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// The pixels of any image that differ from one above, below or beside them, as in [`Mask::edges`].
    ///
    /// Stored values are compared, so nodata is a value like any other. The cost follows the mixed tiles and the borders
    /// between unlike uniform blocks.
    ///
    /// # Errors
    /// If a tile is damaged, or the edges would take more memory than the limits allow.
    pub fn edges(&mut self) -> Result<Mask> {
        self.find_edges().map_err(|error| self.blame(error))
    }

    fn find_edges(&mut self) -> Result<Mask> {
        let (size, limits, held_bytes) = (self.info().size, self.limits(), AtomicU64::new(0));
        let hold = |bytes: usize| {
            let bytes = bytes as u64;
            limits.check_bytes("the edges", held_bytes.fetch_add(bytes, Ordering::Relaxed) + bytes, 1)
        };
        let tiles = self.map_mixed_tiles(|place, tile| {
            let (extent, tile) = (size.clip(place).unwrap_or(size), tile.into_tile());
            let rims = Direction::SIDES.map(|side| rim(&tile, extent, side));
            let inner = inner_edges(tile, extent);
            hold(inner.cell_bytes() + rims.iter().map(Vec::len).sum::<usize>())?;
            Ok(((place.x(), place.y()), (inner, rims)))
        })?;
        let tiles = tiles.into_iter().collect::<Result<FxHashMap<_, _>>>()?;

        let beside = |block: Block, side| block.neighbour(side).filter(|&other| size.clip(other).is_some());
        let is_flat = |block| {
            let value = self.uniform_pixel(block)?;
            let mut around = Direction::SIDES.into_iter().filter_map(|side| beside(block, side));
            around.all(|other| self.uniform_pixel(other) == Some(value)).then_some(false)
        };
        let rim_of = |place: Block, side: Direction, extent| match self.uniform_pixel(place) {
            Some(value) => value.as_bytes().repeat(rim_length(extent, side) as usize),
            None => tiles[&(place.x(), place.y())].1[side as usize / 2].clone(),
        };
        let (pixel_bytes, mut mixed_bricks) = (self.info().format.pixel_bytes(), 0);
        Mask::from_tiles(size, is_flat, |place, extent| {
            let inner = tiles.get(&(place.x(), place.y())).map(|(inner, _)| inner.bitmap(Block::at(0, 0, TILE_LOG2)));
            let mut bits = inner.unwrap_or_else(|| Bitmap::filled(extent, false));
            for side in Direction::SIDES {
                let Some(other) = beside(place, side) else { continue };
                let (ours, theirs) = (rim_of(place, side, extent), rim_of(other, side.opposite(), extent));
                mark_differences(&mut bits, side, [&ours, &theirs], pixel_bytes);
            }
            mixed_bricks += bits.places().filter(|&(x, y)| matches!(bits.brick(x, y), Brick::Mixed(_))).count() as u64;
            limits.check_bytes("the edges", mixed_bricks, size_of::<BrickRows>()).map(|_| Mask::of_bitmap(&bits))
        })
    }
}

/// The edges of a tile taken by itself.
fn inner_edges(tile: Tile, extent: Size) -> Mask {
    let Size { width, height } = extent;
    match tile {
        Tile::Uniform(_) => Mask::empty(width, height),
        Tile::TwoValued(tile) => Mask::of_bitmap(&tile.ink).edges(),
        Tile::Many(pixels) => {
            let keys = KeyPlane::from_pixels(&pixels).keys;
            Mask::from_fn(width, height, |x, y| {
                let at = y * width + x;
                let (left, right) = (at - u32::from(x > 0), at + u32::from(x + 1 < width));
                let (above, below) = (at - width * u32::from(y > 0), at + width * u32::from(y + 1 < height));
                let change = |other: u32| keys[other as usize] ^ keys[at as usize];
                change(left) | change(right) | change(above) | change(below) != 0
            })
        }
    }
}

fn rim_length(extent: Size, side: Direction) -> u32 {
    if side.offset().0 == 0 { extent.width } else { extent.height }
}

/// The place of a tile's pixel that is `along` one of its sides.
fn rim_place(extent: Size, side: Direction, along: u32) -> (u32, u32) {
    match side {
        Direction::North => (along, 0),
        Direction::South => (along, extent.height - 1),
        Direction::West => (0, along),
        _ => (extent.width - 1, along),
    }
}

/// The bytes of the pixels along one side of a tile.
fn rim(tile: &Tile, extent: Size, side: Direction) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (x, y) in (0..rim_length(extent, side)).map(|along| rim_place(extent, side, along)) {
        bytes.extend_from_slice(match tile {
            Tile::Uniform(value) => value.as_bytes(),
            Tile::TwoValued(tile) => tile.values[usize::from(tile.ink.get(x, y))].as_bytes(),
            Tile::Many(pixels) => {
                let pixel_bytes = pixels.format.pixel_bytes();
                &pixels.bytes[(y * extent.width + x) as usize * pixel_bytes..][..pixel_bytes]
            }
        });
    }
    bytes
}

/// Sets the pixels along one side of a tile where its rim differs from the one that faces it.
fn mark_differences(bits: &mut Bitmap, side: Direction, rims: [&[u8]; 2], pixel_bytes: usize) {
    let [ours, theirs] = rims.map(|rim| rim.chunks(BRICK_SIDE as usize * pixel_bytes));
    for (brick, (ours, theirs)) in (0..).zip(ours.zip(theirs)).filter(|(_, (ours, theirs))| ours != theirs) {
        let (column, row) = rim_place(bits.bricks(), side, brick);
        let mut rows = match bits.brick(column, row) {
            Brick::Uniform(value) => [fill_word(value); _],
            Brick::Mixed(rows) => *rows,
        };
        for (along, (ours, theirs)) in (0..).zip(ours.chunks(pixel_bytes).zip(theirs.chunks(pixel_bytes))) {
            let (x, y) = rim_place(bits.extent(column, row), side, along);
            rows[y as usize] |= u64::from(ours != theirs) << (63 - x);
        }
        bits.set_brick(column, row, &rows);
    }
}
