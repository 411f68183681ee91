//! Output files that appear whole or not at all.
//!
//! A file has no name until it is whole, so however the process ends, the system reclaims it: no signal is handled.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::access::Access;
use crate::error::{Error, Result};

/// More symbolic links in a row than this are a loop.
const MOST_LINKS: usize = 40;

/// A file that is written without a name, in its own folder, and takes its place on [`commit`](Self::commit).
///
/// Dropping it, or a signal that ends the process, leaves no trace, and a file already at the path as it was. A symbolic
/// link is followed; a device or a named pipe is written directly. Writes are not buffered, and not forced to the disk.
///
/// It takes the owner, the group and the permissions of a file that it replaces, and on Linux the ACL and the extended
/// attributes; see [`warnings`](Self::warnings). Other hard links to that file keep the old contents.
#[derive(Debug)]
pub struct OutputFile {
    file: File,
    /// `None` if the file is written directly.
    place: Option<Place>,
    path: PathBuf,
    warnings: Vec<String>,
}

/// Where a nameless file is to go.
#[derive(Debug)]
struct Place {
    target: PathBuf,
    /// That of the file that is there now.
    access: Option<Access>,
}

impl OutputFile {
    /// Starts the file that will be at `path`.
    ///
    /// # Errors
    /// If the folder is missing or cannot be written, or the path is a folder or a read-only file.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::start(path).map_err(|cause| Error::from(explain(cause)).in_file(path))
    }

    fn start(path: &Path) -> io::Result<Self> {
        // Opening the old file asks the system whether we may replace it, which a rename would not.
        let mut access = None;
        match File::options().write(true).open(path) {
            Ok(file) => match file.metadata()? {
                old if old.is_file() => access = Some(Access::of(&file)?),
                _ => return Ok(Self { file, place: None, path: path.to_owned(), warnings: Vec::new() }),
            },
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {}
            Err(cause) => return Err(cause),
        }
        let target = follow_links(path);
        let file = linkable::create(folder_of(&target)).or_else(|_| tempfile::tempfile_in(folder_of(&target)))?;
        let lost = access.as_ref().map_or_else(Vec::new, |access| access.give(&file));
        let warning = format!(
            "it cannot be given the old file's {}, so who may use it can change; set that again, or write it as its owner",
            lost.join(", ")
        );
        let warnings = Vec::from_iter((!lost.is_empty()).then_some(warning));
        Ok(Self { file, place: Some(Place { target, access }), path: path.to_owned(), warnings })
    }

    /// What the file that is replaced has and the system will not let this one have, in words for the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Gives the file its name, replacing any file that has it.
    ///
    /// On Linux's usual file systems that is a link. Elsewhere the bytes are copied, so they need their space twice.
    ///
    /// # Errors
    /// If the system refuses; nothing is then left of the new file.
    pub fn commit(mut self) -> Result<()> {
        let Some(place) = self.place else { return Ok(()) };
        let placed = place.link(&self.file).or_else(|_| place.copy(&mut self.file));
        placed.map_err(|cause| Error::from(explain(cause)).in_file(self.path))
    }
}

impl Place {
    fn link(&self, file: &File) -> io::Result<()> {
        if self.access.is_none() {
            return linkable::link(file, &self.target);
        }
        // A link cannot replace a file, but a rename can.
        Ok(self.beside(|name| linkable::link(file, name))?.persist(&self.target)?)
    }

    fn copy(&self, file: &mut File) -> io::Result<()> {
        let mut copy = self.beside(|name| File::create_new(name))?;
        if let Some(access) = &self.access {
            // What cannot be given has been named already, for the nameless file.
            access.give(copy.as_file());
        }
        file.rewind()?;
        io::copy(file, copy.as_file_mut())?;
        Ok(copy.into_temp_path().persist(&self.target)?)
    }

    /// What `make` puts at a temporary name in the target's folder.
    fn beside<T>(&self, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
        tempfile::Builder::new().prefix(".qtc-").make_in(folder_of(&self.target), make)
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(explain)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Nameless files that can be given a name later.
#[cfg(target_os = "linux")]
mod linkable {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    use super::{File, Path, io};

    pub fn create(folder: &Path) -> io::Result<File> {
        Ok(open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::from_raw_mode(0o666))?.into())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        // The direct way is quicker, but before Linux 6.10 it takes a privilege.
        let through_proc =
            |_| linkat(CWD, format!("/proc/self/fd/{}", file.as_raw_fd()), CWD, name, AtFlags::SYMLINK_FOLLOW);
        Ok(linkat(file, "", CWD, name, AtFlags::EMPTY_PATH).or_else(through_proc)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod linkable {
    use super::{File, Path, io};

    pub fn create(_folder: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// A failure to write, with the way out. The cause is kept for its error number.
#[derive(Debug)]
struct Unwritable(io::Error);

impl fmt::Display for Unwritable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let advice = match self.0.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "free some space",
            io::ErrorKind::FileTooLarge => "choose a more compact format",
            io::ErrorKind::PermissionDenied => "check its permissions and its folder's",
            _ => "check its folder",
        };
        write!(f, "cannot be written: {}; {advice}, or name another output", self.0)
    }
}

impl std::error::Error for Unwritable {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&self.0)
    }
}

fn explain(cause: io::Error) -> io::Error {
    io::Error::new(cause.kind(), Unwritable(cause))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Unlike `canonicalize`, this works when the last link points at a file yet to be made.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(target);
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_cannot_be_linked_is_copied_into_place() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        for contents in ["new", "replaced"] {
            let mut output = OutputFile::create(&path).unwrap();
            // A file that has lost its name cannot be linked, as where there is no `O_TMPFILE`.
            output.file = NamedTempFile::new_in(&folder).unwrap().into_file();
            output.write_all(contents.as_bytes()).unwrap();
            output.commit().unwrap();
            assert_eq!(fs::read_to_string(&path).unwrap(), contents);
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        }
    }
}
