//! The library's errors as Python's exceptions.

use std::io;

use pyo3::PyErr;
use pyo3::exceptions::{PyOSError, PyValueError};
use qtc::{ErrorKind, Remedy};

/// An exception. It is a type of ours so that `?` can convert errors of the library.
pub struct Failure(PyErr);

pub type Result<T> = std::result::Result<T, Failure>;

/// A remedy in terms of this package's keywords, where it has one for it.
fn word(remedy: &Remedy) -> Option<String> {
    Some(match remedy {
        Remedy::RaiseMaxBytes => "raise the limit with max_bytes".into(),
        Remedy::ChooseFrame { last: None } => "choose one with frame=, counting from 0".into(),
        Remedy::ChooseFrame { last: Some(last) } => format!("the last one is frame={last}"),
        Remedy::Select { likely: Some(values) } => {
            format!("make a mask of the values that you mean, such as {values}, by comparing the array with them")
        }
        Remedy::Salvage => "read what is left with the command `qtc decode --partial`".into(),
        _ => return None,
    })
}

impl From<qtc::Error> for Failure {
    fn from(error: qtc::Error) -> Self {
        let file = error.path().map_or(String::new(), |path| format!("{}: ", path.display()));
        let cause = error.note().worded(word);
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
