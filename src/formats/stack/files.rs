//! Image files as the pages of a stack.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use super::names::natural_order;
use crate::error::{Error, Result};
use crate::formats::source::{Input, Opened, OpenedStack, PageSource};
use crate::formats::{Format, ReadOptions, reader};
use crate::note::Remedy;
use crate::raster::StackInfo;
use crate::raster::records::FILE_FORMAT;

struct Files {
    /// Each page's name and path.
    files: Vec<(String, PathBuf)>,
    options: ReadOptions,
}

/// The first file's format, and the stack.
pub(super) fn open(
    folder: &Path,
    paths: Vec<PathBuf>,
    options: &ReadOptions,
) -> Result<(Format, OpenedStack<'static>)> {
    let count = options.limits.check_pages(paths.len() as u64)?;
    let files = name_files(folder, paths);
    let garbled = files.iter().find(|(_, path)| path.strip_prefix(folder).unwrap_or(path).to_str().is_none());
    let garbled = garbled.map(|(name, _)| format!("names that are not UTF-8 are changed, such as to {name}"));
    let (_, first) = files.first().ok_or_else(|| Error::invalid("it has no images; name another folder"))?;
    let format = open_file(first).map_err(|error| error.in_file(first))?.0;
    let mut stack = OpenedStack::new(StackInfo::default(), count, Files { files, options: options.for_any_page() });
    stack.losses.extend(garbled);
    Ok((format, stack))
}

/// Each file with its path from `folder` as a name, in natural order.
pub(in crate::formats) fn name_files(folder: &Path, paths: Vec<PathBuf>) -> Vec<(String, PathBuf)> {
    let mut files = Vec::from_iter(paths.into_iter().map(|path| {
        let relative = path.strip_prefix(folder).unwrap_or(&path);
        (Vec::from_iter(relative.iter().map(|part| part.to_string_lossy())).join("/"), path)
    }));
    files.sort_by(|a, b| natural_order(&a.0, &b.0).then_with(|| a.1.cmp(&b.1)));
    files
}

fn open_file(path: &Path) -> Result<(Format, Input<'static>)> {
    let mut input: Input<'static> = BufReader::new(Box::new(File::open(path)?));
    Ok((Format::detect(&mut input)?, input))
}

impl PageSource<'static> for Files {
    fn open(&mut self, page: usize) -> Result<Opened<'static>> {
        let path = &self.files[page].1;
        let open = || {
            let (format, input) = open_file(path)?;
            // It is the folder that is the stack, so an array in it is an image.
            let mut opened = reader::open(format, input, &self.options.clone().stack(false).beside(path))?;
            let named = Format::from_path(path).ok();
            let is_netpbm = matches!(format, Format::Pbm | Format::Pgm | Format::Ppm | Format::Pam);
            if named != Some(format) && !(is_netpbm && named == Some(Format::Pnm)) {
                opened.info.metadata.add_record(FILE_FORMAT, format.extension());
            }
            Ok(opened)
        };
        open().map_err(|error: Error| {
            match error.note().remedies().contains(&Remedy::ChooseFrame { last: None }) {
                true => Error::invalid(
                    "the file has several pages, so it cannot be one page of a stack; encode it by itself",
                ),
                false => error,
            }
            .in_file(path)
        })
    }

    fn name(&mut self, page: usize) -> Result<Option<String>> {
        Ok(Some(self.files[page].0.clone()))
    }

    fn find(&mut self, name: &str) -> Result<Option<usize>> {
        Ok(self.files.iter().position(|(known, _)| known == name))
    }

    fn path(&self, page: usize) -> Option<PathBuf> {
        self.files.get(page).map(|(_, path)| path.clone())
    }
}
