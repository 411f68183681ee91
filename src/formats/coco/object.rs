//! One COCO run-length object as an image file.

use std::io::{Read, Write};

use super::Annotation;
use crate::error::{Error, Result};
use crate::formats::WriteOptions;
use crate::formats::json::{self, Json, Object};
use crate::geometry::Size;
use crate::mask::Rle;
use crate::note::Remedy;
use crate::raster::Limits;

impl Rle {
    /// Reads `{"size": [height, width], "counts": ...}`, with the counts as a string or a list, or one annotation that
    /// has such a `segmentation`. The text is UTF-8 or UTF-16.
    ///
    /// # Errors
    /// If reading fails, the file passes the memory limit or holds something else, and as for [`Rle::new`].
    pub fn read_json(input: impl Read, limits: Limits) -> Result<Self> {
        Ok(read(input, limits)?.0)
    }

    /// Writes the object on one line, with the counts as a string.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_json(&self, out: impl Write) -> Result<()> {
        Annotation::default().write_json(self, &WriteOptions::default(), out)
    }
}

/// The runs, and their annotation if the object names an image or a category.
pub(super) fn read(input: impl Read, limits: Limits) -> Result<(Rle, Option<Annotation>)> {
    let text = json::read(input, "JSON", limits)?;
    let refuse = |cause: &str| Err(Error::unsupported(cause));
    let root = Json::parse(&text)?;
    let geojson = || Err(Error::unsupported("this is GeoJSON, not an image").or(Remedy::Rasterize));
    let Some(mut object) = root.object() else {
        if root.list().and_then(|list| list.first()?.object()).is_some_and(|first| is_geojson(&first)) {
            return geojson();
        }
        return refuse(
            "this is a list, and an image is one run-length object; give one, or a stack's COCO results, each with a \
             \"segmentation\"",
        );
    };
    let is_annotation = object.contains_key("image_id") || object.contains_key("category_id");
    let annotation = is_annotation.then(|| Annotation::among(&object));
    if let Some(segmentation) = object.get("segmentation") {
        let Some(runs) = segmentation.object() else {
            return refuse(
                "the segmentation is polygons, which need their image's size; give the whole annotation file",
            );
        };
        object = runs;
    }
    if object.contains_key("size") && object.contains_key("counts") {
        Ok((runs_of(&object)?, annotation))
    } else if object.get("annotations").is_some_and(|list| list.text().starts_with('[')) {
        Err(Error::unsupported("this is a whole COCO annotation file, not one image").or(Remedy::ReadAsStack))
    } else if is_geojson(&object) {
        geojson()
    } else {
        refuse("this JSON is not a COCO run-length object; give one with \"size\" and \"counts\"")
    }
}

fn whole_numbers(list: Json<'_>) -> Option<Vec<u64>> {
    list.list()?.into_iter().map(Json::count).collect()
}

pub(super) fn size_of_runs(object: &Object<'_>) -> Result<Size> {
    let sides = object.get("size").and_then(|&size| whole_numbers(size));
    let sides = sides.and_then(|sides| sides.into_iter().map(|side| side.try_into().ok()).collect());
    let Some(&[height, width]) = Option::<Vec<u32>>::as_deref(&sides) else {
        return Err(Error::malformed("\"size\" is not two whole numbers up to 2^30; give [height, width]"));
    };
    Size::new(width, height).check()
}

pub(super) fn runs_of(object: &Object<'_>) -> Result<Rle> {
    let fault = || Error::malformed("\"counts\" is not run lengths; give a string, or whole numbers from 0 up");
    let (size, counts) = (size_of_runs(object)?, *object.get("counts").ok_or_else(fault)?);
    match counts.string() {
        Some(text) => Rle::from_compressed(size, text),
        None => Rle::new(size, whole_numbers(counts).ok_or_else(fault)?),
    }
}

fn is_geojson(object: &Object<'_>) -> bool {
    ["features", "geometry", "coordinates"].iter().any(|&key| object.contains_key(key))
}
