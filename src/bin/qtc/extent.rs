//! `--extent`, for rasters that cover different parts of one grid.

use qtc::{CombineOptions, Error, ErrorKind, Extent, Remedy, Result};

use crate::input::Tree;
use crate::report;

#[derive(clap::Args, Default)]
pub struct ExtentFlag {
    /// Crop and pad georeferenced rasters that lie on one grid to this part of it [default: they must have one extent]
    #[arg(long, value_enum, value_name = "PART", conflicts_with = "ignore_georeferencing")]
    extent: Option<ExtentName>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ExtentName {
    /// The smallest rectangle around them all
    Union,
    /// The rectangle that they all cover
    Intersection,
    /// That of the first
    First,
}

impl ExtentFlag {
    fn chosen(&self) -> Option<Extent> {
        self.extent.map(|name| match name {
            ExtentName::Union => Extent::Union,
            ExtentName::Intersection => Extent::Intersection,
            ExtentName::First => Extent::First,
        })
    }

    /// Outside its own extent, each has nodata or 0.
    pub fn apply(&self, trees: &mut [Tree]) -> Result<()> {
        self.chosen().map_or(Ok(()), |extent| extent.fit(trees).map(|notes| report::notes(&notes)))
    }

    /// Outside its own extent, each is clear.
    pub fn apply_to_masks(&self, trees: &mut [Tree], options: &CombineOptions) -> Result<()> {
        self.chosen().map_or(Ok(()), |extent| extent.fit_masks(trees, options).map(|notes| report::notes(&notes)))
    }

    pub fn refuse_for_stacks(&self) -> Result<()> {
        let error =
            Error::new(ErrorKind::InvalidInput, "--extent is for single images, and an input has several pages");
        self.extent.map_or(Ok(()), |_| Err(error.or(Remedy::ChooseFrame { last: None })))
    }
}
