//! What each format's reader gives to the front: a description of the image, and then its rows.

use std::io::{BufReader, Read, Seek};

use crate::error::Result;
use crate::note::Note;
use crate::raster::ImageInfo;

pub(super) trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

pub(super) type Input<'a> = BufReader<Box<dyn Seekable + 'a>>;

/// One format's way of producing rows.
pub trait RowSource: Send {
    /// Fills `rows` with the next whole rows. The front never asks for more than the image has.
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()>;

    /// Checks what follows the last row.
    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    /// What has come to light in the rows so far.
    fn notes(&self) -> Vec<Note> {
        Vec::new()
    }
}

/// A file whose header has been read.
pub(super) struct Opened<'a> {
    pub info: ImageInfo,
    pub source: Box<dyn RowSource + 'a>,
    /// What the file holds and the rows and metadata do not, a sentence each.
    pub losses: Vec<String>,
    /// Anything else that a person should know.
    pub remarks: Vec<String>,
}

impl<'a> Opened<'a> {
    pub fn new(info: ImageInfo, source: impl RowSource + 'a) -> Self {
        Self { info, source: Box::new(source), losses: Vec::new(), remarks: Vec::new() }
    }
}
