//! The one judgement of whether two coordinate systems are the same, however each is spelled.
//!
//! GeoTIFF's keys and well-known text are both read into a [`System`]. qtc has no register of systems, so one that is
//! spelled out gets its code only if it is among the commonest: a geographic one, a UTM zone or Web Mercator.

mod keys;
mod text;
mod wkt;

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use super::Epsg;

const WGS_84: u16 = 4326;
const WEB_MERCATOR: u16 = 3857;
// GeoTIFF's numbers for methods of projection.
const TRANSVERSE_MERCATOR: u16 = 1;
const MERCATOR: u16 = 7;
/// For each common datum: its geographic system, its ellipsoid's radius and inverse flattening, the code before those
/// of its northern UTM zones, and the first and last zone.
const DATUMS: [(u16, [f64; 2], u16, [u16; 2]); 4] = [
    (WGS_84, [6_378_137.0, 298.257_223_563], 32600, [1, 60]),
    (4269, [6_378_137.0, 298.257_222_101], 26900, [1, 23]),
    (4258, [6_378_137.0, 298.257_222_101], 25800, [28, 38]),
    (4267, [6_378_206.4, 294.978_698_213_898], 26700, [1, 22]),
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Parameter {
    FirstParallel,
    SecondParallel,
    Longitude,
    Latitude,
    Easting,
    Northing,
    Scale,
    Azimuth,
    GridAngle,
    PrimeMeridian,
}

#[derive(Clone, PartialEq)]
enum Method {
    /// By GeoTIFF's number.
    Known(u16),
    /// A whole projection, parameters included, by its EPSG code.
    Coded(u16),
    Named(String),
}

/// What a file says of its coordinate system. Whatever it leaves unsaid is `None`.
#[derive(Clone, Default)]
pub(crate) struct System {
    pub code: Option<Epsg>,
    pub is_geographic: Option<bool>,
    name: String,
    method: Option<Method>,
    parameters: BTreeMap<Parameter, f64>,
    /// In metres, or in degrees for a geographic system.
    unit: Option<f64>,
    /// The code of the geographic system that the projection starts from.
    datum: Option<u16>,
    ellipsoid: Option<[f64; 2]>,
    /// GeoTIFF's other keys, which are compared only where both files have them.
    other_keys: BTreeMap<u16, f64>,
}

impl System {
    pub fn of_code(code: Epsg) -> Self {
        Self { code: Some(code), is_geographic: Some(code.is_geographic()), ..Self::default() }
    }

    /// Whether the two are known to be one system.
    pub fn matches(&self, other: &Self) -> bool {
        if self.code.is_some() || other.code.is_some() {
            return self.code == other.code;
        }
        let parameter = |system: &Self, name| {
            system.parameters.get(name).copied().unwrap_or(if *name == Parameter::Scale { 1.0 } else { 0.0 })
        };
        let mut parameters = self.parameters.keys().chain(other.parameters.keys());
        let ellipsoids = self.ellipsoid().zip(other.ellipsoid());
        self.method == other.method
            && self.is_geographic.zip(other.is_geographic).is_none_or(|(ours, theirs)| ours == theirs)
            && self.datum.zip(other.datum).is_none_or(|(ours, theirs)| ours == theirs)
            && self.unit.zip(other.unit).is_none_or(|(ours, theirs)| nearly_equal(ours, theirs))
            && ellipsoids.is_none_or(|(ours, theirs)| ours.into_iter().zip(theirs).all(|(a, b)| nearly_equal(a, b)))
            && parameters.all(|name| nearly_equal(parameter(self, name), parameter(other, name)))
            && self.other_keys.iter().all(|(id, &a)| other.other_keys.get(id).is_none_or(|&b| nearly_equal(a, b)))
    }

    fn ellipsoid(&self) -> Option<[f64; 2]> {
        self.ellipsoid.or(DATUMS.iter().find(|datum| Some(datum.0) == self.datum).map(|datum| datum.1))
    }

    /// Finds the code of a common system that is spelled out.
    fn recognised(mut self) -> Self {
        let is_plain = self.unit.is_none_or(|unit| nearly_equal(unit, 1.0));
        let is_on_greenwich = self.parameters.get(&Parameter::PrimeMeridian).is_none_or(|&longitude| longitude == 0.0);
        if self.code.is_none() && is_plain && is_on_greenwich {
            let code = if self.is_geographic == Some(true) { self.datum } else { self.utm_code() };
            self.code = code.or(self.is_web_mercator().then_some(WEB_MERCATOR)).and_then(|code| Epsg::new(code.into()));
        }
        self
    }

    /// Whether it is known to be Web Mercator, World Mercator or another of their kind.
    pub fn is_mercator(&self) -> bool {
        let is_listed = |code: Epsg| [WEB_MERCATOR, 3395, 3785, 3832].contains(&(code.code() as u16));
        self.code.is_some_and(is_listed) || self.method == Some(Method::Known(MERCATOR))
    }

    fn is_web_mercator(&self) -> bool {
        self.method == Some(Method::Named("mercatorauxiliarysphere".into()))
            && self.datum == Some(WGS_84)
            && self.parameters.values().all(|&value| value == 0.0)
    }

    fn utm_code(&self) -> Option<u16> {
        let &(datum, _, before_zones, [first, last]) = DATUMS.iter().find(|datum| Some(datum.0) == self.datum)?;
        let get = |name| self.parameters.get(&name).copied().unwrap_or(0.0);
        let (zone, is_south) = match self.method.as_ref()? {
            &Method::Coded(code @ (16001..=16060 | 16101..=16160)) => (code % 100, code > 16100),
            Method::Known(TRANSVERSE_MERCATOR) => {
                let zone = (get(Parameter::Longitude) + 183.0) / 6.0;
                let is_utm = zone.fract() == 0.0
                    && [Parameter::Latitude, Parameter::Scale, Parameter::Easting].map(get) == [0.0, 0.9996, 5e5]
                    && [0.0, 1e7].contains(&get(Parameter::Northing));
                is_utm.then_some((zone as u16, get(Parameter::Northing) != 0.0))?
            }
            _ => return None,
        };
        ((first..=last).contains(&zone) && (!is_south || datum == WGS_84))
            .then(|| before_zones + 100 * u16::from(is_south) + zone)
    }
}

impl Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.code {
            Some(code) => code.fmt(f),
            None if self.name.is_empty() => f.write_str("a system with no EPSG code"),
            None => write!(f, "a system with no EPSG code ({:.80})", self.name),
        }
    }
}

pub(crate) fn nearly_equal(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(b.abs())
}
