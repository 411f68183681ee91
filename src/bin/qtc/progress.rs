//! A progress bar on standard error, if that is a terminal. There is one at a time, and it starts no thread.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};
use qtc::ImageInfo;

use crate::escape;

/// A smaller image is done before anyone could read a bar.
const LEAST_PIXELS: u64 = 1 << 22;

static ON_SCREEN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Dropping it clears the bar.
pub struct Progress(Option<ProgressBar>);

impl Progress {
    /// Counts the files of a folder.
    pub fn of_files(folder: &Path, count: usize) -> Self {
        Self::start(folder, count as u64, "{pos}/{len} files")
    }

    /// Counts the pages of a stack.
    pub fn of_pages(file: &Path, count: usize) -> Self {
        Self::start(file, count as u64, "{pos}/{len} pages")
    }

    /// Counts the bytes of a large image's rows.
    pub fn of_rows(file: &Path, info: &ImageInfo) -> Self {
        if info.size.area() < LEAST_PIXELS {
            return Self(None);
        }
        Self::start(file, (info.row_bytes() as u64).saturating_mul(info.size.height.into()), "{percent}%")
    }

    fn start(name: &Path, length: u64, count: &str) -> Self {
        let mut on_screen = on_screen();
        if on_screen.is_some() || !io::stderr().is_terminal() {
            return Self(None);
        }
        let style = ProgressStyle::with_template(&format!("{{msg}} {{wide_bar}} {count}, {{eta}} left"));
        let bar = ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        bar.set_message(escape::line(name.file_name().unwrap_or(name.as_os_str()).display()));
        *on_screen = Some(bar.clone());
        Self(Some(bar))
    }

    pub fn advance(&self, steps: usize) {
        self.0.iter().for_each(|bar| bar.inc(steps as u64));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.0 {
            bar.finish_and_clear();
            *on_screen() = None;
        }
    }
}

/// Takes any bar off the screen while `print` runs.
pub fn suspend(print: impl FnOnce()) {
    match &*on_screen() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

fn on_screen() -> MutexGuard<'static, Option<ProgressBar>> {
    ON_SCREEN.lock().unwrap_or_else(PoisonError::into_inner)
}
