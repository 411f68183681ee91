//! Regions, zones, extents and polygons with values, against loops over flat arrays.

use std::collections::BTreeMap;
use std::io::Cursor;

use qtc::{CombineOptions, Cuboid, Decoder, Effort, Epsg, Extent, Georeferencing, LabelPolygons, Limits, Mask};
use qtc::{Metadata, Options, Pixel, PixelFormat, Polygon, Raster, Regions, Sample, SampleType, Size, Transform};

use crate::support::{EFFORTS, FOUR_TILES, Flat, GREY, any_size, assert_refused, encoded, for_seeds, opened, pick};
use crate::voxels::{Voxels, any_volume_size, box_around, places, stack_of, whole, with_affine, with_axes};

/// Zone, value, area, box and centroid.
type Row = (u32, u32, u64, Cuboid, [f64; 3]);

fn scan(voxels: impl Iterator<Item = ([u32; 3], u32, u32)>) -> Vec<Row> {
    let mut members = BTreeMap::<_, Vec<_>>::new();
    voxels.for_each(|(place, zone, value)| members.entry((zone, value)).or_default().push(place));
    Vec::from_iter(members.into_iter().map(|((zone, value), all)| {
        let mean = |axis: usize| all.iter().map(|place| f64::from(place[axis])).sum::<f64>() / all.len() as f64;
        (zone, value, all.len() as u64, box_around(&all).unwrap(), [0, 1, 2].map(mean))
    }))
}

fn rows(regions: &Regions) -> Vec<Row> {
    let first = |samples: &[Sample]| samples.first().map_or(0, |sample| sample.to_f64() as u32);
    let rows = regions.list.iter();
    rows.map(|row| (first(&row.zone), first(&row.value), row.area, row.bounding_box, row.centroid)).collect()
}

fn raster(flat: &Flat<u32>, sample: SampleType) -> Raster {
    let format = PixelFormat::grey(sample);
    flat.map(|&value| format.pixel(&[value.into()]).unwrap()).raster(format)
}

fn placed(mut raster: Raster, coefficients: [f64; 6], system: u32) -> Vec<u8> {
    let transform = Transform::new(coefficients).unwrap();
    raster.metadata_mut().georeferencing = Some(Georeferencing::new(&transform, Epsg::new(system)));
    encoded(&raster, Effort::Fast)
}

#[test]
fn each_value_in_each_zone_has_the_sums_of_its_pixels() {
    for_seeds(60, |dice| {
        let size = if dice.u8(..20) == 0 { FOUR_TILES } else { any_size(dice) };
        let [(values, file), (zones, zones_file)] = [(); 2].map(|()| {
            let kinds = [(SampleType::U1, 2), (SampleType::U8, 5), (SampleType::I32, 900), (SampleType::F32, 3)];
            let (sample, count) = pick(dice, &kinds);
            let flat = Flat::shapes(dice, size, &Vec::from_iter(0..count));
            let file = encoded(&raster(&flat, sample), pick(dice, &EFFORTS[..2]));
            (flat, file)
        });
        let pixels = || places(Cuboid::new(0, 0, 0, size.width, size.height, 1));
        let alone = scan(pixels().map(|at| (at, 0, values.at(at[0], at[1]))));
        assert_eq!(rows(&opened(&file).regions().unwrap()), alone);
        let paired = scan(pixels().map(|at| (at, zones.at(at[0], at[1]), values.at(at[0], at[1]))));
        assert_eq!(rows(&opened(&file).regions_by_zone(&mut opened(&zones_file)).unwrap()), paired);
    });
}

#[test]
fn a_stack_is_measured_in_three_dimensions() {
    for_seeds(20, |dice| {
        let size = any_volume_size(dice);
        let [values, zones] = [(); 2].map(|()| Voxels::shapes(dice, size, &[0u8, 3, 9, 200]));
        let wanted = scan(places(whole(size)).map(|at| (at, zones.at(at).into(), values.at(at).into())));
        assert_eq!(rows(&values.stack().regions_by_zone(&mut zones.stack()).unwrap()), wanted);
    });
    let pages = Voxels::from_fn(qtc::VolumeSize::new(2, 1, 4), |_| 1u8).rasters();
    let series = stack_of(&pages, &with_axes(&[2, 2])).regions().unwrap().list;
    assert_eq!(
        Vec::from_iter(series.iter().map(|row| (row.volume, row.area, row.centroid[2]))),
        [(0, 4, 0.5), (1, 4, 0.5)]
    );
    let affine = with_affine([[0.0, -2.0, 0.0, 9.0], [0.5, 0.0, 0.0, 9.0], [0.0, 0.0, 3.0, 9.0]]);
    assert_eq!(stack_of(&pages, &affine).regions().unwrap().list[0].map_area, Some(24.0));
}

#[test]
fn a_million_ids_are_listed_within_the_limits() {
    let ids = Raster::from_vec(Size::new(1000, 1000), 1, Vec::from_iter((0..1_000_000u32).rev())).unwrap();
    let measure = |limits| Decoder::<std::io::Empty>::from_raster(&ids, limits).unwrap().regions();
    let list = measure(Limits::default()).unwrap().list;
    assert_eq!((list.len(), list[1].centroid), (1_000_000, [998.0, 999.0, 0.0]));
    let mut limits = Limits::default();
    limits.max_bytes = 8 << 20;
    assert_refused(measure(limits), &["the regions", "limit"]);
}

#[test]
fn a_vast_uniform_image_costs_nothing() {
    let list = Decoder::open("fixtures/golden/terapixel.qt").unwrap().regions().unwrap().list;
    assert_eq!((list.len(), list[0].area, list[0].centroid), (1, 1 << 40, [524_287.5, 524_287.5, 0.0]));
}

#[test]
fn map_areas_are_on_the_ellipsoid_or_absent() {
    // The zone north of 60 degrees, and the rest, on a grid with mixed tiles and uniform ones.
    let world = raster(&Flat::from_fn(Size::new(8, 1800), |_, y| u32::from(y < 300)), SampleType::U8);
    let measure = |coefficients, system| opened(&placed(world.clone(), coefficients, system)).regions().unwrap();
    let degrees = [45.0, 0.0, -180.0, 0.0, -0.1, 90.0];
    let areas = Vec::from_iter(measure(degrees, 4326).list.iter().map(|row| row.map_area.unwrap()));
    let (radius, squared) = (6_378_137.0f64, 0.006_694_379_990_14);
    let ring = |step: u32| {
        let (sine, cosine) = (60.0 + 0.001 * (f64::from(step) + 0.5)).to_radians().sin_cos();
        std::f64::consts::TAU * radius.powi(2) * (1.0 - squared) * cosine / (1.0 - squared * sine * sine).powi(2)
    };
    let cap = (0..30_000).map(ring).sum::<f64>() * 0.001f64.to_radians();
    assert!((areas[1] / cap - 1.0).abs() < 1e-9 && ((areas[0] + areas[1]) / 5.100_656_217_24e14 - 1.0).abs() < 1e-9);
    let metres = [30.0, 0.0, 5e5, 0.0, -30.0, 4e6];
    assert_eq!(measure(metres, 32633).list[1].map_area, Some(2400.0 * 900.0));
    assert!(measure(metres, 3857).notes[0].to_string().contains("Mercator"));
    for (coefficients, system) in
        [(degrees, 4807), (degrees, 0), (metres, 4326), ([0.01, 0.001, 0.0, 0.0, -0.01, 0.0], 4326)]
    {
        let regions = measure(coefficients, system);
        assert!(regions.list[0].map_area.is_none() && regions.notes[0].to_string().contains("no map area"));
    }
}

#[test]
fn rasters_on_one_grid_are_cropped_and_padded() {
    for_seeds(40, |dice| {
        let extent = pick(dice, &[Extent::Union, Extent::Intersection, Extent::First]);
        let (sample, values) =
            pick(dice, &[(SampleType::U1, &[0, 1][..]), (SampleType::U8, &[1, 2]), (SampleType::U16, &[0, 7, 300])]);
        let is_wide = dice.bool();
        let parts = [(); 2].map(|()| {
            let mut turn = |long, short| {
                if is_wide { [dice.u32(long), dice.u32(short)] } else { [dice.u32(short), dice.u32(long)] }
            };
            let (corner, [width, height]) = (turn(0..1300, 0..9), turn(1300..3500, 9..30));
            (corner, Flat::shapes(dice, Size::new(width, height), values))
        });
        let files = parts.each_ref().map(|([x, y], flat)| {
            placed(raster(flat, sample), [0.1, 0.0, 0.1 * f64::from(*x), 0.0, -0.1, -0.1 * f64::from(*y)], 32633)
        });
        let [a, b] = parts.each_ref().map(|([x, y], flat)| [*x, *y, x + flat.size.width, y + flat.size.height]);
        let [left, top, right, bottom] = match extent {
            Extent::Union => [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])],
            Extent::Intersection => [a[0].max(b[0]), a[1].max(b[1]), a[2].min(b[2]), a[3].min(b[3])],
            _ => a,
        };
        let (mut images, mut masks) =
            (files.each_ref().map(|file| opened(file)), files.each_ref().map(|file| opened(file)));
        extent.fit(&mut images).unwrap();
        images[0].check_alignment(&images[1]).unwrap();
        let are_masks =
            values.len() == 2 && extent.fit_masks(&mut masks, &CombineOptions::default()).map(|_| true).unwrap();
        for (number, ([x, y], flat)) in parts.iter().enumerate() {
            let old_place = |column: u32, row: u32| {
                let place = ((left + column).checked_sub(*x)?, (top + row).checked_sub(*y)?);
                (place.0 < flat.size.width && place.1 < flat.size.height).then_some(place)
            };
            let size = Size::new(right - left, bottom - top);
            let wanted = Flat::from_fn(size, |x, y| old_place(x, y).map_or(0, |(x, y)| flat.at(x, y)));
            assert_eq!(images[number].read_raster().unwrap().to_vec::<u32>().unwrap(), wanted.values);
            let corner =
                images[number].info().metadata.georeferencing.as_ref().unwrap().transform().unwrap().to_map([0.0; 2]);
            assert!((corner[0] - 0.1 * f64::from(left)).hypot(corner[1] + 0.1 * f64::from(top)) < 1e-9);
            if are_masks {
                let old = opened(&files[number]).read_mask(None).unwrap();
                let is_set = |x, y| old_place(x, y).is_some_and(|(x, y)| old.get(x, y));
                assert_eq!(masks[number].read_mask(None).unwrap(), Mask::from_fn(size.width, size.height, is_set));
            }
        }
    });
}

#[test]
fn rasters_on_different_grids_are_refused() {
    let file = |left, step, system| {
        placed(
            Flat::from_fn(Size::new(4, 4), |_, _| Pixel::from_bytes(&[1])).raster(GREY),
            [step, 0.0, left, 0.0, -step, 0.0],
            system,
        )
    };
    let first = file(0.0, 1.0, 32633);
    for (other, words) in [
        (file(0.5, 1.0, 32633), "between"),
        (file(0.0, 2.0, 32633), "differ in size"),
        (file(0.0, 1.0, 32634), "EPSG:32634"),
        (file(4.0, 1.0, 32633), "no ground in common"),
    ] {
        assert_refused(Extent::Intersection.fit(&mut [opened(&first), opened(&other)]), &[words]);
    }
}

fn burnt(size: Size, polygons: &[Polygon], values: &[Vec<Sample>]) -> Raster {
    let (labels, mut file) = (LabelPolygons::new(polygons, values, None).unwrap(), Cursor::new(Vec::new()));
    labels
        .write(&mut file, size, &Transform::IDENTITY, &Metadata::default(), &Options::default().effort(Effort::Fast))
        .unwrap();
    qtc::decode(file.get_ref()).unwrap()
}

#[test]
fn a_pixel_has_the_value_of_the_last_polygon_that_it_is_in() {
    for_seeds(80, |dice| {
        let size = if dice.u8(..20) == 0 { FOUR_TILES } else { any_size(dice) };
        let polygons = Vec::from_iter((0..dice.u8(..6)).map(|_| {
            let (count, reach) = (dice.u8(3..8), pick(dice, &[1.2, 1.2, 30.0]));
            let mut place = |side: u32| (((dice.f64() - 0.5) * reach + 0.5) * f64::from(side) * 2.0).round() / 2.0;
            let points = Vec::from_iter((0..count).map(|_| [place(size.width), place(size.height)]));
            Polygon::new(vec![[&points[..], &points[..1]].concat()]).unwrap()
        }));
        let ids = Vec::from_iter(polygons.iter().map(|_| pick(dice, &[0.0, 1.0, 2.0, 300.0, -70_000.0, 0.1])));
        let last = |x: u32, y: u32| {
            polygons.iter().rposition(|polygon| crate::vectors::holds(polygon, f64::from(x) + 0.5, f64::from(y) + 0.5))
        };
        let found = burnt(size, &polygons, &Vec::from_iter(ids.iter().map(|&id| vec![Sample::Float(id)])));
        let wanted = Flat::from_fn(size, |x, y| last(x, y).map_or(0.0, |number| ids[number]));
        assert_eq!(found.to_vec::<f64>().unwrap(), wanted.values);
    });
}

#[test]
fn an_outline_gives_the_label_map_back() {
    for_seeds(30, |dice| {
        let size = any_size(dice);
        let flat = Flat::shapes(dice, size, &[0, 1, 2, 70_000]);
        let (file, mut polygons, mut values) =
            (encoded(&raster(&flat, SampleType::U32), Effort::Fast), Vec::new(), Vec::new());
        for (value, own) in opened(&file).outline().unwrap() {
            polygons.extend(own);
            values.resize(polygons.len(), PixelFormat::grey(SampleType::U32).samples(&value).collect());
        }
        assert_eq!(burnt(size, &polygons, &values).to_vec::<u32>().unwrap(), flat.values);
    });
}
