//! What the library tells a person, with the ways out as values that a command or a binding can put in its own words.

use std::fmt::{self, Display};

/// Something that a person can do about an [`Error`](crate::Error) or a [`Note`].
///
/// It displays in the library's terms. A front end gives its own with [`Note::worded`].
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remedy {
    /// Raise [`Limits::max_bytes`](crate::Limits::max_bytes).
    RaiseMaxBytes,
    /// Raise [`Limits::max_pixels`](crate::Limits::max_pixels).
    RaiseMaxPixels,
    /// Raise [`Limits::max_pages`](crate::Limits::max_pages).
    RaiseMaxPages,
    /// Choose a frame or a page.
    ChooseFrame {
        /// The number of the last one, where it is known.
        last: Option<u32>,
    },
    /// Read an array's first axis, or a folder's images, as the pages of a stack.
    ReadAsStack,
    /// Allow a file to be replaced.
    Replace,
    /// Read only one band.
    ChooseBand {
        /// The number of the last one.
        last: u32,
    },
    /// Read the image as a 1-bit mask, by a threshold.
    Binarize,
    /// Read the image as a 1-bit mask of every value but 0.
    BinarizeAtZero,
    /// Read the pixels as they are, with no choice of band and no threshold.
    ReadUnchanged,
    /// Make a mask of some of the image's values.
    Select {
        /// Values that the image has and that may be meant, as [`Selection`](crate::Selection) parses them.
        likely: Option<String>,
    },
    /// Give the result nodata wherever an input has it.
    KeepNodata,
    /// Merge blocks by [`Criterion::Majority`](crate::Criterion::Majority).
    MergeByMajority,
    /// Say which value counts as set.
    NameForeground {
        /// The value that is probably meant, as [`Foreground`](crate::Foreground) parses it.
        likely: Option<String>,
    },
    /// Compare the images as label maps.
    CompareLabels,
    /// Line the images up pixel for pixel, with [`Decoder::ignore_georeferencing`](crate::Decoder::ignore_georeferencing).
    IgnoreGeoreferencing,
    /// Crop and pad rasters on one grid to one [`Extent`](crate::Extent).
    ChooseExtent,
    /// Give the pixels that are in no polygon a nodata value, in [`LabelPolygons::new`](crate::LabelPolygons::new).
    NameNodata,
    /// Read what is left of a damaged file, with [`Salvage`](crate::Salvage).
    Salvage,
    /// Encode the image, to make a `.qt` file of it.
    Encode,
    /// Make a mask of polygons.
    Rasterize,
    /// Write a TIFF, and not another format.
    WriteTiff,
    /// Leave out the choice of a [`Compression`](crate::formats::Compression), so that each page gets one that suits it.
    LeaveOutCompression,
    /// Make a 1-bit image of the image before it is written.
    MakeOneBit,
    /// Advice that is the same in every front end.
    Plain(String),
}

impl Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::RaiseMaxBytes => f.write_str("raise Limits::max_bytes"),
            Self::RaiseMaxPixels => f.write_str("raise Limits::max_pixels"),
            Self::RaiseMaxPages => f.write_str("raise Limits::max_pages"),
            Self::ChooseFrame { last: None } => f.write_str("choose one, counting from 0"),
            Self::ChooseFrame { last: Some(last) } => write!(f, "choose one from 0 to {last}"),
            Self::ReadAsStack => f.write_str("read it as a stack of pages"),
            Self::Replace => f.write_str("allow it to be replaced"),
            Self::ChooseBand { last } => write!(f, "read one band, from 0 to {last}"),
            Self::Binarize => f.write_str("binarize it at a threshold"),
            Self::ReadUnchanged => f.write_str("read it without choosing a band or binarizing"),
            Self::BinarizeAtZero => f.write_str("binarize it at 0 for every value but 0"),
            Self::Select { likely: None } => f.write_str("select the values that count as set"),
            Self::Select { likely: Some(values) } => write!(f, "select the values that count as set, such as {values}"),
            Self::KeepNodata => f.write_str("ask to keep nodata"),
            Self::MergeByMajority => f.write_str("merge by majority, whose threshold is a percentage of the pixels"),
            Self::NameForeground { likely: None } => f.write_str("name the foreground value"),
            Self::NameForeground { likely: Some(value) } => write!(f, "name {value} as the foreground"),
            Self::CompareLabels => f.write_str("compare them as labels"),
            Self::IgnoreGeoreferencing => f.write_str("ignore their georeferencing"),
            Self::ChooseExtent => f.write_str("fit them to one Extent"),
            Self::NameNodata => f.write_str("give those a nodata value"),
            Self::Salvage => f.write_str("salvage what is left"),
            Self::Encode => f.write_str("encode an image to make one"),
            Self::Rasterize => f.write_str("rasterize it to make a mask"),
            Self::WriteTiff => f.write_str("write a TIFF"),
            Self::LeaveOutCompression => f.write_str("leave the choice of compression out"),
            Self::MakeOneBit => f.write_str("binarize the image first"),
            Self::Plain(advice) => f.write_str(advice),
        }
    }
}

impl From<&str> for Remedy {
    fn from(advice: &str) -> Self {
        Self::Plain(advice.into())
    }
}

/// A fact that a person should know, and any ways to act on it.
///
/// ```
/// use qtc::{Note, Remedy};
///
/// let note = Note::new("the image is too large").or(Remedy::RaiseMaxBytes).or("crop it");
/// assert_eq!(note.to_string(), "the image is too large; raise Limits::max_bytes, or crop it");
/// let own = note.worded(|remedy| (*remedy == Remedy::RaiseMaxBytes).then(|| "buy more memory".into()));
/// assert_eq!(own, "the image is too large; buy more memory, or crop it");
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Note {
    fact: String,
    remedies: Vec<Remedy>,
}

impl Note {
    /// A note with no remedy yet.
    pub fn new(fact: impl Display) -> Self {
        Self { fact: fact.to_string(), remedies: Vec::new() }
    }

    /// Adds a remedy, as an alternative to those before it.
    #[must_use]
    pub fn or(mut self, remedy: impl Into<Remedy>) -> Self {
        self.remedies.push(remedy.into());
        self
    }

    pub(crate) fn about(self, part: impl Display) -> Self {
        Self { fact: format!("{part}: {}", self.fact), ..self }
    }

    /// Takes out a remedy that a front end does not offer.
    #[must_use]
    #[doc(hidden)]
    pub fn without(mut self, remedy: &Remedy) -> Self {
        self.remedies.retain(|other| other != remedy);
        self
    }

    /// Puts a file's name before the fact.
    pub(crate) fn about_file(self, path: &std::path::Path) -> Self {
        Self { fact: format!("{}: {}", path.display(), self.fact), ..self }
    }

    /// The ways to act, the likeliest first.
    pub fn remedies(&self) -> &[Remedy] {
        &self.remedies
    }

    /// The note as a sentence. `word` gives a front end's own words for a remedy, or `None` for the library's.
    pub fn worded(&self, word: impl Fn(&Remedy) -> Option<String>) -> String {
        let mut text = self.fact.clone();
        for (number, remedy) in self.remedies.iter().enumerate() {
            text += match number {
                0 => "; ",
                _ if number + 1 == self.remedies.len() => ", or ",
                _ => ", ",
            };
            text += &word(remedy).unwrap_or_else(|| remedy.to_string());
        }
        text
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(|_| None))
    }
}

/// Each note in the library's words.
pub(crate) fn sentences(notes: &[Note]) -> Vec<String> {
    notes.iter().map(Note::to_string).collect()
}
