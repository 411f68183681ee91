//! Files as masks, and masks as files, tile by tile.

use std::io::{Cursor, Read, Seek, Write};

use super::output::{Report, write_tiles};
use super::plan::plan;
use super::{MaskForm, Options};
use crate::coding::{self, Bits, Stored};
use crate::container::census::Census;
use crate::container::{Decoder, Holder};
use crate::error::{Error, Result};
use crate::geometry::Block;
use crate::mask::{Foreground, Mask, Polarity, ValueSet};
use crate::note::{self, Note, Remedy};
use crate::raster::Limits;
use crate::raster::tile::Tile;
use crate::threads::tiles_per_batch;

impl<R: Read + Seek> Decoder<R> {
    /// The file's set pixels, by the rule of [`Mask::from_raster`]. The cost follows the mixed tiles, not the area.
    ///
    /// # Errors
    /// If the image is not a mask, `foreground` names neither of its two values, a tile is damaged, or the mask would
    /// take more memory than the limits allow.
    pub fn read_mask(&mut self, foreground: Option<&Foreground>) -> Result<Mask> {
        let polarity = self.polarity(foreground)?;
        let index = self.layout.index.clone();
        let mut held_bytes = 0;
        let uniform = |block| index.uniform_value(block).map(|value| polarity.is_set(value.as_bytes()));
        Mask::from_tiles(self.info().size, uniform, |place, size| {
            let mask = self.read_tile(place)?.select(size, |value| polarity.is_set(value)).into_mask();
            held_bytes += mask.cell_bytes() as u64;
            let allowed = self.layout.limits.check_bytes("the mask", held_bytes, 1);
            allowed.map(|_| mask).map_err(|error| self.blame(error))
        })
    }

    /// Treats a mask as the 1-bit file that it would write, without encoding it, as [`Decoder::from_raster`] does.
    ///
    /// # Errors
    /// If the mask has no pixels, or it is large and a temporary file cannot be written.
    pub fn from_mask(mask: &Mask, limits: Limits) -> Result<Self> {
        let form = MaskForm::default();
        let mut holder = Holder::new(&form.info(mask.size()), limits, Holder::STREAMING_BYTES)?;
        for batch in plan(mask.size(), &|block| mask.uniform_value(block)).chunks(tiles_per_batch()) {
            holder.push(batch.iter().map(|leaf| (leaf.block, mask.part(leaf.block, &form))).collect())?;
        }
        Ok(Self::from_holder(holder))
    }

    /// What a person should know of how [`Decoder::read_mask`] reads this file: that nodata is clear, or that so much is
    /// set that the other value may be meant. It seldom decodes a tile.
    ///
    /// # Errors
    /// If the image is not a mask, `foreground` names neither of its two values, or a tile is damaged.
    pub fn typed_mask_notes(&mut self, foreground: Option<&Foreground>) -> Result<Vec<Note>> {
        let polarity = self.polarity(foreground)?;
        let name = self.name.as_ref().map_or("the mask".into(), |name| name.display().to_string());
        let mut notes = Vec::from_iter(polarity.nodata_note(&name, self.info()));
        if foreground.is_none() && self.is_mostly_set(&polarity)? {
            notes.push(mostly_set_note(&name));
        }
        Ok(notes)
    }

    /// [`Decoder::typed_mask_notes`], a sentence each.
    ///
    /// # Errors
    /// As for [`Decoder::typed_mask_notes`].
    pub fn mask_notes(&mut self, foreground: Option<&Foreground>) -> Result<Vec<String>> {
        self.typed_mask_notes(foreground).map(|notes| note::sentences(&notes))
    }

    /// Which value is clear and which is set. A mask's index tells, so that no tile is read.
    pub(crate) fn polarity(&mut self, foreground: Option<&Foreground>) -> Result<Polarity> {
        let mut found = ValueSet::default();
        let Some(values) = self.layout.census.values() else {
            // Enough of the image is read to say what it holds.
            self.layout.index.uniform_blocks().for_each(|(_, value)| found.add(value.as_bytes()));
            for (block, _) in Vec::from_iter(self.layout.index.records()) {
                found.add_tile(&self.read_tile(block)?.into_tile());
                found.check(self.info()).map_err(|error| self.blame(error))?;
            }
            let fault = found.check(self.info()).err();
            return Err(self.blame(fault.unwrap_or_else(|| Error::damaged("the index miscounts the values"))));
        };
        values.iter().for_each(|value| found.add(value.as_bytes()));
        Polarity::new(self.info(), &found, foreground).map_err(|error| self.blame(error))
    }

    /// Whether over half of the pixels are set. It reads only as much as it takes to be sure, which is seldom a tile.
    pub(super) fn is_mostly_set(&mut self, polarity: &Polarity) -> Result<bool> {
        let half = self.info().size.area() / 2;
        let set_blocks = self.layout.index.uniform_blocks().filter(|(_, value)| polarity.is_set(value.as_bytes()));
        let mut least: u64 = set_blocks.map(|(block, _)| self.layout.extent(block).area()).sum();
        let bounded = |(block, record)| (block, record, 0, self.layout.extent(block).area());
        let mut tiles = Vec::from_iter(self.layout.index.records().map(bounded));
        let mut most = least + tiles.iter().map(|tile| tile.3).sum::<u64>();
        for decodes in [false, true] {
            for (block, record, low, high) in &mut tiles {
                if least > half || most <= half {
                    return Ok(least > half);
                }
                let size = self.layout.extent(*block);
                let (new_low, new_high) = if decodes {
                    let area = self.read_tile(*block)?.select(size, |value| polarity.is_set(value)).area();
                    (area, area)
                } else {
                    let part = self.read_record(*record)?;
                    let two_values = |bytes| coding::two_values(bytes, self.info().format);
                    let values =
                        self.layout.coded_bytes(*block, &part).and_then(|bytes| bytes.map_or(Ok(None), two_values));
                    let values = values.map_err(|error| self.blame(error))?;
                    // The ink is the rarer value.
                    match values.map(|values| values.map(|value| polarity.is_set(value.as_bytes()))) {
                        Some([true, _]) => (size.area().div_ceil(2), size.area()),
                        Some([false, _]) => (0, size.area() / 2),
                        None => continue,
                    }
                };
                (least, most) = (least + new_low - *low, most + new_high - *high);
                (*low, *high) = (new_low, new_high);
            }
        }
        Ok(least > half)
    }
}

/// The note for masks, called `name`, whose other value may be the one that is meant as set.
pub(super) fn mostly_set_note(name: &str) -> Note {
    let fact = format!("over half of {name} is set, so the shapes may be the dark pixels, as in a scan");
    Note::new(fact).or(Remedy::NameForeground { likely: Some(Foreground::Black.to_string()) })
}

impl Mask {
    /// Writes the 1-bit `.qt` file that encoding [`Mask::to_raster`] would, at a cost in leaves instead of pixels.
    ///
    /// ```
    /// use qtc::{Decoder, Mask, Options};
    ///
    /// let terapixel = Mask::full(1 << 20, 1 << 20);
    /// let mut file = Vec::new();
    /// terapixel.write(&mut file, &Options::default())?;
    /// assert_eq!(Decoder::new(std::io::Cursor::new(file))?.read_mask(None)?, terapixel);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the mask has no pixels, the options are lossy, or writing fails.
    pub fn write(&self, out: impl Write, options: &Options) -> Result<Report> {
        self.write_as(out, &MaskForm::default(), options)
    }

    /// Like [`Mask::write`], with the pixel format, values and metadata of `form`.
    ///
    /// # Errors
    /// As for [`Mask::write`].
    pub fn write_as(&self, mut out: impl Write, form: &MaskForm, options: &Options) -> Result<Report> {
        let image = (&form.info(self.size()), Census::of(form.values.to_vec()));
        write_tiles(&mut out, image, self, options, &|block| self.part(block, form))
    }

    /// The bytes of the `.qt` file that [`Mask::write`] makes by default. A mask of no pixels gives none.
    ///
    /// ```
    /// let mask = qtc::Mask::from_fn(640, 480, |x, y| x < y);
    /// assert_eq!(qtc::Mask::from_bytes(&mask.to_bytes())?, mask);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut file = Vec::new();
        self.write(&mut file, &Options::default()).map_or(Vec::new(), |_| file)
    }

    /// The mask in the bytes of a `.qt` file, as [`Decoder::read_mask`] reads it by default.
    ///
    /// # Errors
    /// If the bytes are damaged or not a `.qt` file, the image is not a mask, or it is over the default [`Limits`].
    pub fn from_bytes(file: &[u8]) -> Result<Self> {
        Decoder::new(Cursor::new(file))?.read_mask(None)
    }

    /// A mixed tile, or a uniform block of tiles, with the values of `form`.
    fn part(&self, block: Block, form: &MaskForm) -> Stored {
        match self.uniform_value(block) {
            Some(value) => Stored::Dense(Tile::Uniform(form.values[usize::from(value)].clone())),
            None => Stored::TwoValued(form.values.clone(), Bits::Bitmap(self.bitmap(block))),
        }
    }
}
