//! How much ground a pixel covers. In a grid of degrees that shrinks towards the poles.

use std::ops::Range;

use super::{Georeferencing, ImageInfo, System};
use crate::geometry::{Size, Transform};
use crate::note::Note;

/// Areas on the ellipsoid are counted in whole steps, so that their sums do not depend on the order.
const STEPS_IN_SQUARE_METRE: f64 = (1u64 << 40) as f64;

pub(crate) enum PixelArea {
    /// The same for every pixel, in the square of the map's unit.
    Even(f64),
    /// Angles are in degrees, and `height` is negative where rows run south.
    OnEllipsoid { radius: f64, eccentricity: f64, top: f64, width: f64, height: f64 },
}

impl PixelArea {
    /// That of a georeferenced image called `name`, if it is known; and a note of why it is not, or how it may mislead.
    pub fn of(info: &ImageInfo, name: &str) -> (Option<Self>, Option<Note>) {
        let Some(tags) = &info.metadata.georeferencing else { return (None, None) };
        let refuse = |cause: &str, remedy: &str| {
            (None, Some(Note::new(format_args!("{name} {cause}, so no map area is given")).or(remedy)))
        };
        let warp = "warp it to an equal-area projection";
        let Some(transform) = tags.transform() else { return refuse("is not on a regular grid", warp) };
        let [a, b, _, d, e, _] = transform.coefficients();
        let (even, system) = (Some(Self::Even((a * e - b * d).abs())), System::of_keys(tags));
        let fits_globe = fits_globe(&transform, info.size);
        match system.as_ref().and_then(|system| system.is_geographic) {
            Some(false) if system.as_ref().is_some_and(System::is_mercator) => {
                let fact = format!("{name} is in a Mercator projection, whose map areas grow towards the poles");
                (even, Some(Note::new(fact).or(&*format!("{warp} for areas on the ground"))))
            }
            Some(false) => (even, None),
            None if fits_globe => refuse("names no coordinate system and may be in degrees", "record its system"),
            None => {
                let fact = format!("{name} names no coordinate system, so map areas are in its own unit, squared");
                (even, Some(Note::new(fact)))
            }
            Some(true) if b != 0.0 || d != 0.0 => refuse("is a turned grid of angles", warp),
            Some(true) if !fits_globe => refuse("reaches beyond the globe", "correct its coordinate system"),
            Some(true) => match Self::on_ellipsoid(tags, &transform) {
                None => refuse("is not in degrees on an ellipsoid that qtc knows", warp),
                known => (known, None),
            },
        }
    }

    fn on_ellipsoid(tags: &Georeferencing, transform: &Transform) -> Option<Self> {
        let [radius, inverse_flattening] = System::ellipsoid_under_degrees(tags)?;
        // A sphere has 0 there. The bounds suit any planet, and keep the sum of all steps within 128 bits.
        let flattening = if inverse_flattening == 0.0 { 0.0 } else { inverse_flattening.recip() };
        let is_sound = (1.0..1e9).contains(&radius) && (0.0..0.5).contains(&flattening);
        let ([width, _, _, _, height, top], squared) = (transform.coefficients(), flattening * (2.0 - flattening));
        is_sound.then(|| Self::OnEllipsoid { radius, eccentricity: squared.sqrt(), top, width: width.abs(), height })
    }

    /// The volume of a voxel that an affine places.
    pub fn of_voxel([a, b, c]: [[f64; 4]; 3]) -> Option<Self> {
        let minor = |i: usize, j: usize| b[i] * c[j] - b[j] * c[i];
        let volume = (a[0] * minor(1, 2) - a[1] * minor(0, 2) + a[2] * minor(0, 1)).abs();
        volume.is_normal().then_some(Self::Even(volume))
    }

    /// The area of one column of these rows, if that depends on where they are; otherwise 0.
    #[inline]
    pub fn steps(&self, rows: Range<u32>) -> u128 {
        let &Self::OnEllipsoid { radius, eccentricity: e, top, width, height } = self else { return 0 };
        // From the equator to the upper edge of a row, by the integral that gives the authalic latitude.
        let up_to = |row: u32| {
            let sine = (top + f64::from(row) * height).clamp(-90.0, 90.0).to_radians().sin();
            let integral =
                if e == 0.0 { 2.0 * sine } else { sine / (1.0 - (e * sine).powi(2)) + (e * sine).atanh() / e };
            (width.to_radians() * radius.powi(2) * (1.0 - e * e) / 2.0 * integral * STEPS_IN_SQUARE_METRE) as i128
        };
        up_to(rows.start).abs_diff(up_to(rows.end))
    }

    /// The area of so many pixels, whose [`PixelArea::steps`] have this sum.
    pub fn total(&self, pixels: u64, steps: u128) -> f64 {
        match self {
            Self::Even(each) => each * pixels as f64,
            Self::OnEllipsoid { .. } => steps as f64 / STEPS_IN_SQUARE_METRE,
        }
    }
}

/// Whether the centres of the corner pixels could be longitudes and latitudes.
fn fits_globe(transform: &Transform, size: Size) -> bool {
    let (right, bottom) = (f64::from(size.width) - 0.5, f64::from(size.height) - 0.5);
    let corners = [[0.5, 0.5], [right, 0.5], [0.5, bottom], [right, bottom]].map(|corner| transform.to_map(corner));
    // A centre at the pole may have been rounded past it.
    corners.iter().all(|[x, y]| x.abs() <= 540.0 && y.abs() <= 90.001) && transform.coefficients()[0].abs() <= 360.0
}
