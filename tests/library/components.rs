//! Connected components, against flood fill.

use qtc::{Connectivity, Effort, Limits, Mask, Metadata, Options, Pixel, PixelFormat, Rect, SampleType, Size};

use crate::support::*;

/// The pixels of each component, in the order that a raster scan meets them.
fn flood_fill(flat: &Flat<bool>, connectivity: Connectivity) -> Vec<Vec<(u32, u32)>> {
    let (Size { width, height }, mut unseen, mut found) = (flat.size, flat.values.clone(), Vec::new());
    let steps = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)];
    let steps = &steps[..if connectivity == Connectivity::Four { 4 } else { 8 }];
    let mut take =
        |&(x, y): &(u32, u32)| x < width && y < height && std::mem::take(&mut unseen[(y * width + x) as usize]);
    for start in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let (mut pixels, mut done) = (Vec::from_iter(Some(start).filter(&mut take)), 0);
        while let Some(&(x, y)) = pixels.get(done) {
            let around =
                steps.iter().map(|&(across, down)| (x.wrapping_add_signed(across), y.wrapping_add_signed(down)));
            pixels.extend(around.filter(&mut take));
            done += 1;
        }
        found.extend((done > 0).then_some(pixels));
    }
    found
}

#[track_caller]
fn assert_agrees_with_flood_fill(flat: &Flat<bool>, connectivity: Connectivity, min_area: u64) {
    let (mut wanted, mut components) =
        (flood_fill(flat, connectivity), flat.mask().components(connectivity, Limits::default()).unwrap());
    wanted.retain(|pixels| pixels.len() as u64 >= min_area);
    components.retain(|component| component.area >= min_area);
    assert_eq!(components.as_slice().len(), wanted.len());

    let mut labels = flat.map(|_| 0u32);
    for ((label, pixels), component) in (1..).zip(&wanted).zip(components.as_slice()) {
        pixels.iter().for_each(|&(x, y)| labels.values[(y * flat.size.width + x) as usize] = label);
        let (xs, ys): (Vec<_>, Vec<_>) = pixels.iter().copied().unzip();
        let [(x, right), (y, bottom)] = [xs, ys].map(|all| (*all.iter().min().unwrap(), all.iter().max().unwrap() + 1));
        assert_eq!((component.area, component.first_pixel), (pixels.len() as u64, pixels[0]));
        assert_eq!(component.bounding_box, Rect::new(x, y, right - x, bottom - y));
    }
    assert_eq!(components.to_mask(), labels.map(|&label| label != 0).mask());
    for index in [0, wanted.len() / 2, wanted.len()] {
        let own = (index < wanted.len()).then(|| labels.map(|&label| label as usize == index + 1).mask());
        assert_eq!(components.mask_of(index), own);
    }

    let sample = [SampleType::U8, SampleType::U16, SampleType::U32];
    let sample = sample.into_iter().find(|sample| (wanted.len() as u64) < 1 << sample.bits()).unwrap();
    let map = labels.map(|label| Pixel::from_bytes(&label.to_le_bytes()[..sample.bytes()]));
    let mut file = Vec::new();
    components.write_labels(&mut file, &Metadata::default(), &Options::default().effort(Effort::Fast)).unwrap();
    assert!(file == encoded(&map.raster(PixelFormat::grey(sample)), Effort::Fast), "the label maps differ");
}

#[test]
fn components_are_what_flood_fill_finds() {
    for_seeds(250, |dice| {
        let (any, middling) = (any_size(dice), Size::new(dice.u32(120..400), dice.u32(120..400)));
        let size = if dice.u8(..40) == 0 { FOUR_TILES } else { pick(dice, &[any, any, middling]) };
        let connectivity = pick(dice, &[Connectivity::Four, Connectivity::Eight]);
        assert_agrees_with_flood_fill(&Flat::any_mask(dice, size), connectivity, pick(dice, &[0, 0, 2, 70, 5000]));
    });
}

#[test]
fn squares_that_meet_at_corners_join_only_when_8_connected() {
    for (side, connectivity) in
        [1, 64, 128].into_iter().flat_map(|side| [(side, Connectivity::Four), (side, Connectivity::Eight)])
    {
        let board = Flat::from_fn(Size::new(400, 390), |x, y| (x / side + y / side) % 2 == 1);
        assert_agrees_with_flood_fill(&board, connectivity, 0);
    }
}

#[test]
fn a_vast_mask_is_labelled_without_its_pixels() {
    let side = 1 << 26;
    let [big, small] = [Rect::new(0, 0, 1 << 20, 1 << 20), Rect::new(side - 3, side - 2, 3, 2)];
    let mask = Mask::from_rect(side, side, big) | Mask::from_rect(side, side, small);
    let components = mask.components(Connectivity::Eight, Limits::default()).unwrap();
    assert_eq!(Vec::from_iter(components.as_slice().iter().map(|part| part.bounding_box)), [big, small]);
    let mut file = Vec::new();
    components.write_labels(&mut file, &Metadata::default(), &Options::default()).unwrap();
    assert_eq!(opened(&file).edges().unwrap(), mask.edges());
}

#[test]
fn too_many_components_are_refused() {
    let mut limits = Limits::default();
    limits.max_bytes = 100_000;
    let board = Mask::from_fn(256, 256, |x, y| (x + y) % 2 == 0);
    assert_refused(board.components(Connectivity::Four, limits), &["the components", "Limits::max_bytes"]);
}
