//! The library's errors as Python's exceptions.

use std::io;

use pyo3::PyErr;
use pyo3::exceptions::PyValueError;
use qtc::ErrorKind;

/// An exception. It is a type of ours so that `?` can convert errors of the library.
pub struct Failure(PyErr);

pub type Result<T> = std::result::Result<T, Failure>;

/// The library's messages name the command's flags; these are the keywords that do the same here.
const KEYWORDS: [(&str, &str); 3] =
    [("--max-bytes (Limits::max_bytes)", "max_bytes"), ("--max-bytes", "max_bytes"), ("--frame", "frame")];

impl From<qtc::Error> for Failure {
    fn from(error: qtc::Error) -> Self {
        let message = KEYWORDS.iter().fold(error.to_string(), |text, (flag, keyword)| text.replace(flag, keyword));
        Self(match error.io_kind() {
            Some(kind) => io::Error::new(kind, message).into(),
            None => PyValueError::new_err(message),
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
