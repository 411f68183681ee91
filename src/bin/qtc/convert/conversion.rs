//! What is done to each file, whether it is named or found in a folder.

use std::path::Path;

use qtc::formats::Format;
use qtc::{Loss, Result, Size};

use crate::destination::beside;
use crate::flags::{Global, OutputFlags};
use crate::input::{Input, is_standard_stream};
use crate::output::Output;
use crate::pages::Extent;
use crate::report::Fields;
use crate::survey::Direction;

pub struct Conversion<'a> {
    pub direction: Direction,
    /// Whether the flags ask for less than the input holds.
    pub is_lossy: bool,
    pub write: &'a (dyn Fn(Input, &mut Output) -> Result<Converted> + Sync),
}

/// What a file has become.
pub enum Written {
    Image(Size),
    Pages(Extent),
}

pub struct Converted {
    pub written: Written,
    pub loss: Option<Loss>,
    /// Whether all that the input holds was read.
    pub is_whole: bool,
    /// Anything else to report of one file.
    pub fields: Fields,
}

/// The output that the user `named`, or else the one that is called `like` but for its extension. A `.qt` stack goes
/// back to the kind of file that it came from, or to a folder.
pub fn choose_output(
    input: &mut Input,
    named: Option<&Path>,
    like: &Path,
    direction: Direction,
    flags: &OutputFlags,
    global: &Global,
) -> Result<Output> {
    let is_said = flags.format.is_some() || named.is_some_and(|path| path.extension().is_some());
    let usual = match direction == Direction::Decode && input.is_stack(global) {
        true if !is_said => input.source_format(global),
        _ => Some(direction.usual_output()),
    };
    if usual.is_none() && named.is_none() && !is_standard_stream(like) {
        return Output::choose(Some(&like.with_extension("").join("")), |_| like.into(), Format::Tiff, flags);
    }
    Output::choose(named, |format| beside(like, format.extension()), usual.unwrap_or(Format::Tiff), flags)
}
