//! The [`Extra`] records that qtc knows by name, and how all metadata follows a change of the pixels.

mod description;
mod follow;
mod gdal;
mod kind;
mod place;
mod stack;
mod validity;
pub(crate) mod xml;

pub(crate) use follow::Change;
pub(crate) use kind::{is_hint, record_title};
pub(crate) use place::rpc_numbers;
pub(crate) use stack::Unit;
pub(crate) use validity::{Validity, ValidityWriter};

use super::{Extra, Metadata};

/// A comment of a GIF, JPEG or Netpbm file.
pub(crate) const COMMENT: &str = "comment";
/// A mask band, as [`Validity`] lays it out.
pub(crate) const MASK_BAND: &str = "gdal:mask";
/// What an `.aux.xml` file holds besides georeferencing and nodata.
pub(crate) const AUX_XML: &str = "gdal:aux.xml";
/// A `.vat.dbf` file: a table with a row for each value.
pub(crate) const VALUE_TABLE: &str = "gdal:vat.dbf";
/// The text of a `.prj` file.
pub(crate) const PRJ: &str = "gdal:prj";
pub(crate) const DESCRIPTION: &str = "tiff:ImageDescription";
pub(crate) const GDAL_METADATA: &str = "tiff:GDAL_METADATA";
pub(crate) const RPC: &str = "tiff:RPCCoefficient";
/// All of a NIfTI file that comes before the voxels.
pub(crate) const NIFTI_HEADER: &str = "nifti:header";
/// The lines of a NRRD header, without those that say where the samples are.
pub(crate) const NRRD_HEADER: &str = "nrrd:header";
/// A mask's id, image, category and score in a COCO file, as a JSON object.
pub(crate) const COCO_ANNOTATION: &str = "coco:annotation";
/// The extension of the format that a page of a folder had, if its name does not say.
pub(crate) const FILE_FORMAT: &str = "stack:format";
/// It has no data, and says that the image was an array of shape (1, height, width).
pub(crate) const LEADING_AXIS: &str = "npy:leading axis";

// These have no data, and say how a TIFF stored the pixels.
pub(crate) const WHITE_IS_ZERO: &str = "tiff:WhiteIsZero";
pub(crate) const PLANAR: &str = "tiff:Planar";
/// In any of the fax codings: compression 2, 3 or 4.
pub(crate) const FAX: &str = "tiff:Fax";
pub(crate) const BIG_ENDIAN: &str = "tiff:BigEndian";

impl Metadata {
    /// The data of the first extra of this name.
    pub(crate) fn record(&self, name: &str) -> Option<&[u8]> {
        self.extras.iter().find(|extra| extra.name == name).map(|extra| &extra.data[..])
    }

    pub(crate) fn add_record(&mut self, name: impl Into<String>, data: impl Into<Vec<u8>>) {
        self.extras.push(Extra { name: name.into(), data: data.into() });
    }

    /// Removes the first extra of this name.
    pub(crate) fn take_record(&mut self, name: &str) -> Option<Vec<u8>> {
        let index = self.extras.iter().position(|extra| extra.name == name)?;
        Some(self.extras.remove(index).data)
    }
}
