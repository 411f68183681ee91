//! Rasters that lie on one grid and cover different parts of it, cropped and padded to one extent.

use std::io::{Read, Seek};

use super::CombineOptions;
use crate::container::Decoder;
use crate::error::{Error, Result};
use crate::geometry::{Rect, Size, Transform};
use crate::mask::is_nodata;
use crate::note::{Note, Remedy};
use crate::raster::records::Change;
use crate::raster::{ImageInfo, Pixel, System, offset_on_grid};

/// Which part of their grid several rasters are made to cover.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Extent {
    /// The smallest rectangle around them all.
    Union,
    /// The rectangle that they all cover.
    Intersection,
    /// That of the first.
    First,
}

/// The extent that is wanted, and where one raster lies in it.
struct Frame {
    size: Size,
    transform: Transform,
    /// The column and the row of the raster's first pixel.
    corner: [i64; 2],
}

impl Extent {
    /// Crops and pads georeferenced label maps to this extent, so that they [line up](Decoder::check_alignment). Outside
    /// its own extent, each has its nodata, or else 0. Nothing is resampled, and the cost follows the mixed tiles.
    ///
    /// An image that changes is then held as by [`Decoder::from_rows`]. The notes say what was filled in or left out.
    ///
    /// # Errors
    /// If the images are not on one grid in one coordinate system, the extent is empty or too large, or a tile is
    /// damaged.
    pub fn fit<R: Read + Seek>(self, images: &mut [Decoder<R>]) -> Result<Vec<Note>> {
        let (frames, mut notes) = (self.frames(images)?, Vec::new());
        for (number, (image, frame)) in images.iter_mut().zip(frames).enumerate() {
            let (name, info) = (name_of(image, number), image.info().clone());
            let stored = std::iter::repeat_n(info.stored_nodata().unwrap_or(0), info.format.bands());
            if frame.pads(info.size) {
                let filling = if info.nodata().is_some() { "nodata" } else { "0" };
                notes.push(Note::new(format_args!("the pixels outside {name} count as {filling} in it")));
            }
            let outside = info.format.pixel_from_stored(stored);
            notes.extend(frame.put(image, info, &outside, &name)?);
        }
        Ok(notes)
    }

    /// Like [`Extent::fit`], for masks that are read as `options` say. Outside its own extent, each is clear.
    ///
    /// # Errors
    /// If one is not a mask, and as for [`Extent::fit`].
    pub fn fit_masks<R: Read + Seek>(self, masks: &mut [Decoder<R>], options: &CombineOptions) -> Result<Vec<Note>> {
        let (frames, mut notes) = (self.frames(masks)?, Vec::new());
        let polarity_of = |mask: &mut Decoder<R>| match options.keeps_nodata {
            true => mask.polarity_of_data(options.foreground.as_ref()),
            false => mask.polarity(options.foreground.as_ref()),
        };
        for (number, (mask, frame)) in masks.iter_mut().zip(frames).enumerate() {
            let (name, mut info, polarity) = (name_of(mask, number), mask.info().clone(), polarity_of(mask)?);
            let [clear, set] = &polarity.values;
            let (pads, palette) = (frame.pads(info.size), &mut info.metadata.palette);
            if let Some((index, colour)) = polarity.new_colour.filter(|_| pads && !polarity.has[0]) {
                palette.resize(palette.len().max(index + 1), colour);
                palette[index] = colour;
            }
            if pads && options.keeps_nodata && is_nodata(&info, clear) {
                notes.push(Note::new(format_args!("{name} has no clear value but nodata, so it has that outside")));
            }
            notes.extend(frame.put(mask, info, clear, &name)?);
            // A mask of one value has gained another, which could change the guess at which is set.
            let now = polarity_of(mask)?;
            if now.is_set(clear.as_bytes()) || (polarity.has[1] && !now.is_set(set.as_bytes())) {
                let error = Error::invalid("once it is padded, its one value would be read the other way");
                return Err(mask.blame(error.or(Remedy::NameForeground { likely: None })));
            }
        }
        Ok(notes)
    }

    /// None if there is nothing to do.
    fn frames<R: Read + Seek>(self, images: &[Decoder<R>]) -> Result<Vec<Frame>> {
        let grid_of = |image: &Decoder<R>| image.info().metadata.georeferencing.as_ref()?.transform();
        let Some(first) = images.first() else { return Ok(Vec::new()) };
        if images.iter().all(|image| grid_of(image).is_none() && image.info().size == first.info().size) {
            return Ok(Vec::new());
        }
        let unplaced = |number: usize| {
            let cause =
                format!("{} has no georeferencing, so its extent is not known", name_of(&images[number], number));
            Error::invalid(cause).or("georeference it").or("crop or pad them to one size")
        };
        let grid = grid_of(first).ok_or_else(|| unplaced(0))?;
        check_systems(images)?;
        let mut boxes = Vec::new();
        for (number, image) in images.iter().enumerate() {
            let (own, size) = (grid_of(image).ok_or_else(|| unplaced(number))?, image.info().size);
            let [x, y] = offset_on_grid(&grid, &own, size).ok_or_else(|| {
                let (first, other) = (name_of(first, 0), name_of(image, number));
                let cause = format!("the pixels of {other} differ in size from those of {first}, or lie between them");
                Error::invalid(cause).or("warp them onto one grid")
            })?;
            boxes.push([x, y, x + i64::from(size.width), y + i64::from(size.height)]);
        }
        let [left, top, right, bottom] = boxes.iter().fold(boxes[0], |a, b| match self {
            Self::Union => [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])],
            Self::Intersection => [a[0].max(b[0]), a[1].max(b[1]), a[2].min(b[2]), a[3].min(b[3])],
            Self::First => a,
        });
        let names = || Vec::from_iter(images.iter().zip(0..).map(|(image, at)| name_of(image, at))).join(" and ");
        let (width, height) = (right - left, bottom - top);
        if width.min(height) <= 0 {
            return Err(Error::invalid(format!("{} have no ground in common", names())).or("take another extent"));
        } else if width.max(height) > Size::MAX_SIDE.into() {
            let cause = format!("{} span {width} x {height} pixels, and a side may have 2^30", names());
            return Err(Error::invalid(cause).or("take another extent"));
        }
        let ([a, b, _, d, e, _], [c, f]) = (grid.coefficients(), grid.to_map([left as f64, top as f64]));
        let (size, transform) = (Size::new(width as u32, height as u32), Transform::new([a, b, c, d, e, f])?);
        Ok(boxes.iter().map(|own| Frame { size, transform, corner: [own[0] - left, own[1] - top] }).collect())
    }
}

impl Frame {
    /// The frame in the pixels of a raster of `size`, if that has all of it.
    fn window_in(&self, size: Size) -> Option<Rect> {
        let [x, y] = self.corner.map(|start| u32::try_from(-start).ok());
        let window = Rect::new(x?, y?, self.size.width, self.size.height);
        window.intersection(size.into()).filter(|&part| part == window)
    }

    fn pads(&self, size: Size) -> bool {
        self.window_in(size).is_none()
    }

    /// Replaces an image, which `info` describes, with its part in the frame. Gives notes of the metadata that had to go.
    fn put<R: Read + Seek>(
        &self,
        image: &mut Decoder<R>,
        mut info: ImageInfo,
        outside: &Pixel,
        name: &str,
    ) -> Result<Vec<Note>> {
        let losses = match self.window_in(info.size) {
            Some(window) if window.size() == info.size => return Ok(Vec::new()),
            Some(area) => Vec::from_iter(info.metadata.follow(Change::Frame { area, level: 0 })),
            None => info.metadata.follow_padding(info.size),
        };
        info.size = self.size;
        info.metadata.georeferencing.iter_mut().for_each(|tags| tags.set_transform(&self.transform));
        *image = image.moved(&info, self.corner, outside)?;
        Ok(losses.iter().map(|loss| Note::new(format_args!("{name}: {loss}"))).collect())
    }
}

fn name_of<R>(image: &Decoder<R>, number: usize) -> String {
    image.name.as_ref().map_or(format!("image {}", number + 1), |name| name.display().to_string())
}

fn check_systems<R: Read + Seek>(images: &[Decoder<R>]) -> Result<()> {
    let mut stated = images.iter().enumerate().filter_map(|(number, image)| {
        Some((name_of(image, number), System::of_keys(image.info().metadata.georeferencing.as_ref()?)?))
    });
    let Some((first, ours)) = stated.next() else { return Ok(()) };
    let Some((other, theirs)) = stated.find(|(_, theirs)| !ours.matches(theirs)) else { return Ok(()) };
    Err(Error::invalid(format!("{first} is in {ours} and {other} is in {theirs}")).or("warp them onto one grid"))
}
