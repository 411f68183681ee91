//! GeoJSON to the `.qt` file of a mask or a label map.

use std::fs::File;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use qtc::formats::{FeatureChoice, Format, GeoJson, ReadOptions, Reader};
use qtc::{Decoder, ImageInfo, LabelPolygons, Limits, Mask, Metadata, Size, Transform};

use crate::error::{Result, invalid, word};
use crate::labels::quickly;
use crate::limits;
use crate::threads::in_pool;

/// The keywords of `rasterize`.
#[derive(FromPyObject)]
pub struct Burning {
    shape: Option<(u32, u32)>,
    bounds: Option<[f64; 4]>,
    like: Option<PathBuf>,
    property: Option<String>,
    conditions: Vec<(String, String)>,
    nodata: Option<String>,
    ignore_georeferencing: bool,
    max_bytes: u64,
}

impl Burning {
    fn grid(&self, shapes: &GeoJson, warnings: &mut Vec<String>) -> qtc::Result<(Size, Transform)> {
        let like = match (&self.like, self.shape, self.bounds) {
            (Some(like), None, None) => like,
            (None, Some((height, width)), bounds) => {
                let size = Size::new(width, height);
                return Ok((size, bounds.map_or(Ok(Transform::IDENTITY), |all| Transform::from_bounds(size, all))?));
            }
            _ => return Err(invalid("give either a shape, with or without bounds, or like=")),
        };
        let ImageInfo { size, metadata, .. } = info_of(like, limits(self.max_bytes)).map_err(|e| e.in_file(like))?;
        let mut warn = |warning: &str| warnings.push(format!("{}: {warning}", like.display()));
        if !self.ignore_georeferencing {
            let checked = shapes.check_system(&metadata, like);
            let remedy = "take the two for one system with ignore_georeferencing=True";
            checked.map_err(|error| error.or(remedy))?.iter().for_each(|doubt| warn(doubt));
        }
        let transform = metadata.georeferencing.map(|tags| tags.transform());
        if transform == Some(None) {
            warn("its georeferencing is not a regular grid, so coordinates are in pixels");
        }
        Ok((size, transform.flatten().unwrap_or(Transform::IDENTITY)))
    }

    fn burn(&self, text: &[u8], name: Option<&Path>) -> qtc::Result<(Vec<u8>, Vec<String>)> {
        let choice = self.property.iter().fold(FeatureChoice::default(), FeatureChoice::property);
        let choice = self.conditions.iter().fold(choice, |choice, (name, value)| choice.matching(name, value));
        let limits = limits(self.max_bytes);
        let shapes =
            GeoJson::read_chosen(text, &choice, limits).map_err(|e| name.iter().fold(e, qtc::Error::in_file))?;
        let (mut warnings, mut file, options) = (shapes.warnings.clone(), Vec::new(), quickly().limits(limits));
        let (size, transform) = self.grid(&shapes, &mut warnings)?;
        if size.area() > self.max_bytes {
            let cause = format!("{size} pixels would take more memory than the limit of {} bytes", self.max_bytes);
            return Err(invalid(cause).or(qtc::Remedy::RaiseMaxBytes));
        }
        if self.property.is_some() {
            let nodata = self.nodata.as_deref().map(str::parse).transpose()?;
            let labels = LabelPolygons::new(&shapes.polygons, &shapes.values, nodata)?;
            let report = labels.write(&mut file, size, &transform, &Metadata::default(), &options)?;
            warnings.extend(report.notes.iter().map(|note| note.worded(word)));
        } else {
            let mask = Mask::from_polygons(size, &shapes.polygons, &transform, limits)?;
            let blank = "no polygon covers a pixel; check the bounds and the coordinate system";
            warnings.extend(mask.is_empty().then(|| blank.into()));
            mask.write(&mut file, &options)?;
        }
        Ok((file, warnings))
    }
}

fn info_of(path: &Path, limits: Limits) -> qtc::Result<ImageInfo> {
    let mut file = File::open(path)?;
    Ok(match Format::detect(&mut file)? {
        Format::Qt => Decoder::with_limits(file, limits)?.info().clone(),
        _ => Reader::new(file, &ReadOptions::default().limits(limits).beside(path))?.info().clone(),
    })
}

/// The file, and the warnings. `name` is that of the file which had the text.
#[pyfunction]
pub fn rasterize(
    py: Python<'_>,
    text: &[u8],
    name: Option<PathBuf>,
    burning: Burning,
) -> Result<(Vec<u8>, Vec<String>)> {
    in_pool(py, || burning.burn(text, name.as_deref()))
}
