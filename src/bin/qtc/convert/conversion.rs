//! What is done to each file, whether it is named or found in a folder.

use qtc::formats::Format;
use qtc::{Loss, Result, Size};

use crate::input::Input;
use crate::output::Output;
use crate::report::Fields;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Encode,
    Decode,
}

impl Direction {
    pub fn usual_output(self) -> Format {
        if self == Self::Encode { Format::Qt } else { Format::Png }
    }

    /// Whether files of this format are what the command is for.
    pub fn starts_from(self, format: Format) -> bool {
        (format == Format::Qt) == (self == Self::Decode)
    }
}

pub struct Conversion<'a> {
    pub direction: Direction,
    /// Whether the flags ask for less than the input holds.
    pub is_lossy: bool,
    pub write: &'a (dyn Fn(Input, &mut Output) -> Result<Converted> + Sync),
}

pub struct Converted {
    pub size: Size,
    pub loss: Option<Loss>,
    /// Whether all that the input holds was read.
    pub is_whole: bool,
    /// Anything else to report of one file.
    pub fields: Fields,
}
