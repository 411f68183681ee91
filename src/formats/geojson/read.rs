//! The polygons of a feature collection, a bare list of features, a feature or a bare geometry.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::choice::{FeatureChoice, listed};
use crate::error::{Error, Result};
use crate::formats::json::{self, Json, Object};
use crate::geometry::Polygon;
use crate::raster::{Epsg, Limits, Metadata, Sample};

/// Collections may lie within collections this deep, which no real file comes near.
const MOST_NESTED: u32 = 32;

/// The polygons of a GeoJSON file.
///
/// ```
/// let file = qtc::formats::GeoJson::open("fixtures/islands.geojson")?;
/// assert_eq!(file.polygons.len(), 5);
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GeoJson {
    /// Every polygon and every part of a multipolygon, in the file's order, without heights.
    pub polygons: Vec<Polygon>,
    /// The samples of each polygon, if a [property](FeatureChoice::property) was chosen; otherwise empty.
    pub values: Vec<Vec<Sample>>,
    /// The name of the coordinate system, if the file gives one; see [`Epsg`].
    pub crs: Option<String>,
    /// What the file holds besides, in words for the user.
    pub warnings: Vec<String>,
}

impl GeoJson {
    /// Reads a file under the default [`Limits`].
    ///
    /// # Errors
    /// As for [`GeoJson::read`], naming the file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let read = File::open(&path).map_err(Error::from).and_then(|file| Self::read(file, Limits::default()));
        read.map_err(|error| error.in_file(path))
    }

    /// Reads UTF-8 or UTF-16 text, all of which is held in memory.
    ///
    /// # Errors
    /// If reading fails, the file passes the memory limit or is not GeoJSON, or [`Polygon::new`] refuses a polygon. The
    /// message then names the feature.
    pub fn read(input: impl Read, limits: Limits) -> Result<Self> {
        Self::read_chosen(input, &FeatureChoice::default(), limits)
    }

    /// Like [`GeoJson::read`], for some of the features, or with a value for each polygon.
    ///
    /// ```
    /// use qtc::formats::{FeatureChoice, GeoJson};
    ///
    /// let choice = FeatureChoice::default().matching("name", "Its neighbour");
    /// let file = GeoJson::read_chosen(std::fs::File::open("fixtures/islands.geojson")?, &choice, Default::default())?;
    /// assert_eq!(file.polygons.len(), 1);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`GeoJson::read`]; if a chosen polygon's feature lacks the property or has no number there, naming the
    /// feature; and if no feature meets the conditions.
    pub fn read_chosen(input: impl Read, choice: &FeatureChoice, limits: Limits) -> Result<Self> {
        let text = json::read(input, "GeoJSON", limits)?;
        let (root, mut found) = (Json::parse(&text)?, Found { choice: choice.clone(), ..Found::default() });
        match root.list() {
            Some(features) => found.add_features(features, 0),
            None => found.add(root, &Object::new(), 0),
        }?;
        let mut warnings = found.check_conditions()?;
        let crs = root.object().and_then(|root| crs_name(&root.get("crs")?.object()?));
        let left_out = Vec::from_iter(found.others.iter().map(|(kind, count)| format!("{count} {kind}")));
        let warning = format!("only polygons are read, so other geometry is left out ({})", left_out.join(", "));
        warnings.extend((!left_out.is_empty()).then_some(warning));
        Ok(Self { polygons: found.polygons, values: found.values, crs, warnings })
    }

    /// Checks that the polygons are in the coordinate system of an image, which has this `metadata` and is called `name`.
    /// Gives a warning about the image where that is only assumed.
    ///
    /// # Errors
    /// If both name a system, and the two differ.
    #[doc(hidden)]
    pub fn check_system(&self, metadata: &Metadata, name: &Path) -> Result<Option<String>> {
        let Some(crs) = self.crs.as_deref() else { return Ok(None) };
        let (code, tags) = (crs.parse::<Epsg>().ok(), metadata.georeferencing.clone().unwrap_or_default());
        let ours = code.map_or(crs.into(), |code| code.to_string());
        match tags.system_name() {
            Some(theirs) if code.and_then(|code| tags.is_in(code)) != Some(true) => {
                let cause = format!("the polygons are in {ours} and {} is in {theirs}", name.display());
                let target = tags.epsg().map_or("and the image's system".into(), |code| code.to_string());
                Err(Error::invalid(cause).or(&*format!("reproject them with ogr2ogr -t_srs {target}")))
            }
            Some(_) => Ok(None),
            None => Ok(Some(format!("it names no coordinate system, and is taken to be in {ours}"))),
        }
    }
}

#[derive(Default)]
struct Found {
    choice: FeatureChoice,
    polygons: Vec<Polygon>,
    values: Vec<Vec<Sample>>,
    /// How many features there are, and how many of them meet the conditions.
    features: u64,
    matches: u64,
    /// How many features lack the property of each condition.
    lacking: BTreeMap<String, u64>,
    /// The first feature's properties.
    names: BTreeSet<String>,
    /// How many geometries there are of each other type.
    others: BTreeMap<String, u64>,
}

impl Found {
    /// `properties` are those of the feature that `value` lies in.
    fn add(&mut self, value: Json<'_>, properties: &Object<'_>, depth: u32) -> Result<()> {
        if depth > MOST_NESTED {
            return Err(Error::malformed("the collections are nested too deeply; flatten them"));
        }
        let object = value.object().unwrap_or_default();
        let kind = object.get("type").and_then(|kind| kind.string()).unwrap_or_default();
        let list = |key: &str| {
            let fault = || Error::malformed(format!("the {kind} has no list of {key:?}; correct it"));
            object.get(key).and_then(|value| value.list()).ok_or_else(fault)
        };
        match kind.as_str() {
            "FeatureCollection" => self.add_features(list("features")?, depth),
            "Feature" => self.add_feature(&object, depth),
            // A bare geometry has no properties, so it meets no condition.
            "Polygon" | "MultiPolygon" if !self.choice.takes(properties) => Ok(()),
            "GeometryCollection" => {
                list("geometries")?.into_iter().try_for_each(|part| self.add(part, properties, depth + 1))
            }
            "Polygon" => self.add_polygon(Some(list("coordinates")?), properties),
            "MultiPolygon" => list("coordinates")?.into_iter().enumerate().try_for_each(|(index, part)| {
                self.add_polygon(part.list(), properties).map_err(|error| within(&format!("polygon {index}"), &error))
            }),
            "Point" | "MultiPoint" | "LineString" | "MultiLineString" => {
                *self.others.entry(kind).or_default() += 1;
                Ok(())
            }
            "" => Err(Error::malformed("this is not GeoJSON, as it has no \"type\"; convert it, or name another file")),
            _ => Err(Error::malformed(format!("{kind:?} is not a type of GeoJSON; convert the file"))),
        }
    }

    fn add_features(&mut self, features: Vec<Json<'_>>, depth: u32) -> Result<()> {
        features.into_iter().enumerate().try_for_each(|(index, feature)| {
            self.add(feature, &Object::new(), depth + 1).map_err(|error| within(&feature_name(index, feature), &error))
        })
    }

    fn add_feature(&mut self, feature: &Object<'_>, depth: u32) -> Result<()> {
        let are_needed = self.choice.property.is_some() || !self.choice.conditions.is_empty();
        let properties =
            feature.get("properties").filter(|_| are_needed).and_then(|all| all.object()).unwrap_or_default();
        if self.features == 0 {
            self.names = properties.keys().cloned().collect();
        }
        self.features += 1;
        for (name, _) in self.choice.conditions.iter().filter(|(name, _)| !properties.contains_key(name)) {
            *self.lacking.entry(name.clone()).or_default() += 1;
        }
        if !self.choice.takes(&properties) {
            return Ok(());
        }
        self.matches += 1;
        feature.get("geometry").map_or(Ok(()), |&geometry| self.add(geometry, &properties, depth + 1))
    }

    /// Refuses conditions that choose nothing, which are likely misspelled. Gives warnings of features that lack a property.
    fn check_conditions(&self) -> Result<Vec<String>> {
        if let Some((name, _)) = self.lacking.iter().find(|&(_, &count)| count == self.features) {
            let cause = format!("no feature has the property {name:?} ({})", listed(self.names.iter()));
            return Err(Error::invalid(cause).or("name another"));
        }
        let wanted = Vec::from_iter(self.choice.conditions.iter().map(|(name, values)| {
            format!("{name} = {}", Vec::from_iter(values.iter().map(|value| format!("{value:?}"))).join(" or "))
        }));
        if self.matches == 0 && !wanted.is_empty() {
            return Err(Error::invalid(format!("no feature has {}", wanted.join(" and "))).or("check the spelling"));
        }
        let warning = |(name, count)| format!("the features with no property {name:?} are left out ({count})");
        Ok(self.lacking.iter().map(warning).collect())
    }

    fn add_polygon(&mut self, rings: Option<Vec<Json<'_>>>, properties: &Object<'_>) -> Result<()> {
        let point = |point: Json<'_>| match point.list()?[..] {
            [x, y, ..] => Some([x.number()?, y.number()?]),
            _ => None,
        };
        let ring = |ring: Json<'_>| ring.list()?.into_iter().map(point).collect::<Option<Vec<_>>>();
        let rings =
            rings.and_then(|rings| rings.into_iter().map(ring).collect::<Option<Vec<_>>>()).ok_or_else(|| {
                Error::malformed("the coordinates are not a list of rings, each a list of [x, y] numbers; correct them")
            })?;
        // Clipping leaves empty polygons.
        if rings.iter().any(|ring| !ring.is_empty()) {
            self.polygons.push(Polygon::new(rings)?);
            self.values.extend(self.choice.value(properties)?);
            if let [first, .., last] = &self.values[..]
                && first.len() != last.len()
            {
                let cause = format!("its value has {} numbers, and the first has {}", last.len(), first.len());
                return Err(Error::invalid(cause).or("give each feature as many"));
            }
        }
        Ok(())
    }
}

fn within(place: &str, error: &Error) -> Error {
    Error::malformed(format!("{place}: {error}"))
}

/// A feature's place in the file, counting from 0, and its name or id if it has one.
fn feature_name(index: usize, feature: Json<'_>) -> String {
    let feature = feature.object().unwrap_or_default();
    let properties = feature.get("properties").and_then(|value| value.object()).unwrap_or_default();
    let named = properties.iter().find(|(key, _)| key.eq_ignore_ascii_case("name"));
    let name = named.map(|(_, name)| name).or(feature.get("id")).and_then(|name| name.string());
    name.map_or_else(|| format!("feature {index}"), |name| format!("feature {index} ({name:?})"))
}

fn crs_name(crs: &Object<'_>) -> Option<String> {
    let properties = crs.get("properties")?.object()?;
    let code = || Some(format!("EPSG:{}", properties.get("code")?.count()?));
    properties.get("name").or(properties.get("href")).and_then(|name| name.string()).or_else(code)
}
