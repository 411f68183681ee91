//! Masks in memory obey the laws of sets.

use qtc::{Mask, Rect, Size};

use crate::support::*;

fn for_triples(mut law: impl FnMut(&Mask, &Mask, &Mask)) {
    for_seeds(60, |dice| {
        let size = any_size(dice);
        let [a, b, c] = [(); 3].map(|()| Flat::any_mask(dice, size).mask());
        law(&a, &b, &c);
    });
}

#[test]
fn operations_match_logic_on_each_pixel() {
    for_seeds(150, |dice| {
        let size = if dice.u8(..50) == 0 { FOUR_TILES } else { any_size(dice) };
        let [flat_a, flat_b] = [(); 2].map(|()| Flat::any_mask(dice, size));
        let (a, b) = (flat_a.mask(), flat_b.mask());
        for (result, (operation, logic)) in [&a | &b, &a & &b, &a - &b, &a ^ &b].into_iter().zip(OPERATIONS) {
            let wanted = flat_a.zip(&flat_b, logic);
            assert_eq!(result, wanted.mask(), "{operation:?}");
            assert_eq!(result.area(), wanted.area(), "{operation:?}");
        }
        assert_eq!(a.complement(), flat_a.map(|set| !set).mask());
        assert_eq!(a.intersection_area(&b).unwrap(), (&a & &b).area());
    });
}

#[test]
fn pixels_survive_every_way_in_and_out() {
    for_seeds(100, |dice| {
        let size = any_size(dice);
        let flat = Flat::any_mask(dice, size);
        let (mask, raster) = (flat.mask(), flat.bilevel());
        assert!(Flat::from_fn(size, |x, y| mask.get(x, y)) == flat);
        assert!(!mask.get(size.width, 0) && !mask.get(0, size.height));
        assert_eq!(mask.to_raster(qtc::Limits::default()).unwrap(), raster);
        assert_eq!(Mask::from_raster(&raster, None).unwrap(), mask);
        assert_eq!(Mask::from_raster(&flat.painted(GREY, [&[0], &[1]]), None).unwrap(), mask);
        assert_eq!(Mask::from_bit_rows((0..size.height).map(|y| raster.bit_row(y).unwrap())).unwrap(), mask);
    });
}

#[test]
fn bytes_in_rows_and_in_columns_are_set_where_they_are_not_zero() {
    for_seeds(100, |dice| {
        let size = any_size(dice);
        let mask = Flat::any_mask(dice, size).mask();
        let (across, down) = (0..size.width, 0..size.height);
        let by_rows = Vec::from_iter(down.clone().flat_map(|y| across.clone().map(move |x| (x, y))));
        let by_columns = Vec::from_iter(across.flat_map(|x| down.clone().map(move |y| (x, y))));
        let mut bytes = |places: &[(u32, u32)]| {
            Vec::from_iter(places.iter().map(|&(x, y)| if mask.get(x, y) { dice.u8(1..) } else { 0 }))
        };
        let (rows, columns) = (bytes(&by_rows), bytes(&by_columns));
        assert_eq!(Mask::from_byte_rows(size, &rows).unwrap(), mask);
        assert_eq!(Mask::from_byte_columns(size, &columns).unwrap(), mask);
        assert!(mask.to_byte_rows(Default::default()).unwrap().into_iter().eq(rows.iter().map(|&byte| byte.min(1))));
        assert!(Mask::from_byte_rows(size, &rows[1..]).is_err());
    });
}

#[test]
fn a_rectangle_sets_its_pixels_and_a_bounding_box_holds_all_that_are_set() {
    for_seeds(200, |dice| {
        let size = any_size(dice);
        let Size { width, height } = size;
        let rect = Rect::new(dice.u32(..width), dice.u32(..height), dice.u32(..=width), dice.u32(..=height));
        let boxed = Mask::from_rect(width, height, rect);
        assert_eq!(boxed, Mask::from_fn(width, height, |x, y| rect.contains(x, y)));
        let mask = boxed & Flat::any_mask(dice, size).mask();
        let pixels = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        let (xs, ys): (Vec<_>, Vec<_>) = pixels.filter(|&(x, y)| mask.get(x, y)).unzip();
        let span = |all: &[u32]| all.iter().min().zip(all.iter().max()).map(|(low, high)| (*low, high - low + 1));
        let wanted = span(&xs).zip(span(&ys)).map(|((x, width), (y, height))| Rect::new(x, y, width, height));
        assert_eq!(mask.bounding_box(), wanted);
    });
}

#[test]
fn de_morgans_laws_hold() {
    for_triples(|a, b, _| assert_eq!([!(a | b), !(a & b)], [!a & !b, !a | !b]));
}

#[test]
fn operations_commute_and_associate() {
    for_triples(|a, b, c| {
        assert_eq!([a | b, a & b, a ^ b], [b | a, b & a, b ^ a]);
        assert_eq!([(a | b) | c, (a & b) & c, (a ^ b) ^ c], [a | (b | c), a & (b & c), a ^ (b ^ c)]);
    });
}

#[test]
fn union_and_intersection_distribute() {
    for_triples(|a, b, c| assert_eq!([a & (b | c), a | (b & c)], [(a & b) | (a & c), (a | b) & (a | c)]));
}

#[test]
fn a_mask_and_its_complement_partition_the_image() {
    for_triples(|a, _, _| {
        let Size { width, height } = a.size();
        assert_eq!([a | !a, a & !a, !!a], [Mask::full(width, height), Mask::empty(width, height), a.clone()]);
    });
}

#[test]
fn the_largest_masks_cost_only_their_leaves() {
    let side = Size::MAX_SIDE - 1;
    let full = Mask::full(side, side) - Mask::empty(side, side);
    assert_eq!((full.area(), full.leaves().count()), (u64::from(side).pow(2), 1));
}

#[test]
fn a_mask_of_no_pixels_has_no_area_and_no_leaves() {
    let mask = Mask::full(0, 70) | Mask::from_fn(0, 70, |_, _| true);
    assert_eq!((mask.area(), mask.leaves().count()), (0, 0));
    assert_refused(mask.to_raster(qtc::Limits::default()), &["0 x 70"]);
}

#[test]
fn different_sizes_are_refused_naming_both() {
    let (a, b) = (Mask::empty(3, 4), Mask::empty(4, 3));
    assert_refused(a.union(&b), &["3 x 4", "4 x 3"]);
    assert_refused(a.intersection_area(&b), &["3 x 4", "4 x 3"]);
}

#[test]
#[should_panic(expected = "3 x 4 and 4 x 3")]
fn operators_panic_on_different_sizes() {
    let _ = Mask::empty(3, 4) | Mask::empty(4, 3);
}
