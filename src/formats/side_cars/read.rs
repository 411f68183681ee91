//! Side-cars into an image's metadata. As in GDAL, `.aux.xml` outranks the image's own tags, and those a world file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::aux::Aux;
use super::names::{Role, has_side_cars};
use super::world;
use crate::formats::source::Opened;
use crate::formats::{Format, text, tiff};
use crate::raster::records::{AUX_XML, MASK_BAND, PRJ, VALUE_TABLE};
use crate::raster::{Georeferencing, ImageInfo, Limits, System, same_grid};

/// A world file or a `.prj` is a few hundred bytes.
const MOST_SHORT_BYTES: u64 = 32 << 10;
/// Attribute tables of many thousands of rows fit, and so does the tree that their XML becomes.
const MOST_LONG_BYTES: u64 = 32 << 20;

/// Why a side-car is left out.
type Outcome = Result<(), String>;

/// Adds what lies beside the image at `path`, with a warning for each file that cannot be used.
pub(in crate::formats) fn absorb(path: &Path, format: Format, opened: &mut Opened<'_>, limits: &Limits) {
    if !has_side_cars(format) {
        return;
    }
    let Opened { info, losses, .. } = opened;
    let mut use_side_car = |role: Role, read: &mut dyn FnMut(&PathBuf) -> Outcome| {
        let found = role.find(path);
        if let Some((file, Err(cause))) = found.as_ref().map(|file| (file, read(file))) {
            let name = file.file_name().unwrap_or_default().display();
            losses.push(format!("{name} lies beside it, but is left out, since {cause}"));
        }
        found.is_some()
    };
    let short_text = |file: &Path| read(file, MOST_SHORT_BYTES).map(text::decode);
    let long = |file: &Path| read(file, MOST_LONG_BYTES.min(limits.max_bytes));
    // A `.prj` with no world file is more likely a shapefile's.
    if use_side_car(Role::World, &mut |file| place(&short_text(file)?, info)) {
        use_side_car(Role::Prj, &mut |file| name_system(&short_text(file)?, info));
    }
    use_side_car(Role::AuxXml, &mut |file| add_aux(&text::decode(long(file)?), info));
    use_side_car(Role::ValueTable, &mut |file| long(file).map(|table| info.metadata.add_record(VALUE_TABLE, table)));
    use_side_car(Role::Mask, &mut |file| {
        if info.metadata.record(MASK_BAND).is_some() {
            return Err("the image has a mask band of its own".into());
        }
        let band = tiff::read_mask_file(file, info.size, limits).map_err(|error| error.to_string())?;
        info.metadata.add_record(MASK_BAND, band);
        Ok(())
    });
    use_side_car(Role::Foreign, &mut |_| Err("qtc does not read such files".into()));
}

fn read(path: &Path, most_bytes: u64) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(most_bytes + 1).read_to_end(&mut bytes));
    match read.map_err(|cause| format!("it cannot be read ({cause})"))? as u64 {
        length if length > most_bytes => Err(format!("it is over {most_bytes} bytes long")),
        _ => Ok(bytes),
    }
}

fn place(text: &str, info: &mut ImageInfo) -> Outcome {
    let transform = world::parse(text).ok_or("it is not the six numbers of a world file")?;
    let tags = info.metadata.georeferencing.get_or_insert_default();
    if tags.transform().is_none() && tags.tie_points.is_empty() {
        tags.set_transform(&transform);
    } else if !same_grid(tags, &Georeferencing::new(&transform, None), info.size) {
        return Err("the image's own tags place it elsewhere".into());
    }
    Ok(())
}

fn name_system(text: &str, info: &mut ImageInfo) -> Outcome {
    let system = System::of_text(text).ok_or("it is not well-known text")?;
    let tags = info.metadata.georeferencing.get_or_insert_default();
    match System::of_keys(tags) {
        None => tags.set_system(text, &system),
        Some(own) if own.matches(&system) => return Ok(()),
        Some(own) => return Err(format!("the image's own tags name {own}")),
    }
    info.metadata.add_record(PRJ, text);
    Ok(())
}

fn add_aux(text: &str, info: &mut ImageInfo) -> Outcome {
    let aux = Aux::parse(text).ok_or("it is not XML as GDAL writes it")?;
    let metadata = &mut info.metadata;
    if let Some(transform) = &aux.transform {
        metadata.georeferencing.get_or_insert_default().set_transform(transform);
    }
    metadata.nodata = aux.nodata.or(metadata.nodata.take());
    aux.rest.into_iter().for_each(|rest| metadata.add_record(AUX_XML, rest));
    let Some(text) = aux.system else { return Ok(()) };
    let system = System::of_text(&text).filter(|_| text.len() as u64 <= MOST_SHORT_BYTES);
    let system = system.ok_or("its coordinate system is not well-known text; the rest of it is used")?;
    let tags = metadata.georeferencing.get_or_insert_default();
    if !System::of_keys(tags).is_some_and(|own| own.matches(&system)) {
        tags.set_system(&text, &system);
        metadata.take_record(PRJ);
    }
    Ok(())
}
