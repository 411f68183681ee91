//! A sheet's segments, which are decoded once for all its tiles.

use std::sync::OnceLock;

use super::plane::Plane;
use super::script::Segment;
use super::sheet::{MOST_SHEET_PIXELS, WithGlyphs, needs_sheet};
use super::{priors, stream};
use crate::coding::model::RangeDecoder;
use crate::coding::{Bits, Stored, decode_pile};
use crate::error::{Error, Result};
use crate::geometry::{Block, Size};
use crate::raster::bitmap::Bitmap;
use crate::raster::tile::TILE_SIDE;
use crate::raster::{Limits, PixelFormat};

pub(crate) struct Sheet {
    place: Block,
    /// That of its part inside the image.
    size: Size,
    pages: usize,
    format: PixelFormat,
    /// The strip and the bytes of each, up to the first that is missing.
    segments: Vec<(u32, Vec<u8>)>,
    /// The glyphs of each page, and how many segments were sound.
    decoded: OnceLock<(Vec<Plane>, usize)>,
}

impl Sheet {
    /// The sheet at `place`, which reaches into an image of `size`. It has no segments yet.
    pub fn new(place: Block, size: Size, pages: usize, format: PixelFormat) -> Self {
        let size = size.clip(place).unwrap_or(size);
        Self { place, size, pages, format, segments: Vec::new(), decoded: OnceLock::new() }
    }

    fn corner(&self, block: Block) -> [u32; 2] {
        [block.x() - self.place.x(), block.y() - self.place.y()]
    }

    /// Keeps the segment that a tile or a pile holds, if it is the next. Strips come from the top down.
    pub fn offer(&mut self, block: Block, bytes: &[u8]) {
        let strip = self.corner(block)[1] / TILE_SIDE;
        if let Ok(WithGlyphs { segments, held: Some(segment), .. }) = WithGlyphs::read(bytes, self.format)
            && segments == self.segments.len() as u64 + 1
            && self.segments.last().is_none_or(|&(last, _)| last < strip)
        {
            self.segments.push((strip, segment.to_vec()));
        }
    }

    fn segments_over(&self, block: Block) -> usize {
        self.segments.partition_point(|&(strip, _)| strip * TILE_SIDE <= self.corner(block)[1])
    }

    /// Whether a tile has glyphs in a segment that is missing.
    pub fn fails(&self, block: Block, bytes: &[u8]) -> bool {
        let is_served = |tile: WithGlyphs<'_>| tile.segments == self.segments_over(block) as u64;
        needs_sheet(bytes, self.format) && !WithGlyphs::read(bytes, self.format).is_ok_and(is_served)
    }

    /// Each page's tile at `block`, from bytes that have glyphs.
    pub fn decode(&self, block: Block, bytes: &[u8], limits: &Limits) -> Result<Vec<Stored>> {
        let (tile, corner) = (WithGlyphs::read(bytes, self.format)?, self.corner(block));
        let lost = || Error::damaged(format_args!("the glyphs of the tile at {},{} are lost", block.x(), block.y()));
        if self.fails(block, bytes) || self.size.area() * self.pages as u64 > MOST_SHEET_PIXELS {
            return Err(lost());
        }
        limits.check_bytes(
            "a sheet of glyphs",
            u64::from(self.size.height) * self.pages as u64,
            self.size.width.div_ceil(8) as usize,
        )?;
        let size = self.size.clip(Block::at(corner[0], corner[1], block.side_log2())).ok_or_else(lost)?;
        // This comes first, so that a thread has work while another decodes the glyphs.
        let rest = match tile.rest {
            [] => vec![Bitmap::filled(size, false); self.pages],
            rest => {
                let ink = |tile: Stored| tile.select(size, |value| value == [1]).into_bitmap();
                decode_pile(rest, self.pages, size, PixelFormat::BILEVEL)?.into_iter().map(ink).collect()
            }
        };
        let (planes, sound) = self.decoded.get_or_init(|| self.decode_segments());
        if *sound < self.segments_over(block) {
            return Err(lost());
        }
        let whole = |(plane, rest): (&Plane, _)| {
            Stored::TwoValued(tile.values.clone(), Bits::Bitmap(plane.flipping(corner, rest)))
        };
        Ok(planes.iter().zip(&rest).map(whole).collect())
    }

    fn decode_segments(&self) -> (Vec<Plane>, usize) {
        let mut planes = Vec::from_iter((0..self.pages).map(|_| Plane::blank(self.size)));
        let blank = |&(strip, _): &(u32, _)| Segment { strip, pages: vec![Vec::new(); self.pages] };
        let segments = Vec::from_iter(self.segments.iter().map(blank));
        let mut coders = Vec::from_iter(self.segments.iter().map(|(_, bytes)| RangeDecoder::new(bytes)));
        let sound = stream::code(&mut coders, &priors::TRAINED, &segments, &mut planes);
        (planes, coders[..sound].iter().take_while(|coder| coder.finish().is_ok()).count())
    }
}
