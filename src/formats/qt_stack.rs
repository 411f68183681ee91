//! The pages of a `.qt` stack behind the same fronts as any other's: whole, through a view, or what is left of them.

use std::io::{Empty, Read, Seek};

use super::source::{Opened, OpenedStack, PageSource, RowSource};
use crate::container::{Rows, StackDecoder};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::Rect;
use crate::partial::{View, ViewReader};
use crate::raster::ImageInfo;
use crate::tree::Resampling;

struct Pages<R> {
    stack: StackDecoder<R>,
    view: View,
    /// Present if damage is to be read round: what a page whose directory is lost is taken to be.
    stand_in: Option<ImageInfo>,
    missing: Vec<(usize, Rect)>,
    /// The rules that have made the pages of a level.
    rules: Vec<Resampling>,
}

pub(super) fn open_stack<'a, R: Read + Seek + Send + 'a>(
    mut stack: StackDecoder<R>,
    view: &View,
    salvages: bool,
) -> Result<OpenedStack<'a>> {
    let (mut info, count, is_cut) = (stack.info().clone(), stack.page_count(), stack.is_cut());
    let stand_in = match salvages {
        true => Some(stack.first_sound_page()?.image),
        false => None,
    };
    if let Some((corner, side)) = view.grid() {
        // A level's pixel lies in the middle of its block.
        let [x, y] = corner.map(|start| f64::from(start) + (side - 1.0) / 2.0);
        info.affine = info.affine.map(|rows| rows.map(|[a, b, c, d]| [a * side, b * side, c, d + a * x + b * y]));
    }
    let mut opened = OpenedStack::new(
        info,
        count,
        Pages { stack, view: view.clone(), stand_in, missing: Vec::new(), rules: Vec::new() },
    );
    let cut = || format!("the file's end is lost, and with it any pages after the first {count}");
    opened.losses.extend(is_cut.then(cut));
    Ok(opened)
}

impl<R: Read + Seek> Pages<R> {
    /// What stands in for a page whose description gave this error.
    fn excuse(&self, error: Error) -> Result<&ImageInfo> {
        self.stand_in.as_ref().filter(|_| error.kind() == ErrorKind::Malformed).ok_or(error)
    }

    fn salvage(&mut self, page: usize) -> Result<ViewReader<Empty>> {
        let (rows, missing) = match self.stack.page_info(page) {
            Ok(_) => self.stack.salvage_view(page, &self.view)?,
            Err(error) => {
                let info = self.excuse(error)?;
                (self.stack.blank_page(info)?.into_view(&self.view)?, vec![info.size.into()])
            }
        };
        let reach = self.view.reach();
        let missing = missing.into_iter().filter_map(|part| part.intersection(reach.unwrap_or(part)));
        self.missing.extend(missing.map(|part| (page, part)));
        Ok(rows)
    }
}

impl<'a, R: Read + Seek + Send> PageSource<'a> for Pages<R> {
    fn open(&mut self, page: usize) -> Result<Opened<'a>> {
        let rows = match self.stand_in {
            Some(_) => self.salvage(page)?,
            None if self.view != View::default() => self.stack.view(page, &self.view)?,
            None => {
                let decoder = self.stack.page::<Empty>(page)?;
                return Ok(Opened::new(decoder.info().clone(), Rows::new(decoder)?));
            }
        };
        self.rules.extend(rows.resampling().filter(|rule| !self.rules.contains(rule)));
        Ok(Opened { losses: rows.warnings().to_vec(), ..Opened::new(rows.info().clone(), rows) })
    }

    fn name(&mut self, page: usize) -> Result<Option<String>> {
        self.stack.page_info(page).map(|info| info.name).or_else(|error| self.excuse(error).map(|_| None))
    }

    fn image(&mut self, page: usize) -> Result<ImageInfo> {
        self.stack.page_info(page).map(|info| info.image).or_else(|error| self.excuse(error).cloned())
    }

    fn find(&mut self, name: &str) -> Result<Option<usize>> {
        self.stack.find(name)
    }

    fn prepare_for_all(&mut self) -> Result<Option<u128>> {
        self.view = self.stack.settle(&self.view);
        self.stack.read_ahead();
        // It checks the sum itself.
        match self.stack.shapes() {
            Err(error) if error.kind() != ErrorKind::Limit || self.view == View::default() => {
                self.excuse(error).map(|_| None)
            }
            _ => Ok(None),
        }
    }

    fn resampling(&self) -> Option<Resampling> {
        self.rules.first().copied().filter(|_| self.rules.len() == 1)
    }

    fn missing(&self) -> &[(usize, Rect)] {
        &self.missing
    }
}

impl<R: Read + Seek + Send> RowSource for Rows<R> {
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.read(rows)
    }
}

impl<R: Read + Seek + Send> RowSource for ViewReader<R> {
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        ViewReader::read_rows(self, rows)
    }
}
