//! The one place that says what a window, a level, a band, a page and changed values do to metadata.

use super::kind::{Kind, kind_of, record_title};
use super::{Validity, WHITE_IS_ZERO, description, gdal, place};
use crate::geometry::{Rect, Size};
use crate::raster::{Extra, Metadata, ResolutionUnit};

#[derive(Clone, Copy)]
pub(crate) enum Change {
    /// Only `area` is kept, which is in pixels of a level, each of them 2^`level` times as wide and high.
    Frame { area: Rect, level: u32 },
    /// One band of several is kept.
    Band { band: usize, is_alpha: bool },
    /// One page of several is kept.
    Page,
    /// Pixels take other values, which mean what they did.
    Values,
    /// Pixels become something else that lies in the same place, such as a mask or numbered regions.
    Derived,
}

/// What a change does to a record.
pub(super) enum Fate {
    Kept,
    Rewritten(Vec<u8>),
    /// It says nothing of the new image, so nobody would miss it.
    Void,
    /// It may hold something of worth, but cannot be made to fit.
    Lost,
    /// As `Rewritten`, without some such part.
    Cut(Vec<u8>),
}

fn loss_of(lost: &[String]) -> Option<String> {
    (!lost.is_empty()).then(|| format!("metadata that may not fit the new pixels is left out ({})", lost.join(", ")))
}

impl Metadata {
    /// Makes the metadata true of the image after `change`. Gives a sentence if anything of worth had to go.
    pub(crate) fn follow(&mut self, change: Change) -> Option<String> {
        let mut lost = Vec::new();
        let mut extras = std::mem::take(&mut self.extras);
        // ImageJ gives the resolution no unit, and names one in the description.
        let has_own_unit = extras.iter().any(description::names_a_unit);
        extras.retain_mut(|extra| {
            let fate = self.fate_of(extra, change);
            if matches!(fate, Fate::Lost | Fate::Cut(_)) {
                let part = if matches!(fate, Fate::Cut(_)) { "a part of " } else { "" };
                lost.push(format!("{part}{}", record_title(&extra.name)));
            }
            match fate {
                Fate::Kept => {}
                Fate::Rewritten(data) | Fate::Cut(data) => extra.data = data,
                Fate::Void | Fate::Lost => return false,
            }
            true
        });
        self.follow_fields(change, has_own_unit);
        self.extras = extras;
        lost.dedup();
        loss_of(&lost)
    }

    /// Like [`Metadata::follow`], for an image of `size` that gains pixels around it. The georeferencing is left as it is.
    pub(crate) fn follow_padding(&mut self, size: Size) -> Vec<String> {
        let is_placed = |extra: &mut Extra| matches!(kind_of(&extra.name), Kind::Place | Kind::MaskBand);
        let lost =
            Vec::from_iter(self.extras.extract_if(.., is_placed).map(|extra| record_title(&extra.name).to_string()));
        let changes = [Change::Frame { area: size.into(), level: 0 }, Change::Values];
        changes.into_iter().filter_map(|change| self.follow(change)).chain(loss_of(&lost)).collect()
    }

    /// The part that says where pixels lie, which holds whatever their values become.
    pub(crate) fn placement(&self) -> Self {
        let mut placement = self.clone();
        placement.follow(Change::Derived);
        placement
    }

    fn fate_of(&self, extra: &Extra, change: Change) -> Fate {
        use Change::{Band, Derived, Frame, Page, Values};
        match (kind_of(&extra.name), change) {
            (Kind::Place, Frame { area, level }) => place::reframe(extra, area, level, self.resolution),
            (Kind::MaskBand, Frame { area, level }) => Validity::new(&extra.data)
                .and_then(|band| band.reframe(area, level))
                .map_or(Fate::Lost, Fate::Rewritten),
            (Kind::Place | Kind::MaskBand, _) => Fate::Kept,
            (_, Derived) => Fate::Void,
            (Kind::Description, _) => description::follow(&extra.data, change),
            (Kind::StackLayout, Values) => Fate::Kept,
            (Kind::StackLayout, _) => Fate::Lost,
            // Each page has the other records for itself.
            (_, Page) => Fate::Kept,
            (Kind::Gdal, _) => gdal::follow_xml(&extra.data, change),
            (Kind::ValueTable, Band { .. }) => Fate::Lost,
            (Kind::ValueTable, _) => gdal::without_counts(&extra.data).map_or(Fate::Lost, Fate::Rewritten),
            (Kind::Storage, Band { is_alpha: true, .. }) if extra.name == WHITE_IS_ZERO => Fate::Void,
            (Kind::Range, Frame { level: 0, .. }) | (Kind::Layout, Values) => Fate::Kept,
            (Kind::Meaning, Band { .. }) | (Kind::Statistics | Kind::Range, _) => Fate::Void,
            (Kind::Caption | Kind::Meaning | Kind::Storage, _) => Fate::Kept,
            (Kind::Layout | Kind::Unknown, _) => Fate::Lost,
        }
    }

    fn follow_fields(&mut self, change: Change, has_own_unit: bool) {
        let Self { orientation, resolution, .. } = *self;
        match change {
            Change::Page | Change::Values => {}
            Change::Frame { area, level } => self.reframe([area.x << level, area.y << level], level, has_own_unit),
            Change::Band { is_alpha, .. } => {
                (self.palette, self.transparent, self.icc_profile) = (Vec::new(), None, None);
                if is_alpha {
                    (self.nodata, self.gamma) = (None, None);
                }
            }
            Change::Derived => {
                *self = Self { orientation, resolution, georeferencing: self.georeferencing.take(), ..Self::default() };
            }
        }
    }

    /// Keeps the image's place and physical size, for one that starts at pixel `corner` and is 1/2^`level` of the size.
    fn reframe(&mut self, corner: [u32; 2], level: u32, has_own_unit: bool) {
        if let Some(georeferencing) = self.georeferencing.as_mut().filter(|_| (corner, level) != ([0, 0], 0)) {
            georeferencing.reframe(corner, f64::from(1u32 << level));
        }
        let physical = self.resolution.iter_mut().filter(|found| has_own_unit || found.unit != ResolutionUnit::Unknown);
        for [numerator, denominator] in physical.flat_map(|resolution| [&mut resolution.x, &mut resolution.y]) {
            let doublings = level.saturating_sub(numerator.trailing_zeros()).min(denominator.leading_zeros()).min(31);
            (*numerator, *denominator) = ((*numerator >> (level - doublings)).max(1), *denominator << doublings);
        }
    }
}
