//! A TIFF as a stack, both ways. What the first page says of all of them is the stack's own.

use std::array;
use std::io::Write;

use super::description;
use super::pages::Pages;
use super::spool::Spool;
use super::write::PageWriter;
use crate::error::Result;
use crate::formats::sink::PageSink;
use crate::formats::source::{Input, Opened, OpenedStack, PageSource};
use crate::formats::{Format, ReadOptions, WriteOptions, guard};
use crate::raster::records::{BIG_ENDIAN, DESCRIPTION};
use crate::raster::{Extra, ImageInfo, Limits, Metadata, Resolution, StackInfo};

/// ImageJ's labels, colour tables and overlays, and their lengths.
const IMAGEJ_TAGS: [&str; 2] = ["tiff:50838", "tiff:50839"];
/// The pages that the stack's description was written for, as [`grid_of`] gives them, and then their bands and bits.
const DESCRIBED: &str = "stack:described";
/// It has no data, and stands for a description that gives the shape and no more.
const SHAPED: &str = "stack:shaped";
/// About what a page's directory takes while it waits, besides its records.
const DIRECTORY_BYTES: u64 = 2 << 10;

pub(in crate::formats) fn has_pages(input: Input<'_>, options: &ReadOptions) -> Result<bool> {
    Ok(Pages::list(input, options.limits, 2)?.count() > 1)
}

fn grid_of(pages: usize, first: &ImageInfo) -> String {
    format!("{pages} {} {} ", first.size.width, first.size.height)
}

fn pixels_of(first: &ImageInfo) -> String {
    format!("{} {}", first.format.bands(), first.format.sample())
}

struct Source<'a> {
    pages: Pages<'a>,
    /// The records that have gone from the first page to the stack.
    moved: Vec<Extra>,
}

pub(in crate::formats) fn open_stack<'a>(input: Input<'a>, options: &ReadOptions) -> Result<OpenedStack<'a>> {
    let most = usize::try_from(options.limits.max_pages).unwrap_or(usize::MAX).saturating_add(1);
    let pages = Pages::list(input, options.limits, most)?;
    let (count, first) = (options.limits.check_pages(pages.count() as u64)?, pages.open(0)?.info);
    let (mut info, mut moved, mut remarks) = (StackInfo::default(), Vec::new(), Vec::new());
    let text = first.metadata.record(DESCRIPTION).unwrap_or_default();
    if let Some(described) = description::read(&String::from_utf8_lossy(text), &first, count) {
        info.set_sides(&Vec::from_iter(described.axes.iter().map(|&(_, length)| length)));
        let letters = String::from_iter(described.axes.iter().map(|&(letter, _)| letter));
        if letters.contains('Z') && !letters.ends_with('Z') {
            remarks.push(format!(
                "its pages run along the axes {letters}, so neighbouring pages are not neighbours in depth, and only a \
                 TIFF gets its spacing back"
            ));
        } else if let Some((steps, origin)) = described.grid {
            let entry = |row: usize, column: usize| {
                if column == 3 { origin[row] } else { steps[row] * f64::from(row == column) }
            };
            info.place(array::from_fn(|row| array::from_fn(|column| entry(row, column))), described.unit);
        }
        moved.push(Extra { name: DESCRIPTION.into(), data: text.into() });
        moved.extend(first.metadata.extras.iter().filter(|extra| IMAGEJ_TAGS.contains(&extra.name.as_str())).cloned());
        if moved.len() == 1 && text == description::of_shape(&info.sides(count), &first).as_bytes() {
            info.add_record(SHAPED, []);
        } else {
            info.extras.extend(moved.iter().cloned());
            info.add_record(DESCRIBED, grid_of(count, &first) + &pixels_of(&first));
            info.extras.extend(first.metadata.extras.iter().find(|extra| extra.name == BIG_ENDIAN).cloned());
        }
    }
    Ok(OpenedStack { remarks, ..OpenedStack::new(info, count, Source { pages, moved }) })
}

impl<'a> PageSource<'a> for Source<'a> {
    fn open(&mut self, page: usize) -> Result<Opened<'a>> {
        let mut opened = guard::open(Format::Tiff, || self.pages.open(page))?;
        // Some programs give every page the first one's description.
        opened.info.metadata.extras.retain(|extra| !self.moved.contains(extra));
        Ok(opened)
    }

    fn prepare_for_all(&mut self) -> Result<Option<u128>> {
        self.pages.total_pixels().map(Some)
    }
}

struct Sink {
    stack: StackInfo,
    pages: usize,
    limits: Limits,
    options: WriteOptions,
    /// There is one from the first page on.
    spool: Option<Spool>,
    page: Option<PageWriter>,
    /// What every page gets, where the stack's affine decides it.
    resolution: Option<Resolution>,
    waiting_bytes: u64,
    warnings: Vec<String>,
}

pub(in crate::formats) fn start_stack(
    stack: &StackInfo,
    pages: usize,
    limits: Limits,
    options: &WriteOptions,
) -> Result<Box<dyn PageSink>> {
    let waiting_bytes = limits.check_bytes("the TIFF's directories", pages as u64, DIRECTORY_BYTES as usize)? as u64;
    let (stack, (spool, page, resolution, warnings)) = (stack.clone(), Default::default());
    Ok(Box::new(Sink {
        stack,
        pages,
        limits,
        options: options.clone(),
        spool,
        page,
        resolution,
        waiting_bytes,
        warnings,
    }))
}

impl Sink {
    /// Takes out of the stack what the `first` page can say of it.
    fn describe(&mut self, first: &ImageInfo) -> Vec<Extra> {
        let (stack, mut records) = (&mut self.stack, Vec::new());
        let (sides, grid) = (stack.sides(self.pages), grid_of(self.pages, first));
        let old_pixels = stack.record(DESCRIBED).and_then(|text| str::from_utf8(text).ok()?.strip_prefix(&grid));
        let is_derived = stack.has_derived_values() || old_pixels != Some(&pixels_of(first));
        let old_bands = old_pixels.and_then(|text| text.split(' ').next()?.parse().ok());
        let kept = stack.record(DESCRIPTION).zip(old_bands);
        let text = if let Some(text) =
            kept.and_then(|(text, bands)| description::refit(text, is_derived.then_some(first.format), bands))
        {
            stack.take_record(DESCRIPTION);
            stack.affine = None;
            for name in IMAGEJ_TAGS.into_iter().chain([BIG_ENDIAN]) {
                records.extend(
                    stack.take_record(name).filter(|_| !is_derived).map(|data| Extra { name: name.into(), data }),
                );
            }
            text
        } else if let Some((text, resolution, is_whole)) = description::of_grid(stack, &sides) {
            (stack.affine, self.resolution) = (None, Some(resolution));
            let warning = "TIFF holds the voxels' size, but not the affine's directions and origin; .nii, .nrrd and .qt keep them";
            self.warnings.extend((!is_whole).then(|| warning.into()));
            text.into()
        } else if sides.len() > 1 || stack.record(SHAPED).is_some() {
            description::of_shape(&sides, first).into()
        } else {
            return records;
        };
        stack.axes.clear();
        records.insert(0, Extra { name: DESCRIPTION.into(), data: text });
        records
    }

    fn end_page(&mut self) -> Result<()> {
        self.page.take().zip(self.spool.as_mut()).map_or(Ok(()), |(page, spool)| page.finish(spool))
    }
}

impl PageSink for Sink {
    fn start_page(&mut self, info: &ImageInfo, metadata: &mut Metadata, warnings: &mut Vec<String>) -> Result<()> {
        self.end_page()?;
        if self.spool.is_none() {
            metadata.extras.splice(..0, self.describe(info));
        }
        metadata.resolution = self.resolution.or(metadata.resolution);
        let records = metadata.extras.iter().map(|extra| &extra.data).chain(&metadata.icc_profile);
        self.waiting_bytes += (records.map(Vec::len).sum::<usize>() + size_of_val(&metadata.palette[..])) as u64;
        self.limits.check_bytes("the TIFF's directories", self.waiting_bytes, 1)?;
        let spool = self.spool.get_or_insert_with(|| Spool::new(metadata.record(BIG_ENDIAN).is_some()));
        self.page = Some(PageWriter::new(info, &self.options, spool, metadata, warnings)?);
        Ok(())
    }

    fn write_rows(&mut self, rows: &[u8], _out: &mut dyn Write) -> Result<()> {
        self.page.as_mut().zip(self.spool.as_mut()).map_or(Ok(()), |(page, spool)| page.write_rows(rows, spool))
    }

    fn finish(mut self: Box<Self>, out: &mut dyn Write, warnings: &mut Vec<String>) -> Result<StackInfo> {
        self.end_page()?;
        warnings.append(&mut self.warnings);
        self.spool.take().map_or(Ok(()), |spool| spool.finish(out)).map(|()| self.stack)
    }
}
