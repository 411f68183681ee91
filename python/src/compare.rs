//! Scores of label maps: files, folders, or arrays that have been packed as a `.qt` stack.

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::PathBuf;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use qtc::formats::{Dataset, ReadOptions};
use qtc::{LabelScores, Note, Selection, StackDecoder};

use crate::error::{Result, word};
use crate::limits;
use crate::pages::limits_of_stack;
use crate::threads::in_pool;

#[derive(FromPyObject)]
pub enum Operand<'py> {
    Packed(PyReadonlyArray1<'py, u8>),
    /// With whether the first axis of a `.npy` file is pages.
    Path(PathBuf, bool),
}

enum Opened<'a> {
    Packed(Dataset<Cursor<&'a [u8]>>),
    Path(Dataset<File>),
}

/// Each class's samples, as text that keeps all their digits; the confusion matrix's row, column and count wherever
/// that is not zero; the number of pixels ignored; and the warnings.
type Counts = (Vec<Vec<String>>, Vec<(usize, Option<usize>, u64)>, u64, Vec<String>);

impl Operand<'_> {
    fn open(&self, py: Python<'_>, name: &str, max_bytes: u64) -> Result<Opened<'_>> {
        Ok(match self {
            Self::Packed(file) => {
                let stack = StackDecoder::with_limits(Cursor::new(file.as_slice()?), limits(max_bytes))?;
                Opened::Packed(Dataset::of_stack(stack.named(name)))
            }
            Self::Path(path, stack) => {
                let options = ReadOptions::default().limits(limits_of_stack(max_bytes)).stack(*stack);
                Opened::Path(in_pool(py, || Dataset::open(path, &options))?)
            }
        })
    }
}

fn score(
    mut truths: Dataset<impl Read + Seek>,
    found: Opened<'_>,
    ignore: Option<&Selection>,
) -> qtc::Result<(LabelScores, Vec<Note>)> {
    match found {
        Opened::Packed(mut found) => truths.compare_labels(&mut found, ignore, || {}),
        Opened::Path(mut found) => truths.compare_labels(&mut found, ignore, || {}),
    }
}

#[pyfunction]
pub fn compare(
    py: Python<'_>,
    truths: Operand<'_>,
    found: Operand<'_>,
    ignore: Option<&str>,
    max_bytes: u64,
) -> Result<Counts> {
    let ignore: Option<Selection> = ignore.map(str::parse).transpose()?;
    let (truths, found) = (truths.open(py, "`truths`", max_bytes)?, found.open(py, "`found`", max_bytes)?);
    let (scores, notes) = in_pool(py, || match truths {
        Opened::Packed(truths) => score(truths, found, ignore.as_ref()),
        Opened::Path(truths) => score(truths, found, ignore.as_ref()),
    })?;
    Ok((
        scores.classes.iter().map(|class| class.value.iter().map(ToString::to_string).collect()).collect(),
        scores.confusion.iter().map(|entry| (entry.truth, entry.prediction, entry.area)).collect(),
        scores.ignored,
        notes.iter().map(|note| note.worded(word)).collect(),
    ))
}
