//! Dilation, erosion, opening and closing by a square. All four are made of dilations and complements.

mod narrow;
mod wide;

use crate::error::Result;
use crate::geometry::{Block, Size};
use crate::mask::{Content, Mask};
use crate::raster::Limits;
use crate::raster::bitmap::{BRICK_LOG2, BRICK_SIDE, BrickRows};

/// A filter of a mask by a square, for [`Mask::morph`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Morphology {
    /// See [`Mask::dilate`].
    Dilate,
    /// See [`Mask::erode`].
    Erode,
    /// See [`Mask::open`].
    Open,
    /// See [`Mask::close`].
    Close,
}

impl Mask {
    /// The pixels with a set one in the square of side 2 × `radius` + 1 around them.
    ///
    /// The cost follows the leaves of this mask and the outline of the result, whatever the radius.
    ///
    /// ```
    /// let dot = qtc::Mask::from_fn(100, 100, |x, y| (x, y) == (50, 1));
    /// assert_eq!(dot.dilate(3).area(), 7 * 5);
    /// assert_eq!(dot.dilate(u32::MAX).area(), 100 * 100);
    /// assert_eq!(dot.open(1).area(), 0);
    /// ```
    #[must_use]
    pub fn dilate(&self, radius: u32) -> Self {
        self.morph_freely(Morphology::Dilate, radius)
    }

    /// The pixels with no clear one in the square around them, at the cost of [`Mask::dilate`].
    ///
    /// What lies outside the image is ignored, so nothing wears away from the border.
    #[must_use]
    pub fn erode(&self, radius: u32) -> Self {
        self.morph_freely(Morphology::Erode, radius)
    }

    /// Erodes and then dilates, which removes whatever is too thin to hold the square.
    #[must_use]
    pub fn open(&self, radius: u32) -> Self {
        self.morph_freely(Morphology::Open, radius)
    }

    /// Dilates and then erodes, which fills the gaps that are too thin to hold the square.
    #[must_use]
    pub fn close(&self, radius: u32) -> Self {
        self.morph_freely(Morphology::Close, radius)
    }

    /// Any of the four filters, within `limits`: in a vast image, one pixel can grow an outline of billions.
    ///
    /// # Errors
    /// If the result, or the step half way to it, would take more memory than the limits allow.
    pub fn morph(&self, filter: Morphology, radius: u32, limits: Limits) -> Result<Self> {
        let dilate = |mask: &Self| match radius {
            0 => Ok(mask.clone()),
            1..=narrow::MOST_RADIUS => narrow::dilate(mask, radius, limits),
            _ => wide::dilate(mask, radius.min(Size::MAX_SIDE), limits),
        };
        match filter {
            Morphology::Dilate => dilate(self),
            Morphology::Erode => Ok(!dilate(&!self)?),
            Morphology::Open => dilate(&!dilate(&!self)?),
            Morphology::Close => Ok(!dilate(&!dilate(self)?)?),
        }
    }

    fn morph_freely(&self, filter: Morphology, radius: u32) -> Self {
        let limits = Limits { max_bytes: u64::MAX, ..Limits::default() };
        self.morph(filter, radius, limits).expect("memory runs out before an unbounded limit is met")
    }
}

/// [`Mask::build`], counting the mixed bricks against `limits` as reading a mask does.
fn build_within(
    size: Size,
    limits: Limits,
    mut classify: impl FnMut(Block, &mut BrickRows) -> Content,
) -> Result<Mask> {
    let mut mixed_bricks = 0;
    Mask::build(size, |block, rows| {
        let content = classify(block, rows);
        if content == Content::Detailed && block.side_log2() == BRICK_LOG2 {
            if *rows == [0; _] || *rows == [u64::MAX; BRICK_SIDE as usize] {
                return Ok(Content::Uniform(rows[0] != 0));
            }
            mixed_bricks += 1;
            limits.check_bytes("the result", mixed_bricks, size_of::<BrickRows>())?;
        }
        Ok(content)
    })
}
