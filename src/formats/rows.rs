//! How far a reader or a writer has come. After a failure nobody knows, so it goes no further.

use std::path::Path;

use crate::error::{Error, Result};
use crate::raster::ImageInfo;

/// Rows are handed on in runs of at most this length: few system calls, and still in the cache.
pub(super) const RUN_BYTES: usize = 256 << 10;

pub(super) struct RowCount {
    pub row_bytes: usize,
    pub left: u32,
    is_broken: bool,
}

impl RowCount {
    pub fn new(info: &ImageInfo) -> Self {
        Self { row_bytes: info.row_bytes(), left: info.size.height, is_broken: false }
    }

    /// Counts off `length` bytes of rows, which `work` reads or writes. It is told whether they are the last.
    pub fn advance(&mut self, length: usize, work: impl FnOnce(bool) -> Result<()>) -> Result<()> {
        self.check_unbroken()?;
        let Self { row_bytes, left, .. } = *self;
        if !length.is_multiple_of(row_bytes) || length / row_bytes > left as usize {
            return Err(Error::invalid(format!(
                "{length} bytes are not whole rows of {row_bytes} bytes, or are more than the {left} rows left"
            )));
        }
        let rest = left - (length / row_bytes) as u32;
        if length > 0 {
            work(rest == 0).inspect_err(|_| self.is_broken = true)?;
        }
        self.left = rest;
        Ok(())
    }

    pub fn check_unbroken(&self) -> Result<()> {
        if self.is_broken { Err(Error::after_failure()) } else { Ok(()) }
    }
}

pub(super) fn name_error(error: Error, path: Option<&Path>) -> Error {
    match path {
        Some(path) => error.in_file(path),
        None => error,
    }
}
