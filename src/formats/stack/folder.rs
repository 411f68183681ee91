//! A stack's pages as files in a folder. Names come from strangers, so every path is settled and checked before any file
//! is written.

use std::collections::HashMap;
use std::fs;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use super::StackReader;
use super::drain::Page;
use super::names::{identity, numbered, safe_parts};
use super::warnings::PageWarnings;
use crate::error::{Error, Result};
use crate::formats::convert::{plain_colour, require_short_samples};
use crate::formats::{Format, OutputFile, SideCars, WriteOptions, Writer};
use crate::geometry::Size;
use crate::note::Remedy;
use crate::raster::records::{COCO_ANNOTATION, Change, FILE_FORMAT};
use crate::raster::{ImageInfo, PageInfo};
use crate::threads::on_all_cores;

/// How to write pages to a folder. Start from `FolderOptions::default()`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct FolderOptions {
    format: Option<Format>,
    replaces: bool,
    writing: WriteOptions,
}

impl FolderOptions {
    /// Gives every page this format and its extension, and not those that it had.
    #[must_use]
    pub fn format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// Writes every page with these options, which must suit them all.
    #[must_use]
    pub fn writing(mut self, options: WriteOptions) -> Self {
        self.writing = options;
        self
    }

    /// Lets pages replace files that are there.
    #[must_use]
    pub fn replace(mut self, replaces: bool) -> Self {
        self.replaces = replaces;
        self
    }
}

/// What a path is wanted for.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Folder,
    File,
    /// A `.prj`, which images of one stem share.
    Shared,
}

/// The paths so far.
struct Plan<'a> {
    folder: &'a Path,
    options: &'a FolderOptions,
    digits: usize,
    /// No number below this is tried to tell a name from another, so that none is tried twice.
    next_number: usize,
    uses: HashMap<PathBuf, Use>,
    files: Vec<(PathBuf, Format)>,
    warnings: PageWarnings,
}

impl StackReader {
    /// Writes each page to a file in `folder`, which is made if need be. Gives the bytes written and the warnings.
    /// `on_page` is told the size of each page that is done.
    ///
    /// A page gets its name and the format that it had. One that was a JPEG, or has no name and goes by its number, is a
    /// PNG, or a TIFF if it must be. A name that is taken or would lead outside the folder is changed, with a warning.
    ///
    /// # Errors
    /// Before any file is written, if a path in the folder is a link or a file that may not be replaced, or if the
    /// options do not suit a page. Later, if a page is damaged or cannot be written; the files before it stay.
    pub fn write_folder(
        &mut self,
        folder: impl AsRef<Path>,
        options: &FolderOptions,
        mut on_page: impl FnMut(Size),
    ) -> Result<(u64, Vec<String>)> {
        self.write_files(folder.as_ref(), options, &mut on_page).map_err(|error| error.in_file(folder))
    }

    fn write_files(
        &mut self,
        folder: &Path,
        options: &FolderOptions,
        on_page: &mut dyn FnMut(Size),
    ) -> Result<(u64, Vec<String>)> {
        let count = self.page_count();
        self.limits().check_bytes("the list of files", count as u64, 256 + 2 * folder.as_os_str().len())?;
        let ((uses, files, warnings), digits) = (Default::default(), (count - 1).to_string().len());
        let mut plan = Plan { folder, options, digits, next_number: 0, uses, files, warnings };
        for page in 0..count {
            plan.add(page, self.page_info(page)?)?;
        }
        let (Plan { files, mut warnings, .. }, mut next, mut bytes) = (plan, 0, 0);
        while next < count {
            let write = |mut page: Page| {
                write_file(&mut page, &files, &options.writing, count > 1).map(|written| (page, written))
            };
            for written in on_all_cores(self.open_batch(&mut next)?, write) {
                let (page, (length, said)) = written?;
                warnings.add(page.number, page.name.as_deref(), &said);
                bytes += length;
                on_page(page.rows.info().size);
            }
        }
        let (mut warnings, lost) = (warnings.sentences(count), self.info().name_parts().join(", "));
        if !lost.is_empty() {
            warnings.push(format!("a folder cannot hold the stack's {lost}; a .qt file keeps everything"));
        }
        warnings.extend(self.info().scale_warning());
        Ok((bytes, warnings))
    }
}

impl Plan<'_> {
    fn add(&mut self, page: usize, PageInfo { name, image }: PageInfo) -> Result<()> {
        let mut parts = name.as_deref().map_or_else(|| vec![format!("{page:00$}", self.digits)], safe_parts);
        let mut is_changed = name.as_ref().is_some_and(|name| *name != parts.join("/"));
        let (stem, mut said) = (parts.pop().unwrap_or_default(), Vec::new());
        let (file_name, format) = self.name_and_format(stem, &image, &mut said);
        let suits = self.options.writing.check(format).and_then(|()| self.options.writing.check_pixels(image.format));
        suits.map_err(|error| error.in_file(self.folder.join(PathBuf::from_iter(&parts)).join(&file_name)))?;

        self.next_number = self.next_number.max(page);
        let mut path = self.folder.to_owned();
        for part in parts {
            path.push(&part);
            while !self.is_free(&path, Use::Folder) {
                path.set_file_name(self.renumber(&part));
                is_changed = true;
            }
            self.claim(&path, Use::Folder)?;
        }
        let mut file = path.join(&file_name);
        loop {
            let side_cars = SideCars::take(&file, format, &mut image.clone())?.paths();
            let use_of =
                |path: &Path| if path.extension().is_some_and(|end| end == "prj") { Use::Shared } else { Use::File };
            if self.is_free(&file, Use::File) && side_cars.iter().all(|path| self.is_free(path, use_of(path))) {
                self.claim(&file, Use::File)?;
                side_cars.iter().try_for_each(|path| self.claim(path, use_of(path)))?;
                self.files.push((file, format));
                break;
            }
            file.set_file_name(self.renumber(&file_name));
            is_changed = true;
        }
        if is_changed {
            let file = self.files[page].0.strip_prefix(self.folder).unwrap_or(self.folder).display();
            said.push(format!(
                "the name {:?} is taken or is no safe path, so the page is {file}",
                name.as_deref().unwrap_or("")
            ));
        }
        self.warnings.add(page, name.as_deref().filter(|_| !is_changed), &said);
        Ok(())
    }

    fn renumber(&mut self, part: &str) -> String {
        self.next_number += 1;
        numbered(part, self.next_number - 1)
    }

    fn name_and_format(&self, name: String, image: &ImageInfo, said: &mut Vec<String>) -> (String, Format) {
        let recorded = image.metadata.record(FILE_FORMAT).and_then(|text| str::from_utf8(text).ok()?.parse().ok());
        let named = Format::from_path(&name).ok();
        let is_picture =
            plain_colour(image.format).is_some() && require_short_samples(Format::Png, image.format).is_ok();
        let usual = match is_picture {
            _ if image.format.is_one_bit() && image.metadata.record(COCO_ANNOTATION).is_some() => Format::Coco,
            true => Format::Png,
            false => Format::Tiff,
        };
        let format = match (self.options.format, recorded.or(named)) {
            (None, Some(Format::Jpeg)) => {
                said.push(format!(
                    "qtc does not write JPEG, which would lose more detail, so the page is a {usual} file"
                ));
                usual
            }
            (None, Some(old)) => return (name, old),
            (wanted, _) => wanted.unwrap_or(usual),
        };
        match named {
            Some(named) if named == format => (name, format),
            Some(_) => (format.rename(&name).to_string_lossy().into_owned(), format),
            None => (format!("{name}.{}", format.extension()), format),
        }
    }

    fn is_free(&self, path: &Path, wanted: Use) -> bool {
        self.uses.get(&identity(path.to_owned())).is_none_or(|&known| known == wanted && wanted != Use::File)
    }

    /// Reserves a path, if what is there allows it.
    fn claim(&mut self, path: &Path, wanted: Use) -> Result<()> {
        if self.uses.insert(identity(path.to_owned()), wanted).is_some() {
            return Ok(());
        }
        let refusal = match fs::symlink_metadata(path).map(|about| about.file_type()) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
            Err(cause) => Error::from(cause),
            Ok(kind) if kind.is_symlink() => {
                Error::invalid("it is a link, which may lead outside the folder").or("remove it")
            }
            Ok(kind) if wanted == Use::Folder && kind.is_dir() => return Ok(()),
            Ok(kind) if wanted == Use::Folder || !kind.is_file() => {
                Error::invalid("it is in the way of a page, and cannot be replaced").or("remove it")
            }
            Ok(_) if self.options.replaces => return Ok(()),
            Ok(_) => Error::invalid("the file exists").or(Remedy::Replace),
        };
        Err(refusal.or("name another folder").in_file(path))
    }
}

/// Gives the file's length and its warnings.
fn write_file(
    page: &mut Page,
    files: &[(PathBuf, Format)],
    options: &WriteOptions,
    is_one_of_several: bool,
) -> Result<(u64, Vec<String>)> {
    let ((path, format), mut info) = (&files[page.number], page.rows.info().clone());
    let mut write = || {
        // A page that has a name was a file, and its metadata speaks of it alone.
        let stale = (is_one_of_several && page.name.is_none()).then(|| info.metadata.follow(Change::Page)).flatten();
        info.metadata.take_record(FILE_FORMAT);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let (side_cars, mut file) = (SideCars::take(path, *format, &mut info)?, OutputFile::create(path)?);
        let mut writer = Writer::with_options(BufWriter::new(&mut file), *format, &info, options)?;
        page.rows.for_each_strip(|rows| writer.write_rows(rows))?;
        let mut warnings = Vec::from_iter(stale.into_iter().chain(writer.warnings().to_vec()));
        writer.finish()?;
        warnings.extend_from_slice(file.warnings());
        file.commit()?;
        warnings.extend(side_cars.save()?);
        Ok((fs::metadata(path)?.len(), warnings))
    };
    write().map_err(|error: Error| error.in_file(path))
}
