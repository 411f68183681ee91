//! The decomposition drawn over the picture, at a size that a screen can show.

mod canvas;
mod scale;

use std::io::{Read, Seek};

use canvas::Canvas;
use scale::Scale;

use crate::container::Decoder;
use crate::error::{Error, Result};
use crate::geometry::{Block, Rect, Size};
use crate::raster::{ImageInfo, Limits, PixelFormat, Raster, SampleType, zeroed};

/// An image and the outlines of its leaves. Where leaves are too small to outline, it is tinted instead.
#[derive(Debug, Clone)]
pub struct Rendering {
    /// 8-bit RGB, already reduced but not yet enlarged.
    pub(crate) picture: Raster,
    /// The leaves that have room for an outline, in drawn pixels.
    pub(crate) outlined: Vec<Rect>,
    /// The blocks of smaller leaves, in drawn pixels.
    pub(crate) tinted: Vec<Rect>,
    scale: Scale,
    leaves: u64,
}

impl<R: Read + Seek> Decoder<R> {
    /// Draws the file's leaves over its picture, at most `longest_side` pixels each way.
    ///
    /// A small image is enlarged by a whole factor, and a large one reduced by a power of two. Grey and deep samples are
    /// stretched from the lowest to the highest. Time follows the leaves, and memory the size of the drawing.
    ///
    /// ```
    /// # use qtc::{Decoder, Mask};
    /// let mut file = Vec::new();
    /// Mask::from_fn(1 << 10, 1 << 9, |x, y| x < y).write(&mut file, &Default::default())?;
    /// let drawing = Decoder::new(std::io::Cursor::new(file))?.render(300)?.to_raster(qtc::Limits::default())?;
    /// assert_eq!(drawing.size(), qtc::Size::new(256, 128));
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `longest_side` is zero, a tile is damaged, or the drawing would take more memory than the limits allow.
    pub fn render(&mut self, longest_side: u32) -> Result<Rendering> {
        self.draw_leaves(longest_side).map_err(|error| self.blame(error))
    }

    fn draw_leaves(&mut self, longest_side: u32) -> Result<Rendering> {
        if longest_side == 0 {
            return Err(Error::invalid("a drawing's longest side cannot be 0; give 1 or more"));
        }
        let info = self.info().clone();
        let scale = Scale::fitting(info.size, longest_side);
        self.limits().check_bytes("the drawing", scale.drawn_size().area(), Canvas::PIXEL_BYTES)?;
        let mut canvas = Canvas::new(&info, scale)?;
        let (mut outlined, mut tinted, mut leaves) = (Vec::new(), Vec::new(), 0);
        let finest_log2 = scale.finest_outline_log2();
        self.for_each_leaf(|leaf| {
            let block = leaf.block;
            canvas.paint(&leaf);
            leaves += 1;
            if block.side_log2() >= finest_log2 {
                outlined.push(scale.drawn(block));
            } else if (block.x() | block.y()).trailing_zeros() >= finest_log2 {
                // The first leaf of a block speaks for them all.
                tinted.push(scale.drawn(Block::at(block.x(), block.y(), finest_log2)));
            }
            Ok(())
        })?;
        Ok(Rendering { picture: rgb(scale.reduced_size(), canvas.finish())?, outlined, tinted, scale, leaves })
    }
}

impl Rendering {
    /// A colour that stands out from black, white and grey.
    pub(crate) const INK: [u8; 3] = [0xff, 0x2d, 0x6f];
    pub(crate) const OUTLINE_PERCENT: u16 = 75;
    pub(crate) const TINT_PERCENT: u16 = 40;

    /// The drawing's width and height.
    pub fn size(&self) -> Size {
        self.scale.drawn_size()
    }

    /// The number of the image's leaves, outlined or not.
    pub fn leaf_count(&self) -> u64 {
        self.leaves
    }

    /// The drawing as 8-bit RGB.
    ///
    /// # Errors
    /// If it would take more memory than the limits allow.
    pub fn to_raster(&self, limits: Limits) -> Result<Raster> {
        let (size, zoom) = (self.size(), self.scale.zoom);
        let length = limits.check_bytes("the drawing", size.area(), 3)?;
        let mut ink = zeroed(size.area() as usize)?;
        let mut cover = |rect: Rect, percent: u16| {
            for y in rect.y..rect.bottom() {
                ink[y as usize * size.width as usize + rect.x as usize..][..rect.width as usize].fill(percent as u8);
            }
        };
        self.tinted.iter().for_each(|&rect| cover(rect, Self::TINT_PERCENT));
        self.lines().for_each(|line| cover(line, Self::OUTLINE_PERCENT));

        let (picture, picture_width) = (self.picture.as_bytes().as_chunks::<3>().0, self.picture.size().width as usize);
        let mut bytes = zeroed(length)?;
        let places = (0..size.height).flat_map(|y| (0..size.width).map(move |x| (x / zoom, y / zoom)));
        for ((pixel, percent), (x, y)) in bytes.as_chunks_mut::<3>().0.iter_mut().zip(ink).zip(places) {
            let (under, percent) = (picture[y as usize * picture_width + x as usize], u16::from(percent));
            let blend = |band: usize| u16::from(under[band]) * (100 - percent) + u16::from(Self::INK[band]) * percent;
            *pixel = [0, 1, 2].map(|band| (blend(band) / 100) as u8);
        }
        rgb(size, bytes)
    }

    /// The lines, each a pixel wide: the top and the left of every block, which close those before it, and the frame.
    pub(crate) fn lines(&self) -> impl Iterator<Item = Rect> {
        let Size { width, height } = self.size();
        let sides = |&rect: &Rect| [Rect { height: 1, ..rect }, Rect { width: 1, ..rect }];
        let frame = [Rect::new(0, height - 1, width, 1), Rect::new(width - 1, 0, 1, height)];
        self.outlined.iter().chain(&self.tinted).flat_map(sides).chain(frame)
    }
}

fn rgb(size: Size, bytes: Vec<u8>) -> Result<Raster> {
    Raster::new(ImageInfo::new(size.width, size.height, PixelFormat::rgb(SampleType::U8)), bytes)
}
