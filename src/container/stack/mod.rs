//! The bytes of a file of several pages, which is version 2: a header, chapters, and a table of contents.
//!
//! Like pages that follow one another form a *group*, and the tiles at one place in a group's pages are a *pile*, which
//! is coded as one. A *chapter* is a directory of some groups, and then their piles. `docs/format.md` has every field.

mod contents;
mod decoder;
mod directory;
mod front;
mod pages;
mod salvage;
mod writer;

pub use decoder::StackDecoder;
pub(crate) use writer::{CodedGroup, StackWriter};

/// The most pages in a group, unless all its piles are uniform.
pub(crate) const MOST_GROUP_PAGES: usize = 32;
