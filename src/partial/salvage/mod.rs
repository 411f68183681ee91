//! All that a cut or damaged file still holds.
//!
//! Only parts whose checksums match are believed. Each checksum covers the header, so any one of them vouches for it.

mod rebuild;

use std::fmt;
use std::io::{Read, Seek};
use std::path::Path;

use super::draw::StandIn;
use super::{View, ViewReader};
use crate::container::Decoder;
use crate::container::index::Entry;
use crate::container::reader::{Head, Layout, Source};
use crate::container::sheets::Sheets;
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::Rect;
use crate::note::Remedy;
use crate::raster::{ImageInfo, Limits, Raster};

/// Reads what is left of a `.qt` file that is damaged, cut short or still arriving.
///
/// Missing tiles are filled from the finest preview that survives, if the file is
/// [progressive](crate::Options::progressive), and otherwise with nodata or zero. While the index survives, damage loses
/// only the tiles that it hits; without it, all from the first damaged tile on are lost.
///
/// ```
/// use qtc::{Options, Raster, Salvage, View};
///
/// let land = Raster::open("fixtures/land.png")?;
/// let file = qtc::encode(&land, &Options::default().progressive(true))?;
/// let mut start = Salvage::new(std::io::Cursor::new(&file[..file.len() / 10]))?;
/// assert!(start.preview_level().is_some() && !start.missing().is_empty());
/// assert_eq!(start.read_view(&View::default())?.size(), land.size());
/// # Ok::<(), qtc::Error>(())
/// ```
pub struct Salvage<R> {
    decoder: Decoder<R>,
    missing: Vec<Rect>,
    stand_in: Option<StandIn>,
}

impl<R: Read + Seek> Salvage<R> {
    /// Finds what survives, under the default [`Limits`]. All of the file is read and checked, but no tile is decoded.
    ///
    /// # Errors
    /// If it is not a `.qt` file, it needs a later version of qtc, its header is damaged, or nothing else of it is whole.
    pub fn new(reader: R) -> Result<Self> {
        Self::with_limits(reader, Limits::default())
    }

    /// Like [`Salvage::new`], with other limits.
    ///
    /// # Errors
    /// As for [`Salvage::new`].
    pub fn with_limits(reader: R, limits: Limits) -> Result<Self> {
        let mut source = Source::new(reader)?;
        let (layout, missing, is_vouched_for) = match Layout::read(&mut source, limits) {
            Ok(mut layout) => {
                rebuild::add_lost_value(&mut layout);
                let missing = drop_damaged_tiles(&mut source, &mut layout)?;
                (layout, missing, true)
            }
            Err(error) if error.kind() == ErrorKind::Malformed => {
                let layout = Head::read(&mut source, &limits).and_then(|head| head.into_layout(limits));
                let is_damage = |error: &Error| error.note().remedies().contains(&Remedy::Salvage);
                let mut layout = layout.map_err(|error| if is_damage(&error) { nothing_left() } else { error })?;
                let mut missing = rebuild::index(&mut source, &mut layout)?;
                let has_tiles = layout.index.records().next().is_some();
                missing.extend(drop_damaged_tiles(&mut source, &mut layout)?);
                (layout, missing, has_tiles)
            }
            Err(error) => return Err(error),
        };
        let mut decoder = Decoder::from_source(source, layout);
        let preview = if missing.is_empty() { None } else { decoder.finest_preview() };
        if preview.is_none() && !is_vouched_for {
            return Err(nothing_left());
        }
        let lost = rebuild::lost_entry(&decoder.layout);
        Ok(Self { decoder, missing, stand_in: preview.map(|preview| StandIn { lost, preview }) })
    }

    /// Names the file in later errors.
    #[must_use]
    pub fn named(self, path: impl AsRef<Path>) -> Self {
        Self { decoder: self.decoder.named(path), ..self }
    }

    /// The sound tiles, and where the others were.
    #[cfg(feature = "cli")]
    pub(crate) fn into_parts(self) -> (Decoder<R>, Vec<Rect>) {
        (self.decoder, self.missing)
    }

    /// Size, pixel format and metadata.
    pub fn info(&self) -> &ImageInfo {
        self.decoder.info()
    }

    /// The pixels that the file no longer holds, as rectangles that do not overlap, from the top. All others are exact.
    pub fn missing(&self) -> &[Rect] {
        &self.missing
    }

    /// The level of the preview that fills what is missing; `None` if nothing is, or nodata or zero fills it.
    pub fn preview_level(&self) -> Option<u32> {
        self.stand_in.as_ref().map(|stand_in| stand_in.preview.level)
    }

    /// As [`Decoder::read_view`], with what is missing filled in.
    ///
    /// # Errors
    /// If the view does not suit the image, or is over the limits.
    pub fn read_view(&mut self, view: &View) -> Result<Raster> {
        self.decoder.read_view_with(view, self.stand_in.as_ref())
    }

    /// As [`Decoder::into_view`], with what is missing filled in.
    ///
    /// # Errors
    /// As for [`Salvage::read_view`].
    pub fn into_view(self, view: &View) -> Result<ViewReader<R>> {
        self.decoder.into_view_with(view, self.stand_in)
    }
}

impl<R> fmt::Debug for Salvage<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Salvage")
            .field("decoder", &self.decoder)
            .field("missing", &self.missing)
            .finish_non_exhaustive()
    }
}

fn nothing_left() -> Error {
    Error::malformed("the file's header is damaged, or no tile or preview in it is whole; restore it from a copy")
}

/// Makes each tile that fails its checksum, or whose glyphs are lost, a lost leaf, and gives their places.
fn drop_damaged_tiles<R: Read + Seek>(source: &mut Source<R>, layout: &mut Layout) -> Result<Vec<Rect>> {
    let (lost, mut missing) = (rebuild::lost_entry(layout), Vec::new());
    let mut sheets = Sheets::default();
    for at in 0..layout.index.leaves.len() {
        let (block, Entry::Mixed(record)) = layout.index.leaves[at] else { continue };
        let record = source.read_record(record, &layout.limits)?;
        let sheet = sheets.of_record(source, layout, block, &record)?;
        let is_whole = |bytes| !sheet.is_some_and(|sheet| sheet.fails(block, bytes));
        if !layout.tile_bytes(block, &record).is_ok_and(is_whole) {
            layout.index.leaves[at].1 = lost;
            missing.extend(Rect::from(block).intersection(layout.info.size.into()));
        }
    }
    missing.sort_unstable_by_key(|tile| (tile.y, tile.x));
    missing.dedup_by(|next, run| {
        let adjoins = (next.x, next.y) == (run.right(), run.y);
        run.width += if adjoins { next.width } else { 0 };
        adjoins
    });
    Ok(missing)
}
