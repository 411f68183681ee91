//! Which blocks of one tile are uniform.

use super::{Leaf, walk_leaves};
use crate::geometry::{Block, Size};
use crate::raster::Pixel;
use crate::raster::bitmap::{BRICK_LOG2, BRICK_SIDE, Bitmap, Brick, leading_ones};
use crate::raster::tile::{KeyPlane, Pixels, Tile, TwoValued};

/// For every block above the pixels, whether it holds more than one value. Built bottom-up in one pass.
pub(super) struct Splits {
    size: Size,
    /// In raster order, for sides of 2, 4, 8 and so on up to the root.
    tiers: Vec<Vec<bool>>,
}

impl Splits {
    pub fn new(plane: &KeyPlane) -> Self {
        let size = plane.size;
        let mut tiers: Vec<Vec<bool>> = Vec::new();
        for child_log2 in 0..size.root().side_log2() {
            let (children, parents) = (size.in_blocks(child_log2), size.in_blocks(child_log2 + 1));
            let corner = |x: u32, y: u32| plane.keys[((y * size.width + x) << child_log2) as usize];
            let mut tier = vec![false; parents.area() as usize];
            for y in 0..children.height {
                for x in 0..children.width {
                    let is_split = tiers.last().is_some_and(|below| below[(y * children.width + x) as usize]);
                    tier[(y / 2 * parents.width + x / 2) as usize] |=
                        is_split | (corner(x, y) != corner(x & !1, y & !1));
                }
            }
            tiers.push(tier);
        }
        Self { size, tiers }
    }

    pub fn is_split(&self, block: Block) -> bool {
        let log2 = block.side_log2();
        let index = (block.y() >> log2) * self.size.in_blocks(log2).width + (block.x() >> log2);
        log2 > 0 && self.tiers[log2 as usize - 1][index as usize]
    }
}

/// The value of a block of a bitmap, if it is uniform.
pub(super) fn uniform_bit(bits: &Bitmap, block: Block) -> Option<bool> {
    if block.side_log2() > BRICK_LOG2 {
        let mut values = block.quadrants_within(bits.size()).map(|part| uniform_bit(bits, part));
        let first = values.next()??;
        return values.all(|value| value == Some(first)).then_some(first);
    }
    match bits.brick(block.x() / BRICK_SIDE, block.y() / BRICK_SIDE) {
        Brick::Uniform(value) => Some(value),
        Brick::Mixed(rows) => {
            let extent = bits.size().clip(block)?;
            let columns = leading_ones(extent.width) >> (block.x() % BRICK_SIDE);
            let rows = &rows[(block.y() % BRICK_SIDE) as usize..][..extent.height as usize];
            let first = rows[0] & columns;
            ((first == 0 || first == columns) && rows.iter().all(|row| row & columns == first)).then_some(first != 0)
        }
    }
}

enum Shape<'a> {
    Uniform(&'a Pixel),
    TwoValued(&'a TwoValued),
    Many(&'a Pixels, Splits),
}

/// The leaves of the tile that fills `place`, a block of an image of `image_size`, in Morton order.
pub(crate) fn tile_leaves(tile: &Tile, place: Block, image_size: Size) -> impl Iterator<Item = Leaf> {
    let size = image_size.clip(place).unwrap_or(Size::new(0, 0));
    let shape = match tile {
        Tile::Uniform(value) => Shape::Uniform(value),
        Tile::TwoValued(tile) => Shape::TwoValued(tile),
        Tile::Many(pixels) => Shape::Many(pixels, Splits::new(&KeyPlane::from_pixels(pixels))),
    };
    let leaves = walk_leaves(size, move |block| match &shape {
        Shape::Uniform(value) => Some((*value).clone()),
        Shape::TwoValued(tile) => uniform_bit(&tile.ink, block).map(|bit| tile.values[usize::from(bit)].clone()),
        Shape::Many(pixels, splits) => (!splits.is_split(block)).then(|| {
            let length = pixels.format.pixel_bytes();
            Pixel::from_bytes(&pixels.bytes[(block.y() * size.width + block.x()) as usize * length..][..length])
        }),
    });
    // The tree of a small tile at the image's corner starts below `place`, all of which a uniform one fills.
    leaves.map(move |Leaf { block, value }| match block == size.root() {
        true => Leaf { block: place, value },
        false => Leaf { block: Block::at(place.x() + block.x(), place.y() + block.y(), block.side_log2()), value },
    })
}
