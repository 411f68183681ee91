//! The one error type, split by who can put the failure right.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

const AFTER_DAMAGE: &str = "restore it from a copy, or save what is left with `qtc decode --partial`";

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
    message: String,
    path: Option<PathBuf>,
    io_kind: Option<io::ErrorKind>,
    os_error: Option<i32>,
}

impl Error {
    /// An error with a message that gives the cause and the way out.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self(Box::new(Details { kind, message: message.to_string(), path: None, io_kind: None, os_error: None }))
    }

    pub(crate) fn malformed(message: impl Display) -> Self {
        Self::new(ErrorKind::Malformed, message)
    }

    /// A `.qt` file that contradicts itself.
    pub(crate) fn damaged(cause: impl Display) -> Self {
        Self::malformed(format_args!("the file is damaged or cut short ({cause}); {AFTER_DAMAGE}"))
    }

    /// Whether [`Error::damaged`] made this.
    pub(crate) fn is_damage(&self) -> bool {
        self.0.message.ends_with(AFTER_DAMAGE)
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
        self.0.io_kind
    }

    /// The operating system's number for the failure (`errno`), where it gave one.
    pub fn raw_os_error(&self) -> Option<i32> {
        self.0.os_error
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
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        if cause.kind() == io::ErrorKind::UnexpectedEof {
            return Self::malformed("the file is cut short; restore it from a copy");
        }
        let mut error = Self::new(ErrorKind::Io, &cause);
        error.0.io_kind = Some(cause.kind());
        let mut causes = std::iter::successors(Some(&cause as &dyn std::error::Error), |cause| cause.source());
        error.0.os_error = causes.find_map(|cause| cause.downcast_ref::<io::Error>()?.raw_os_error());
        error
    }
}
