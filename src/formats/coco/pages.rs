//! The masks of a whole COCO file as pages. Each is read from its place in the file when it is wanted.

use std::io::{Seek, SeekFrom};

use super::Annotation;
use super::index::{Index, has_pages, hash_of, members, narrowed};
use super::object::{self, runs_of};
use super::scanner::Scanner;
use crate::container::Decoder;
use crate::error::{Error, Result};
use crate::formats::json::{self, Json};
use crate::formats::source::{Input, Opened, OpenedStack, PageSource, RowSource};
use crate::formats::{ReadOptions, qt};
use crate::mask::Rle;
use crate::ops::MaskForm;
use crate::raster::{ImageInfo, Limits, StackInfo};

struct Pages<'a> {
    input: Input<'a>,
    index: Index,
    limits: Limits,
    /// A page's name, description and rows are asked for one after another.
    last: Option<(usize, Page)>,
}

#[derive(Clone)]
struct Page {
    name: String,
    info: ImageInfo,
    /// As JSON.
    segmentation: String,
}

/// The file's one mask, or the one of many that `options` choose.
pub(in crate::formats) fn open<'a>(mut input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    if has_pages(&mut input, options.limits) {
        return open_stack(input, options)?.into_page(options);
    }
    input.rewind()?;
    let (runs, annotation) = object::read(input, options.limits)?;
    let mut opened = qt::rows_of(Decoder::from_mask(&runs.to_mask(options.limits)?, options.limits)?, options)?;
    annotation.inspect(|annotation| annotation.add_to(&mut opened.info.metadata));
    Ok(opened)
}

pub(in crate::formats) fn open_stack<'a>(input: Input<'a>, options: &ReadOptions) -> Result<OpenedStack<'a>> {
    let (limits, mut input) = (options.limits, narrowed(input, options.limits)?);
    let index = Index::read(&mut input, limits)?;
    let (count, losses, remarks) = (limits.check_pages(index.entries.len() as u64)?, index.losses(), index.remarks());
    let mut pages = Pages { input, index, limits, last: None };
    if let Some(orphan) = pages.index.first_orphan() {
        // Reading it gives the refusal, before any work is done on the others.
        pages.read(orphan)?;
    }
    Ok(OpenedStack { losses, remarks, ..OpenedStack::new(StackInfo::default(), count, pages) })
}

fn blame(error: Error, name: &str) -> Error {
    error.about(format_args!("annotation {name}"))
}

impl Pages<'_> {
    fn page(&mut self, number: usize) -> Result<&Page> {
        let known = self.last.take().filter(|last| last.0 == number).map(|last| Ok(last.1));
        let page = known.unwrap_or_else(|| self.read(number))?;
        Ok(&self.last.insert((number, page)).1)
    }

    fn read(&mut self, number: usize) -> Result<Page> {
        let entry = &self.index.entries[number];
        self.input.seek(SeekFrom::Start(entry.offset))?;
        let text = Scanner::new(&mut self.input, self.limits)?.text()?;
        let object = members(&text, entry.offset)?;
        let segmentation = *object.get("segmentation").ok_or_else(|| json::damaged("it changed while it was read"))?;
        let annotation = Annotation::among(&object);
        let name = annotation.name(entry.place);
        let size = self.index.size_of(&object, segmentation).map_err(|error| blame(error, &name))?;
        let mut info = MaskForm::default().info(size);
        annotation.add_to(&mut info.metadata);
        Ok(Page { name, info, segmentation: segmentation.text().into() })
    }
}

impl<'a> PageSource<'a> for Pages<'a> {
    fn open(&mut self, page: usize) -> Result<Opened<'a>> {
        let (limits, page) = (self.limits, self.page(page)?.clone());
        limits.check_pixels(page.info.size).map_err(|error| blame(error, &page.name))?;
        Ok(Opened::new(page.info.clone(), LateRows { page, limits, rows: None }))
    }

    fn image(&mut self, page: usize) -> Result<ImageInfo> {
        Ok(self.page(page)?.info.clone())
    }

    fn name(&mut self, page: usize) -> Result<Option<String>> {
        Ok(Some(self.page(page)?.name.clone()))
    }

    fn find(&mut self, name: &str) -> Result<Option<usize>> {
        let hash = hash_of(name);
        for page in 0..self.index.entries.len() {
            if self.index.entries[page].name_hash == hash && self.page(page)?.name == name {
                return Ok(Some(page));
            }
        }
        Ok(None)
    }

    fn prepare_for_all(&mut self) -> Result<Option<u128>> {
        Ok(Some(self.index.pixels()))
    }
}

/// A mask that is drawn when its rows are first read, since pages are opened in turn but read on all cores.
struct LateRows {
    page: Page,
    limits: Limits,
    rows: Option<Box<dyn RowSource>>,
}

impl LateRows {
    fn draw(&self) -> Result<Box<dyn RowSource>> {
        let (segmentation, limits) = (Json::parse(&self.page.segmentation)?, self.limits);
        let runs = match segmentation.object() {
            Some(runs) => runs_of(&runs)?,
            None => Rle::from_polygons(self.page.info.size, &polygons_of(segmentation)?, limits)?,
        };
        Ok(qt::rows_of(Decoder::from_mask(&runs.to_mask(limits)?, limits)?, &ReadOptions::default())?.source)
    }
}

impl RowSource for LateRows {
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        let source = self.rows.take().map_or_else(|| self.draw(), Ok);
        self.rows.insert(source.map_err(|error| blame(error, &self.page.name))?).read_rows(rows)
    }
}

fn polygons_of(segmentation: Json<'_>) -> Result<Vec<Vec<f64>>> {
    let numbers = |polygon: Json<'_>| polygon.list()?.into_iter().map(Json::number).collect::<Option<Vec<_>>>();
    segmentation.list().and_then(|polygons| polygons.into_iter().map(numbers).collect()).ok_or_else(|| {
        Error::malformed("the segmentation is neither polygons nor run lengths; give [[x, y, x, y, ...], ...]")
    })
}
