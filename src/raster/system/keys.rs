//! A coordinate system from GeoTIFF's keys.

use super::{Method, Parameter, System, nearly_equal};
use crate::raster::georeferencing::{GEOGRAPHIC_SYSTEM, MODEL_GEOGRAPHIC, MODEL_TYPE, PROJECTED_SYSTEM, USER_DEFINED};
use crate::raster::{Epsg, Georeferencing};

const DATUM: u16 = 2050;
const PRIME_MERIDIAN: u16 = 2051;
const ANGULAR_UNIT: u16 = 2054;
const ELLIPSOID: u16 = 2056;
const RADIUS: u16 = 2057;
const POLAR_RADIUS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_METRES: u16 = 3077;

/// Methods name one quantity by different keys, and writers do not agree on which.
const PARAMETERS: [(Parameter, &[u16]); 10] = [
    (Parameter::FirstParallel, &[3078]),
    (Parameter::SecondParallel, &[3079]),
    (Parameter::Longitude, &[3080, 3084, 3088, 3095]),
    (Parameter::Latitude, &[3081, 3085, 3089]),
    (Parameter::Easting, &[3082, 3086, 3090]),
    (Parameter::Northing, &[3083, 3087, 3091]),
    (Parameter::Scale, &[3092, 3093]),
    (Parameter::Azimuth, &[3094]),
    (Parameter::GridAngle, &[3096]),
    (Parameter::PrimeMeridian, &[2061]),
];

impl System {
    /// `None` if the keys say nothing of a system.
    pub fn of_keys(tags: &Georeferencing) -> Option<Self> {
        let coded = |id| tags.key(id).map(|code| code as u16).filter(|code| ![0, USER_DEFINED].contains(code));
        let unit = coded(LINEAR_UNIT).and_then(metres_in).or(tags.key(LINEAR_UNIT_METRES));
        if let Some(code) = coded(PROJECTED_SYSTEM).and_then(|code| Epsg::new(code.into())) {
            // GDAL lets a unit key override the code's own unit, which makes it another system.
            return Some(match unit.zip(code.metres_in_unit()).filter(|&(stated, own)| !nearly_equal(stated, own)) {
                None => Self::of_code(code),
                Some((stated, _)) => Self {
                    name: format!("{code} in units of {stated} m"),
                    method: Some(Method::Named(code.to_string())),
                    is_geographic: Some(false),
                    unit,
                    ..Self::default()
                },
            });
        }
        if let Some(system) = tags.well_known_text().and_then(|text| Self::of_text(&text)) {
            return Some(system);
        }
        // A datum's code is 2000 more than that of its geographic system.
        let datum =
            coded(GEOGRAPHIC_SYSTEM).or(coded(DATUM).filter(|code| (6001..7000).contains(code)).map(|c| c - 2000));
        let method = coded(METHOD).map(Method::Known).or(coded(PROJECTION).map(Method::Coded));
        let is_geographic = match tags.key(MODEL_TYPE) {
            Some(model) => model == f64::from(MODEL_GEOGRAPHIC),
            None => method.is_none() && tags.key(PROJECTED_SYSTEM).is_none(),
        };
        if let Some(code) = coded(GEOGRAPHIC_SYSTEM).filter(|_| is_geographic).and_then(|code| Epsg::new(code.into())) {
            return Some(Self { is_geographic: Some(true), ..Self::of_code(code) });
        }
        let ellipsoid = stated_ellipsoid(tags);
        if (datum, &method, ellipsoid, coded(DATUM), coded(ELLIPSOID)) == (None, &None, None, None, None) {
            return None;
        }
        let parameters =
            PARAMETERS.iter().filter_map(|&(name, ids)| Some((name, ids.iter().find_map(|&id| tags.key(id))?)));
        let others = [DATUM, PRIME_MERIDIAN, ANGULAR_UNIT, ELLIPSOID, LINEAR_UNIT];
        let system = Self {
            is_geographic: Some(is_geographic),
            method: method.filter(|_| !is_geographic),
            parameters: parameters.collect(),
            unit: unit.filter(|_| !is_geographic),
            datum,
            ellipsoid,
            other_keys: others.into_iter().filter_map(|id| Some((id, coded(id)?.into()))).collect(),
            ..Self::default()
        };
        Some(system.recognised())
    }

    /// The radius and the inverse flattening of a geographic system, unless they are unknown or its unit is another.
    pub fn ellipsoid_under_degrees(tags: &Georeferencing) -> Option<[f64; 2]> {
        const DEGREES: [f64; 2] = [9102.0, 9122.0];
        /// The French systems, whose codes alone say that they are in grads.
        const IN_GRADS: [u16; 6] = [4807, 4810, 4811, 4816, 4821, 4902];
        /// The common national systems on GRS 80, such as GDA94, CGCS2000, JGD2011 and SIRGAS 2000.
        const ON_GRS_80: [u16; 13] = [4152, 4167, 4171, 4283, 4490, 4612, 4617, 4619, 4674, 4759, 6318, 6668, 7844];
        let system = Self::of_keys(tags)?;
        let datum = system.code.map(|code| code.code() as u16).or(system.datum);
        let is_in_degrees = tags.key(ANGULAR_UNIT).is_none_or(|unit| DEGREES.contains(&unit))
            && system.unit.is_none_or(|unit| nearly_equal(unit, 1.0))
            && !datum.is_some_and(|code| IN_GRADS.contains(&code));
        let on_grs_80 = datum.filter(|code| ON_GRS_80.contains(code)).map(|_| [6_378_137.0, 298.257_222_101]);
        Self { datum, ..system }.ellipsoid().or(stated_ellipsoid(tags)).or(on_grs_80).filter(|_| is_in_degrees)
    }
}

fn stated_ellipsoid(tags: &Georeferencing) -> Option<[f64; 2]> {
    let radius = tags.key(RADIUS)?;
    let of_polar = |polar: f64| if polar == radius { 0.0 } else { radius / (radius - polar) };
    Some([radius, tags.key(INVERSE_FLATTENING).or(tags.key(POLAR_RADIUS).map(of_polar))?])
}

fn metres_in(unit: u16) -> Option<f64> {
    match unit {
        9001 => Some(1.0),
        9002 => Some(Epsg::FOOT),
        9003 => Some(Epsg::US_SURVEY_FOOT),
        9030 => Some(1852.0),
        9036 => Some(1000.0),
        _ => None,
    }
}
