//! One set operation on images. The indexes settle what they can, a tile that meets only uniform ones is copied, and
//! only the rest are decoded, to runs or to a tree.

use std::io::{Empty, Read, Seek, Write};
use std::path::Path;

use super::masks::mostly_set_note;
use super::nodata::tile_with_nodata;
use super::plan::plan;
use super::rule::Rule;
use super::{MaskForm, ground};
use crate::coding::{self, Bits, Coded, Effort, Stored};
use crate::container::census::Census;
use crate::container::reader::{Layout, Part};
use crate::container::writer::FileWriter;
use crate::container::{Decoder, Holder};
use crate::error::{Error, Result};
use crate::geometry::Block;
use crate::mask::{Foreground, Polarity, SetOperation, is_nodata};
use crate::note::{self, Note, Remedy};
use crate::raster::bitmap::Bitmap;
use crate::raster::tile::Tile;
use crate::raster::{ImageInfo, Pixel};
use crate::threads::{on_all_cores, tiles_per_batch};
use crate::tree::Leaf;

/// Settings for [`combine`](crate::combine), [`vote`](crate::vote) and [`invert`](crate::invert).
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct CombineOptions {
    pub(crate) foreground: Option<Foreground>,
    pub(crate) effort: Option<Effort>,
    pub(crate) keeps_nodata: bool,
}

impl CombineOptions {
    /// Names the set value of every operand.
    pub fn foreground(self, foreground: Foreground) -> Self {
        Self { foreground: Some(foreground), ..self }
    }

    /// Codes the result with this effort instead of the first operand's.
    pub fn effort(self, effort: Effort) -> Self {
        Self { effort: Some(effort), ..self }
    }

    /// Gives the result nodata wherever an operand has it, where otherwise that counts as clear.
    ///
    /// Its value is that of the first operand whose nodata is apart from the result's clear and set values. Failing
    /// that, the result changes its form as in [`MaskForm::with_nodata`].
    pub fn keep_nodata(self, keeps_nodata: bool) -> Self {
        Self { keeps_nodata, ..self }
    }
}

/// What [`combine`](crate::combine), [`vote`](crate::vote) or [`invert`](crate::invert) wrote.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Combined {
    /// The length of the file.
    pub bytes: u64,
    /// What a person should know of how the operands were read, a sentence each.
    pub notes: Vec<String>,
    /// The same notes, for a front end to put in its own words.
    pub typed_notes: Vec<Note>,
}

/// A leaf of the plan, with its value if that is settled, and otherwise with the operands' parts.
type Task = (Block, Option<Pixel>, Vec<Part>);

/// What threads may share of an operand.
struct Operand<'a> {
    layout: &'a Layout,
    name: Option<&'a Path>,
    polarity: &'a Polarity,
}

impl Operand<'_> {
    fn blame(&self, error: Error) -> Error {
        self.name.into_iter().fold(error, Error::in_file)
    }
}

/// Whether a block is all nodata in some operand, or has none in any; `None` if the indexes do not tell.
fn is_blank<R: Read + Seek>(operands: &[Decoder<R>], block: Block) -> Option<bool> {
    let with_nodata = operands.iter().filter(|operand| operand.info().metadata.nodata.is_some());
    let regions = with_nodata.map(|operand| Some(is_nodata(operand.info(), operand.uniform_pixel(block)?)));
    regions.reduce(|a, b| SetOperation::Union.apply_to_regions(a, b)).unwrap_or(Some(false))
}

pub(super) struct Job {
    rule: Rule,
    pub polarities: Vec<Polarity>,
    /// The result's.
    pub info: ImageInfo,
    /// Its clear and set values.
    pub values: [Pixel; 2],
    /// Its nodata, if that is kept.
    nodata: Option<Pixel>,
    effort: Effort,
    pub notes: Vec<Note>,
}

impl Job {
    pub fn new<R: Read + Seek>(rule: Rule, operands: &mut [Decoder<R>], options: &CombineOptions) -> Result<Self> {
        let first = operands.first().ok_or_else(|| Error::invalid("a set operation needs at least one operand"))?;
        let effort = options.effort.unwrap_or(first.effort());
        let foreground = options.foreground.as_ref();
        let polarities = operands.iter_mut().map(|operand| match options.keeps_nodata {
            true => operand.polarity_of_data(foreground),
            false => operand.polarity(foreground),
        });
        let polarities = polarities.collect::<Result<Vec<_>>>()?;
        let mut form = MaskForm::of_result(polarities.iter().zip(operands.iter().map(Decoder::info)), foreground);
        let with_nodata = operands.iter().map(Decoder::info).filter(|info| info.nodata().is_some());
        let texts = Vec::from_iter(with_nodata.filter_map(|info| info.metadata.nodata.clone()));
        let nodata = (options.keeps_nodata && !texts.is_empty()).then(|| form.make_room_for_nodata(texts));
        let info = form.info(operands[0].info().size);

        let named = Vec::from_iter((1..).zip(&*operands).map(|(number, operand)| {
            let name = operand.name.as_ref().map_or(format!("operand {number}"), |name| name.display().to_string());
            (name, operand.info())
        }));
        let mut notes = Vec::from_iter(
            ground::check_alignment(&named, operands.iter().any(|operand| operand.lines_up_by_pixel))?
                .into_iter()
                .map(Note::new),
        );
        notes.extend(
            named.iter().zip(&polarities).filter_map(|((name, info), polarity)| polarity.nodata_note(name, info)),
        );
        // Inverting exchanges the two values, whichever is set.
        let doubtful = named.iter().zip(&polarities).filter(|_| !matches!(rule, Rule::Complement));
        notes.extend(doubtful.filter_map(|((name, info), polarity)| polarity.palette_note(name, info)).take(1));
        notes.extend(form.loss.map(Note::new));
        Ok(Self { rule, polarities, info, values: form.values, nodata, effort, notes })
    }

    /// Adds a note if the other value may be meant as set.
    pub fn check_foreground<R: Read + Seek>(
        mut self,
        operands: &mut [Decoder<R>],
        options: &CombineOptions,
    ) -> Result<Self> {
        let names_foreground = |remedy: &Remedy| matches!(remedy, Remedy::NameForeground { .. });
        let is_said = self.notes.iter().flat_map(Note::remedies).any(names_foreground);
        let mut suspects_foreground = options.foreground.is_none() && !is_said;
        for (operand, polarity) in operands.iter_mut().zip(&self.polarities) {
            suspects_foreground = suspects_foreground && operand.is_mostly_set(polarity)?;
        }
        self.notes.extend(suspects_foreground.then(|| mostly_set_note("every operand")));
        Ok(self)
    }

    pub fn write<R: Read + Seek>(self, decoders: &mut [Decoder<R>], out: &mut dyn Write) -> Result<Combined> {
        let mut writer = FileWriter::new(&self.info, self.effort)?;
        let (mut leaves, mut values) = (self.plan(decoders).into_iter().peekable(), self.values.to_vec());
        while leaves.peek().is_some() {
            let batch = self.read_batch(&mut leaves, decoders)?;
            let operands = self.operands(decoders);
            let results = on_all_cores(batch, |(block, value, parts)| match (value, &self.nodata) {
                (Some(value), nodata) => (block, Ok((nodata.as_ref() == Some(&value), Coded::Uniform(value)))),
                (None, Some(nodata)) => {
                    let code =
                        |(has_nodata, tile)| (has_nodata, coding::encode_draft(&tile, self.info.format, self.effort));
                    (block, self.tile_with_nodata(block, &operands, parts, nodata).map(code))
                }
                (None, None) => (block, self.code_tile(block, &operands, parts).map(|coded| (false, coded))),
            });
            for (block, result) in results {
                let (has_nodata, coded) = result?;
                values.extend(self.nodata.clone().filter(|_| has_nodata && values.len() == 2));
                writer.push(block, coded, out)?;
            }
        }
        let bytes = writer.finish(&Census::of(values), out)?;
        Ok(Combined { bytes, notes: note::sentences(&self.notes), typed_notes: self.notes })
    }

    /// The result as tiles in memory, which are not coded.
    pub fn hold(&self, decoders: &mut [Decoder<Empty>]) -> Result<Decoder<Empty>> {
        let mut holder = Holder::new(&self.info, decoders[0].limits(), usize::MAX)?;
        let mut leaves = self.plan(decoders).into_iter().peekable();
        while leaves.peek().is_some() {
            let batch = self.read_batch(&mut leaves, decoders)?;
            let operands = self.operands(decoders);
            let tiles = on_all_cores(batch, |(block, value, parts)| match (value, &self.nodata) {
                (Some(value), _) => Ok((block, Stored::Dense(Tile::Uniform(value)))),
                (None, Some(nodata)) => Ok((block, self.tile_with_nodata(block, &operands, parts, nodata)?.1)),
                (None, None) => {
                    Ok((block, Stored::TwoValued(self.values.clone(), self.bits(block, &operands, parts)?)))
                }
            });
            holder.push(tiles.into_iter().collect::<Result<_>>()?)?;
        }
        Ok(Decoder::from_holder(holder))
    }

    fn plan<R: Read + Seek>(&self, decoders: &[Decoder<R>]) -> Vec<Leaf<Option<bool>>> {
        plan(self.info.size, &|block| {
            if self.nodata.is_some() && is_blank(decoders, block)? {
                return Some(false);
            }
            let operands = decoders.iter().zip(&self.polarities);
            self.rule.of_regions(operands.map(|(decoder, polarity)| {
                decoder.layout.index.uniform_value(block).map(|value| polarity.is_set(value.as_bytes()))
            }))
        })
    }

    fn operands<'a, R>(&'a self, decoders: &'a [Decoder<R>]) -> Vec<Operand<'a>> {
        Vec::from_iter(decoders.iter().zip(&self.polarities).map(|(decoder, polarity)| Operand {
            layout: &decoder.layout,
            name: decoder.name.as_deref(),
            polarity,
        }))
    }

    /// The next leaves of the plan.
    fn read_batch<R: Read + Seek>(
        &self,
        leaves: &mut impl Iterator<Item = Leaf<Option<bool>>>,
        decoders: &mut [Decoder<R>],
    ) -> Result<Vec<Task>> {
        const BATCH_BYTES: usize = 8 << 20;
        let (mut batch, mut tiles, mut bytes) = (Vec::new(), 0, 0);
        while let Some(leaf) = (tiles < tiles_per_batch() && bytes < BATCH_BYTES).then(|| leaves.next()).flatten() {
            let mut parts = Vec::new();
            for decoder in decoders.iter_mut().filter(|_| leaf.value.is_none()) {
                let part = decoder.read_part(leaf.block)?;
                bytes += part.memory_bytes();
                parts.push(part);
            }
            tiles += usize::from(leaf.value.is_none());
            let blank = self.nodata.as_ref().filter(|_| is_blank(decoders, leaf.block) == Some(true));
            batch.push((leaf.block, blank.cloned().or_else(|| leaf.value.map(|is_set| self.value(is_set))), parts));
        }
        Ok(batch)
    }

    fn value(&self, is_set: bool) -> Pixel {
        self.values[usize::from(is_set)].clone()
    }

    fn code_tile(&self, place: Block, operands: &[Operand<'_>], parts: Vec<Part>) -> Result<Coded> {
        let mut mixed = operands.iter().zip(&parts).filter(|(_, part)| !matches!(part, Part::Uniform(_)));
        if let (Some((operand, part)), None) = (mixed.next(), mixed.next())
            && let Some(bytes) = operand.layout.coded_bytes(place, part).map_err(|error| operand.blame(error))?
            && let Some(coded) =
                self.copy_tile(operand, bytes, operands, &parts).map_err(|error| operand.blame(error))?
        {
            return Ok(coded);
        }
        Ok(coding::encode_bits(
            self.bits(place, operands, parts)?,
            &self.values,
            self.info.format,
            self.effort.for_drafts(),
        ))
    }

    /// The set pixels of the result in a tile.
    fn bits(&self, place: Block, operands: &[Operand<'_>], parts: Vec<Part>) -> Result<Bits> {
        let size = operands[0].layout.extent(place);
        let tiles = operands.iter().zip(parts).map(|(operand, part)| match part {
            Part::Uniform(value) => Ok(Bits::Bitmap(Bitmap::filled(size, operand.polarity.is_set(value.as_bytes())))),
            part => match operand.layout.decode_part(place, part) {
                Ok(tile) => Ok(tile.select(size, |value| operand.polarity.is_set(value))),
                Err(error) => Err(operand.blame(error)),
            },
        });
        self.rule.of_tiles(size, tiles)
    }

    /// Whether an operand has nodata in the tile, and the result that has it there too.
    fn tile_with_nodata(
        &self,
        place: Block,
        operands: &[Operand<'_>],
        parts: Vec<Part>,
        nodata: &Pixel,
    ) -> Result<(bool, Stored)> {
        let size = operands[0].layout.extent(place);
        let mut blank = Bits::Bitmap(Bitmap::filled(size, false));
        let tiles = operands.iter().zip(parts).map(|(operand, part)| {
            let tile = operand.layout.decode_part(place, part).map_err(|error| operand.blame(error))?;
            let own = tile.clone().select(size, |value| is_nodata(&operand.layout.info, &Pixel::from_bytes(value)));
            blank = blank.combine(SetOperation::Union, &own)?;
            Ok(tile.select(size, |value| operand.polarity.is_set(value)))
        });
        let set = self.rule.of_tiles(size, tiles)?;
        let tile = tile_with_nodata((set, &self.values), (&blank, nodata), self.info.format);
        Ok((blank.area() > 0, tile))
    }

    /// The result where only one operand is `mixed`, and has these `bytes`, unless its tile has to be coded afresh.
    fn copy_tile(
        &self,
        mixed: &Operand<'_>,
        bytes: &[u8],
        all: &[Operand<'_>],
        parts: &[Part],
    ) -> Result<Option<Coded>> {
        let format = mixed.layout.info.format;
        let outcome_of = |value: Pixel| {
            let regions = all.iter().zip(parts).map(|(operand, part)| {
                Some(operand.polarity.is_set(if let Part::Uniform(own) = part { own } else { &value }.as_bytes()))
            });
            self.value(self.rule.of_regions(regions) == Some(true))
        };
        match coding::two_values(bytes, format)?.map(|values| values.map(outcome_of)) {
            Some([background, ink]) if background == ink => Ok(Some(Coded::Uniform(ink))),
            Some(values) if mixed.layout.effort == self.effort => {
                Ok(coding::relabel(bytes, format, self.info.format, &values)?.map(Coded::Mixed))
            }
            _ => Ok(None),
        }
    }
}
