//! The records in which a stack says what its unit of length was, and how its values have changed since its header was
//! written. Each format's writer fits that header to them.

use crate::raster::{Extra, StackInfo};

/// The symbol of the source's unit of length.
const UNIT: &str = "stack:unit";
/// The slope and the intercept, as little-endian doubles.
const SCALE: &str = "stack:scale";
// These two have no data.
const CHANGED: &str = "stack:changed";
const DERIVED: &str = "stack:derived";

/// Each unit's length in millimetres, and its spellings, the symbol first.
const UNITS: [(f64, &[&str]); 7] = [
    (1.0, &["mm", "millimeter", "millimetre"]),
    (1e-3, &["um", "µm", "μm", "\\u00b5m", "micron", "micrometer", "micrometre"]),
    (1e-6, &["nm", "nanometer", "nanometre"]),
    (1e-7, &["å", "\\u00c5", "angstrom"]),
    (10.0, &["cm", "centimeter", "centimetre"]),
    (1e3, &["m", "meter", "metre"]),
    (25.4, &["inch", "in", "inches"]),
];

/// A unit of length.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Unit {
    pub symbol: &'static str,
    pub millimetres: f64,
}

impl Unit {
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_lowercase();
        let singular = name.strip_suffix('s').filter(|singular| singular.len() > 2).unwrap_or(&name);
        let found = UNITS.iter().find(|(_, names)| names.contains(&name.as_str()) || names.contains(&singular));
        found.map(|&(millimetres, names)| Self { symbol: names[0], millimetres })
    }
}

impl StackInfo {
    /// The same, for pages whose pixels have taken other values that mean what they did, as in a union. A header that
    /// is written again loses what it said of where each value lies.
    #[must_use]
    pub fn for_changed_values(&self) -> Self {
        self.marked(CHANGED)
    }

    /// The same, for pages of something else on the same grid, such as a selection or numbered regions. A header that
    /// is written again loses what it said of the values: their scale, their range and their names.
    #[must_use]
    pub fn for_derived_values(&self) -> Self {
        let mut derived = self.marked(DERIVED);
        derived.take_record(SCALE);
        derived
    }

    /// The slope and the intercept that make a sample the quantity that it stands for, if a NIfTI header gave any. qtc
    /// keeps them, and never applies them.
    pub fn scale(&self) -> Option<[f64; 2]> {
        let parts: [[u8; 8]; 2] = self.record(SCALE)?.as_chunks().0.try_into().ok()?;
        Some(parts.map(f64::from_le_bytes))
    }

    /// What a person should know of the [`scale`](Self::scale) when the samples are computed on, or leave their header.
    #[doc(hidden)]
    pub fn scale_warning(&self) -> Option<String> {
        let [slope, intercept] = self.scale()?.map(|part| part as f32);
        Some(format!("the samples are used as they are stored; the header scales them by {slope} and adds {intercept}"))
    }

    pub(crate) fn set_scale(&mut self, scale: [f64; 2]) {
        self.take_record(SCALE);
        if scale != [1.0, 0.0] {
            self.add_record(SCALE, scale.map(f64::to_le_bytes).as_flattened());
        }
    }

    /// What a message calls each part that a person would miss.
    pub(crate) fn name_parts(&self) -> Vec<String> {
        const MOST_NAMED: usize = 8;
        let fields = [(!self.axes.is_empty(), "axes"), (self.affine.is_some(), "affine")];
        let fields = fields.into_iter().filter(|field| field.0).map(|(_, name)| name.into());
        let records = self.extras.iter().filter(|extra| !super::is_hint(&extra.name));
        fields.chain(records.map(|extra| super::record_title(&extra.name))).take(MOST_NAMED).collect()
    }

    /// The [`affine`](Self::affine) in the source's own unit of length, such as micrometres, and not in millimetres.
    pub(crate) fn affine_in_own_units(&self) -> Option<[[f64; 4]; 3]> {
        let millimetres = self.length_unit().map_or(1.0, |unit| unit.millimetres);
        self.affine.map(|affine| affine.map(|row| row.map(|number| number / millimetres)))
    }

    /// The symbol of the source's unit of length, such as `mm` or `um`, if it named one that qtc knows.
    pub fn own_unit(&self) -> Option<&'static str> {
        self.length_unit().map(|unit| unit.symbol)
    }

    pub(crate) fn length_unit(&self) -> Option<Unit> {
        Unit::named(str::from_utf8(self.record(UNIT)?).ok()?)
    }

    /// Sets the affine from one in the source's unit. One that places nothing is left out.
    pub(crate) fn place(&mut self, affine: [[f64; 4]; 3], unit: Option<Unit>) {
        // Adding zero clears the sign of a zero, which would take ten bytes of the file.
        let millimetres = unit.map_or(1.0, |unit| unit.millimetres);
        let affine = affine.map(|row| row.map(|number| number * millimetres + 0.0));
        if affine.as_flattened().iter().all(|number| number.is_finite()) {
            self.affine = Some(affine);
            unit.into_iter().for_each(|unit| self.add_record(UNIT, unit.symbol));
        }
    }

    /// The length of a step along the columns, the rows and the pages, in the source's unit.
    pub fn spacing(&self) -> Option<[f64; 3]> {
        let affine = self.affine_in_own_units()?;
        Some([0, 1, 2].map(|axis| affine.iter().map(|row| row[axis] * row[axis]).sum::<f64>().sqrt()))
    }

    pub(crate) fn has_changed_values(&self) -> bool {
        self.record(CHANGED).is_some()
    }

    pub(crate) fn has_derived_values(&self) -> bool {
        self.record(DERIVED).is_some()
    }

    fn marked(&self, name: &str) -> Self {
        let mut marked = self.clone();
        // Without a header there is nothing to fit.
        if self.record(name).is_none() && self.extras.iter().any(|extra| !super::is_hint(&extra.name)) {
            marked.add_record(name, []);
        }
        marked
    }

    pub(crate) fn record(&self, name: &str) -> Option<&[u8]> {
        self.extras.iter().find(|extra| extra.name == name).map(|extra| &extra.data[..])
    }

    pub(crate) fn add_record(&mut self, name: &str, data: impl Into<Vec<u8>>) {
        self.extras.push(Extra { name: name.into(), data: data.into() });
    }

    pub(crate) fn take_record(&mut self, name: &str) -> Option<Vec<u8>> {
        let index = self.extras.iter().position(|extra| extra.name == name)?;
        Some(self.extras.remove(index).data)
    }

    /// The lengths of the axes that `pages` run along, the slowest first. There is at least one.
    pub(crate) fn sides(&self, pages: usize) -> Vec<u64> {
        match self.axes.is_empty() {
            true => vec![pages as u64],
            false => self.axes.iter().map(|&length| length.into()).collect(),
        }
    }

    /// Sets the axes, without those of length 1 other than the last, which is the depth. A lone axis needs no mention.
    pub(crate) fn set_sides(&mut self, sides: &[u64]) {
        let Some((&depth, slower)) = sides.split_last() else { return };
        let kept = slower.iter().copied().filter(|&length| length != 1).chain([depth]);
        let axes = kept.map(|length| u32::try_from(length).ok()).collect::<Option<Vec<_>>>();
        self.axes = axes.filter(|axes| axes.len() > 1).unwrap_or_default();
    }
}
