//! The library's errors as Python's exceptions.

use std::io;

use pyo3::PyErr;
use pyo3::exceptions::{PyOSError, PyValueError};
use qtc::ErrorKind;

/// An exception. It is a type of ours so that `?` can convert errors of the library.
pub struct Failure(PyErr);

pub type Result<T> = std::result::Result<T, Failure>;

/// The library's messages name the command's flags; these are the keywords that do the same here.
const KEYWORDS: [(&str, &str); 3] =
    [("--max-bytes (Limits::max_bytes)", "max_bytes"), ("--max-bytes", "max_bytes"), ("--frame", "frame")];

impl From<qtc::Error> for Failure {
    fn from(error: qtc::Error) -> Self {
        let text = error.to_string();
        let file = error.path().map_or(String::new(), |path| format!("{}: ", path.display()));
        let cause = text.strip_prefix(&file).unwrap_or(&text).to_owned();
        let cause = KEYWORDS.iter().fold(cause, |cause, (flag, keyword)| cause.replace(flag, keyword));
        Self(match (error.raw_os_error(), error.io_kind()) {
            (Some(number), _) => {
                let cause = cause.replace(&format!(" (os error {number})"), "");
                let filename = error.path().map(|path| path.as_os_str().to_owned());
                // Python picks the subclass by the number, which on Windows it takes from the last argument.
                PyOSError::new_err((number, cause, filename, cfg!(windows).then_some(number)))
            }
            (None, Some(kind)) => io::Error::new(kind, file + &cause).into(),
            (None, None) => PyValueError::new_err(file + &cause),
        })
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<numpy::AsSliceError> for Failure {
    fn from(error: numpy::AsSliceError) -> Self {
        invalid(error).into()
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

pub fn invalid(message: impl std::fmt::Display) -> qtc::Error {
    qtc::Error::new(ErrorKind::InvalidInput, message)
}
