//! A file that is open only while it is read, so that a command can have more inputs than the system lets it hold open.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

pub struct Reopened {
    path: PathBuf,
    /// As the file was at first.
    about: Metadata,
    position: u64,
}

impl Reopened {
    pub fn new(path: &Path, about: Metadata) -> Self {
        Self { path: path.to_owned(), about, position: 0 }
    }

    fn is_unchanged(&self, now: &Metadata) -> bool {
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::ino(now) != std::os::unix::fs::MetadataExt::ino(&self.about) {
            return false;
        }
        now.len() == self.about.len() && now.modified().ok() == self.about.modified().ok()
    }
}

impl Read for Reopened {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut file = File::open(&self.path)?;
        if !self.is_unchanged(&file.metadata()?) {
            return Err(io::Error::other("it changed while it was being read; run the command again"));
        }
        file.seek(SeekFrom::Start(self.position))?;
        file.read(bytes).inspect(|&length| self.position += length as u64)
    }
}

impl Seek for Reopened {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.about.len().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
