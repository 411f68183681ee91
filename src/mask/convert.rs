//! Between masks and pixels: rasters, rows of bits, and the bitmaps of tiles.

use std::convert::Infallible;

use bitvec::prelude::{BitOrder, BitSlice, BitStore};

use super::build::Content;
use super::node::each_bit;
use super::{Foreground, Mask, Polarity, ValueSet};
use crate::error::{Error, Result};
use crate::geometry::{Block, Size, morton_decode};
use crate::raster::bitmap::transpose_bytes;
use crate::raster::bitmap::{BRICK_LOG2, BRICK_SIDE, Bitmap, Brick, BrickRows};
use crate::raster::tile::{TILE_LOG2, Tile, Window};
use crate::raster::{ImageInfo, Limits, Pixel, PixelFormat, Raster, zeroed};
use crate::tree::walk_leaves;

impl Mask {
    /// The set pixels of an image of at most two values, at a cost in pixels.
    ///
    /// Without a `foreground`, the clear value is the fully transparent one, else the darker; a lone value is clear
    /// if it is transparent, black or zero. Nodata is clear when it is a third value or the other value is not zero.
    ///
    /// # Errors
    /// If the image has more values than that, or `foreground` names neither of two.
    pub fn from_raster(raster: &Raster, foreground: Option<&Foreground>) -> Result<Self> {
        let (size, grid) = (raster.size(), raster.size().in_blocks(TILE_LOG2));
        let cut = |column, row| Window::new(raster.as_bytes(), size.width, raster.format(), column, row).to_tile();
        let mut values = ValueSet::default();
        if raster.format().is_one_bit() {
            // As in a file, a 1-bit image has both of its values whether it uses them or not.
            [[0], [1]].iter().for_each(|bit| values.add(bit));
        }
        // Tiles of two values are small enough to keep; one with nodata as a third is cut again.
        let mut kept = Vec::new();
        for (column, row) in (0..grid.height).flat_map(|row| (0..grid.width).map(move |column| (column, row))) {
            let tile = cut(column, row);
            values.add_tile(&tile, raster.info())?;
            kept.push(tile.values().is_some().then_some(tile));
        }
        let polarity = Polarity::new(raster.info(), &values, foreground)?;
        let tile_mask = |place: Block, extent| {
            let (column, row) = (place.x() >> TILE_LOG2, place.y() >> TILE_LOG2);
            let tile = kept[(row * grid.width + column) as usize].take().unwrap_or_else(|| cut(column, row));
            Ok(Self::of_bitmap(&tile.select(extent, |value| polarity.is_set(value))))
        };
        Self::from_tiles(size, |_| None, tile_mask)
    }

    /// The mask whose rows, from the top, are these bits. Costs a step for each pixel that is set.
    ///
    /// ```
    /// use bitvec::prelude::*;
    ///
    /// let mask = qtc::Mask::from_bit_rows(bits![0, 1, 1, 0, 0, 1].chunks(3))?;
    /// assert_eq!((mask.size(), mask.area()), (qtc::Size::new(3, 2), 3));
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the rows differ in length, or there are no pixels, or a side is over [`Size::MAX_SIDE`].
    pub fn from_bit_rows<'a, T: BitStore, O: BitOrder>(
        rows: impl IntoIterator<Item = &'a BitSlice<T, O>>,
    ) -> Result<Self> {
        let rows = Vec::from_iter(rows);
        let width = rows.first().map_or(0, |row| row.len());
        if let Some((y, row)) = rows.iter().enumerate().find(|(_, row)| row.len() != width) {
            return Err(Error::invalid(format!(
                "row {y} has {} bits and row 0 has {width}; pad them alike",
                row.len()
            )));
        }
        let [width, height] = [width, rows.len()].map(|side| u32::try_from(side).unwrap_or(u32::MAX));
        Ok(Self::from_words(Size::new(width, height).check()?, |x, y, count| {
            rows[y as usize][x as usize..][..count as usize].iter_ones().fold(0, |word, i| word | 1 << (63 - i))
        }))
    }

    /// A 1-bit image that is white where the mask is set, at a cost in pixels.
    ///
    /// # Errors
    /// If the mask has no pixels, or the image would take more memory than the limits allow.
    pub fn to_raster(&self, limits: Limits) -> Result<Raster> {
        let info = ImageInfo::new(self.size.width, self.size.height, PixelFormat::BILEVEL);
        let row_bytes = info.row_bytes();
        let mut rows = zeroed(limits.check_bytes("the image", self.size.height.into(), row_bytes)?)?;
        for place in walk_leaves(self.size, |block| self.size.clip(block).filter(|_| block.side_log2() <= TILE_LOG2)) {
            let (tile, left) = (self.tile(place.block), place.block.x() as usize / 8);
            let lines = &mut rows[place.block.y() as usize * row_bytes..][..place.value.height as usize * row_bytes];
            tile.paint(info.format, 0, lines, row_bytes, left..left + info.format.row_bytes(place.value.width));
        }
        Raster::new(info, rows)
    }

    /// The ones of a tile's bitmap.
    pub(crate) fn of_bitmap(bits: &Bitmap) -> Self {
        let Ok(mask) = Self::build::<Infallible>(bits.size(), |block, rows| {
            if block.side_log2() == BRICK_LOG2 {
                match bits.brick(block.x() / BRICK_SIDE, block.y() / BRICK_SIDE) {
                    Brick::Uniform(value) => return Ok(Content::Uniform(value)),
                    Brick::Mixed(mixed) => *rows = *mixed,
                }
            }
            Ok(Content::Detailed)
        });
        mask
    }

    /// The 1-bit tile at `place`.
    pub(crate) fn tile(&self, place: Block) -> Tile {
        Tile::from_bitmap(self.bitmap(place), [0, 1].map(|bit| Pixel::from_bytes(&[bit])))
    }

    /// The set pixels of the tile at `place`.
    pub(crate) fn bitmap(&self, place: Block) -> Bitmap {
        let mut bits = Bitmap::filled(self.size.clip(place).unwrap_or(Size::new(1, 1)), false);
        for (column, row) in bits.places() {
            let brick = Block::at(place.x() + column * BRICK_SIDE, place.y() + row * BRICK_SIDE, BRICK_LOG2);
            match self.uniform_value(brick) {
                Some(value) => bits.fill_brick(column, row, value),
                None => bits.set_brick(column, row, &self.mixed_brick(brick)),
            }
        }
        bits
    }

    pub(super) fn mixed_brick(&self, brick: Block) -> BrickRows {
        let (node, _) = self.locate(brick);
        let mut cells = [[0; 8]; 8];
        let mut put = |bit: u64, cell| {
            let (column, row) = morton_decode(bit.trailing_zeros().into());
            cells[row as usize][column as usize] = cell;
        };
        each_bit(node.full()).for_each(|bit| put(bit, u64::MAX));
        each_bit(node.mixed()).zip(node.children(&self.nodes.cells)).for_each(|(bit, &cell)| put(bit, cell));
        let mut rows: BrickRows = [0; _];
        for (lines, cells) in rows.as_chunks_mut().0.iter_mut().zip(cells) {
            *lines = transpose_bytes(cells);
        }
        rows
    }
}
