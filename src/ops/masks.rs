//! Files as masks, and masks as files, tile by tile.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::io::{Cursor, Read, Seek, Write};

use super::nodata::tile_with_nodata;
use super::output::{Report, write_blocks};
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
        self.read_where(|value| polarity.is_set(value))
    }

    /// The pixels for whose bytes `is_set` holds.
    pub(super) fn read_where(&mut self, is_set: impl Fn(&[u8]) -> bool) -> Result<Mask> {
        let index = self.layout.index.clone();
        let mut held_bytes = 0;
        let uniform = |block| index.uniform_value(block).map(|value| is_set(value.as_bytes()));
        Mask::from_tiles(self.info().size, uniform, |place, size| {
            let mask = self.read_tile(place)?.select(size, &is_set).into_mask();
            held_bytes += mask.cell_bytes() as u64;
            let allowed = self.layout.limits.check_bytes("the mask", held_bytes, 1);
            allowed.map(|_| mask).map_err(|error| self.blame(error))
        })
    }

    /// Treats a mask as the 1-bit file that it would write, without encoding it, as [`Decoder::from_raster`] does.
    ///
    /// # Errors
    /// If the mask has no pixels, or it is large and a temporary file cannot be written.
    #[doc(hidden)]
    pub fn from_mask(mask: &Mask, limits: Limits) -> Result<Self> {
        Self::from_mask_as(mask, &MaskForm::default(), limits, Holder::STREAMING_BYTES)
    }

    /// Like [`Decoder::from_mask`], in any form, with so much room for tiles in memory.
    pub(crate) fn from_mask_as(mask: &Mask, form: &MaskForm, limits: Limits, room_bytes: usize) -> Result<Self> {
        let mut holder = Holder::new(&form.info(mask.size()), limits, room_bytes)?;
        let parts = Parts::new(mask, form)?;
        for batch in plan(mask.size(), &|block| parts.uniform(block)).chunks(tiles_per_batch()) {
            holder.push(batch.iter().map(|leaf| (leaf.block, parts.at(leaf.block))).collect())?;
        }
        Ok(Self::from_holder(holder))
    }

    /// [`Decoder::mask_notes`], with their remedies.
    #[doc(hidden)]
    pub fn typed_mask_notes(&mut self, foreground: Option<&Foreground>) -> Result<Vec<Note>> {
        let polarity = self.polarity(foreground)?;
        let name = self.name.as_ref().map_or("the mask".into(), |name| name.display().to_string());
        let mut notes = Vec::from_iter(polarity.nodata_note(&name, self.info()));
        if let Some(note) = polarity.palette_note(&name, self.info()) {
            notes.push(note);
        } else if foreground.is_none() && !polarity.nodata_is_set(self.info()) && self.is_mostly_set(&polarity)? {
            notes.push(mostly_set_note(&name));
        }
        Ok(notes)
    }

    /// What a person should know of how [`Decoder::read_mask`] reads this file: what nodata counts as, or that the other
    /// value may be meant as set, since so much is set or a palette's index 0 is. It seldom decodes a tile.
    ///
    /// # Errors
    /// If the image is not a mask, `foreground` names neither of its two values, or a tile is damaged.
    pub fn mask_notes(&mut self, foreground: Option<&Foreground>) -> Result<Vec<String>> {
        self.typed_mask_notes(foreground).map(|notes| note::sentences(&notes))
    }

    /// The note that this mask and `other` are set with different values, neither of them white, and so may show two
    /// classes that [`Decoder::compare_masks`] takes for one. No tile of a mask is read.
    ///
    /// # Errors
    /// If one is not a mask.
    #[doc(hidden)]
    pub fn class_note<S: Read + Seek>(&mut self, other: &mut Decoder<S>) -> Result<Option<Note>> {
        let (ours, theirs, [first, second]) = (self.polarity(None)?, other.polarity(None)?, self.names_with(other));
        Ok(Polarity::class_note([(&ours, &first, self.info()), (&theirs, &second, other.info())]))
    }

    /// Which value is clear and which is set.
    pub(crate) fn polarity(&mut self, foreground: Option<&Foreground>) -> Result<Polarity> {
        let found = self.mask_values()?;
        Polarity::new(self.info(), &found, foreground).map_err(|error| self.blame(error))
    }

    /// Like [`Decoder::polarity`], where nodata is neither.
    pub(super) fn polarity_of_data(&mut self, foreground: Option<&Foreground>) -> Result<Polarity> {
        let found = self.mask_values()?;
        Polarity::of_data(self.info(), &found, foreground).map_err(|error| self.blame(error))
    }

    /// A mask's values. Its index tells, so that no tile is read.
    fn mask_values(&mut self) -> Result<ValueSet> {
        let listed = self.layout.census.values().map(ValueSet::of);
        if let Some(found) = listed.clone().filter(|found| found.suits_a_mask(self.info())) {
            return Ok(found);
        }
        // Enough of the image is read to say what it holds, from the most detailed tile.
        let mut found = listed.unwrap_or_else(|| ValueSet::of(self.layout.index.uniform_blocks().map(|leaf| leaf.1)));
        let mut records = Vec::from_iter(self.layout.index.records());
        records.sort_by_key(|(_, record)| Reverse(record.length));
        for (block, _) in records {
            let tile = self.read_tile(block)?.into_tile();
            found.add_tile(&tile, self.info()).map_err(|error| self.blame(error))?;
        }
        let fault = found.check(self.info()).err();
        Err(self.blame(fault.unwrap_or_else(|| Error::damaged("the index miscounts the values"))))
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
    /// As for [`Mask::write`], and if the form's nodata is of another size.
    pub fn write_as(&self, mut out: impl Write, form: &MaskForm, options: &Options) -> Result<Report> {
        let (info, census) = (form.info(self.size()), Census::of(form.values.to_vec()));
        let parts = Parts::new(self, form)?;
        write_blocks(&mut out, (&info, census), &|block| parts.uniform(block), options, &|block| parts.at(block))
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
}

/// A mask as the parts of an image in some form.
struct Parts<'a> {
    /// Without the form's nodata.
    set: Cow<'a, Mask>,
    form: &'a MaskForm,
}

impl<'a> Parts<'a> {
    fn new(mask: &'a Mask, form: &'a MaskForm) -> Result<Self> {
        let without_nodata = form.nodata.as_ref().map(|(blank, _)| mask.difference(blank)).transpose()?;
        Ok(Self { set: without_nodata.map_or(Cow::Borrowed(mask), Cow::Owned), form })
    }

    /// Whether a block is set, if it has one value. Each of three values must have blocks of its own.
    fn uniform(&self, block: Block) -> Option<bool> {
        let is_mixed = |(blank, _): &(Mask, _)| blank.uniform_value(block).is_none();
        self.set.uniform_value(block).filter(|_| !self.form.nodata.as_ref().is_some_and(is_mixed))
    }

    /// A mixed tile, or a uniform block of tiles.
    fn at(&self, block: Block) -> Stored {
        let MaskForm { values, format, nodata, .. } = self.form;
        let bits = |mask: &Mask| Bits::Bitmap(mask.bitmap(block));
        match (self.uniform(block), nodata) {
            (Some(_), Some((blank, nodata))) if blank.uniform_value(block) == Some(true) => {
                Stored::Dense(Tile::Uniform(nodata.clone()))
            }
            (Some(is_set), _) => Stored::Dense(Tile::Uniform(values[usize::from(is_set)].clone())),
            (None, Some((blank, nodata))) => {
                tile_with_nodata((bits(&self.set), values), (&bits(blank), nodata), *format)
            }
            (None, None) => Stored::TwoValued(values.clone(), bits(&self.set)),
        }
    }
}
