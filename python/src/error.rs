//! The library's errors as Python's exceptions.

use std::io;
use std::path::Path;

use pyo3::PyErr;
use pyo3::exceptions::{PyOSError, PyValueError};
use qtc::{ErrorKind, Remedy};

/// What becomes an exception. It is a type of ours so that `?` can convert errors of the library.
pub enum Failure {
    Library(qtc::Error),
    Python(PyErr),
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// Names the file at fault, unless one is named already.
    pub fn in_file(self, path: Option<&Path>) -> Self {
        match (self, path) {
            (Self::Library(error), Some(path)) => error.in_file(path).into(),
            (failure, _) => failure,
        }
    }
}

/// A remedy in terms of this package's keywords, or else of NumPy or the command.
pub fn word(remedy: &Remedy) -> Option<String> {
    Some(match remedy {
        // The bound on pixels follows that on bytes.
        Remedy::RaiseMaxBytes | Remedy::RaiseMaxPixels => "raise the limit with max_bytes".into(),
        Remedy::RaiseMaxPages => "read it with the command `qtc decode --max-pages`".into(),
        Remedy::ChooseFrame { last: None } => "choose one with frame=, counting from 0".into(),
        Remedy::ChooseFrame { last: Some(last) } => format!("the last one is frame={last}"),
        Remedy::ReadAsStack => "read its first axis as pages with stack=True".into(),
        Remedy::Replace => "remove it".into(),
        Remedy::ChooseBand { last } => format!("take one band of the array, from 0 to {last}"),
        Remedy::Binarize => "make a mask by comparing the array with a threshold".into(),
        Remedy::BinarizeAtZero => "set every value but 0 with Mask.from_array".into(),
        Remedy::ReadUnchanged => "read it as it is, with qtc.read".into(),
        Remedy::Select { likely: None } => "make a mask of some values by comparing the array with them".into(),
        Remedy::Select { likely: Some(values) } => {
            format!("make a mask of the values that you mean, such as {values}, by comparing the array with them")
        }
        Remedy::KeepNodata => "keep it as nodata with the command's --keep-nodata".into(),
        Remedy::MergeByMajority => r#"use criterion="majority", whose threshold is a percentage of the pixels"#.into(),
        Remedy::NameForeground { likely: None } => "make the mask by comparing the array with its set value".into(),
        Remedy::NameForeground { likely: Some(value) } => format!("if so, compare the array with {value}"),
        Remedy::CompareLabels => "compare them with qtc.compare".into(),
        Remedy::IgnoreGeoreferencing => "read them as arrays, which have no georeferencing".into(),
        Remedy::ChooseExtent => r#"choose a part of their grid with extent="union", "intersection" or "first""#.into(),
        Remedy::NameNodata => "tell them apart with nodata=".into(),
        Remedy::Salvage => "read what is left with the command `qtc decode --partial`".into(),
        Remedy::Encode => "make one with qtc.encode, or read another format with qtc.read".into(),
        Remedy::Rasterize => "make a mask of it with the command `qtc rasterize`".into(),
        Remedy::WriteTiff => "name a .tif file".into(),
        Remedy::LeaveOutCompression => "leave out compression=".into(),
        Remedy::MakeOneBit => "write an array of booleans".into(),
        _ => return None,
    })
}

fn exception(error: &qtc::Error) -> PyErr {
    let file = error.path().map_or(String::new(), |path| format!("{}: ", path.display()));
    let cause = error.note().worded(word);
    match (error.raw_os_error(), error.io_kind()) {
        (Some(number), _) => {
            let cause = cause.replace(&format!(" (os error {number})"), "");
            let filename = error.path().map(|path| path.as_os_str().to_owned());
            // Python picks the subclass by the number, which on Windows it takes from the last argument.
            PyOSError::new_err((number, cause, filename, cfg!(windows).then_some(number)))
        }
        (None, Some(kind)) => io::Error::new(kind, file + &cause).into(),
        (None, None) => PyValueError::new_err(file + &cause),
    }
}

impl From<qtc::Error> for Failure {
    fn from(error: qtc::Error) -> Self {
        Self::Library(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<numpy::AsSliceError> for Failure {
    fn from(error: numpy::AsSliceError) -> Self {
        invalid(error).into()
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Library(error) => exception(&error),
            Failure::Python(error) => error,
        }
    }
}

pub fn invalid(message: impl std::fmt::Display) -> qtc::Error {
    qtc::Error::new(ErrorKind::InvalidInput, message)
}

/// Refuses a frame that a file of so many lacks.
pub fn check_frame(frame: usize, count: usize) -> qtc::Result<()> {
    let remedy = Remedy::ChooseFrame { last: u32::try_from(count - 1).ok() };
    if frame < count { Ok(()) } else { Err(invalid(format!("there is no frame {frame}")).or(remedy)) }
}
