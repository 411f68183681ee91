//! Meshes, judged by their triangles alone.

use std::collections::HashSet;

use qtc::{Limits, Mesh, Pixel, PixelFormat, Raster, SampleType, Size};

use crate::support::{Flat, GREY, any_sample_type, assert_refused, for_seeds, pick, row};

fn twice_area([a, b, c]: [[f64; 3]; 3]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn floats(heights: &Flat<f64>) -> Raster {
    heights.map(|height| Pixel::from_bytes(&height.to_le_bytes())).raster(PixelFormat::grey(SampleType::F64))
}

/// Holds a mesh to all that is promised of it. A height that is not finite is a hole.
fn assert_sound(mesh: &Mesh, heights: &Flat<f64>, max_error: f64) {
    let (mut edges, mut area) = (HashSet::new(), 0.0);
    let vertices = HashSet::<_>::from_iter(mesh.vertices().iter().map(|&[x, y, _]| (x as u32, y as u32)));
    assert_eq!(vertices.len(), mesh.vertices().len());
    assert_eq!(vertices.len(), HashSet::<_>::from_iter(mesh.triangles().as_flattened()).len());
    assert!(mesh.vertices().iter().all(|&[x, y, height]| heights.at(x as u32, y as u32) == height));
    let mut covered = heights.map(|_| false);
    for &[i, j, k] in mesh.triangles() {
        assert!([(i, j), (j, k), (k, i)].into_iter().all(|edge| edges.insert(edge)), "an edge is used twice one way");
        let corners @ [a, b, c] = [i, j, k].map(|corner| mesh.vertices()[corner as usize]);
        let whole = twice_area(corners);
        assert!(whole > 0.0);
        area += whole;
        let span = |at: usize| a[at].min(b[at]).min(c[at]) as u32..=a[at].max(b[at]).max(c[at]) as u32;
        for (x, y) in span(1).flat_map(|y| span(0).map(move |x| (x, y))) {
            let (point, height) = ([x.into(), y.into(), 0.0], heights.at(x, y));
            let weights = [[point, b, c], [a, point, c], [a, b, point]].map(|part| twice_area(part) / whole);
            if weights.iter().all(|&weight| weight >= 0.0) {
                covered.values[(y * heights.size.width + x) as usize] = true;
                if !weights.contains(&1.0) {
                    assert!(!vertices.contains(&(x, y)), "there is a crack at {x},{y}");
                    let error: f64 = weights.iter().zip(corners).map(|(weight, at)| weight * (at[2] - height)).sum();
                    let rounding = 1e-12 * corners.iter().fold(1.0, |most, at| at[2].abs().max(most));
                    assert!(error.abs() <= max_error + rounding, "{x},{y} is off by {error}");
                }
            }
        }
    }
    let mut wanted_area = 0;
    for (x, y) in (1..heights.size.height).flat_map(|y| (1..heights.size.width).map(move |x| (x, y))) {
        let square = [(x - 1, y - 1), (x, y - 1), (x - 1, y), (x, y)];
        let solid = Vec::from_iter(square.into_iter().filter(|&(x, y)| heights.at(x, y).is_finite()));
        assert!(solid.len() < 3 || solid.iter().all(|&(x, y)| covered.at(x, y)));
        wanted_area += solid.len().saturating_sub(2);
    }
    assert_eq!(area, wanted_area as f64);
}

#[test]
fn a_mesh_of_any_size_is_whole_and_within_its_error_around_any_holes() {
    for_seeds(150, |dice| {
        let mut side = || pick(dice, &[2, 3, 4, 9, 16, 17, 18, 35, 50]);
        let size = Size::new(side(), side());
        let hole = pick(dice, &[0.0, 30.0, f64::NAN, f64::NEG_INFINITY]);
        let (steps, roughness) = (Flat::shapes(dice, size, &[0.0, hole]), pick(dice, &[0.0, 0.0, 2.0]));
        let heights = Flat::from_fn(size, |x, y| {
            steps.at(x, y) + 20.0 * (f64::from(x) / 9.0).sin() * (f64::from(y) / 7.0).cos() + roughness * dice.f64()
        });
        let max_error = pick(dice, &[0.0, 0.3, 1.0, 5.0, 100.0]);
        assert_sound(&floats(&heights).mesh(max_error, Limits::default()).unwrap(), &heights, max_error);
    });
}

#[test]
fn every_sample_type_gives_its_numbers_as_heights() {
    for_seeds(60, |dice| {
        let format = PixelFormat::grey(any_sample_type(dice));
        let image = Flat::any_image(dice, Size::new(13, 10), format);
        let heights = image.map(|pixel| format.samples(pixel).next().unwrap().to_f64());
        assert_sound(&image.raster(format).mesh(0.0, Limits::default()).unwrap(), &heights, 0.0);
    });
}

#[test]
fn nodata_is_a_hole() {
    let image = Flat::from_fn(Size::new(20, 20), |x, y| if x.abs_diff(9) + y.abs_diff(9) < 4 { 255 } else { x as u8 });
    let mut raster = image.map(|&value| Pixel::from_bytes(&[value])).raster(GREY);
    raster.metadata_mut().nodata = Some("255".into());
    let heights = image.map(|&value| if value == 255 { f64::NAN } else { value.into() });
    assert_sound(&raster.mesh(1000.0, Limits::default()).unwrap(), &heights, 1000.0);
}

#[test]
fn a_plane_of_any_size_is_two_triangles_and_a_roof_is_few() {
    let count = |heights| floats(&heights).mesh(0.0, Limits::default()).unwrap().triangles().len();
    for size in [Size::new(2, 2), Size::new(300, 2), Size::new(66, 131)] {
        assert_eq!(count(Flat::from_fn(size, |x, y| f64::from(3 * x + y))), 2);
    }
    assert!(count(Flat::from_fn(Size::new(100, 100), |x, _| x.abs_diff(37).into())) <= 24);
}

#[test]
fn what_cannot_be_a_mesh_is_refused() {
    let limits = Limits::default();
    assert_refused(row(GREY, &[1, 2, 3]).mesh(1.0, limits), &["3 x 1", "2 x 2"]);
    assert_refused(row(PixelFormat::rgb(SampleType::U8), &[1, 2, 3]).mesh(1.0, limits), &["one band"]);
    let rough = floats(&Flat::from_fn(Size::new(40, 40), |x, y| f64::from(x * x + y * y)));
    for max_error in [-1.0, f64::NAN, f64::INFINITY] {
        assert_refused(rough.mesh(max_error, limits), &["from 0 up"]);
    }
    for (max_bytes, what) in [(1000, "the heights"), (20_000, "the mesh")] {
        let mut limits = limits;
        limits.max_bytes = max_bytes;
        assert_refused(rough.mesh(0.0, limits), &[what, "Limits::max_bytes"]);
    }
}
