//! Masks that keep their nodata, as a third value beside clear and set.

use std::io::{Read, Seek};

use super::MaskForm;
use crate::coding::{Bits, Stored};
use crate::container::Decoder;
use crate::error::Result;
use crate::mask::{Foreground, Mask, is_nodata};
use crate::raster::tile::Pixels;
use crate::raster::{Pixel, PixelFormat};

impl<R: Read + Seek> Decoder<R> {
    /// The set pixels, of which none is nodata, and a form that writes nodata wherever this file has it.
    ///
    /// ```
    /// use qtc::{Decoder, Options, Raster, Size};
    /// use std::io::Cursor;
    ///
    /// let mut raster = Raster::from_vec(Size::new(4, 1), 1, vec![0u8, 0, 1, 9])?;
    /// raster.metadata_mut().nodata = Some("9".into());
    /// let file = qtc::encode(&raster, &Options::default())?;
    /// let (mask, form) = Decoder::new(Cursor::new(file))?.read_mask_with_nodata(None)?;
    /// let mut grown = Vec::new();
    /// mask.dilate(1).write_as(&mut grown, &form, &Options::default())?;
    /// assert_eq!(qtc::decode(&grown)?.as_bytes(), [0, 1, 1, 9]);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Decoder::read_mask`].
    pub fn read_mask_with_nodata(&mut self, foreground: Option<&Foreground>) -> Result<(Mask, MaskForm)> {
        let (info, polarity) = (self.info().clone(), self.polarity_of_data(foreground)?);
        let (set, form) = (self.read_where(|value| polarity.is_set(value))?, MaskForm::of(&info, &polarity));
        if info.nodata().is_none() {
            return Ok((set, form));
        }
        let nodata = self.read_where(|value| is_nodata(&info, &Pixel::from_bytes(value)))?;
        Ok((set.difference(&nodata)?, form.with_nodata(nodata)))
    }
}

/// The tile that has `nodata` where `blank` has a one, and elsewhere the one of `values` that `set` picks.
pub(super) fn tile_with_nodata(
    (set, values): (Bits, &[Pixel; 2]),
    (blank, nodata): (&Bits, &Pixel),
    format: PixelFormat,
) -> Stored {
    if blank.area() == 0 {
        return Stored::TwoValued(values.clone(), set);
    }
    let (size, runs) = (set.size(), set.to_runs().merge(&blank.to_runs(), |set, blank| set.max(2 * blank)));
    let (all, row_bytes) = ([&values[0], &values[1], nodata].map(Pixel::as_bytes), format.row_bytes(size.width));
    let mut bytes = vec![0; row_bytes * size.height as usize];
    runs.paint(&all.concat(), format.pixel_bytes(), 0, &mut bytes, row_bytes, 0..row_bytes);
    Stored::cut(&Pixels { size, format, bytes }.window())
}
