//! Both decoders on the codings of `docs/format-piles.md`.

use fastrand::Rng;
use qtc::{Colour, Effort, ImageInfo, Options, PixelFormat, Raster, SampleType, StackEncoder, StackInfo};

use super::plain;
use super::stacks::{agreed, assert_all_met, ellipsoids, encoded};

type Pages = Vec<(Option<String>, Raster)>;

/// Pages of 16-bit samples, each from its page, column, row and band.
fn pages_of([width, height, count, bands]: [usize; 4], mut sample: impl FnMut([usize; 4]) -> u16) -> Pages {
    let format = PixelFormat::new(SampleType::U16, Colour::None, bands, false).unwrap();
    let page = |z| {
        let places = (0..width * height * bands).map(|i| [z, i / bands % width, i / bands / width, i % bands]);
        let bytes = Vec::from_iter(places.flat_map(|place| sample(place).to_le_bytes()));
        (None, Raster::new(ImageInfo::new(width as u32, height as u32, format), bytes).unwrap())
    };
    (0..count).map(page).collect()
}

#[test]
fn both_decoders_agree_on_every_part_of_the_voxels() {
    let mut dice = Rng::with_seed(1);
    let cells = Vec::from_iter((0..400).map(|_| 300 * dice.u16(..40)));
    let drifting_cells = pages_of([45, 30, 5, 2], |[z, x, y, _]| cells[(x + 2 * z + y / 4) / 6 + 20 * ((y + z) / 4)]);
    let mut met = plain::Met::new();
    let stacks = [ellipsoids(1, [90, 50, 9], 2, 8), ellipsoids(2, [131, 47, 7], 30, 25), drifting_cells];
    for (number, pages) in stacks.iter().enumerate() {
        let parts = agreed(&format!("stack {number}"), &encoded(pages, &StackInfo::default(), Effort::Best));
        assert!(parts.contains("pile coding 4"), "stack {number}");
        met.extend(parts);
    }
    let parts = "copied voxels, two voxel values, break before the side, break before an edge, break over an edge, \
        ten rejected, recent voxel, numbered voxel, motion";
    assert_all_met(parts, &met);
}

#[test]
fn both_decoders_agree_on_tall_tiles() {
    let (mut dice, mut met) = (Rng::with_seed(1), plain::Met::new());
    let texture = Vec::from_iter((0..4000).map(|_| dice.u16(..3000)));
    for size in [[70, 37, 5, 1], [35, 9, 6, 3], [700, 2, 32, 2]] {
        let mut pages = pages_of(size, |[z, x, y, band]| match z == 4 && size[3] == 1 {
            true => 9,
            false => texture[80 * y + x] + (40 * z + 7 * band) as u16 + dice.u16(..20),
        });
        pages[2] = pages[1].clone();
        for (effort, threshold, coding) in
            [(Effort::Balanced, 0.0, 5), (Effort::Best, 0.0, 6), (Effort::Balanced, 3.0, 5)]
        {
            let (mut file, options) = (Vec::new(), Options::default().effort(effort).threshold(threshold));
            let mut encoder = StackEncoder::new(&mut file, &StackInfo::default(), &options).unwrap();
            pages.iter().for_each(|(_, page)| encoder.add_raster(None, page).unwrap());
            encoder.finish().unwrap();
            let name = format!("{size:?}, {options:?}");
            let parts = agreed(&name, &file);
            assert!(parts.contains(format!("pile coding {coding}").as_str()), "{name}: {parts:?}");
            met.extend(parts);
        }
    }
    assert_all_met("copy beside a tall tile, continuous leaf, tolerance", &met);
}

#[test]
fn both_decoders_agree_on_the_changes_of_a_still_scene() {
    let mut dice = Rng::with_seed(1);
    let scene = Vec::from_iter((0..4000).map(|_| dice.u16(..)));
    let pages = pages_of([60, 40, 5, 1], |[z, x, y, _]| if x / 5 == z && y < 6 { 7 } else { scene[60 * y + x] });
    for effort in [Effort::Fast, Effort::Balanced] {
        assert_all_met("pile coding 7", &agreed("the scene", &encoded(&pages, &StackInfo::default(), effort)));
    }
}
