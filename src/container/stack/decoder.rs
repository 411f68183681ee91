//! An open stack: what it says of itself and of its pages.

use std::collections::{HashMap, VecDeque};
use std::fmt;
use std::fs::File;
use std::io::{Read, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::contents::Contents;
use super::directory::Directory;
use super::front::{Front, starts_a_stack};
use super::pages::DecodedGroup;
use crate::coding::Effort;
use crate::coding::bytes::Fields;
use crate::container::reader::{CHECKSUM_BYTES, MOST_VARINT_BYTES, Source};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::note::Remedy;
use crate::raster::{Limits, PageInfo, PixelFormat, StackInfo};

/// Reads a `.qt` file of several pages: a volume, the frames of a video, a document or a data set.
///
/// Opening it reads the header and the table of contents. A page costs its group of at most 32 like pages, and the last
/// group is kept, so that reading in order decodes each once. [`StackEncoder`](crate::StackEncoder) has an example.
pub struct StackDecoder<R> {
    pub(super) source: Source<R>,
    pub(super) front: Front,
    pub(super) contents: Contents,
    pub(crate) limits: Limits,
    info: StackInfo,
    effort: Effort,
    pub(crate) name: Option<PathBuf>,
    pub(crate) lines_up_by_pixel: bool,
    /// The last directory that was read, and the number of its chapter.
    directory: Option<(usize, Directory)>,
    /// The first page of each name, once the table of contents has proved of no help in finding one.
    pages_by_name: Option<HashMap<String, usize>>,
    pub(super) decoded: VecDeque<DecodedGroup>,
    pub(super) reads_ahead: bool,
    /// Whether the table of contents was made by a walk over what is left.
    pub(super) is_salvaged: bool,
}

impl StackDecoder<File> {
    /// Opens the file at `path`, under the default [`Limits`].
    ///
    /// # Errors
    /// If it cannot be read, and as for [`StackDecoder::new`]. This and later errors name the file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let opened = File::open(&path).map_err(Error::from).and_then(Self::new);
        Ok(opened.map_err(|error| error.in_file(&path))?.named(path))
    }
}

impl<R: Read + Seek> StackDecoder<R> {
    /// Whether what follows the reader's position starts as a stack does, and not as one image. The position is kept.
    ///
    /// # Errors
    /// If reading fails.
    pub fn recognises(reader: &mut R) -> Result<bool> {
        let mut start = Vec::new();
        reader.by_ref().take(4).read_to_end(&mut start)?;
        reader.seek_relative(-(start.len() as i64))?;
        Ok(starts_a_stack(&start))
    }

    /// Opens the file that runs from the reader's position to its end, under the default [`Limits`].
    ///
    /// # Errors
    /// If it is not a stack, its ends are damaged, it has too many pages, or it needs a later version of qtc.
    pub fn new(reader: R) -> Result<Self> {
        Self::with_limits(reader, Limits::default())
    }

    /// Like [`StackDecoder::new`], with other limits.
    ///
    /// # Errors
    /// As for [`StackDecoder::new`].
    pub fn with_limits(reader: R, limits: Limits) -> Result<Self> {
        let mut source = Source::new(reader)?;
        let front = Front::read(&mut source, &limits)?;
        let contents = Contents::read(&mut source, &front, &limits)?;
        Self::of(source, front, contents, limits)?.with_all_pages()
    }

    /// Refuses a file whose table of contents is sound, but whose axes count another number of pages.
    pub(super) fn with_all_pages(self) -> Result<Self> {
        match self.info.fits(self.page_count()) {
            true => Ok(self),
            false => Err(Error::damaged("the stack's axes do not match its pages")),
        }
    }

    pub(super) fn of(source: Source<R>, front: Front, contents: Contents, limits: Limits) -> Result<Self> {
        let (info, effort) = front.parse(&limits)?;
        let (name, directory, pages_by_name, decoded) = Default::default();
        let (reads_ahead, is_salvaged) = (false, false);
        Ok(Self {
            source,
            front,
            contents,
            limits,
            info,
            effort,
            name,
            lines_up_by_pixel: false,
            directory,
            pages_by_name,
            decoded,
            reads_ahead,
            is_salvaged,
        })
    }

    /// Names the file in later errors.
    #[must_use]
    pub fn named(self, path: impl AsRef<Path>) -> Self {
        Self { name: Some(path.as_ref().to_owned()), ..self }
    }

    /// The axes, the affine and the source's own records.
    pub fn info(&self) -> &StackInfo {
        &self.info
    }

    pub(super) fn forget_axes(&mut self) {
        self.info.axes.clear();
    }

    /// The effort that the file was written with.
    pub fn effort(&self) -> Effort {
        self.effort
    }

    /// The number of pages, which is at least one.
    pub fn page_count(&self) -> usize {
        self.contents.pages()
    }

    /// The name, size, pixel format and metadata of a page, counting from 0. No pixel is decoded.
    ///
    /// # Errors
    /// If there is no such page, or its directory is damaged.
    pub fn page_info(&mut self, page: usize) -> Result<PageInfo> {
        let limits = self.limits;
        let info = self.directory_of(page).and_then(|directory| directory.page_info(page, &limits));
        info.map_err(|error| self.blame(error))
    }

    /// Each run of pages of one size and pixel format. It reads every directory, and no pixel.
    ///
    /// Call it before reading all the pages, since it checks the sum of their pixels against [`Limits::max_pixels`].
    ///
    /// # Errors
    /// If a directory is damaged, or the pages have too many pixels.
    pub fn shapes(&mut self) -> Result<Vec<(Range<usize>, Size, PixelFormat)>> {
        let mut shapes = Vec::<(Range<usize>, _, _)>::new();
        self.for_each_directory(|directory| {
            for group in &directory.groups {
                match shapes.last_mut() {
                    Some((pages, size, format)) if (*size, *format) == (group.size, group.format) => {
                        pages.end = group.pages.end
                    }
                    _ => shapes.push((group.pages.clone(), group.size, group.format)),
                }
            }
        })?;
        // The last directory of a cut file lists pages that are gone.
        shapes.iter_mut().for_each(|(pages, ..)| pages.end = pages.end.min(self.page_count()));
        shapes.retain(|(pages, ..)| !pages.is_empty());
        let pixels = shapes.iter().map(|(pages, size, _)| pages.len() as u128 * u128::from(size.area())).sum();
        self.limits.check_total_pixels(pixels).map(|()| shapes).map_err(|error| self.blame(error))
    }

    /// The middle page of the group that takes the most bytes for each page.
    pub(crate) fn most_detailed_page(&mut self) -> Result<usize> {
        let mut most = (0, 0);
        self.for_each_directory(|directory| {
            let details =
                directory.groups.iter().map(|group| (group.detail(), group.pages.start + group.pages.len() / 2));
            most = details.fold(most, Ord::max);
        })?;
        Ok(most.1.min(self.page_count() - 1))
    }

    /// The first page that has this name. Where names are in order, as a folder's are, it reads few directories.
    ///
    /// # Errors
    /// If a directory is damaged.
    pub fn find(&mut self, name: &str) -> Result<Option<usize>> {
        /// With more directories to try than this, listing every name once is the quicker over many searches.
        const MOST_TRIED: usize = 16;
        if self.pages_by_name.is_none() {
            let may_hold = |[least, greatest]: [&[u8]; 2]| (least..=greatest).contains(&name.as_bytes());
            let chapters = self.contents.chapters.iter().filter(|chapter| may_hold(self.contents.bounds(chapter)));
            let first_pages = Vec::from_iter(chapters.map(|chapter| chapter.pages.start));
            if first_pages.len() <= MOST_TRIED {
                return self.find_in_chapters(&first_pages, name).map_err(|error| self.blame(error));
            }
            let mut pages = HashMap::new();
            self.for_each_directory(|directory| {
                directory.names.iter().for_each(|(page, name)| _ = pages.entry(name.clone()).or_insert(*page));
            })?;
            self.pages_by_name = Some(pages);
        }
        Ok(self.pages_by_name.as_ref().and_then(|pages| pages.get(name).copied()))
    }

    fn find_in_chapters(&mut self, first_pages: &[usize], name: &str) -> Result<Option<usize>> {
        for &first in first_pages {
            if let Some((page, _)) = self.directory_of(first)?.names.iter().find(|(_, found)| found == name) {
                return Ok(Some(*page));
            }
        }
        Ok(None)
    }

    fn for_each_directory(&mut self, mut visit: impl FnMut(&Directory)) -> Result<()> {
        let mut name_bytes = 0;
        for chapter in 0..self.contents.chapters.len() {
            let limits = self.limits;
            let visited = self.directory_of(self.contents.chapters[chapter].pages.start).and_then(|directory| {
                name_bytes += directory.names.iter().map(|(_, name)| name.len() as u64).sum::<u64>();
                limits.check_bytes("the pages' names", name_bytes, 1).map(|_| visit(directory))
            });
            visited.map_err(|error| self.blame(error))?;
        }
        Ok(())
    }

    pub(super) fn directory_of(&mut self, page: usize) -> Result<&Directory> {
        let number = self.contents.chapter_of(page);
        let Some(chapter) = self.contents.chapters.get(number).cloned() else {
            let last = Some(u32::try_from(self.page_count() - 1).unwrap_or(u32::MAX));
            return Err(Error::invalid(format!("there is no frame {page}")).or(Remedy::ChooseFrame { last }));
        };
        let directory = match self.directory.take() {
            Some((held, directory)) if held == number => directory,
            _ => {
                let directory = read_directory(
                    &mut self.source,
                    &self.front,
                    chapter.bytes.start,
                    chapter.pages.start,
                    &self.limits,
                )?;
                let ends = directory.groups.last().map(|last| (last.pages.end, last.end));
                if !self.is_salvaged && ends != Some((chapter.pages.end, chapter.bytes.end)) {
                    return Err(Error::damaged("a directory does not match the table of contents"));
                }
                directory
            }
        };
        Ok(&self.directory.insert((number, directory)).1)
    }

    /// Names this file in an error.
    pub(crate) fn blame(&self, error: Error) -> Error {
        self.name.iter().fold(error, Error::in_file)
    }
}

/// The directory at `offset`, once its checksum has matched.
pub(super) fn read_directory<R: Read + Seek>(
    source: &mut Source<R>,
    front: &Front,
    offset: u64,
    first_page: usize,
    limits: &Limits,
) -> Result<Directory> {
    let start = source.read_up_to(offset, MOST_VARINT_BYTES, limits)?;
    let mut fields = Fields(&start);
    let length = fields.varint()?.saturating_add((start.len() - fields.0.len() + CHECKSUM_BYTES) as u64);
    let bytes = source.read(offset, length, limits)?;
    let body = front.seal.open(offset, &bytes, format_args!("the directory from page {first_page} on"))?;
    Directory::read(Fields(Fields(body).counted()?), first_page, offset + length, limits)
}

impl<R> fmt::Debug for StackDecoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StackDecoder")
            .field("name", &self.name)
            .field("pages", &self.contents.pages())
            .finish_non_exhaustive()
    }
}
