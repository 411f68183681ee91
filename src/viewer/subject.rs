//! Which pixels a question is about: a page, a layer of it, and a merge.

use std::hash::{Hash, Hasher};

use crate::error::Result;
use crate::raster::ImageInfo;
use crate::tree::{Criterion, Merger, Merging};

/// One of the images of a page.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Layer {
    /// The first file's.
    First,
    /// The second file's.
    Second,
    /// Of two masks: 1 where the first is set, plus 2 where the second is.
    Both,
}

impl Layer {
    /// Every layer.
    pub const ALL: [Self; 3] = [Self::First, Self::Second, Self::Both];

    /// What the page calls it.
    pub fn word(self) -> &'static str {
        ["first", "second", "both"][self as usize]
    }
}

/// The loss that the encoder is allowed.
#[derive(Debug, Clone, Copy)]
pub struct Merge {
    /// As in [`Options::threshold`](crate::Options::threshold).
    pub threshold: f64,
    /// What the threshold bounds.
    pub criterion: Criterion,
}

impl Merge {
    fn key(self) -> (u64, Criterion) {
        (self.threshold.to_bits(), self.criterion)
    }

    pub(super) fn merger(self, info: &ImageInfo) -> Result<Option<Merger>> {
        Merger::new(Merging { threshold: self.threshold, criterion: Some(self.criterion), ..Merging::default() }, info)
    }
}

impl PartialEq for Merge {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Merge {}

impl Hash for Merge {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

/// Which pixels are meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Subject {
    /// Of the first file, from 0.
    pub page: usize,
    /// Of that page.
    pub layer: Layer,
    /// What is done to the first file's pixels.
    pub merge: Option<Merge>,
}
