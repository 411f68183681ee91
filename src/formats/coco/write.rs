//! Masks as COCO's JSON. Runs go down and rows across, so a packed tree stands between them.

use std::io::{Seek, Write};

use tempfile::SpooledTempFile;

use super::Annotation;
use crate::coding::Effort;
use crate::container::Decoder;
use crate::error::{Error, Result};
use crate::formats::sink::{PageSink, RowSink, Started};
use crate::formats::{WriteOptions, qt};
use crate::mask::Rle;
use crate::note::Remedy;
use crate::ops::Options;
use crate::raster::records::COCO_ANNOTATION;
use crate::raster::{ImageInfo, Limits, Metadata, StackInfo};

/// The packed tree moves from memory to a temporary file at this length.
const SPOOL_MEMORY_BYTES: usize = 8 << 20;

/// A mask whose rows are arriving.
struct Sink {
    packer: Box<dyn RowSink>,
    spool: SpooledTempFile,
    annotation: Annotation,
    options: WriteOptions,
}

impl Sink {
    /// What the file will hold is taken out of `metadata`.
    fn new(info: &ImageInfo, metadata: &mut Metadata, options: &WriteOptions) -> Result<Self> {
        // These only say which value is set, and the runs keep that.
        (metadata.palette, metadata.transparent, metadata.max_value) = (Vec::new(), None, None);
        let annotation = Annotation::of(metadata).inspect(|_| drop(metadata.take_record(COCO_ANNOTATION)));
        Ok(Self {
            packer: qt::start(info, &Options::default().effort(Effort::Fast))?.sink,
            spool: SpooledTempFile::new(SPOOL_MEMORY_BYTES),
            annotation: annotation.unwrap_or_default(),
            options: options.clone(),
        })
    }

    fn into_runs(mut self, limits: Limits) -> Result<(Rle, Annotation, WriteOptions)> {
        self.packer.finish(&mut self.spool)?;
        self.spool.rewind()?;
        let runs = Decoder::with_limits(self.spool, limits)?.read_mask(None)?.to_rle(limits)?;
        Ok((runs, self.annotation, self.options))
    }
}

pub(in crate::formats) fn start(info: &ImageInfo, options: &WriteOptions) -> Result<Started> {
    let mut dropped = info.metadata.clone();
    Ok(Started { sink: Box::new(Sink::new(info, &mut dropped, options)?), dropped, warnings: Vec::new() })
}

impl RowSink for Sink {
    fn write_rows(&mut self, rows: &[u8], _: &mut dyn Write) -> Result<()> {
        self.packer.write_rows(rows, &mut self.spool)
    }

    fn finish(self: Box<Self>, out: &mut dyn Write) -> Result<()> {
        let (runs, annotation, options) = self.into_runs(Limits::default())?;
        annotation.write_json(&runs, &options, out)
    }
}

/// A list of annotations, one to a line, as in a file of results.
struct List {
    stack: StackInfo,
    limits: Limits,
    options: WriteOptions,
    /// The page that is being written, and how many bytes of its rows are still to come.
    page: Option<(Sink, u64)>,
    written: usize,
}

pub(in crate::formats) fn start_stack(stack: &StackInfo, limits: Limits, options: &WriteOptions) -> Box<dyn PageSink> {
    Box::new(List { stack: stack.clone(), limits, options: options.clone(), page: None, written: 0 })
}

impl PageSink for List {
    fn start_page(&mut self, info: &ImageInfo, metadata: &mut Metadata, _: &mut Vec<String>) -> Result<()> {
        if Annotation::of(metadata).is_none() {
            let cause = format!("COCO holds one image or a list of annotations, and page {} is none", self.written);
            let error = Error::invalid(cause).or(Remedy::ChooseFrame { last: None });
            return Err(error.or("write .tif, .npy, .nii, .nii.gz, .nrrd or a folder"));
        }
        let bytes = (info.row_bytes() as u64).saturating_mul(info.size.height.into());
        self.page = Some((Sink::new(info, metadata, &self.options)?, bytes));
        Ok(())
    }

    fn write_rows(&mut self, rows: &[u8], out: &mut dyn Write) -> Result<()> {
        let (mut sink, bytes) = self.page.take().ok_or_else(Error::after_failure)?;
        sink.write_rows(rows, out)?;
        if let left @ 1.. = bytes.saturating_sub(rows.len() as u64) {
            self.page = Some((sink, left));
            return Ok(());
        }
        let (runs, annotation, options) = sink.into_runs(self.limits)?;
        out.write_all(if self.written == 0 { b"[\n" } else { b",\n" })?;
        self.written += 1;
        annotation.write_entry(&runs, &options, out)
    }

    fn finish(self: Box<Self>, out: &mut dyn Write, _: &mut Vec<String>) -> Result<StackInfo> {
        out.write_all(b"\n]\n")?;
        Ok(self.stack)
    }
}
