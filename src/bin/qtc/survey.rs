//! Finds the images in a tree of folders, before anything is written to it.

use std::collections::{HashSet, VecDeque};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use qtc::formats::{Format, Reader, SideCars, StackReader};
use qtc::{Error, ErrorKind};

use crate::flags::Global;
use crate::report::{self, unreadable};

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Encode,
    Decode,
}

impl Direction {
    pub fn usual_output(self) -> Format {
        if self == Self::Encode { Format::Qt } else { Format::Png }
    }

    /// Whether files of this format are what the command is for.
    pub fn starts_from(self, format: Format) -> bool {
        (format == Format::Qt) == (self == Self::Decode)
    }
}

#[derive(Default)]
pub struct Survey {
    pub images: Vec<PathBuf>,
    /// The number of other files, side-cars aside.
    pub passed_over: u64,
    /// Folders that could not be listed.
    pub failures: Vec<(PathBuf, Error)>,
}

impl Survey {
    /// Visits each folder once, however many links lead to it. An `output` folder inside the tree is left out.
    pub fn of(root: &Path, output: &Path, direction: Direction, global: &Global) -> Self {
        let real = |path: &Path| fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let (real_root, real_output) = (real(root), real(output));
        // A link to a folder above the root is a loop too.
        let mut seen: HashSet<_> = real_root.ancestors().skip(1).map(Path::to_owned).collect();
        let (mut survey, mut pending) = (Self::default(), VecDeque::from([root.to_owned()]));
        while let Some(folder) = pending.pop_front() {
            let place = real(&folder);
            if place == real_output && place != real_root {
                continue;
            }
            if !seen.insert(place) {
                report::remark("note", format_args!("{}: not followed, as it would repeat a folder", folder.display()));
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
                    false if is_wanted(&path, direction, global) => {
                        side_cars.extend(
                            (direction == Direction::Encode).then(|| SideCars::find(&path)).into_iter().flatten(),
                        );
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

/// GDAL keeps an image's coarser levels in a TIFF with this after its name.
fn is_overview(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ovr")) && path.with_extension("").is_file()
}

/// Whether a file is an image to convert, or is named like one and so must not be passed over in silence.
fn is_wanted(path: &Path, direction: Direction, global: &Global) -> bool {
    // macOS keeps a file's attributes under its name with this prefix.
    let is_sidecar = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"));
    let is_named_so = !is_sidecar && Format::from_path(path).is_ok_and(|format| direction.starts_from(format));
    // Opening a named pipe would wait for ever.
    if fs::metadata(path).is_ok_and(|about| !about.is_file()) {
        return false;
    }
    match File::open(path).ok().and_then(|mut file| Format::detect(&mut file).ok()) {
        None => is_named_so,
        Some(format) if !direction.starts_from(format) => false,
        Some(
            Format::Qt | Format::Png | Format::Tiff | Format::Jpeg | Format::Nifti | Format::NiftiGz | Format::Nrrd,
        ) => true,
        // Other JSON lies beside images too.
        Some(Format::Coco) => match Reader::open(path, &global.read_options()).map_err(|error| error.kind()) {
            Err(ErrorKind::Unsupported) => false,
            Err(ErrorKind::Malformed) => is_named_so,
            _ => true,
        },
        // Text may start with "BM" or "P1" too.
        Some(_) => {
            let opened = || Reader::open(path, &global.read_options());
            is_named_so || !opened().is_err_and(|error| error.kind() == ErrorKind::Malformed)
        }
    }
}
