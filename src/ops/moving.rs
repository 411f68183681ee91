//! An image moved by whole pixels into another frame. Only the tiles that come out mixed are painted.

use std::io::{Read, Seek};

use rustc_hash::FxHashMap;

use super::plan::plan;
use crate::coding::Stored;
use crate::container::census::Census;
use crate::container::index::Entry;
use crate::container::{Decoder, Holder};
use crate::error::Result;
use crate::geometry::{Block, Rect, Size};
use crate::partial::Canvas;
use crate::raster::tile::{TILE_SIDE, Tile, Window};
use crate::raster::{ImageInfo, Limits, Pixel};
use crate::threads::{on_all_cores, tiles_per_batch};
use crate::tree::{Resampler, Resampling};

/// Where an image lies in a frame.
struct Move<'a> {
    old_size: Size,
    frame: &'a ImageInfo,
    /// The column and the row of the image's first pixel.
    corner: [i64; 2],
    outside: &'a Pixel,
}

impl<R: Read + Seek> Decoder<R> {
    /// The image that `frame` describes, which has this one's first pixel at `corner`, and `outside` around it.
    pub(super) fn moved(&mut self, frame: &ImageInfo, corner: [i64; 2], outside: &Pixel) -> Result<Self> {
        let (shift, limits) = (Move { old_size: self.info().size, frame, corner, outside }, self.limits());
        let mut holder = Holder::new(frame, limits, Holder::STREAMING_BYTES)?;
        let leaves = plan(frame.size, &|block| shift.uniform_value(self, block).map(|_| true));
        for batch in leaves.chunks(tiles_per_batch()) {
            let (mut done, mut mixed, mut parts) = (Vec::new(), Vec::new(), FxHashMap::default());
            for block in batch.iter().map(|leaf| leaf.block) {
                if let Some(value) = shift.uniform_value(self, block) {
                    done.push((block, Stored::Dense(Tile::Uniform(value.clone()))));
                    continue;
                }
                let sources = Vec::from_iter(shift.leaves_under(self, block).into_iter().map(|leaf| leaf.0));
                for &source in &sources {
                    if let std::collections::hash_map::Entry::Vacant(place) = parts.entry(source) {
                        place.insert(self.read_part(source)?);
                    }
                }
                mixed.push((block, sources));
            }
            let layout = &self.layout;
            let decode = |(block, part)| Ok((block, layout.decode_part(block, part)?.into_tile()));
            let tiles: Result<FxHashMap<_, _>> = on_all_cores(Vec::from_iter(parts), decode).into_iter().collect();
            let tiles = tiles.map_err(|error| self.blame(error))?;
            let paint = |(block, sources): (Block, Vec<Block>)| {
                shift.paint(block, sources.iter().map(|source| (*source, &tiles[source])), &limits)
            };
            for tile in on_all_cores(mixed, paint) {
                done.extend(tile.map_err(|error| self.blame(error))?);
            }
            holder.push(done)?;
        }
        let mut moved = Self::from_holder(holder);
        // A mask is still read as it was if only one of its values is left.
        if let Some(values) = self.layout.census.values() {
            moved.layout.census.absorb(Census::of(values.to_vec()), frame);
        }
        (moved.name, moved.lines_up_by_pixel) = (self.name.clone(), self.lines_up_by_pixel);
        Ok(moved)
    }
}

impl Move<'_> {
    fn extent(&self, block: Block) -> Size {
        self.frame.size.clip(block).unwrap_or(self.frame.size)
    }

    /// The pixels of the image that come to lie in a block of the frame.
    fn source(&self, block: Block) -> Option<Rect> {
        let (extent, [x, y]) = (self.extent(block), self.corner);
        let along = |start: u32, length: u32, shift: i64, side: u32| {
            [start, start + length].map(|edge| (i64::from(edge) - shift).clamp(0, side.into()) as u32)
        };
        let [left, right] = along(block.x(), extent.width, x, self.old_size.width);
        let [top, bottom] = along(block.y(), extent.height, y, self.old_size.height);
        (left < right && top < bottom).then(|| Rect::new(left, top, right - left, bottom - top))
    }

    fn leaves_under<R>(&self, image: &Decoder<R>, block: Block) -> Vec<(Block, Entry)> {
        self.source(block).map_or(Vec::new(), |source| image.layout.index.leaves_within(source, self.old_size))
    }

    /// The value of a block of the frame, if the image's index shows it to be uniform.
    fn uniform_value<'a, R>(&'a self, image: &'a Decoder<R>, block: Block) -> Option<&'a Pixel> {
        let is_covered = self.source(block).is_some_and(|source| source.size() == self.extent(block));
        let inside =
            self.leaves_under(image, block).into_iter().map(|(leaf, _)| image.layout.index.uniform_value(leaf));
        let mut values = (!is_covered).then_some(Some(self.outside)).into_iter().chain(inside);
        let first = values.next()??;
        values.all(|value| value == Some(first)).then_some(first)
    }

    /// A tile of the frame, from the leaves that lie under it.
    fn paint<'t>(
        &self,
        block: Block,
        leaves: impl Iterator<Item = (Block, &'t Tile)>,
        limits: &Limits,
    ) -> Result<Option<(Block, Stored)>> {
        let (Size { width, height }, Some(source)) = (self.extent(block), self.source(block)) else { return Ok(None) };
        // The canvas lies a tile from the origin, so that no tile that reaches into it starts below zero.
        let area = Rect::new(TILE_SIDE, TILE_SIDE, width, height);
        let on_canvas = |part: Rect| {
            let along = |old: u32, shift: i64, start: u32| i64::from(old + TILE_SIDE) + shift - i64::from(start);
            let (x, y) = (along(part.x, self.corner[0], block.x()), along(part.y, self.corner[1], block.y()));
            Rect { x: x as u32, y: y as u32, ..part }
        };
        let mut canvas = Canvas::new(area, Resampler::new(self.frame, 0, Resampling::Majority), limits)?;
        if source.size() != area.size() {
            canvas.fill(area, self.outside);
        }
        for (leaf, tile) in leaves {
            let part = |within: Rect| Rect::from(leaf).intersection(within).map(on_canvas);
            match tile {
                Tile::Uniform(value) => part(source).into_iter().for_each(|place| canvas.fill(place, value)),
                _ => part(self.old_size.into()).into_iter().for_each(|place| canvas.copy(place, tile)),
            }
        }
        let rows = canvas.into_rows();
        Ok(Window::all(&rows, width, self.frame.format, 0).first().map(|(_, window)| (block, Stored::cut(window))))
    }
}
