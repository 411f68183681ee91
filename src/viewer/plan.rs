//! A layer before any of its tiles is decoded.

use std::io::{Read, Seek};

use super::file::File;
use super::names::Names;
use crate::container::index::{Entry, Index, Record};
use crate::error::Result;
use crate::geometry::{Block, Rect, Size};
use crate::mask::Polarity;
use crate::raster::{Colour, ImageInfo, Limits, Pixel, PixelFormat, SampleType};

/// The name and colour of each value of two masks as one image. The colours differ in lightness as well as in hue.
const AGREEMENTS: [(&str, [u8; 3]); 4] =
    [("neither", [24, 26, 32]), ("only A", [240, 140, 20]), ("only B", [40, 120, 230]), ("both", [235, 235, 235])];

/// All that is known of a layer without decoding a tile.
pub(super) struct Plan {
    pub info: ImageInfo,
    pub index: Index,
    pub missing: Vec<Rect>,
    pub limits: Limits,
    pub names: Names,
    pub page_name: Option<String>,
    /// What an undecoded tile may be expected to hold.
    pub likely_values: Vec<Pixel>,
    /// The clear value of a mask, beside a second file.
    pub clear: Option<Pixel>,
    /// From column, row and 1 to a volume's own coordinates.
    pub to_space: Option<[[f64; 3]; 3]>,
}

impl Plan {
    pub fn of_page<R: Read + Seek>(file: &mut File<R>, number: usize, polarity: Option<&Polarity>) -> Result<Self> {
        let stack = file.stack_info().cloned();
        let page = file.page(number)?;
        let layout = &page.decoder.layout;
        let affine = stack.as_ref().filter(|stack| stack.axes.len() <= 1).and_then(|stack| stack.affine);
        Ok(Self {
            info: layout.info.clone(),
            index: layout.index.clone(),
            missing: page.missing.clone(),
            limits: layout.limits,
            names: Names::of(&layout.info.metadata, stack.as_ref()),
            page_name: page.name.clone(),
            likely_values: layout.census.values().unwrap_or_default().to_vec(),
            clear: polarity.map(|polarity| polarity.values[0].clone()),
            to_space: affine.map(|rows| rows.map(|[x, y, z, origin]| [x, y, z * number as f64 + origin])),
        })
    }

    /// A tile of the result is mixed where either mask's is.
    pub fn of_masks(masks: [(&Self, &Polarity); 2]) -> Result<Self> {
        let [(first, _), (second, _)] = masks;
        let (size, format) = (first.info.size, PixelFormat::new(SampleType::U8, Colour::Palette, 1, false)?);
        let mut info = ImageInfo::new(size.width, size.height, format);
        let entries =
            AGREEMENTS.map(|(_, [red, green, blue])| [red, green, blue, 255].map(|part| u16::from(part) * 257));
        info.metadata.palette = entries.into();
        info.metadata.georeferencing = first.info.metadata.georeferencing.clone();
        let mut index = Index::new(format);
        for &(outer, _) in &first.index.leaves {
            for (inner, _) in second.index.leaves_within(outer.into(), size) {
                let block = if inner.side() < outer.side() { inner } else { outer };
                let bits = masks.map(|(plan, polarity)| {
                    plan.index.uniform_value(block).map(|value| u8::from(polarity.is_set(value.as_bytes())))
                });
                let entry = match bits {
                    [Some(first), Some(second)] => {
                        Entry::Uniform(index.position_of(Pixel::from_bytes(&[first | second << 1])))
                    }
                    _ => Entry::Mixed(Record { offset: 0, length: 0 }),
                };
                index.leaves.push((block, entry));
            }
        }
        index.settle(size);
        Ok(Self {
            info,
            index,
            missing: [&first.missing[..], &second.missing].concat(),
            limits: first.limits,
            names: Names::from_iter((0..).zip(AGREEMENTS.map(|(name, _)| name.to_owned()))),
            page_name: first.page_name.clone(),
            likely_values: [0, 3].map(|value| Pixel::from_bytes(&[value])).into(),
            clear: None,
            to_space: first.to_space,
        })
    }

    /// The size of the part of a block that is inside the image.
    pub fn extent(&self, block: Block) -> Size {
        self.info.size.clip(block).unwrap_or(Size::new(0, 0))
    }

    /// The part of a block that is inside the image.
    pub fn inside(&self, block: Block) -> Rect {
        let size = self.extent(block);
        Rect::new(block.x(), block.y(), size.width, size.height)
    }
}

/// Why a tile that is listed as missing cannot be shown.
pub(super) const LOST: &str = "the file is damaged or cut short, and tiles are lost";
