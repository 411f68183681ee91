//! What a stream says: lines of glyphs, each with the class that predicts it.

use super::pen::Seat;
use super::shape::{MARGIN, Placed};
use crate::geometry::Size;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Origin {
    /// It is coded alone, in its bounding box.
    #[default]
    Fresh,
    /// It is coded against this class, in its own bounding box.
    Like(u32),
    /// It has this class's frame, and counts towards its mean.
    Member(u32),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Glyph {
    pub frame: Placed,
    pub origin: Origin,
    /// Whether it starts the next class. A member does not.
    pub founds: bool,
}

impl Glyph {
    pub fn seat(&self) -> Seat {
        let (frame, margin) = (&self.frame, if matches!(self.origin, Origin::Member(_)) { MARGIN } else { 0 });
        let Size { width, height } = frame.shape.size();
        let (left, bottom) = (frame.x + margin as i32, frame.bottom() - margin as i32);
        Seat { left, bottom, width: (width - 2 * margin) as i32, height: height - 2 * margin }
    }
}

/// Glyphs from left to right. There is at least one.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Line {
    /// The row under the first few letters.
    pub baseline: i32,
    pub glyphs: Vec<Glyph>,
}

/// The lines whose highest pixel is in one strip of tiles.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Segment {
    pub strip: u32,
    /// The lines of each page.
    pub pages: Vec<Vec<Line>>,
}

impl Segment {
    /// Each glyph, with the number of its page.
    pub fn glyphs(&self) -> impl Iterator<Item = (usize, &Glyph)> {
        let glyphs = self.pages.iter().map(|lines| lines.iter().flat_map(|line| &line.glyphs));
        glyphs.enumerate().flat_map(|(page, glyphs)| glyphs.map(move |glyph| (page, glyph)))
    }
}

/// What is left of the work and the memory that a sheet may ask of a decoder.
pub(super) struct Budget {
    pixels: u64,
    classes: u32,
    class_pixels: u64,
}

impl Budget {
    /// A glyph takes about as long as this many pixels, apart from its own.
    const GLYPH_PIXELS: u64 = 128;

    pub fn new(size: Size, pages: usize) -> Self {
        Self { pixels: 2 * size.area() * pages as u64, classes: 1 << 16, class_pixels: 1 << 24 }
    }

    /// Each of these takes its share, or says that there is not enough.
    pub fn take_frame(&mut self, frame: Size) -> bool {
        self.pixels.checked_sub(frame.area() + Self::GLYPH_PIXELS).map(|left| self.pixels = left).is_some()
    }

    pub fn take_class(&mut self, first: Size) -> bool {
        let left = self.classes.checked_sub(1).zip(self.class_pixels.checked_sub(first.area()));
        left.map(|left| (self.classes, self.class_pixels) = left).is_some()
    }
}
