//! The one error type, split by who can put the failure right.

use std::fmt::{self, Display};
use std::io;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};

use crate::note::{Note, Remedy};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Who or what caused an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Reading or writing failed; [`Error::io_kind`] says how.
    Io,
    /// The input is damaged, or is not what it claims to be.
    Malformed,
    /// The input is sound, but uses something that this version cannot read or write.
    Unsupported,
    /// The caller asked for something impossible, such as the union of masks of different sizes.
    InvalidInput,
    /// The work would pass a limit; see [`Limits`](crate::Limits).
    Limit,
}

/// A failure, with a message for people: the file where known, the cause and the way out.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    note: Note,
    path: Option<PathBuf>,
    /// It is only ever read, so a panic cannot leave it half changed.
    source: Option<AssertUnwindSafe<io::Error>>,
}

impl Error {
    /// An error with a message that gives the cause and the way out.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self(Box::new(Details { kind, note: Note::new(message), path: None, source: None }))
    }

    /// Adds a way out, as an alternative to those before it.
    #[must_use]
    pub fn or(mut self, remedy: impl Into<Remedy>) -> Self {
        self.0.note = self.0.note.or(remedy);
        self
    }

    pub(crate) fn malformed(message: impl Display) -> Self {
        Self::new(ErrorKind::Malformed, message)
    }

    /// A `.qt` file that contradicts itself.
    pub(crate) fn damaged(cause: impl Display) -> Self {
        let error = Self::malformed(format_args!("the file is damaged or cut short ({cause})"));
        error.or("restore it from a copy").or(Remedy::Salvage)
    }

    /// A `.qt` file that uses a value which this version reserves.
    pub(crate) fn too_new(feature: impl Display) -> Self {
        Self::unsupported(format_args!(
            "the file uses {feature}, which this version cannot read; upgrade qtc, or restore the file if it is damaged"
        ))
    }

    /// A reader or a writer that is used again after it failed part of the way through a call.
    pub(crate) fn after_failure() -> Self {
        Self::invalid("an earlier failure left the data incomplete; start the file again")
    }

    pub(crate) fn unsupported(message: impl Display) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn invalid(message: impl Display) -> Self {
        Self::new(ErrorKind::InvalidInput, message)
    }

    pub(crate) fn limit(message: impl Display) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    /// Names the part of a file that is at fault.
    pub(crate) fn about(mut self, part: impl Display) -> Self {
        self.0.note = self.0.note.about(part);
        self
    }

    /// Names the file at fault, unless one is named already.
    #[must_use]
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.0.path.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    /// Who or what caused the failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// How reading or writing failed, for an [`ErrorKind::Io`].
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.0.source.as_ref().filter(|_| self.0.kind == ErrorKind::Io).map(|source| source.kind())
    }

    /// The operating system's number for the failure (`errno`), where it gave one.
    pub fn raw_os_error(&self) -> Option<i32> {
        let mut causes = std::iter::successors(std::error::Error::source(self), |cause| cause.source());
        causes.find_map(|cause| cause.downcast_ref::<io::Error>()?.raw_os_error())
    }

    /// The cause and the ways out, without the file's name, for a front end to put in its own words.
    pub fn note(&self) -> &Note {
        &self.0.note
    }

    /// The file at fault, where known.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(f, "{}: ", path.display())?;
        }
        self.0.note.fmt(f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_ref().map(|source| &source.0 as _)
    }
}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        let mut error = match cause.kind() {
            io::ErrorKind::UnexpectedEof => Self::malformed("the file is cut short; restore it from a copy"),
            _ => Self::new(ErrorKind::Io, &cause),
        };
        error.0.source = Some(AssertUnwindSafe(cause));
        error
    }
}
