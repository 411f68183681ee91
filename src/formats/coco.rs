//! One COCO run-length object as an image file. Runs go down and rows across, so a packed tree stands between them.

use std::io::{self, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

use super::json::{self, Json, Object};
use super::sink::{RowSink, Started};
use super::source::{Input, Opened};
use super::{ReadOptions, qt};
use crate::coding::Effort;
use crate::container::Decoder;
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::mask::Rle;
use crate::note::Remedy;
use crate::ops::Options;
use crate::raster::{ImageInfo, Limits, Metadata};

/// The packed tree moves from memory to a temporary file at this length.
const SPOOL_MEMORY_BYTES: usize = 8 << 20;

impl Rle {
    /// Reads `{"size": [height, width], "counts": ...}`, with the counts as a string or a list, or one annotation that
    /// has such a `segmentation`. The text is UTF-8 or UTF-16.
    ///
    /// # Errors
    /// If reading fails, the file passes the memory limit or holds something else, and as for [`Rle::new`].
    pub fn read_json(input: impl Read, limits: Limits) -> Result<Self> {
        let text = json::read(input, "JSON", limits)?;
        let refuse = |cause: &str| Err(Error::unsupported(cause));
        let root = Json::parse(&text)?;
        let geojson = || Err(Error::unsupported("this is GeoJSON, not an image").or(Remedy::Rasterize));
        let Some(mut object) = root.object() else {
            if root.list().and_then(|list| list.first()?.object()).is_some_and(|first| is_geojson(&first)) {
                return geojson();
            }
            return refuse(
                "this is a list, such as a whole file of COCO annotations or results, and an image is one run-length \
                 object; save one annotation's \"segmentation\" by itself",
            );
        };
        if let Some(segmentation) = object.get("segmentation") {
            let Some(runs) = segmentation.object() else {
                return refuse("the segmentation is polygons, not run lengths; convert it with pycocotools' annToRLE");
            };
            object = runs;
        }
        match (object.get("size"), object.get("counts")) {
            (Some(&size), Some(&counts)) => Self::from_members(size, counts),
            _ if object.contains_key("annotations") => refuse(
                "this is a whole COCO annotation file, and an image is one run-length object; save one annotation's \
                 \"segmentation\" by itself",
            ),
            _ if is_geojson(&object) => geojson(),
            _ => refuse("this JSON is not a COCO run-length object; give one with \"size\" and \"counts\""),
        }
    }

    fn from_members(size: Json<'_>, counts: Json<'_>) -> Result<Self> {
        let numbers = |list: Json<'_>| list.list()?.into_iter().map(Json::count).collect::<Option<Vec<_>>>();
        let sides = numbers(size).and_then(|sides| sides.into_iter().map(|side| side.try_into().ok()).collect());
        let Some(&[height, width]) = Option::<Vec<u32>>::as_deref(&sides) else {
            return Err(Error::malformed("\"size\" is not two whole numbers up to 2^30; give [height, width]"));
        };
        let size = Size::new(width, height);
        if let Some(text) = counts.string() {
            return Self::from_compressed(size, text);
        }
        let fault = || Error::malformed("\"counts\" is not run lengths; give a string, or whole numbers from 0 up");
        Self::new(size, numbers(counts).ok_or_else(fault)?)
    }

    /// Writes the object on one line, with the counts as a string.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_json(&self, mut out: impl Write) -> Result<()> {
        let (Size { width, height }, counts) = (self.size(), serde_json::Value::from(self.to_compressed()));
        Ok(out.write_all(format!("{{\"size\":[{height},{width}],\"counts\":{counts}}}\n").as_bytes())?)
    }

    /// Writes the object on one line, with the counts as a list of numbers, as COCO's own files have for crowds.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_json_list(&self, out: impl Write) -> Result<()> {
        let (Size { width, height }, mut out) = (self.size(), BufWriter::new(out));
        write!(out, "{{\"size\":[{height},{width}],\"counts\":")?;
        serde_json::to_writer(&mut out, self.counts()).map_err(io::Error::from)?;
        writeln!(out, "}}")?;
        Ok(out.flush()?)
    }
}

fn is_geojson(object: &Object<'_>) -> bool {
    ["features", "geometry", "coordinates"].iter().any(|&key| object.contains_key(key))
}

fn packed() -> Options {
    Options::default().effort(Effort::Fast)
}

pub(super) fn open<'a>(input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    let mask = Rle::read_json(input, options.limits)?.to_mask(options.limits)?;
    qt::rows_of(Decoder::from_mask(&mask, options.limits)?, options)
}

struct Sink {
    packer: Box<dyn RowSink>,
    spool: SpooledTempFile,
}

pub(super) fn start(info: &ImageInfo) -> Result<Started> {
    let sink = Sink { packer: qt::start(info, &packed())?.sink, spool: SpooledTempFile::new(SPOOL_MEMORY_BYTES) };
    // These only say which value is set, and the runs keep that.
    let dropped = Metadata { palette: Vec::new(), transparent: None, max_value: None, ..info.metadata.clone() };
    Ok(Started { sink: Box::new(sink), dropped, warnings: Vec::new() })
}

impl RowSink for Sink {
    fn write_rows(&mut self, rows: &[u8], _: &mut dyn Write) -> Result<()> {
        self.packer.write_rows(rows, &mut self.spool)
    }

    fn finish(self: Box<Self>, out: &mut dyn Write) -> Result<()> {
        let Self { packer, mut spool } = *self;
        packer.finish(&mut spool)?;
        spool.rewind()?;
        Decoder::new(spool)?.read_mask(None)?.to_rle(Limits::default())?.write_json(out)
    }
}
