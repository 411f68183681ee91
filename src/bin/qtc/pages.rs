//! The size of a stack, as its pages go by.

use std::io::{Read, Seek};
use std::path::Path;

use qtc::{Result, Size, StackDecoder};

use crate::progress::Progress;

/// How many pages there are, and how large.
#[derive(Debug, Clone, Copy, Default)]
pub struct Extent {
    pub pages: usize,
    /// That of every page, if they have one size.
    pub size: Option<Size>,
    pub pixels: u64,
}

impl Extent {
    /// So many pages of one size.
    pub fn of(size: Size, pages: usize) -> Self {
        Self { pages, size: Some(size), pixels: size.area().saturating_mul(pages as u64) }
    }

    pub fn of_stack(stack: &mut StackDecoder<impl Read + Seek>) -> Result<Self> {
        let mut extent = Self::default();
        stack.shapes()?.into_iter().for_each(|(pages, size, _)| extent.add(Self::of(size, pages.len())));
        Ok(extent)
    }

    pub fn add(&mut self, other: Self) {
        self.size = other.size.filter(|&size| self.pages == 0 || self.size == Some(size));
        (self.pages, self.pixels) = (self.pages + other.pages, self.pixels.saturating_add(other.pixels));
    }

    /// Counts the pages that `work` says it has done, of so many in the file `name`, and shows its progress.
    pub fn count<T>(name: &Path, pages: usize, work: impl FnOnce(&mut dyn FnMut(Size)) -> T) -> (Self, T) {
        let (mut extent, progress) = (Self::default(), Progress::of_pages(name, pages));
        let done = work(&mut |size| {
            extent.add(Self::of(size, 1));
            progress.advance(1);
        });
        (extent, done)
    }
}
