//! A coordinate system from well-known text.

use super::wkt::Node;
use super::{Method, Parameter, System, WGS_84};
use crate::raster::Epsg;

impl System {
    /// `None` unless `text` is well-known text, or names an EPSG code.
    pub fn of_text(text: &str) -> Option<Self> {
        let Some(mut root) = Node::parse(text) else { return text.parse().ok().map(Self::of_code) };
        // Heights make no difference to where a pixel lies.
        if root.is("COMPD_CS") || root.is("COMPOUNDCRS") {
            root = root.children.into_iter().next()?;
        }
        let name = root.values.first().copied().unwrap_or_default().to_owned();
        let code = root.code().and_then(|code| Epsg::new(code.into()));
        let is_geographic = ["GEOGCS", "GEOGCRS"].into_iter().any(|keyword| root.is(keyword));
        let mut system = Self { code, name, is_geographic: Some(is_geographic), ..Self::default() };
        let Some(geographic) = (if root.is("GEOGCS") { Some(&root) } else { root.child("GEOGCS") }) else {
            // The second version's many forms are known by their code, or else only if they read alike.
            system.method = Some(Method::Named(text.split_whitespace().collect()));
            return Some(system);
        };
        let datum = geographic.child("DATUM")?;
        system.datum = geographic.code().or(datum_of(&datum.plain_name()));
        system.ellipsoid = datum.child("SPHEROID").and_then(|shape| Some([shape.number(1)?, shape.number(2)?]));
        system.unit = root.child("UNIT").and_then(|unit| unit.number(1));
        if is_geographic {
            system.unit = system.unit.map(f64::to_degrees);
        }
        let meridian = geographic.child("PRIMEM").and_then(|meridian| meridian.number(1));
        system.parameters.extend(meridian.map(|longitude| (Parameter::PrimeMeridian, longitude)));
        let mut method = root.child("PROJECTION").map(Node::plain_name);
        for parameter in root.children.iter().filter(|child| child.is("PARAMETER")) {
            let (name, value) = (parameter.plain_name(), parameter.number(1)?);
            match parameter_of(&name) {
                Some(known) => drop(system.parameters.insert(known, value)),
                // One that qtc does not know still tells systems apart.
                None if value != 0.0 => *method.get_or_insert_default() += &format!(" {name} {value}"),
                None => {}
            }
        }
        system.method = method.map(method_of);
        Some(system.recognised())
    }
}

fn datum_of(name: &str) -> Option<u16> {
    // Esri starts a datum's name with a D.
    match name.strip_prefix('d').unwrap_or(name) {
        "wgs1984" | "wgs84" | "worldgeodeticsystem1984" => Some(WGS_84),
        "northamerican1983" | "northamericandatum1983" => Some(4269),
        "northamerican1927" | "northamericandatum1927" => Some(4267),
        "etrs1989" | "europeanterrestrialreferencesystem1989" => Some(4258),
        _ => None,
    }
}

fn parameter_of(name: &str) -> Option<Parameter> {
    Some(match name {
        "standardparallel1" => Parameter::FirstParallel,
        "standardparallel2" => Parameter::SecondParallel,
        "centralmeridian" | "longitudeofcenter" | "longitudeoforigin" => Parameter::Longitude,
        "latitudeoforigin" | "latitudeofcenter" => Parameter::Latitude,
        "falseeasting" => Parameter::Easting,
        "falsenorthing" => Parameter::Northing,
        "scalefactor" => Parameter::Scale,
        "azimuth" => Parameter::Azimuth,
        "rectifiedgridangle" => Parameter::GridAngle,
        _ => return None,
    })
}

/// Esri's and OGC's names for the methods that GeoTIFF numbers.
fn method_of(name: String) -> Method {
    Method::Known(match name.as_str() {
        "transversemercator" | "gausskruger" => super::TRANSVERSE_MERCATOR,
        "mercator" | "mercator1sp" | "mercator2sp" => super::MERCATOR,
        "lambertconformalconic" | "lambertconformalconic2sp" => 8,
        "lambertconformalconic1sp" => 9,
        "lambertazimuthalequalarea" => 10,
        "albers" | "albersconicequalarea" => 11,
        "azimuthalequidistant" => 12,
        "equidistantconic" => 13,
        "stereographic" => 14,
        "polarstereographic" => 15,
        "obliquestereographic" | "doublestereographic" => 16,
        "equirectangular" | "equidistantcylindrical" | "platecarree" => 17,
        "orthographic" => 21,
        "polyconic" => 22,
        "robinson" => 23,
        "sinusoidal" => 24,
        _ => return Method::Named(name),
    })
}
