//! What COCO says of a mask besides its pixels, kept in the mask's metadata as a JSON object.

use std::io::{self, BufWriter, Write};

use crate::error::Result;
use crate::formats::WriteOptions;
use crate::formats::json::{Json, Object};
use crate::geometry::Size;
use crate::mask::Rle;
use crate::raster::Metadata;
use crate::raster::records::COCO_ANNOTATION;

const KEPT: [&str; 5] = ["id", "image_id", "category_id", "score", "iscrowd"];

/// Those of `id`, `image_id`, `category_id`, `score` and `iscrowd` that a mask had in a COCO file. The default has none.
///
/// ```
/// use qtc::formats::{Annotation, ReadOptions, StackReader};
///
/// let results = r#"[{"image_id": 42, "score": 0.5, "segmentation": {"size": [2, 3], "counts": "132"}}]"#;
/// let mut pages = StackReader::new(std::io::Cursor::new(results), &ReadOptions::default())?;
/// let annotation = Annotation::of(&pages.page_info(0)?.image.metadata).unwrap();
/// assert_eq!(annotation.to_json(), r#"{"image_id":42,"score":0.5}"#);
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Annotation(Vec<(&'static str, String)>);

impl Annotation {
    /// The annotation of an image or a page, if it has one.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        let text = str::from_utf8(metadata.record(COCO_ANNOTATION)?).ok()?;
        Some(Self::among(&Json::parse(text).ok()?.object()?))
    }

    /// Each member's key, and its value as JSON, digit for digit as the file had it.
    pub fn members(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (*key, value.as_str()))
    }

    /// The members as a JSON object.
    pub fn to_json(&self) -> String {
        format!("{{{}}}", Vec::from_iter(self.pairs()).join(","))
    }

    /// Writes `runs` as a run-length object on one line, with these members after `size` and `counts`.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_json(&self, runs: &Rle, options: &WriteOptions, out: impl Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        write_open_object(runs, options, &mut out)?;
        self.pairs().try_for_each(|pair| write!(out, ",{pair}"))?;
        writeln!(out, "}}")?;
        Ok(out.flush()?)
    }

    /// Writes an entry of a file of results, whose `segmentation` is `runs`.
    pub(super) fn write_entry(&self, runs: &Rle, options: &WriteOptions, out: impl Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        write!(out, "{{{}\"segmentation\":", String::from_iter(self.pairs().map(|pair| pair + ",")))?;
        write_open_object(runs, options, &mut out)?;
        write!(out, "}}}}")?;
        Ok(out.into_inner().map(drop).map_err(io::IntoInnerError::into_error)?)
    }

    pub(super) fn among(object: &Object<'_>) -> Self {
        let kept = |key| object.get(key).filter(|&&value| Self::keeps(key, value));
        Self(KEPT.into_iter().filter_map(|key| Some((key, kept(key)?.text().into()))).collect())
    }

    /// A number that is not finite could not be written back as JSON.
    pub(super) fn keeps(key: &str, value: Json<'_>) -> bool {
        KEPT.contains(&key) && !value.text().starts_with(['[', '{']) && value.number().is_none_or(f64::is_finite)
    }

    pub(super) fn add_to(&self, metadata: &mut Metadata) {
        metadata.add_record(COCO_ANNOTATION, self.to_json());
    }

    /// The name of the annotation at this place in its file: its id, or else the place counted from 1, which is the id
    /// that pycocotools gives a result.
    pub(in crate::formats) fn name(&self, place: usize) -> String {
        match self.members().find(|&(key, _)| key == "id") {
            Some((_, id)) => serde_json::from_str(id).unwrap_or_else(|_| id.into()),
            None => (place + 1).to_string(),
        }
    }

    fn pairs(&self) -> impl Iterator<Item = String> {
        self.members().map(|(key, value)| format!("\"{key}\":{value}"))
    }
}

/// A run-length object without its last brace.
fn write_open_object(runs: &Rle, options: &WriteOptions, out: &mut impl Write) -> io::Result<()> {
    let Size { width, height } = runs.size();
    write!(out, "{{\"size\":[{height},{width}],\"counts\":")?;
    Ok(match options.lists_counts {
        true => serde_json::to_writer(out, runs.counts()),
        false => serde_json::to_writer(out, &runs.to_compressed()),
    }?)
}
