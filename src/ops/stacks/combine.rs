//! Set operations from stacks to a stack. Each page of the result goes to the encoder as tiles, and is coded once.

use std::io::{Read, Seek, Write};

use super::{MaskReading, add_notes};
use crate::container::StackDecoder;
use crate::error::{Error, Result};
use crate::mask::{Foreground, Polarity, Quorum, SetOperation, ValueSet};
use crate::note::{self, Note, Remedy};
use crate::ops::job::Job;
use crate::ops::masks::mostly_set_note;
use crate::ops::rule::Rule;
use crate::ops::{CombineOptions, Combined, Options, StackEncoder};

/// Like [`combine`](crate::combine), for stacks of one shape. Memory holds a few groups of pages of each.
///
/// Which value is set is decided once for all the pages of an operand. The result has the first operand's axes, affine,
/// records and names.
///
/// ```
/// use qtc::{CombineOptions, SetOperation, StackDecoder, Volume, VolumeSize};
/// use std::io::Cursor;
///
/// let [a, b] = [10, 30].map(|edge| Volume::from_fn(VolumeSize::new(40, 40, 40), |x, _, z| x + z < edge));
/// let mut operands = [StackDecoder::new(Cursor::new(b.to_bytes()))?, StackDecoder::new(Cursor::new(a.to_bytes()))?];
/// let mut file = Vec::new();
/// qtc::combine_stacks(SetOperation::Difference, &mut operands, &CombineOptions::default(), &mut file)?;
/// assert_eq!(Volume::from_bytes(&file)?, b - a);
/// # Ok::<(), qtc::Error>(())
/// ```
///
/// # Errors
/// If there is no operand, one is not a mask or is damaged, they do not [line up](StackDecoder::check_alignment), or
/// writing fails.
pub fn combine_stacks<R: Read + Seek>(
    operation: SetOperation,
    operands: &mut [StackDecoder<R>],
    options: &CombineOptions,
    mut out: impl Write,
) -> Result<Combined> {
    write(Rule::Operation(operation), operands, options, &mut out)
}

/// Like [`vote`](crate::vote), for stacks of one shape.
///
/// # Errors
/// As for [`combine_stacks`], and if `at_least` is not from 1 to the number of operands.
pub fn vote_stacks<R: Read + Seek>(
    at_least: usize,
    operands: &mut [StackDecoder<R>],
    options: &CombineOptions,
    mut out: impl Write,
) -> Result<Combined> {
    write(Rule::Vote(Quorum::new(at_least, operands.len())?), operands, options, &mut out)
}

/// Writes the complement of a stack of masks, in the same form.
///
/// # Errors
/// If the operand is not a mask or is damaged, or writing fails.
pub fn invert_stack<R: Read + Seek>(
    operand: &mut StackDecoder<R>,
    options: &CombineOptions,
    mut out: impl Write,
) -> Result<Combined> {
    write(Rule::Complement, std::slice::from_mut(operand), options, &mut out)
}

fn write<R: Read + Seek>(
    rule: Rule,
    stacks: &mut [StackDecoder<R>],
    options: &CombineOptions,
    out: &mut dyn Write,
) -> Result<Combined> {
    let mut notes = check_alignment(stacks)?;
    let mut readings = stacks.iter_mut().map(MaskReading::new).collect::<Result<Vec<_>>>()?;
    let coding = Options::default().effort(options.effort.unwrap_or(stacks[0].effort())).limits(stacks[0].limits);
    let mut encoder = StackEncoder::new(out, &stacks[0].info().for_changed_values(), &coding)?;
    let doubts_foreground = options.foreground.is_none() && !matches!(rule, Rule::Complement);
    let (mut has_values, mut last_job) = ([false; 2], None);
    for number in 0..stacks[0].page_count() {
        let pages = stacks.iter_mut().zip(&mut readings).map(|(stack, reading)| reading.page(stack, number));
        let mut pages = pages.collect::<Result<Vec<_>>>()?;
        let mut job = Job::new(rule, &mut pages, options)?;
        let mut result = job.hold(&mut pages)?;
        encoder.add_decoder(stacks[0].page_info(number)?.name.as_deref(), &mut result)?;
        if doubts_foreground {
            let mut operands = readings.iter_mut().zip(&mut pages).zip(&job.polarities);
            operands.try_for_each(|((reading, page), polarity)| reading.count(page, polarity))?;
        }
        for (has, value) in has_values.iter_mut().zip(&job.values) {
            *has = *has || result.area_of(value)? > 0;
        }
        add_notes(&mut notes, job.notes.drain(..));
        last_job = Some(job);
    }
    let names_foreground = |remedy: &Remedy| matches!(remedy, Remedy::NameForeground { .. });
    let is_said = notes.iter().flat_map(Note::remedies).any(names_foreground);
    notes.extend(
        (!is_said && readings.iter().all(MaskReading::is_mostly_set)).then(|| mostly_set_note("every operand")),
    );
    notes.extend(last_job.and_then(|job| lone_value_note(&job, has_values, options.foreground.as_ref())));
    Ok(Combined { bytes: encoder.finish()?.bytes, notes: note::sentences(&notes), typed_notes: notes })
}

/// Holds each stack against the first, and against the first that has an affine.
fn check_alignment<R: Read + Seek>(stacks: &mut [StackDecoder<R>]) -> Result<Vec<Note>> {
    if stacks.is_empty() {
        return Err(Error::invalid("a set operation needs at least one operand"));
    }
    let by_voxel = stacks.iter().any(|stack| stack.lines_up_by_pixel);
    let (placed, mut notes) = (stacks.iter().position(|stack| stack.info().affine.is_some()).unwrap_or(0), Vec::new());
    for number in 1..stacks.len() {
        let pair = [if placed < number { placed } else { 0 }, number];
        let names = pair.map(|at| stacks[at].name_or(&format!("operand {}", at + 1)));
        let (earlier, later) = stacks.split_at_mut(number);
        add_notes(&mut notes, earlier[pair[0]].check_against(&mut later[0], &names, by_voxel)?);
    }
    Ok(notes)
}

/// The note for a result of one value that, with no other beside it, would be read as the opposite. A single image
/// lists both values in its index, and a stack has no such list.
fn lone_value_note(job: &Job, [has_clear, has_set]: [bool; 2], foreground: Option<&Foreground>) -> Option<Note> {
    let lone = &job.values[usize::from(has_set)];
    let read = Polarity::new(&job.info, &ValueSet::of([lone]), foreground).ok()?;
    (has_clear != has_set && !job.info.format.is_one_bit() && read.is_set(lone.as_bytes()) != has_set).then(|| {
        let [is, seems] = if has_set { ["set", "clear"] } else { ["clear", "set"] };
        let set = Foreground::Value(job.info.format.samples(&job.values[1]).collect()).to_string();
        let fact = format!("all of the result is {is}, and its one value would be read as {seems} if it is used again");
        Note::new(fact).or(Remedy::NameForeground { likely: Some(set) })
    })
}
