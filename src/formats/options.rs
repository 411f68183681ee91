//! What a caller asks of a reader.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::note::Remedy;
use crate::raster::Limits;

/// How to read an image file. Start from `ReadOptions::default()`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ReadOptions {
    pub(super) frame: Option<u32>,
    pub(super) name: Option<String>,
    pub(super) is_stack: bool,
    pub(super) limits: Limits,
    /// Where the file lies, so that its side-cars can be found.
    pub(super) path: Option<PathBuf>,
    pub(super) channel: Option<u32>,
    /// Present to make a mask; within, the threshold unless it is the default.
    pub(super) binarize: Option<Option<f64>>,
    pub(super) keeps_nodata: bool,
}

impl ReadOptions {
    /// Chooses a frame or page, counting from 0. Without this, a file that has several is refused.
    #[must_use]
    pub fn frame(mut self, frame: u32) -> Self {
        self.frame = Some(frame);
        self
    }

    /// Chooses the first page that has this name, in a stack that was made of a folder or a COCO file.
    #[must_use]
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Takes a NumPy array as (pages, height, width) or (pages, height, width, bands), and not as (height, width, bands).
    #[must_use]
    pub fn stack(mut self, is_stack: bool) -> Self {
        self.is_stack = is_stack;
        self
    }

    /// Takes in the [`SideCars`](super::SideCars) of the image at `path`, as [`Reader::open`](super::Reader::open) does.
    #[must_use]
    pub fn beside(mut self, path: impl AsRef<Path>) -> Self {
        self.path = Some(path.as_ref().to_owned());
        self
    }

    /// Bounds what reading may cost.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Reads one band, counting from 0, as grey. The bands of a palette image are those of its colours: red, green,
    /// blue and, if any is not opaque, alpha. An image that lacks the band is refused.
    ///
    /// ```
    /// use qtc::formats::{ReadOptions, Reader};
    ///
    /// let red = Reader::open("fixtures/labels.png", &ReadOptions::default().channel(0))?;
    /// assert_eq!(red.info().format.colour(), qtc::Colour::Grey);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    #[must_use]
    pub fn channel(mut self, band: u32) -> Self {
        self.channel = Some(band);
        self
    }

    /// Reads a 1-bit mask that is set where the sample, or the luma of a colour, is above `threshold`. `None` is half
    /// of full intensity, which for floats is 1. Fully transparent, nodata and NaN pixels are clear. Georeferencing,
    /// resolution and orientation are kept. A threshold of 0 goes by the indices of a palette image, and sets all but 0.
    ///
    /// This follows [`channel`](Self::channel), without which several bands that are not colours are refused.
    #[must_use]
    pub fn binarize(mut self, threshold: Option<f64>) -> Self {
        self.binarize = Some(threshold);
        self
    }

    /// Has [`binarize`](Self::binarize) keep nodata and NaN. An image that may have any then gives an 8-bit mask: 0 for
    /// clear, 1 for set and 255 for nodata.
    #[must_use]
    pub fn keep_nodata(mut self, keeps_nodata: bool) -> Self {
        self.keeps_nodata = keeps_nodata;
        self
    }

    /// The frame to read from a file that has `count`. A reader may stop counting at [`Self::frames_to_count`].
    pub(super) fn choose_frame(&self, count: usize) -> Result<usize> {
        match self.frame {
            _ if self.name.is_some() => {
                Err(Error::invalid("the file's pages have no names").or(Remedy::ChooseFrame { last: None }))
            }
            None if count == 1 => Ok(0),
            Some(frame) if (frame as usize) < count => Ok(frame as usize),
            _ if count == 0 => Err(Error::malformed("the file holds no image; restore it from a copy")),
            None => Err(Error::invalid("the file has several frames or pages").or(Remedy::ChooseFrame { last: None })),
            Some(frame) => {
                let remedy = Remedy::ChooseFrame { last: Some(count as u32 - 1) };
                Err(Error::invalid(format!("there is no frame {frame}")).or(remedy))
            }
        }
    }

    pub(super) fn chooses_page(&self) -> bool {
        self.frame.is_some() || self.name.is_some()
    }

    pub(super) fn changes_pixels(&self) -> bool {
        self.channel.is_some() || self.binarize.is_some()
    }

    /// The same, once the page has been chosen.
    pub(super) fn for_any_page(&self) -> Self {
        Self { frame: None, name: None, ..self.clone() }
    }

    pub(super) fn frames_to_count(&self) -> usize {
        self.frame.map_or(2, |frame| (frame as usize).saturating_add(1))
    }
}
