//! COCO's run lengths: down each column from the left, clear and set by turns.

mod build;
mod measure;
mod polygons;
mod scan;
mod string;

use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::bitmap::BrickRows;

/// A mask as COCO keeps it: the lengths of its runs in column-major order, the first of them clear.
///
/// ```
/// use qtc::{Limits, Mask, Rle, Size};
///
/// let mask = Rle::new(Size::new(3, 2), vec![1, 3, 2])?.to_mask(Limits::default())?;
/// assert_eq!(mask, Mask::from_fn(3, 2, |x, y| x == 1 || (x, y) == (0, 1)));
/// assert_eq!((!mask).to_rle(Limits::default())?.to_compressed(), "0131");
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Rle {
    size: Size,
    counts: Vec<u64>,
}

impl Rle {
    /// The runs of an image of `size`. Any of them may be empty.
    ///
    /// # Errors
    /// If no image has that size, or the counts do not add up to its area.
    pub fn new(size: Size, counts: Vec<u64>) -> Result<Self> {
        let (total, area) = (counts.iter().map(|&count| u128::from(count)).sum::<u128>(), size.check()?.area());
        if total != area.into() {
            return Err(Error::malformed(format!(
                "the counts add up to {total}, and a mask of {size} has {area} pixels; correct the size or the counts"
            )));
        }
        Ok(Self { size, counts })
    }

    /// Width and height. COCO's own `size` has the height first.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The lengths of the runs.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }
}

/// Turns a brick's rows into its columns, with the top pixel in the highest bit, and back.
#[inline(always)]
pub(super) fn transpose(words: &mut BrickRows) {
    swap_corners::<32>(words);
    swap_corners::<16>(words);
    swap_corners::<8>(words);
    swap_corners::<4>(words);
    swap_corners::<2>(words);
    swap_corners::<1>(words);
}

/// Swaps the north-east and south-west quarters, of side `STEP`, of every block. A constant step lets it be vectorised.
#[inline(always)]
fn swap_corners<const STEP: usize>(words: &mut BrickRows) {
    let low_halves = u64::MAX / ((1 << STEP) + 1);
    for part in words.chunks_exact_mut(2 * STEP) {
        let (upper, lower) = part.split_at_mut(STEP);
        for (upper, lower) in upper.iter_mut().zip(lower) {
            let change = (*upper ^ *lower >> STEP) & low_halves;
            *upper ^= change;
            *lower ^= change << STEP;
        }
    }
}
