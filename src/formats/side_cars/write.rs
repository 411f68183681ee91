//! Side-cars for an image that is being written.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::aux::Aux;
use super::names::{ROLES, Role, has_side_cars};
use super::world;
use crate::error::Result;
use crate::formats::{Format, OutputFile, tiff};
use crate::raster::records::{AUX_XML, MASK_BAND, PRJ, VALUE_TABLE};
use crate::raster::{Colour, ImageInfo, System};

/// The metadata that goes beside an image file, in a world file, `.prj`, `.aux.xml`, `.vat.dbf` or `.msk`.
///
/// [`Raster::save`](crate::Raster::save) writes them by itself. With a [`Writer`](crate::formats::Writer), take them
/// out of the image's description first, and save them once the image is in place:
///
/// ```
/// use qtc::formats::{Format, SideCars};
/// use qtc::{Georeferencing, ImageInfo, PixelFormat, Transform};
///
/// # let folder = tempfile::tempdir()?;
/// let (path, mut info) = (folder.path().join("map.png"), ImageInfo::new(8, 8, PixelFormat::BILEVEL));
/// info.metadata.georeferencing = Some(Georeferencing::new(&Transform::from_bounds(info.size, [0., 0., 8., 8.])?, None));
/// let side_cars = SideCars::take(&path, Format::Png, &mut info)?;
/// assert!(info.metadata.georeferencing.is_none());
/// side_cars.save()?;
/// assert_eq!(SideCars::find(&path), [folder.path().join("map.pgw")]);
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct SideCars {
    /// `None` if the image can have none.
    image: Option<PathBuf>,
    files: Vec<(Role, Vec<u8>)>,
    /// What they hold that a reader would look for in the image itself.
    moved: Vec<&'static str>,
    lacks_system: bool,
}

impl SideCars {
    /// The side-cars that lie beside the image at `path`, and that reading it takes in.
    pub fn find(path: impl AsRef<Path>) -> Vec<PathBuf> {
        let has_world_file = Role::World.find(path.as_ref()).is_some();
        let is_read = |role: &Role| *role != Role::Foreign && (*role != Role::Prj || has_world_file);
        ROLES.into_iter().filter(is_read).filter_map(|role| role.find(path.as_ref())).collect()
    }

    /// Takes out of `info` what a file of this format at `path` cannot hold and its side-cars can. A device has none.
    ///
    /// # Errors
    /// If a mask band cannot be coded.
    pub fn take(path: impl AsRef<Path>, format: Format, info: &mut ImageInfo) -> Result<Self> {
        let path = path.as_ref();
        if !has_side_cars(format) || fs::metadata(path).is_ok_and(|about| !about.is_file()) {
            return Ok(Self::default());
        }
        let (mut side_cars, mut aux) = (Self { image: Some(path.to_owned()), ..Self::default() }, Aux::default());
        // Where a palette is expanded, nothing that speaks of its indices holds.
        let keeps_indices = matches!(format, Format::Tiff | Format::Png | Format::Gif | Format::Bmp | Format::Tga);
        let keeps_values = keeps_indices || info.format.colour() != Colour::Palette;
        if keeps_values {
            aux.rest = info.metadata.take_record(AUX_XML).map(|rest| String::from_utf8_lossy(&rest).into_owned());
            side_cars.files.extend(info.metadata.take_record(VALUE_TABLE).map(|table| (Role::ValueTable, table)));
        }
        if format != Format::Tiff {
            side_cars.take_georeferencing(info, &mut aux);
            aux.nodata = info.metadata.nodata.take_if(|_| keeps_values);
            side_cars.moved.extend(aux.nodata.as_ref().map(|_| "nodata value"));
            if let Some(file) = tiff::mask_file(info)? {
                info.metadata.take_record(MASK_BAND);
                side_cars.files.push((Role::Mask, file));
                side_cars.moved.push("mask band");
            }
        }
        side_cars.files.extend(aux.text(info.format.bands()).map(|text| (Role::AuxXml, text.into_bytes())));
        Ok(side_cars)
    }

    fn take_georeferencing(&mut self, info: &mut ImageInfo, aux: &mut Aux) {
        let Some(tags) = info.metadata.georeferencing.take_if(|tags| tags.transform().is_some()) else { return };
        self.files.extend(tags.transform().map(|transform| (Role::World, world::text(&transform).into_bytes())));
        self.moved.push("georeferencing");
        let Some(system) = System::of_keys(&tags) else { return };
        let prj = info.metadata.take_record(PRJ).map(|text| String::from_utf8_lossy(&text).into_owned());
        let prj = prj.filter(|text| System::of_text(text).is_some_and(|found| found.matches(&system)));
        // GDAL reads a picture's system from `.aux.xml` alone.
        aux.system = system.code.map(|code| code.to_string()).or(tags.well_known_text());
        self.lacks_system = aux.system.is_none();
        self.files.extend(prj.map(|text| (Role::Prj, text.into_bytes())));
    }

    /// Where the files will go.
    pub(in crate::formats) fn paths(&self) -> Vec<PathBuf> {
        self.image.iter().flat_map(|image| self.files.iter().map(|(role, _)| role.path(image))).collect()
    }

    /// Writes the files, and gives warnings: what went into them, and any older side-car that readers will take for the
    /// image's own.
    ///
    /// # Errors
    /// If one cannot be written.
    pub fn save(self) -> Result<Vec<String>> {
        let Some(image) = &self.image else { return Ok(Vec::new()) };
        let (mut written, mut warnings) = (Vec::new(), Vec::new());
        for (role, bytes) in &self.files {
            let path = role.path(image);
            // A shapefile of the same name has a `.prj` too, and `.aux.xml` has the system as well.
            if *role == Role::Prj && path.with_extension("shp").exists() {
                continue;
            }
            let mut file = OutputFile::create(&path)?;
            file.write_all(bytes).map_err(|cause| crate::Error::from(cause).in_file(&path))?;
            warnings.extend_from_slice(file.warnings());
            file.commit()?;
            written.push(path);
        }
        if !self.moved.is_empty() {
            let (moved, files) = (self.moved.join(", "), names(&written));
            warnings.push(format!("the format cannot hold the image's {moved}, so keep {files} beside it"));
        }
        if self.lacks_system {
            warnings
                .push("the coordinate system has no EPSG code or text, and is left out; .tif and .qt keep it".into());
        }
        let mut older = Self::find(image);
        // The system in a new `.aux.xml` outranks an older `.prj`.
        let is_outranked = |path: &Path| Some(path) == Role::Prj.find(image).as_deref() && self.names_system();
        older.retain(|path| !written.contains(path) && !is_outranked(path));
        if !older.is_empty() {
            let files = names(&older);
            warnings.push(format!("readers will take {files} for this image's own; remove what belongs to another"));
        }
        Ok(warnings)
    }

    fn names_system(&self) -> bool {
        self.files.iter().any(|(role, text)| *role == Role::AuxXml && text.windows(5).any(|tag| tag == b"<SRS>"))
    }
}

fn names(paths: &[PathBuf]) -> String {
    Vec::from_iter(paths.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy())).join(" and ")
}
