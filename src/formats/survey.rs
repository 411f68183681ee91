//! Finds the images in a tree of folders.

use std::collections::{HashSet, VecDeque};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::{Format, ReadOptions, Reader, SideCars, StackReader};
use crate::analysis::stem;
use crate::error::{Error, ErrorKind, Result};
use crate::note::Note;

/// The images in a tree of folders, known by their content. A file that is only named like one counts too, so that a
/// damaged image is not passed over in silence.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Survey {
    /// Their paths, without side-cars and overviews.
    pub images: Vec<PathBuf>,
    /// The number of other files, side-cars aside.
    pub passed_over: u64,
    /// Folders that could not be listed.
    pub failures: Vec<(PathBuf, Error)>,
    /// What else was left out, and why.
    pub notes: Vec<Note>,
}

impl Survey {
    /// Finds the files of the formats that the caller `wants`. Each folder is visited once, however many links lead to
    /// it, and an `output` folder inside the tree is left out.
    pub fn of(
        root: impl AsRef<Path>,
        output: Option<&Path>,
        wants: impl Fn(Format) -> bool,
        options: &ReadOptions,
    ) -> Self {
        Self::walk(root.as_ref(), output, &wants, options)
    }

    /// Finds the images of every format. A `.qt` file beside another image of its stem is taken for a copy of that.
    ///
    /// # Errors
    /// If a folder cannot be listed, or there is no image.
    pub fn of_dataset(root: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let (root, mut survey) = (root.as_ref(), Self::of(&root, None, |_| true, options));
        if let Some((folder, error)) = survey.failures.pop() {
            return Err(error.in_file(folder));
        }
        if survey.images.is_empty() {
            return Err(Error::invalid("the folder has no images; name another").in_file(root));
        }
        let is_qt = |path: &Path| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("qt"));
        let stem_of = |path: &Path| stem(&path.to_string_lossy()).to_owned();
        let originals: HashSet<_> =
            survey.images.iter().filter(|path| !is_qt(path)).map(|path| stem_of(path)).collect();
        let copies = survey.images.extract_if(.., |path| is_qt(path) && originals.contains(&stem_of(path))).count();
        if copies > 0 {
            let fact = format!("{copies} of its .qt files are left out, since other images have their stems");
            survey.notes.push(Note::new(fact).or("move them to a folder of their own to score them").about_file(root));
        }
        Ok(survey)
    }

    fn walk(root: &Path, output: Option<&Path>, wants: &dyn Fn(Format) -> bool, options: &ReadOptions) -> Self {
        let real = |path: &Path| fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let (real_root, real_output) = (real(root), output.map(real));
        // A link to a folder above the root is a loop too.
        let mut seen: HashSet<_> = real_root.ancestors().skip(1).map(Path::to_owned).collect();
        let (mut survey, mut pending) = (Self::default(), VecDeque::from([root.to_owned()]));
        while let Some(folder) = pending.pop_front() {
            let place = real(&folder);
            if Some(&place) == real_output.as_ref() && place != real_root {
                continue;
            }
            if !seen.insert(place) {
                survey.notes.push(Note::new("not followed, as it would repeat a folder").about_file(&folder));
                continue;
            }
            let paths = list(&folder).map_err(|cause| survey.failures.push((folder, unreadable(cause))));
            // An image sorts before its `.msk`, which is a TIFF too, but may sort after its world file.
            let (mut side_cars, mut others) = (HashSet::new(), Vec::new());
            for path in paths.unwrap_or_default() {
                match path.is_dir() {
                    // Links wait, so that a folder with a name of its own goes by that.
                    true if path.is_symlink() => pending.push_back(path),
                    true => pending.push_front(path),
                    false if side_cars.contains(&path) || is_overview(&path) => others.push(path),
                    false if is_wanted(&path, wants, options) => {
                        // A `.qt` file has no side-cars, and looking for them would cost more than scoring it.
                        let is_qt = path.extension().is_some_and(|end| end == "qt");
                        side_cars.extend((!is_qt).then(|| SideCars::find(&path)).into_iter().flatten());
                        let is_header = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("nhdr"));
                        let data = is_header.then(|| StackReader::data_file(&path)).flatten();
                        side_cars.extend(data.and_then(|data| Some(path.with_file_name(data.file_name()?))));
                        survey.images.push(path);
                    }
                    false => others.push(path),
                }
            }
            survey.passed_over += others.iter().filter(|path| !side_cars.contains(*path)).count() as u64;
        }
        survey
    }
}

fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn unreadable(cause: io::Error) -> Error {
    io::Error::new(cause.kind(), format!("cannot be read: {cause}; check the path")).into()
}

/// GDAL keeps an image's coarser levels in a TIFF with this after its name.
fn is_overview(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ovr")) && path.with_extension("").is_file()
}

fn has_pages(path: &Path, options: &ReadOptions) -> bool {
    File::open(path).is_ok_and(|mut file| StackReader::recognises(&mut file, options).unwrap_or(false))
}

/// Whether a file is an image that is wanted, or is named like one and so must not be passed over in silence.
fn is_wanted(path: &Path, wants: &dyn Fn(Format) -> bool, options: &ReadOptions) -> bool {
    // macOS keeps a file's attributes under its name with this prefix.
    let is_sidecar = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"));
    let is_named_so = !is_sidecar && Format::from_path(path).is_ok_and(wants);
    // Opening a named pipe would wait for ever.
    if fs::metadata(path).is_ok_and(|about| !about.is_file()) {
        return false;
    }
    match File::open(path).ok().and_then(|mut file| Format::detect(&mut file).ok()) {
        None => is_named_so,
        Some(format) if !wants(format) => false,
        Some(
            Format::Qt | Format::Png | Format::Tiff | Format::Jpeg | Format::Nifti | Format::NiftiGz | Format::Nrrd,
        ) => true,
        // A whole COCO file speaks of the images beside it, and is not one of them.
        Some(Format::Coco) if has_pages(path, options) => false,
        // Other JSON lies beside images too.
        Some(Format::Coco) => match Reader::open(path, options).map_err(|error| error.kind()) {
            Err(ErrorKind::Unsupported) => false,
            Err(ErrorKind::Malformed) => is_named_so,
            _ => true,
        },
        // Text may start with "BM" or "P1" too.
        Some(_) => {
            let opened = || Reader::open(path, options);
            is_named_so || !opened().is_err_and(|error| error.kind() == ErrorKind::Malformed)
        }
    }
}
