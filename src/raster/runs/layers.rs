//! The tiles at one place in several pages, as runs of numbers that mean the same in all of them.

use super::Runs;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Layers {
    /// The pixel that each number stands for, in order of first appearance. There are at least two.
    pub values: Vec<u8>,
    pub pixel_bytes: usize,
    /// At least one, all of one size.
    pub pages: Vec<Runs>,
}

impl Layers {
    pub fn edges(&self) -> usize {
        self.pages.iter().map(Runs::edges).sum()
    }
}
