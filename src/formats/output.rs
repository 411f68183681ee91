//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Error, Result};

/// More symbolic links in a row than this are a loop.
const MOST_LINKS: usize = 40;

/// A file that is written under a temporary name beside its own, and takes its place on [`commit`](Self::commit).
///
/// Dropping it leaves no trace, and a file already at the path as it was. A symbolic link is followed; a device or a
/// named pipe is written directly. Writes are not buffered, and not forced to the disk.
#[derive(Debug)]
pub struct OutputFile {
    file: File,
    /// The temporary name and the final one, unless the file is written directly.
    rename: Option<(TempPath, PathBuf)>,
    path: PathBuf,
}

impl OutputFile {
    /// Starts the file that will be at `path`.
    ///
    /// # Errors
    /// If the folder is missing or cannot be written, or the path is a folder or a read-only file.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::start(path).map_err(|cause| {
            let message = format!("cannot be written: {cause}; check its folder, or name another output");
            Error::from(io::Error::new(cause.kind(), message)).in_file(path)
        })
    }

    fn start(path: &Path) -> io::Result<Self> {
        // Opening the old file asks the system whether we may replace it, which a rename would not.
        let mut permissions = None;
        match File::options().write(true).open(path) {
            Ok(file) => match file.metadata()? {
                old if old.is_file() => permissions = Some(old.permissions()),
                _ => return Ok(Self { file, rename: None, path: path.to_owned() }),
            },
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {}
            Err(cause) => return Err(cause),
        }
        let target = follow_links(path);
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".qtc-")
            .make_in(folder_of(&target), |name| File::create_new(name))?
            .into_parts();
        if let Some(permissions) = permissions {
            // Some file systems have no permissions to set.
            file.set_permissions(permissions).ok();
        }
        Ok(Self { file, rename: Some((temporary, target)), path: path.to_owned() })
    }

    /// Gives the file its name, replacing any file that has it.
    ///
    /// # Errors
    /// If the system refuses; the temporary file is then removed.
    pub fn commit(self) -> Result<()> {
        drop(self.file);
        let Some((temporary, target)) = self.rename else { return Ok(()) };
        temporary.persist(target).map_err(|failure| Error::from(failure.error).in_file(self.path))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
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
