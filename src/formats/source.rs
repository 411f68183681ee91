//! What each format's reader gives to the front: a description of the image, and then its rows.

use std::io::{BufReader, Read, Seek};
use std::path::PathBuf;

use super::ReadOptions;
use crate::error::{Error, Result};
use crate::geometry::Rect;
use crate::note::{Note, Remedy};
use crate::raster::records::Change;
use crate::raster::{ImageInfo, StackInfo};
use crate::tree::Resampling;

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
    /// Where the file could be taken another way.
    pub doubts: Vec<Note>,
}

impl<'a> Opened<'a> {
    pub fn new(info: ImageInfo, source: impl RowSource + 'a) -> Self {
        Self { info, source: Box::new(source), losses: Vec::new(), remarks: Vec::new(), doubts: Vec::new() }
    }
}

/// One format's way of producing pages. The front never asks for one that the stack lacks.
pub(super) trait PageSource<'a>: Send {
    fn open(&mut self, page: usize) -> Result<Opened<'a>>;

    /// Opens a page when no other will be read.
    fn open_only(&mut self, page: usize) -> Result<Opened<'a>> {
        self.open(page)
    }

    fn image(&mut self, page: usize) -> Result<ImageInfo> {
        Ok(self.open(page)?.info)
    }

    fn name(&mut self, _page: usize) -> Result<Option<String>> {
        Ok(None)
    }

    fn find(&mut self, _name: &str) -> Result<Option<usize>> {
        Ok(None)
    }

    /// The page's own file, if it has one.
    fn path(&self, _page: usize) -> Option<PathBuf> {
        None
    }

    /// Called before all the pages are read. Gives the sum of their pixels, if the headers tell and it is unchecked.
    fn prepare_for_all(&mut self) -> Result<Option<u128>> {
        Ok(None)
    }

    /// Whether the pages must be read one after another.
    fn is_one_stream(&self) -> bool {
        false
    }

    /// What reading has shown that the file holds and the pages do not.
    fn late_losses(&self) -> Vec<String> {
        Vec::new()
    }

    /// The rule that has made the pages of a level, if it was one for all.
    fn resampling(&self) -> Option<Resampling> {
        None
    }

    /// The parts of pages that were damaged, and have been filled.
    fn missing(&self) -> &[(usize, Rect)] {
        &[]
    }
}

/// A file of pages whose header has been read.
pub(super) struct OpenedStack<'a> {
    pub info: StackInfo,
    pub count: usize,
    pub source: Box<dyn PageSource<'a> + 'a>,
    /// As in [`Opened`], of the whole stack.
    pub losses: Vec<String>,
    pub remarks: Vec<String>,
}

impl<'a> OpenedStack<'a> {
    pub fn new(info: StackInfo, count: usize, source: impl PageSource<'a> + 'a) -> Self {
        Self { info, count, source: Box::new(source), losses: Vec::new(), remarks: Vec::new() }
    }

    /// The stack of the one page that `options` choose, which lies where it did.
    pub fn narrowed(mut self, options: &ReadOptions) -> Result<Self> {
        let page = match &options.name {
            Some(name) => self.source.find(name)?.ok_or_else(|| {
                Error::invalid(format!("no page is named {name:?}"))
                    .or("check the name")
                    .or(Remedy::ChooseFrame { last: None })
            })?,
            None => options.choose_frame(self.count)?,
        };
        let depth = (page % self.info.axes.last().map_or(self.count, |&depth| depth as usize).max(1)) as f64;
        self.info.affine.iter_mut().flatten().for_each(|row| row[3] += depth * row[2]);
        self.info.axes.clear();
        let chosen = Chosen { source: self.source, page, is_one_of_several: self.count > 1 };
        Ok(Self { count: 1, source: Box::new(chosen), ..self })
    }

    /// The page that `options` choose, as an image of its own.
    pub fn into_page(self, options: &ReadOptions) -> Result<Opened<'a>> {
        self.narrowed(options)?.only_page()
    }

    /// The page of a stack that has no other, with all that there is to say of the stack.
    pub fn only_page(&mut self) -> Result<Opened<'a>> {
        ReadOptions::default().choose_frame(self.count)?;
        let (mut opened, lost) = (self.source.open_only(0)?, self.info.name_parts().join(", "));
        opened.losses.extend(self.losses.iter().cloned());
        opened.losses.extend((!lost.is_empty()).then(|| format!("one page is read without the stack's {lost}")));
        opened.remarks.extend(self.remarks.iter().cloned().chain(self.info.scale_warning()));
        Ok(opened)
    }
}

/// One page of another source.
struct Chosen<'a> {
    source: Box<dyn PageSource<'a> + 'a>,
    page: usize,
    is_one_of_several: bool,
}

impl<'a> PageSource<'a> for Chosen<'a> {
    fn open(&mut self, _: usize) -> Result<Opened<'a>> {
        let mut opened = self.source.open_only(self.page)?;
        // A page that has a name was a file, and its metadata speaks of it alone.
        if self.is_one_of_several && self.source.name(self.page)?.is_none() {
            opened.losses.extend(opened.info.metadata.follow(Change::Page));
        }
        Ok(opened)
    }

    fn image(&mut self, _: usize) -> Result<ImageInfo> {
        self.source.image(self.page)
    }

    fn name(&mut self, _: usize) -> Result<Option<String>> {
        self.source.name(self.page)
    }

    fn find(&mut self, name: &str) -> Result<Option<usize>> {
        Ok((self.name(0)?.as_deref() == Some(name)).then_some(0))
    }

    fn path(&self, _: usize) -> Option<PathBuf> {
        self.source.path(self.page)
    }

    fn late_losses(&self) -> Vec<String> {
        self.source.late_losses()
    }

    fn resampling(&self) -> Option<Resampling> {
        self.source.resampling()
    }

    fn missing(&self) -> &[(usize, Rect)] {
        self.source.missing()
    }
}
