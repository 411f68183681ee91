//! Polygons to masks and back, against a ray from each pixel's centre.

use std::collections::HashSet;

use qtc::{Connectivity, Effort, Epsg, Georeferencing, Limits, Mask, Pixel, Polygon, Size, Transform};

use crate::support::{Flat, GREY, any_size, assert_refused, encoded, for_seeds, opened, pick, small_size};

fn rasterized(size: Size, polygons: &[Polygon]) -> Mask {
    Mask::from_polygons(size, polygons, &Transform::IDENTITY, Limits::default()).unwrap()
}

/// Exact for coordinates that are small multiples of a half.
pub fn holds(polygon: &Polygon, x: f64, y: f64) -> bool {
    let upper_first = polygon.edges().map(|[a, b]| if a[1] < b[1] { [a, b] } else { [b, a] });
    let crossed = upper_first.filter(|[a, b]| a[1] <= y && y < b[1]);
    crossed.filter(|[a, b]| (y - a[1]) * (b[0] - a[0]) <= (x - a[0]) * (b[1] - a[1])).count() % 2 == 1
}

#[test]
fn a_pixel_is_set_when_its_centre_is_in_any_polygon() {
    for_seeds(150, |dice| {
        let (size, step) = (any_size(dice), pick(dice, &[0.5, 0.5, 8.0, 64.0]));
        let polygons = Vec::from_iter((0..dice.u8(..4)).map(|_| {
            let rings = (0..dice.u8(1..3)).map(|_| {
                let count = dice.u8(3..7);
                let mut place = |side: u32| ((dice.f64() * 1.6 - 0.3) * f64::from(side) / step).round() * step;
                let points = Vec::from_iter((0..count).map(|_| [place(size.width), place(size.height)]));
                [&points[..], &points[..1]].concat()
            });
            Polygon::new(rings.collect()).unwrap()
        }));
        let is_set = |x, y| polygons.iter().any(|polygon| holds(polygon, f64::from(x) + 0.5, f64::from(y) + 0.5));
        assert_eq!(rasterized(size, &polygons), Mask::from_fn(size.width, size.height, is_set));
    });
}

#[test]
fn triangles_around_a_point_leave_no_seam() {
    for_seeds(20, |dice| {
        let middle = [dice.f64() * 300.0, dice.f64() * 200.0];
        let corners = [[-0.1, -0.3], [300.7, 0.0], [300.1, 200.9], [0.0, 200.3], [-0.1, -0.3]];
        let fan = corners.windows(2).map(|side| Polygon::new(vec![vec![middle, side[0], side[1], middle]]).unwrap());
        assert_eq!(rasterized(Size::new(300, 200), &Vec::from_iter(fan)), Mask::full(300, 200));
    });
}

/// Each polygon is one component, with its own holes, and no ring meets a point twice.
fn assert_outlines(polygons: &[Polygon], mask: &Mask) {
    assert_eq!(&rasterized(mask.size(), polygons), mask);
    let area = |ring: &Vec<[f64; 2]>| ring.windows(2).map(|p| p[0][0] * p[1][1] - p[1][0] * p[0][1]).sum::<f64>() / 2.0;
    let mut areas = Vec::from_iter(polygons.iter().map(|polygon| polygon.rings().iter().map(area).sum::<f64>() as u64));
    let components = mask.components(Connectivity::Four, Limits::default()).unwrap();
    let mut wanted = Vec::from_iter(components.as_slice().iter().map(|component| component.area));
    areas.sort();
    wanted.sort();
    assert_eq!(areas, wanted);
    for (index, ring) in polygons.iter().flat_map(|polygon| polygon.rings().iter().enumerate()) {
        assert_eq!(area(ring) > 0.0, index == 0);
        assert_eq!(HashSet::<_>::from_iter(ring.iter().map(|point| point.map(f64::to_bits))).len(), ring.len() - 1);
    }
}

#[test]
fn an_outline_is_simple_rings_that_give_the_mask_back() {
    for_seeds(100, |dice| {
        let size = if dice.u8(..4) == 0 { any_size(dice) } else { small_size(dice) };
        let palette = pick(dice, &[&[false, true][..], &[false, true, true]]);
        let mask = Flat::shapes(dice, size, palette).mask();
        assert_outlines(&mask.outline(Limits::default()).unwrap(), &mask);
    });
}

#[test]
fn each_value_of_a_label_map_has_its_own_outline() {
    for_seeds(30, |dice| {
        let size = any_size(dice);
        let flat = Flat::shapes(dice, size, &[9, 0, 200, 9, 4]).map(|&label| Pixel::from_bytes(&[label]));
        let regions = opened(&encoded(&flat.raster(GREY), Effort::Fast)).outline().unwrap();
        let values = std::collections::BTreeSet::from_iter(&flat.values);
        assert!(regions.iter().map(|(value, _)| value).eq(values));
        regions.iter().for_each(|(value, polygons)| assert_outlines(polygons, &flat.map(|v| v == value).mask()));
    });
}

#[test]
fn a_vast_square_costs_its_corners_and_a_limit_stops_a_long_edge() {
    let (side, mut limits) = (Size::MAX_SIDE, Limits::default());
    let (size, square) = (Size::new(side, side), Mask::full(side, side).outline(limits).unwrap());
    assert_eq!(rasterized(size, &square), Mask::full(side, side));
    limits.max_bytes = 1 << 20;
    let triangle = Polygon::new(vec![vec![[0.0, 0.0], [1e9, 0.0], [0.0, 1e9], [0.0, 0.0]]]).unwrap();
    assert_refused(Mask::from_polygons(size, &[triangle], &Transform::IDENTITY, limits), &["Limits::max_bytes"]);
    assert_refused(Mask::from_fn(200, 200, |x, y| (x + y) % 2 == 0).outline(limits), &["Limits::max_bytes"]);
}

#[test]
fn georeferencing_keeps_a_transform_and_a_system() {
    for coefficients in [[2.0, 0.0, 10.0, 0.0, -4.0, 50.0], [3.0, 1.0, -7.0, -1.0, 5.0, 2.0]] {
        let transform = Transform::new(coefficients).unwrap();
        assert_eq!(transform.to_pixel(transform.to_map([3.0, 8.5])), [3.0, 8.5]);
        for system in [None, Some(Epsg::WGS_84), "urn:ogc:def:crs:EPSG::32633".parse().ok()] {
            let tags = Georeferencing::new(&transform, system);
            assert_eq!((tags.transform(), tags.epsg()), (Some(transform), system));
        }
    }
    assert_refused(Transform::new([1.0, 2.0, 0.0, 2.0, 4.0, 0.0]), &["area"]);
}

#[test]
fn labels_too_large_for_a_float_are_outlined_from_the_lowest() {
    let bytes = |labels: [u64; 2]| labels.map(u64::to_le_bytes).concat();
    let info = qtc::ImageInfo::new(2, 1, qtc::PixelFormat::grey(qtc::SampleType::U64));
    let raster = qtc::Raster::new(info, bytes([u64::MAX, u64::MAX - 1])).unwrap();
    let file = std::io::Cursor::new(qtc::encode(&raster, &Default::default()).unwrap());
    let regions = qtc::Decoder::new(file).unwrap().outline().unwrap();
    let values = regions.iter().flat_map(|(value, _)| value.as_bytes().to_vec());
    assert_eq!(Vec::from_iter(values), bytes([u64::MAX - 1, u64::MAX]));
}
