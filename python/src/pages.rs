//! The pages of a file of any format: one of them, or all as one array.

use std::fs::File;
use std::io::{Cursor, Empty, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use qtc::formats::{Annotation, Format, ReadOptions, Reader, StackReader};
use qtc::{Decoder, Effort, Limits, Options, Remedy, StackDecoder, StackInfo, View};

use crate::appearance::{Fields, fields_of};
use crate::array::{Decoded, Page, allocate, check_bytes, hand_over, page_of, read_array};
use crate::error::{Result, check_frame, invalid};
use crate::keywords::Reading;
use crate::limits;
use crate::threads::{in_pool, over_tiles};

trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

enum Kind {
    /// It finds a page without reading the other pages' descriptions.
    Qt(Box<StackDecoder<Box<dyn Seekable>>>),
    Other(Box<StackReader>),
    Image(Box<Decoder<Box<dyn Seekable>>>),
}

/// An open file.
pub struct Source {
    kind: Kind,
    path: Option<PathBuf>,
    warnings: Vec<String>,
}

/// A stack's page is put together tile by tile, so even a window of one that is vast needs a bound on its pixels.
pub fn limits_of_stack(max_bytes: u64) -> Limits {
    let mut limits = limits(max_bytes);
    limits.max_pixels = max_bytes.saturating_mul(8).max(Limits::default().max_pixels);
    limits
}

impl Source {
    /// `stack` says that an array's first axis is pages.
    pub fn of_file(py: Python<'_>, file: File, path: &Path, stack: bool, max_bytes: u64) -> Result<Self> {
        in_pool(py, || Self::open(Box::new(file), Some(path), stack, max_bytes).map_err(|error| error.in_file(path)))
    }

    pub fn of_bytes(py: Python<'_>, file: &[u8], stack: bool, max_bytes: u64) -> Result<Self> {
        Ok(py.detach(|| Self::open(Box::new(Cursor::new(file.to_vec())), None, stack, max_bytes))?)
    }

    fn open(mut file: Box<dyn Seekable>, path: Option<&Path>, stack: bool, max_bytes: u64) -> qtc::Result<Self> {
        let (options, mut warnings) = (ReadOptions::default().limits(limits(max_bytes)).stack(stack), Vec::new());
        let kind = match (StackReader::recognises(&mut file, &options)?, Format::detect(&mut file)?) {
            (true, Format::Qt) => Kind::Qt(StackDecoder::with_limits(file, limits_of_stack(max_bytes))?.into()),
            (true, _) => Kind::Other(StackReader::new(file, &path.iter().fold(options, ReadOptions::beside))?.into()),
            (false, Format::Qt) => Kind::Image(Decoder::with_limits(file, limits(max_bytes))?.into()),
            (false, _) => {
                let reader = Reader::new(file, &options)?;
                warnings.extend_from_slice(reader.warnings());
                Kind::Image(reader.into_decoder()?.into())
            }
        };
        let mut source = Self { kind, path: path.map(Into::into), warnings };
        source.warnings.extend(source.info().and_then(StackInfo::scale_warning));
        Ok(source)
    }

    fn info(&self) -> Option<&StackInfo> {
        match &self.kind {
            Kind::Qt(stack) => Some(stack.info()),
            Kind::Other(pages) => Some(pages.info()),
            Kind::Image(_) => None,
        }
    }

    fn count(&self) -> usize {
        match &self.kind {
            Kind::Qt(stack) => stack.page_count(),
            Kind::Other(pages) => pages.page_count(),
            Kind::Image(_) => 1,
        }
    }

    /// Those of the pages that have been read too.
    fn warnings(&self) -> Vec<String> {
        let later = if let Kind::Other(pages) = &self.kind { pages.warnings() } else { Vec::new() };
        [self.warnings.clone(), later].concat()
    }

    /// One page, or else all of them; and the warnings.
    pub fn read<'py>(
        mut self,
        py: Python<'py>,
        frame: Option<u32>,
        reading: &Reading,
    ) -> Result<(Decoded<'py>, Vec<String>)> {
        let path = self.path.clone();
        let read = match frame {
            Some(frame) => self.page(py, frame as usize, reading).map(|page| (page, self.warnings())),
            None => self.all(py, reading),
        };
        read.map_err(|failure| failure.in_file(path.as_deref()))
    }

    fn page<'py>(&mut self, py: Python<'py>, number: usize, reading: &Reading) -> Result<Decoded<'py>> {
        check_frame(number, self.count())?;
        let (view, max_bytes) = (reading.view()?, reading.max_bytes);
        let raster = match (&mut self.kind, view) {
            (Kind::Qt(stack), None) => {
                let info = py.detach(|| stack.page_info(number))?.image;
                check_bytes(&info, 1, max_bytes)?;
                return read_array(py, &mut over_tiles(py, info.size, || stack.page::<Empty>(number))?, max_bytes);
            }
            (Kind::Image(image), None) => return read_array(py, image, max_bytes),
            (Kind::Qt(stack), Some(view)) => in_pool(py, || Reader::from(stack.view(number, &view)?).read_raster()),
            (Kind::Image(image), Some(view)) => in_pool(py, || image.read_view(&view)),
            (Kind::Other(pages), None) => in_pool(py, || pages.page(number)?.read_raster()),
            (Kind::Other(pages), Some(view)) => {
                in_pool(py, || pages.page(number)?.into_decoder::<Empty>()?.read_view(&view))
            }
        };
        Ok(hand_over(py, raster?))
    }

    fn all<'py>(mut self, py: Python<'py>, reading: &Reading) -> Result<(Decoded<'py>, Vec<String>)> {
        let (view, max_bytes, count) = (reading.view()?, reading.max_bytes, self.count());
        let (options, warnings) = (ReadOptions::default().limits(limits(max_bytes)), &mut self.warnings);
        let mut pages = match (self.kind, &view) {
            (kind @ Kind::Image(_), _) => return Self { kind, ..self }.read(py, Some(0), reading),
            (Kind::Other(pages), None) => *pages,
            (Kind::Qt(stack), _) => {
                in_pool(py, || StackReader::of_view(*stack, view.as_ref().unwrap_or(&View::default()), &options))?
            }
            (Kind::Other(mut pages), Some(view)) => in_pool(py, || {
                let mut packed = Vec::new();
                pages.encode(&mut packed, &Options::default().effort(Effort::Fast), |_| {})?;
                warnings.extend(pages.warnings());
                StackReader::of_view(StackDecoder::with_limits(Cursor::new(packed), limits(u64::MAX))?, view, &options)
            })?,
        };
        if view.is_none() {
            check_bytes(&py.detach(|| pages.page_info(0))?.image, count, max_bytes)?;
        }
        let first = in_pool(py, || pages.page(0))?;
        let info = first.info().clone();
        check_bytes(&info, count, max_bytes)?;
        let page_bytes = info.row_bytes() * info.size.height as usize;
        let array = allocate(py, (count * page_bytes) as u64)?;
        let mut borrowed = array.readwrite();
        let (all_rows, mut first) = (borrowed.as_slice_mut()?, Some(first));
        in_pool(py, || {
            all_rows.chunks_mut(page_bytes).enumerate().try_for_each(|(number, rows)| {
                let mut page = first.take().map_or_else(|| pages.page(number), Ok)?;
                let other = page.info();
                if page_of(other) != page_of(&info) {
                    let cause = format!(
                        "page 0 is {} of {} and page {number} is {} of {}, so they make no array",
                        info.size, info.format, other.size, other.format
                    );
                    let error = invalid(cause).or(Remedy::ChooseFrame { last: None });
                    return Err(error.or("read them one by one with qtc.open"));
                }
                page.read_rows(rows)
            })
        })?;
        warnings.extend(pages.warnings());
        let axes = Some(pages.info().axes.clone()).filter(|axes| !axes.is_empty()).unwrap_or(vec![count as u32]);
        Ok(((array, (axes, page_of(&info)), info.format.is_one_bit()), self.warnings))
    }
}

/// What `qtc.Stack` reads from. That class lets one thread in at a time, so the lock is never taken.
#[pyclass]
pub struct Pages(Mutex<Source>);

impl Pages {
    /// Does some work on the file, and names it in any failure.
    fn with<T>(&mut self, work: impl FnOnce(&mut Source) -> Result<T>) -> Result<T> {
        let source = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        work(source).map_err(|failure| failure.in_file(source.path.as_deref()))
    }
}

#[pymethods]
impl Pages {
    /// It is an array's first axis that is pages, if it has over two.
    #[new]
    fn open(py: Python<'_>, path: PathBuf, max_bytes: u64) -> Result<Self> {
        let file = py.detach(|| File::open(&path)).map_err(|cause| qtc::Error::from(cause).in_file(&path))?;
        Ok(Self(Mutex::new(Source::of_file(py, file, &path, true, max_bytes)?)))
    }

    #[staticmethod]
    fn of_bytes(py: Python<'_>, file: PyReadonlyArray1<'_, u8>, max_bytes: u64) -> Result<Self> {
        let file = Box::new(Cursor::new(file.as_slice()?.to_vec()));
        Ok(Self(Mutex::new(in_pool(py, || Source::open(file, None, true, max_bytes))?)))
    }

    /// A page's shape, the depth of its samples, and its appearance.
    fn describe(&mut self, py: Python<'_>, number: usize) -> Result<(Page, u32, Fields)> {
        self.with(|source| {
            check_frame(number, source.count())?;
            let info = match &mut source.kind {
                Kind::Qt(stack) => py.detach(|| stack.page_info(number))?.image,
                Kind::Other(pages) => py.detach(|| pages.page_info(number))?.image,
                Kind::Image(image) => image.info().clone(),
            };
            Ok((page_of(&info), info.format.sample().bits(), fields_of(&info)))
        })
    }

    fn count(&mut self) -> Result<usize> {
        self.with(|source| Ok(source.count()))
    }

    fn warnings(&mut self) -> Result<Vec<String>> {
        self.with(|source| Ok(source.warnings()))
    }

    fn names(&mut self, py: Python<'_>) -> Result<Vec<Option<String>>> {
        self.with(|source| match (source.count(), &mut source.kind) {
            (count, Kind::Qt(stack)) => {
                Ok(py.detach(|| (0..count).map(|page| Ok(stack.page_info(page)?.name)).collect::<qtc::Result<_>>())?)
            }
            (count, Kind::Other(pages)) if pages.format() == Format::Coco => {
                Ok(py.detach(|| (0..count).map(|page| Ok(pages.page_info(page)?.name)).collect::<qtc::Result<_>>())?)
            }
            (count, _) => Ok(vec![None; count]),
        })
    }

    fn find(&mut self, py: Python<'_>, name: &str) -> Result<Option<usize>> {
        self.with(|source| match &mut source.kind {
            Kind::Qt(stack) => Ok(py.detach(|| stack.find(name))?),
            Kind::Other(pages) => Ok(py.detach(|| pages.find(name))?),
            Kind::Image(_) => Ok(None),
        })
    }

    /// As JSON.
    fn annotation(&mut self, py: Python<'_>, number: usize) -> Result<Option<String>> {
        self.with(|source| {
            let image = match &mut source.kind {
                Kind::Qt(stack) => py.detach(|| stack.page_info(number))?.image,
                Kind::Other(pages) => py.detach(|| pages.page_info(number))?.image,
                Kind::Image(image) => image.info().clone(),
            };
            Ok(Annotation::of(&image.metadata).map(|annotation| annotation.to_json()))
        })
    }

    fn read<'py>(&mut self, py: Python<'py>, number: usize, reading: Reading) -> Result<Decoded<'py>> {
        self.with(|source| source.page(py, number, &reading))
    }
}
