//! The pixels that are set in at least some number of masks.

use std::borrow::Borrow;
use std::convert::Infallible;

use super::algebra::check_same_size;
use super::{Content, Mask};
use crate::error::{Error, Result};
use crate::raster::bitmap::{BRICK_LOG2, BrickRows, fill_word};

/// How many operands must be set, from one up to all.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Quorum(usize);

impl Quorum {
    pub fn new(at_least: usize, operands: usize) -> Result<Self> {
        match operands {
            0 => Err(Error::invalid("a vote needs at least one mask")),
            _ if (1..=operands).contains(&at_least) => Ok(Self(at_least)),
            _ => Err(Error::invalid(format!(
                "a vote of at least {at_least} among {operands} is decided before it starts; ask for 1 to {operands}"
            ))),
        }
    }

    /// The vote of regions, each of one value or, if `None`, perhaps mixed.
    pub fn of_regions(self, regions: impl Iterator<Item = Option<bool>>) -> Option<bool> {
        let (sure, possible) = regions.fold((0, 0), |(sure, possible), region| {
            (sure + usize::from(region == Some(true)), possible + usize::from(region != Some(false)))
        });
        (sure >= self.0 || possible < self.0).then_some(sure >= self.0)
    }

    /// The vote of one or more masks of one size.
    pub fn of_masks(self, masks: &[impl Borrow<Mask>]) -> Mask {
        let masks = Vec::from_iter(masks.iter().map(Borrow::borrow));
        let Ok(mask) = Mask::build::<Infallible>(masks[0].size, |block, rows| {
            if let Some(value) = self.of_regions(masks.iter().map(|mask| mask.uniform_value(block))) {
                return Ok(Content::Uniform(value));
            }
            if block.side_log2() == BRICK_LOG2 {
                *rows = self.of_bricks(masks.iter().map(|mask| mask.clipped_brick(block)));
            }
            Ok(Content::Detailed)
        });
        mask
    }

    /// Each pixel has a binary counter, a plane for each digit, that starts so as to overflow at the quorum.
    fn of_bricks(self, bricks: impl Iterator<Item = BrickRows>) -> BrickRows {
        let capacity = self.0.next_power_of_two();
        let digit = |place| [fill_word((capacity - self.0) >> place & 1 == 1); _];
        let mut planes: Vec<BrickRows> = (0..capacity.ilog2()).map(digit).collect();
        let mut reached: BrickRows = [0; _];
        for mut carries in bricks {
            for plane in &mut planes {
                for (digit, carry) in plane.iter_mut().zip(&mut carries) {
                    (*digit, *carry) = (*digit ^ *carry, *digit & *carry);
                }
            }
            reached.iter_mut().zip(carries).for_each(|(word, carry)| *word |= carry);
        }
        reached
    }
}

impl Mask {
    /// The pixels set in `at_least` of the masks: their union for 1, and their intersection for all.
    ///
    /// Each mask costs at most the leaves of all.
    ///
    /// ```
    /// use qtc::Mask;
    ///
    /// let opinions = [40, 50, 90].map(|edge| Mask::from_fn(100, 10, |x, _| x < edge));
    /// assert_eq!(Mask::vote(2, &opinions)?, opinions[1]);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the sizes differ, or `at_least` is not from 1 to the number of masks.
    pub fn vote(at_least: usize, masks: &[impl Borrow<Self>]) -> Result<Self> {
        let quorum = Quorum::new(at_least, masks.len())?;
        masks.iter().try_for_each(|mask| check_same_size(masks[0].borrow().size, mask.borrow().size))?;
        Ok(quorum.of_masks(masks))
    }
}
