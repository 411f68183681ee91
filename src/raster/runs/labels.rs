//! A tile of many values as runs of their numbers.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Runs;
use crate::raster::PixelFormat;
use crate::raster::tile::{Codebook, Pixels, Window};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Labels {
    pub format: PixelFormat,
    /// The pixel that each number stands for, in order of first appearance.
    pub values: Vec<u8>,
    pub runs: Runs,
}

impl Labels {
    pub const MOST_VALUES: usize = (1 << 15) - 1;
    /// With an edge more often than this, runs are no quicker to work on than pixels.
    const LEAST_PIXELS_PER_EDGE: u64 = 4;

    /// The runs of a window whose pixels take whole bytes, unless it has too many edges or values.
    pub fn find(window: &Window<'_>) -> Option<Self> {
        let format = window.format();
        let (mut values, mut codebook, mut numbers) = (Vec::new(), Codebook::new(format), FxHashMap::default());
        let mut byte_numbers = [None; 256];
        let most_edges = (window.size().area() / Self::LEAST_PIXELS_PER_EDGE) as usize;
        let runs = Runs::of_window(window, most_edges, |pixel| {
            let number = match *pixel {
                [byte] => &mut byte_numbers[usize::from(byte)],
                _ => numbers.entry(codebook.key(pixel)).or_insert(None),
            };
            if number.is_none() && values.len() < Self::MOST_VALUES * pixel.len() {
                *number = Some((values.len() / pixel.len()) as u16);
                values.extend_from_slice(pixel);
            }
            *number
        })?;
        Some(Self { format, values, runs })
    }

    /// Whether [`Labels::find`] would give runs for these pixels, which have over two values.
    pub fn is_as_found(&self) -> bool {
        self.values().len() > 2 && self.runs.edges() as u64 <= self.runs.size().area() / Self::LEAST_PIXELS_PER_EDGE
    }

    /// The pixel of each number, from 0.
    pub fn values(&self) -> std::slice::ChunksExact<'_, u8> {
        self.values.chunks_exact(self.format.pixel_bytes())
    }

    /// As [`Tile::paint`](crate::raster::tile::Tile::paint).
    pub fn paint(&self, top: u32, rows: &mut [u8], stride_bytes: usize, columns: Range<usize>) {
        self.runs.paint(&self.values, self.format.pixel_bytes(), top, rows, stride_bytes, columns);
    }

    pub fn to_pixels(&self) -> Pixels {
        let size = self.runs.size();
        let row_bytes = size.width as usize * self.format.pixel_bytes();
        let mut bytes = vec![0; row_bytes * size.height as usize];
        self.paint(0, &mut bytes, row_bytes, 0..row_bytes);
        Pixels { size, format: self.format, bytes }
    }
}
