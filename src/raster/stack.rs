//! What a stack of pages is, besides its pixels.

use super::{Extra, ImageInfo};

/// What is true of a whole stack of pages. Start from `StackInfo::default()` and set fields.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct StackInfo {
    /// The lengths of the axes that the pages run along, the slowest first, such as time and depth. Their product is
    /// the number of pages. Empty for a plain list.
    pub axes: Vec<u32>,
    /// Where the voxels lie, if the source says. Each row gives one world coordinate of a voxel's centre from its
    /// column, row, place along the last axis and 1. In a body they grow to the right, the front and the head (RAS). They
    /// are millimetres, if the source names a unit.
    pub affine: Option<[[f64; 4]; 3]>,
    /// Records that only the source's file format understands, such as a NIfTI header.
    pub extras: Vec<Extra>,
}

impl StackInfo {
    /// Whether the axes allow this many pages.
    pub(crate) fn fits(&self, pages: usize) -> bool {
        let product = self.axes.iter().try_fold(1usize, |product, &length| product.checked_mul(length as usize));
        self.axes.is_empty() || (product == Some(pages) && self.axes.len() <= u8::MAX.into())
    }
}

/// What is known of one page before its pixels are read.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PageInfo {
    /// Any text of 1 to [`PageInfo::MAX_NAME_BYTES`] bytes, such as a file's path. It may come from a stranger.
    pub name: Option<String>,
    /// Size, pixel format and metadata.
    pub image: ImageInfo,
}

impl PageInfo {
    /// The length of the longest name.
    pub const MAX_NAME_BYTES: usize = 4096;

    /// A page with this name.
    pub fn named(name: impl Into<String>, image: ImageInfo) -> Self {
        Self { name: Some(name.into()), image }
    }
}

impl From<ImageInfo> for PageInfo {
    /// A page with no name.
    fn from(image: ImageInfo) -> Self {
        Self { name: None, image }
    }
}
