//! Glyph matching, for two-valued tiles and piles at the best effort.
//!
//! The connected shapes of a *sheet* of 8 x 8 tiles are put in classes, and each is coded exactly against the mean of the
//! earlier ones of its class. They form one stream, in a segment for each strip of tiles. A tile has its own coding for
//! the rest of its pixels, and the first of a strip holds that strip's segment.

mod alone;
mod class;
mod decode;
mod encode;
mod find;
mod guided;
mod lines;
mod matching;
mod numbers;
mod pen;
mod plan;
mod plane;
mod priors;
mod script;
mod shape;
mod sheet;
mod stream;
#[cfg(feature = "train")]
pub(super) mod train;

pub(crate) use decode::Sheet;
pub(crate) use encode::{SheetPile, encode_sheet};
pub(crate) use sheet::{MOST_SHEET_PIXELS, SHEET_LOG2, needs_sheet, sheet_of};

#[cfg(test)]
mod tests;
