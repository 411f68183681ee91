//! The label maps of a data set, as files or as the pages of a stack, scored pair by pair on all cores.

use std::fmt;
use std::fs::File;
use std::io::{BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::stack::name_files;
use super::{Format, ReadOptions, Reader, StackReader, Survey};
use crate::analysis::{LabelCounts, LabelScores, Selection, pair_by_stem};
use crate::coding::Effort;
use crate::container::{Decoder, StackDecoder};
use crate::error::{Error, Result};
use crate::note::Note;
use crate::ops::{Options, add_notes};
use crate::raster::Limits;
use crate::threads::{on_all_cores, thread_count};

/// For each thread, a batch has at most so many pairs, and ends once it holds so many pixels of stacks.
const BATCH_PAIRS: usize = 8;
const BATCH_PIXELS: u64 = 16 << 20;

/// The images of a folder or the pages of a stack, to be scored against others.
///
/// ```
/// use qtc::formats::{Dataset, ReadOptions};
///
/// let open = || Dataset::open("fixtures/labels.png", &ReadOptions::default());
/// let (scores, _notes) = open()?.compare_labels(&mut open()?, None, || {})?;
/// assert_eq!(scores.mean_iou(), 1.0);
/// # Ok::<(), qtc::Error>(())
/// ```
pub struct Dataset<R = File> {
    images: Images<R>,
    /// What messages call it.
    name: String,
    notes: Vec<Note>,
    lines_up_by_pixel: bool,
}

enum Images<R> {
    /// A file that was given by itself has no name to pair by.
    Files {
        paths: Vec<PathBuf>,
        names: Option<Vec<String>>,
        options: ReadOptions,
    },
    Stack(Box<StackDecoder<R>>),
}

/// One side of a pair, as it is handed to a thread.
enum Item {
    File(PathBuf, ReadOptions),
    Page(Box<Decoder<File>>),
}

impl Dataset {
    /// A folder, as [`Survey::of_dataset`] lists it, a stack of any format, or one image. A stack that is not a `.qt`
    /// file is packed into a temporary one.
    ///
    /// # Errors
    /// If the path cannot be read, a folder has no images, or a stack is damaged.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let (path, mut notes) = (path.as_ref(), Vec::new());
        if path.is_dir() {
            let Survey { images, notes, .. } = Survey::of_dataset(path, options)?;
            return Ok(Self { notes, ..Self::of_files(path, images, options) });
        }
        if has_pages(path, options)? {
            let stack = Self::of_stack(open_stack(path, options, &mut notes)?);
            return Ok(Self { notes, ..stack });
        }
        let images = Images::Files { paths: vec![path.into()], names: None, options: options.clone() };
        Ok(Self { images, name: path.display().to_string(), notes, lines_up_by_pixel: false })
    }
}

impl<R: Read + Seek> Dataset<R> {
    /// Files of any format, each named by its path from `folder`. One may be a volume. None is opened yet.
    pub fn of_files(folder: impl AsRef<Path>, files: Vec<PathBuf>, options: &ReadOptions) -> Self {
        let (names, paths) = name_files(folder.as_ref(), files).into_iter().unzip();
        let images = Images::Files { paths, names: Some(names), options: options.clone() };
        Self { images, name: folder.as_ref().display().to_string(), notes: Vec::new(), lines_up_by_pixel: false }
    }

    /// The pages of a stack.
    pub fn of_stack(stack: StackDecoder<R>) -> Self {
        let (name, lines_up_by_pixel) = (stack.name_or("the stack"), stack.lines_up_by_pixel);
        Self { images: Images::Stack(stack.reading_ahead().into()), name, notes: Vec::new(), lines_up_by_pixel }
    }

    /// The number of files or pages.
    pub fn image_count(&self) -> usize {
        match &self.images {
            Images::Files { paths, .. } => paths.len(),
            Images::Stack(stack) => stack.page_count(),
        }
    }

    /// From now on, lines these images up with others pixel for pixel, wherever their georeferencing puts them.
    pub fn ignore_georeferencing(&mut self) {
        self.lines_up_by_pixel = true;
        if let Images::Stack(stack) = &mut self.images {
            stack.ignore_georeferencing();
        }
    }

    /// Like [`Decoder::compare_labels`], with the counts summed over all pairs, which is not the mean of their scores.
    /// Also gives what a person should know of how the images were paired and read. `on_pair` is told of each pair
    /// that is done.
    ///
    /// Images pair by stem, which is the name without its extension; or in order, if either side has no names. Memory
    /// holds a few pairs for each thread.
    ///
    /// # Errors
    /// Before any pixel is read, if an image has no partner or two have one stem. Then as for
    /// [`Decoder::compare_labels`], at the first pair that fails.
    pub fn compare_labels<S: Read + Seek>(
        &mut self,
        predictions: &mut Dataset<S>,
        ignore: Option<&Selection>,
        on_pair: impl Fn() + Sync,
    ) -> Result<(LabelScores, Vec<Note>)> {
        let (mut notes, mut total) = (Vec::new(), LabelCounts::default());
        let (partners, assumed) = self.partners(predictions)?;
        add_notes(&mut notes, self.notes.iter().chain(&predictions.notes).cloned().chain(assumed));
        let mut pairs = Vec::from_iter(partners.into_iter().enumerate());
        if let Images::Files { .. } = self.images {
            // A stack is quickest to read in its own order.
            pairs.sort_unstable_by_key(|&(_, partner)| partner);
        }
        let (mut pairs, threads) = (pairs.into_iter().peekable(), thread_count());
        let by_pixel = self.lines_up_by_pixel || predictions.lines_up_by_pixel;
        while pairs.peek().is_some() {
            let (mut batch, mut pixels) = (Vec::new(), 0);
            while batch.len() < BATCH_PAIRS * threads
                && pixels < BATCH_PIXELS * threads as u64
                && let Some((ours, theirs)) = pairs.next()
            {
                let pair = [self.item(ours)?, predictions.item(theirs)?];
                pixels += pair.iter().map(Item::held_pixels).sum::<u64>();
                batch.push(pair);
            }
            for counted in on_all_cores(batch, |pair| count_pair(pair, ignore, by_pixel).inspect(|_| on_pair())) {
                let (counts, said) = counted?;
                total.absorb(counts);
                total.check(self.limits())?;
                add_notes(&mut notes, said);
            }
        }
        Ok((total.into_scores(), notes))
    }

    fn partners<S: Read + Seek>(&mut self, other: &mut Dataset<S>) -> Result<(Vec<usize>, Vec<Note>)> {
        if let (Images::Stack(ours), Images::Stack(theirs)) = (&mut self.images, &mut other.images) {
            return ours.partners(theirs);
        }
        let (ours, theirs) = (self.names()?, other.names()?);
        let (first, second, count) = (&self.name, &other.name, self.image_count());
        if let (Some(ours), Some(theirs)) = (&ours, &theirs) {
            return Ok((pair_by_stem([ours, theirs], [first, second])?, Vec::new()));
        }
        if count != other.image_count() {
            let cause =
                format!("the numbers of images differ: {first} has {count} and {second} {}", other.image_count());
            return Err(Error::invalid(cause).or("give a prediction for each truth"));
        }
        let unnamed = if ours.is_none() { first } else { second };
        let note = format!("the pages of {unnamed} have no names, so they are paired with the files in natural order");
        Ok(((0..count).collect(), Vec::from_iter((count > 1).then(|| Note::new(note)))))
    }

    fn names(&mut self) -> Result<Option<Vec<String>>> {
        match &mut self.images {
            Images::Files { names, .. } => Ok(names.clone()),
            Images::Stack(stack) => stack.shapes().and_then(|_| stack.names_to_pair()),
        }
    }

    fn limits(&self) -> Limits {
        match &self.images {
            Images::Files { options, .. } => options.limits,
            Images::Stack(stack) => stack.limits,
        }
    }

    fn item(&mut self, number: usize) -> Result<Item> {
        match &mut self.images {
            Images::Files { paths, options, .. } => Ok(Item::File(paths[number].clone(), options.clone())),
            Images::Stack(stack) => {
                let name = match stack.page_info(number)?.name {
                    Some(name) => format!("{name} in {}", self.name),
                    None => self.name.clone(),
                };
                Ok(Item::Page(stack.page(number)?.named(name).into()))
            }
        }
    }
}

impl<R> fmt::Debug for Dataset<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Item {
    fn held_pixels(&self) -> u64 {
        if let Self::Page(page) = self { page.info().size.area() } else { 0 }
    }

    fn open(self, notes: &mut Vec<Note>) -> Result<Decoder<File>> {
        match self {
            Self::Page(page) => Ok(*page),
            Self::File(path, options) => open_image(&path, &options, notes).map_err(|error| error.in_file(&path)),
        }
    }
}

fn count_pair(pair: [Item; 2], ignore: Option<&Selection>, by_pixel: bool) -> Result<(LabelCounts, Vec<Note>)> {
    let (mut counts, mut notes) = (LabelCounts::default(), Vec::new());
    if let [Item::File(a, a_options), Item::File(b, b_options)] = &pair
        && (has_pages(a, a_options)? || has_pages(b, b_options)?)
    {
        let (mut truth, mut other) = (open_stack(a, a_options, &mut notes)?, open_stack(b, b_options, &mut notes)?);
        truth.lines_up_by_pixel = by_pixel;
        notes.extend(truth.for_each_page_pair(&mut other, |a, b| a.count_labels(b, ignore, &mut counts))?);
    } else {
        let [truth, other] = pair;
        let (mut truth, mut other) = (truth.open(&mut notes)?, other.open(&mut notes)?);
        truth.lines_up_by_pixel = by_pixel;
        notes.extend(truth.check_alignment(&other)?.into_iter().map(Note::new));
        truth.count_labels(&mut other, ignore, &mut counts)?;
    }
    Ok((counts, notes))
}

fn has_pages(path: &Path, options: &ReadOptions) -> Result<bool> {
    let look = || StackReader::recognises(&mut File::open(path)?, options);
    Ok(look().map_err(|error: Error| error.in_file(path))? && !options.chooses_page())
}

/// The file, if it is a `.qt` file whose tiles can be used as they are.
fn open_as_stored(path: &Path, options: &ReadOptions) -> Result<Option<File>> {
    let mut file = File::open(path)?;
    let is_as_stored = !options.changes_pixels() && !options.chooses_page() && Format::detect(&mut file)? == Format::Qt;
    Ok(is_as_stored.then_some(file))
}

fn open_image(path: &Path, options: &ReadOptions, notes: &mut Vec<Note>) -> Result<Decoder<File>> {
    if let Some(file) = open_as_stored(path, options)? {
        return Ok(Decoder::with_limits(file, options.limits)?.named(path));
    }
    let mut reader = Reader::open(path, options)?;
    let image = Decoder::from_rows(&reader.info().clone(), options.limits, |rows| reader.read_rows(rows))?;
    notes.extend(about(path, reader.warnings(), &[reader.doubts(), &reader.notes()].concat()));
    Ok(image.named(path))
}

fn open_stack(path: &Path, options: &ReadOptions, notes: &mut Vec<Note>) -> Result<StackDecoder<File>> {
    let mut open = || {
        let stored = if has_pages(path, options)? { open_as_stored(path, options)? } else { None };
        let file = stored.map_or_else(|| pack(path, options, notes), Ok)?;
        StackDecoder::with_limits(file, options.limits)
    };
    let stack = open().map_err(|error| error.in_file(path))?;
    notes.extend(about(path, stack.info().scale_warning().as_slice(), &[]));
    Ok(stack.named(path))
}

/// A temporary `.qt` stack of a file's pages.
fn pack(path: &Path, options: &ReadOptions, notes: &mut Vec<Note>) -> Result<File> {
    let (mut pages, mut file) = (StackReader::open(path, options)?, tempfile::tempfile()?);
    let mut out = BufWriter::new(&file);
    pages.encode(&mut out, &Options::default().effort(Effort::Fast).limits(options.limits), |_| {})?;
    out.flush()?;
    drop(out);
    notes.extend(about(path, &pages.warnings(), &pages.notes()));
    file.rewind()?;
    Ok(file)
}

/// A reader's warnings and notes, each with the file's name.
fn about(path: &Path, warnings: &[String], notes: &[Note]) -> Vec<Note> {
    warnings.iter().map(Note::new).chain(notes.iter().cloned()).map(|note| note.about_file(path)).collect()
}
