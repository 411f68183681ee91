//! Any bytes as GeoJSON, whose polygons are then drawn.
#![no_main]

use qtc::formats::{FeatureChoice, GeoJson};
use qtc::{Mask, Size, Transform};

libfuzzer_sys::fuzz_target!(init: qtc_fuzz::use_one_thread(), |data: &[u8]| {
    let choice = match data.len() % 2 {
        0 => FeatureChoice::default(),
        _ => FeatureChoice::default().property("id").matching("kind", "a"),
    };
    let Ok(shapes) = GeoJson::read_chosen(data, &choice, qtc_fuzz::limits()) else { return };
    let size = Size::new(20, 20);
    let grid = Transform::from_bounds(size, [0.0, 0.0, 10.0, 10.0]).expect("the bounds have an area");
    _ = Mask::from_polygons(size, &shapes.polygons, &grid, qtc_fuzz::limits());
});
