//! What each format's writer gives to the front: a place for rows, and a list of what the file will lack.

use std::io::{self, Write};
use std::sync::mpsc::{Receiver, Sender, channel};

use crate::error::Result;
use crate::raster::{ImageInfo, Metadata, StackInfo};

/// One format's way of storing rows.
pub(super) trait RowSink: Send {
    /// Stores the next whole rows, which are at most `RUN_BYTES` long unless they are one row.
    fn write_rows(&mut self, rows: &[u8], out: &mut dyn Write) -> Result<()>;

    /// Writes what follows the last row.
    fn finish(self: Box<Self>, _out: &mut dyn Write) -> Result<()> {
        Ok(())
    }
}

/// A file that is ready for its rows.
pub(super) struct Started {
    pub sink: Box<dyn RowSink>,
    /// The metadata that the format has no place for.
    pub dropped: Metadata,
    /// Any other way in which the file differs from the image.
    pub warnings: Vec<String>,
}

/// One format's way of storing pages.
pub(super) trait PageSink: Send {
    /// Ends any page and starts the next. What the file will hold is taken out of `metadata`, which is the page's.
    fn start_page(&mut self, info: &ImageInfo, metadata: &mut Metadata, warnings: &mut Vec<String>) -> Result<()>;

    /// Stores the page's next whole rows.
    fn write_rows(&mut self, rows: &[u8], out: &mut dyn Write) -> Result<()>;

    /// Ends the file, and gives what of the stack it has no place for.
    fn finish(self: Box<Self>, out: &mut dyn Write, warnings: &mut Vec<String>) -> Result<StackInfo>;
}

/// An image as the only page of a file.
struct OnlyPage<S>(S);

pub(super) fn start_only_page(mut sink: impl PageSink + 'static, info: &ImageInfo) -> Result<Started> {
    let (mut dropped, mut warnings) = (info.metadata.clone(), Vec::new());
    sink.start_page(info, &mut dropped, &mut warnings)?;
    Ok(Started { sink: Box::new(OnlyPage(sink)), dropped, warnings })
}

impl<S: PageSink> RowSink for OnlyPage<S> {
    fn write_rows(&mut self, rows: &[u8], out: &mut dyn Write) -> Result<()> {
        self.0.write_rows(rows, out)
    }

    fn finish(self: Box<Self>, out: &mut dyn Write) -> Result<()> {
        Box::new(self.0).finish(out, &mut Vec::new()).map(drop)
    }
}

/// A writer for an encoder that must own one. It cannot fail, so an encoder that ends its file in `drop` hides no
/// error; the [`Outbox`] passes the bytes on.
pub(super) struct Relay(Sender<Vec<u8>>);

pub(super) struct Outbox(Receiver<Vec<u8>>);

pub(super) fn relay() -> (Relay, Outbox) {
    let (sender, receiver) = channel();
    (Relay(sender), Outbox(receiver))
}

impl Write for Relay {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // The outbox is gone only when the file has been abandoned.
        self.0.send(bytes.to_vec()).ok();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Outbox {
    pub fn deliver(&self, out: &mut dyn Write) -> Result<()> {
        Ok(out.write_all(&self.0.try_iter().collect::<Vec<_>>().concat())?)
    }
}
