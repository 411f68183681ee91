//! Which features are read, and which of their properties gives each its value.

use crate::error::{Error, Result};
use crate::formats::json::{Json, Object};
use crate::raster::Sample;

/// The features that [`GeoJson::read_chosen`](super::GeoJson::read_chosen) reads. The default is all, with no values.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct FeatureChoice {
    pub(super) property: Option<String>,
    /// Each property, and the values that it may have.
    pub(super) conditions: Vec<(String, Vec<String>)>,
}

impl FeatureChoice {
    /// Gives each polygon this property of its feature: a number, the text of one, or a list of them, one for each band.
    pub fn property(self, name: impl Into<String>) -> Self {
        Self { property: Some(name.into()), ..self }
    }

    /// Reads only the features whose property `name` is this text, number, `true` or `false`.
    ///
    /// A feature must have one of the values that are given for a name, and so for every name.
    pub fn matching(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        let (name, value) = (name.into(), value.into());
        match self.conditions.iter_mut().find(|(known, _)| *known == name) {
            Some((_, values)) => values.push(value),
            None => self.conditions.push((name, vec![value])),
        }
        self
    }

    pub(super) fn takes(&self, properties: &Object<'_>) -> bool {
        self.conditions.iter().all(|(name, values)| {
            properties.get(name).is_some_and(|&found| values.iter().any(|wanted| equals(found, wanted)))
        })
    }

    /// The value of a feature, if one is wanted.
    pub(super) fn value(&self, properties: &Object<'_>) -> Result<Option<Vec<Sample>>> {
        let Some(name) = &self.property else { return Ok(None) };
        let Some(&found) = properties.get(name) else {
            let cause = format!("there is no property {name:?} ({})", listed(properties.keys()));
            return Err(Error::invalid(cause).or("name another").or("leave the feature out"));
        };
        let samples = found.list().unwrap_or(vec![found]).into_iter().map(sample).collect::<Option<Vec<_>>>();
        samples.filter(|samples| !samples.is_empty()).map(Some).ok_or_else(|| {
            let cause = format!("the property {name:?} is {:.60}, which is no finite number", found.text());
            Error::invalid(cause).or("name one that is").or("leave the feature out")
        })
    }
}

/// The first few names of properties, for a message.
pub(super) fn listed<'a>(names: impl ExactSizeIterator<Item = &'a String>) -> String {
    const MOST_LISTED: usize = 12;
    let more = if names.len() > MOST_LISTED { " and more" } else { "" };
    let shown = Vec::from_iter(names.take(MOST_LISTED).map(|name| format!("{name:.40}")));
    if shown.is_empty() { "there are none".into() } else { format!("there are: {}{more}", shown.join(", ")) }
}

fn sample(value: Json<'_>) -> Option<Sample> {
    let text = value.string();
    // An outline has these for the floats that JSON lacks. A bare NaN is how Python writes a missing value.
    let is_spelled = matches!(text.as_deref(), Some("NaN" | "inf" | "-inf"));
    text.as_deref()
        .unwrap_or(value.text())
        .parse()
        .ok()
        .filter(|sample: &Sample| is_spelled || sample.to_f64().is_finite())
}

/// Text is compared as text, so that a code `06` is not `6`; and a number as a number, so that `6.0` is.
fn equals(found: Json<'_>, wanted: &str) -> bool {
    match (found.string(), found.text().parse::<Sample>(), wanted.parse()) {
        (Some(text), ..) => text == wanted,
        (None, Ok(found), Ok(wanted)) => found.order(wanted).is_eq(),
        _ => found.text() == wanted,
    }
}
