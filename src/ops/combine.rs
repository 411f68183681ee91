//! Set operations from files to a file.

use std::io::{Read, Seek, Write};

use super::job::{CombineOptions, Combined, Job};
use super::rule::Rule;
use crate::container::Decoder;
use crate::error::Result;
use crate::mask::{Quorum, SetOperation};

/// Writes the result of a set operation on any number of masks. Time follows their mixed tiles, and memory their
/// indexes.
///
/// The result has the first operand's pixel format, clear and set values, effort and metadata. If that operand is
/// empty, the set value is that of the first one that has any. If the result holds both values,
/// and this version wrote the operands, it is byte for byte what encoding the answer in that form gives.
///
/// ```
/// use qtc::{CombineOptions, Decoder, Mask, SetOperation};
/// use std::io::Cursor;
///
/// let (left, top) = (Mask::from_fn(90, 90, |x, _| x < 30), Mask::from_fn(90, 90, |_, y| y < 30));
/// let mut operands = Vec::new();
/// for mask in [&left, &top] {
///     let mut file = Vec::new();
///     mask.write(&mut file, &Default::default())?;
///     operands.push(Decoder::new(Cursor::new(file))?);
/// }
/// let mut file = Vec::new();
/// qtc::combine(SetOperation::Union, &mut operands, &CombineOptions::default(), &mut file)?;
/// assert_eq!(Decoder::new(Cursor::new(file))?.read_mask(None)?, left | top);
/// # Ok::<(), qtc::Error>(())
/// ```
///
/// # Errors
/// If there is no operand, one is not a mask, they differ in size or cover different ground, a tile that is needed is
/// damaged, or writing fails.
pub fn combine<R: Read + Seek>(
    operation: SetOperation,
    operands: &mut [Decoder<R>],
    options: &CombineOptions,
    mut out: impl Write,
) -> Result<Combined> {
    Job::new(Rule::Operation(operation), operands, options)?
        .check_foreground(operands, options)?
        .write(operands, &mut out)
}

/// Writes the pixels that are set in `at_least` of the masks, in the form and at the cost of [`combine`].
///
/// # Errors
/// As for [`combine`], and if `at_least` is not from 1 to the number of operands.
pub fn vote<R: Read + Seek>(
    at_least: usize,
    operands: &mut [Decoder<R>],
    options: &CombineOptions,
    mut out: impl Write,
) -> Result<Combined> {
    let rule = Rule::Vote(Quorum::new(at_least, operands.len())?);
    Job::new(rule, operands, options)?.check_foreground(operands, options)?.write(operands, &mut out)
}

/// Writes the complement of a mask, in the same form. Its tiles are copied, not decoded, unless the effort changes
/// or they are halftones or noise.
///
/// # Errors
/// If the operand is not a mask or is damaged, or writing fails.
pub fn invert<R: Read + Seek>(
    operand: &mut Decoder<R>,
    options: &CombineOptions,
    mut out: impl Write,
) -> Result<Combined> {
    let operands = std::slice::from_mut(operand);
    Job::new(Rule::Complement, operands, options)?.write(operands, &mut out)
}
