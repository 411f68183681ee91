//! Polygons with values to a label map. Blocks are narrowed from the root down to tiles, which are painted on all cores.

use std::io::Write;

use rustc_hash::FxHashMap;

use super::rasterize::{Crossings, Stacking};
use crate::coding::Stored;
use crate::container::census::Census;
use crate::container::index::top_block;
use crate::error::{Error, Result};
use crate::geometry::{Block, Polygon, Rect, Size, Transform};
use crate::mask::Mask;
use crate::note::{Note, Remedy};
use crate::ops::{Options, Report, write_blocks};
use crate::raster::tile::{Pixels, TILE_LOG2, Tile, repeat};
use crate::raster::{ImageInfo, Limits, Metadata, Pixel, PixelFormat, Sample, SampleType};

/// Polygons that each have a value, to be rasterized as a label map. Later ones lie on top.
///
/// ```
/// use qtc::{LabelPolygons, Metadata, Options, Polygon, Sample, Size, Transform};
///
/// let strip = |from, to| Polygon::new(vec![vec![[from, 0.0], [to, 0.0], [to, 1.0], [from, 1.0], [from, 0.0]]]);
/// let (polygons, values) = ([strip(0.0, 3.0)?, strip(2.0, 4.0)?], [7, 300].map(|id| vec![Sample::Unsigned(id)]));
/// let (labels, mut file) = (LabelPolygons::new(&polygons, &values, None)?, Vec::new());
/// labels.write(&mut file, Size::new(5, 1), &Transform::IDENTITY, &Metadata::default(), &Options::default())?;
/// assert_eq!(qtc::decode(&file)?.to_vec::<u16>()?, [7, 7, 300, 300, 0]);
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct LabelPolygons<'a> {
    polygons: &'a [Polygon],
    format: PixelFormat,
    pixels: Vec<Pixel>,
    /// The value of a pixel that is in no polygon.
    background: Pixel,
    nodata: Option<Sample>,
}

impl<'a> LabelPolygons<'a> {
    /// `values` has the samples of each polygon. A pixel that is in none is `nodata`, or else 0.
    ///
    /// The sample type is the narrowest that holds every value exactly: unsigned, or else signed, or else a float.
    ///
    /// # Errors
    /// If there is not one value for each polygon, the values differ in their number of samples, or no type holds them.
    pub fn new(polygons: &'a [Polygon], values: &[Vec<Sample>], nodata: Option<Sample>) -> Result<Self> {
        if polygons.len() != values.len() {
            let (polygons, values) = (polygons.len(), values.len());
            return Err(Error::invalid(format!(
                "there are {polygons} polygons and {values} values; give one for each"
            )));
        }
        let holds_all = |kind: &SampleType| {
            let holds =
                |&sample: &Sample| kind.stored(sample).is_some_and(|bits| kind.value(bits).order(sample).is_eq());
            values.iter().flatten().chain(&nodata).all(holds)
        };
        let (unsigned, signed) = (
            [SampleType::U8, SampleType::U16, SampleType::U32, SampleType::U64],
            [SampleType::I8, SampleType::I16, SampleType::I32, SampleType::I64],
        );
        let sample = unsigned.into_iter().chain(signed).chain([SampleType::F32, SampleType::F64]).find(holds_all);
        let sample =
            sample.ok_or_else(|| Error::invalid("no sample type holds all the values exactly; renumber them"))?;
        let bands = values.first().map_or(1, Vec::len);
        let format = PixelFormat::of_array(sample, Some(bands).filter(|&bands| bands != 1))?;
        let pixels = values.iter().map(|value| format.pixel(value)).collect::<Result<_>>()?;
        let background = format.pixel(&vec![nodata.unwrap_or(Sample::Unsigned(0)); bands])?;
        Ok(Self { polygons, format, pixels, background, nodata })
    }

    /// Writes a `.qt` file of `size`, in which each polygon has the pixels that [`Mask::from_polygons`] gives it. The file
    /// keeps the georeferencing, resolution and orientation of `metadata`. The cost follows the tiles that edges cross.
    ///
    /// # Errors
    /// As for [`Mask::from_polygons`], and if the options are lossy or writing fails.
    pub fn write(
        &self,
        mut out: impl Write,
        size: Size,
        transform: &Transform,
        metadata: &Metadata,
        options: &Options,
    ) -> Result<Report> {
        let notes = self.doubt(Mask::from_polygons(size, self.polygons, transform, options.limits)?.area(), size);
        let mut info = ImageInfo { size, format: self.format, metadata: metadata.placement() };
        info.metadata.nodata = self.nodata.map(|sample| sample.to_string());
        let tile_pixels = size.clip(Block::at(0, 0, TILE_LOG2)).unwrap_or(size).area();
        options.limits.check_bytes("a tile", tile_pixels, self.format.pixel_bytes())?;
        let mut leaves = Leaves { size, limits: options.limits, by_corner: FxHashMap::default(), bytes: 0 };
        leaves.add(top_block(size), &Crossings::of(self.polygons, transform)?)?;
        let uniform = |block: Block| {
            let (leaf, crossings) = leaves.by_corner.get(&(block.x(), block.y()))?;
            (leaf.side() >= block.side() && crossings.is_uniform()).then_some(true)
        };
        let tile_at = |block: Block| self.paint(&leaves.by_corner[&(block.x(), block.y())].1, within(block, size));
        let report = write_blocks(&mut out, (&info, Census::new(self.format)), &uniform, options, &tile_at)?;
        Ok(Report { notes: Vec::from_iter(notes), ..report })
    }

    /// What a person should know, given how many pixels are in some polygon.
    fn doubt(&self, covered: u64, size: Size) -> Option<Note> {
        let is_hidden = self.pixels.contains(&self.background);
        match self.nodata {
            _ if covered == 0 => {
                Some(Note::new("no polygon covers a pixel").or("check the bounds and the coordinate system"))
            }
            Some(nodata) if is_hidden => {
                Some(Note::new(format_args!("a polygon's value is {nodata}, which is nodata")).or("choose another"))
            }
            None if is_hidden && covered < size.area() => {
                let fact = "a polygon's value is 0, as is that of the pixels in no polygon";
                Some(Note::new(fact).or(Remedy::NameNodata))
            }
            _ => None,
        }
    }

    fn paint(&self, crossings: &Crossings, area: Rect) -> Stored {
        let under = crossings.under.map_or(&self.background, |number| &self.pixels[number]);
        if crossings.is_uniform() {
            return Stored::Dense(Tile::Uniform(under.clone()));
        }
        let (size, format, step) = (area.size(), self.format, self.format.pixel_bytes());
        let mut bytes = under.as_bytes().repeat(size.area() as usize);
        crossings.for_each_span(area, |number, row, columns| {
            let [start, end] = [columns.start, columns.end].map(|column| (row * size.width + column) as usize * step);
            repeat(self.pixels[number].as_bytes(), &mut bytes[start..end]);
        });
        Stored::cut(&Pixels { size, format, bytes }.window())
    }
}

fn within(block: Block, size: Size) -> Rect {
    Rect::from(block).intersection(size.into()).unwrap_or(block.into())
}

/// The tiles that edges cross, and the largest blocks that none does.
struct Leaves {
    size: Size,
    limits: Limits,
    by_corner: FxHashMap<(u32, u32), (Block, Crossings)>,
    bytes: u64,
}

impl Leaves {
    fn add(&mut self, block: Block, parent: &Crossings) -> Result<()> {
        let mut here = Crossings::default();
        here.narrow(parent, within(block, self.size), Stacking::LaterOnTop);
        if !here.is_uniform() && block.side_log2() > TILE_LOG2 {
            return block.quadrants_within(self.size).try_for_each(|quadrant| self.add(quadrant, &here));
        }
        self.bytes += here.memory_bytes() as u64;
        self.by_corner.insert((block.x(), block.y()), (block, here));
        self.limits.check_bytes("the polygons' edges", self.bytes, 1).map(drop)
    }
}
