//! The polygons of a feature collection, a bare list of features, a feature or a bare geometry.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
use crate::formats::json::{self, Json, Object};
use crate::geometry::Polygon;
use crate::raster::Limits;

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
    /// The name of the coordinate system, if the file gives one; see [`Epsg`](crate::Epsg).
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
        let text = json::read(input, "GeoJSON", limits)?;
        let (root, mut found) = (Json::parse(&text)?, Found::default());
        match root.list() {
            Some(features) => found.add_features(features, 0),
            None => found.add(root, 0),
        }?;
        let crs = root.object().and_then(|root| crs_name(&root.get("crs")?.object()?));
        let left_out = Vec::from_iter(found.others.iter().map(|(kind, count)| format!("{count} {kind}")));
        let warning = format!("only polygons are read, so other geometry is left out ({})", left_out.join(", "));
        Ok(Self { polygons: found.polygons, crs, warnings: Vec::from_iter((!left_out.is_empty()).then_some(warning)) })
    }
}

#[derive(Default)]
struct Found {
    polygons: Vec<Polygon>,
    /// How many geometries there are of each other type.
    others: BTreeMap<String, u64>,
}

impl Found {
    fn add(&mut self, value: Json<'_>, depth: u32) -> Result<()> {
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
            "Feature" => object.get("geometry").map_or(Ok(()), |&geometry| self.add(geometry, depth + 1)),
            "GeometryCollection" => list("geometries")?.into_iter().try_for_each(|part| self.add(part, depth + 1)),
            "Polygon" => self.add_polygon(Some(list("coordinates")?)),
            "MultiPolygon" => list("coordinates")?.into_iter().enumerate().try_for_each(|(index, part)| {
                self.add_polygon(part.list()).map_err(|error| within(&format!("polygon {index}"), &error))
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
            self.add(feature, depth + 1).map_err(|error| within(&feature_name(index, feature), &error))
        })
    }

    fn add_polygon(&mut self, rings: Option<Vec<Json<'_>>>) -> Result<()> {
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
