//! The pages of a stack come back, in any order, whatever their number, shapes and likeness.

use std::io::Cursor;

use fastrand::Rng;
use qtc::{Effort, Options, Pixel, PixelFormat, Raster, Size, StackDecoder, StackEncoder, StackInfo};

use crate::support::*;

pub fn encoded_stack(pages: &[Raster], is_named: bool, options: &Options) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = StackEncoder::new(&mut file, &StackInfo::default(), options).unwrap();
    for (number, page) in pages.iter().enumerate() {
        encoder.add_raster(is_named.then(|| format!("{number}.png")).as_deref(), page).unwrap();
    }
    encoder.finish().unwrap();
    file
}

/// Pages that mostly are the one before moved a little, and now and then the same or something new.
fn drifting(dice: &mut Rng, size: Size, format: PixelFormat, depth: usize) -> Vec<Raster> {
    let palette = Vec::from_iter((0..pick(dice, &[2, 2, 3, 7, 300])).map(|_| any_pixel(dice, format)));
    let mut flat: Flat<Pixel> = Flat::shapes(dice, size, &palette);
    let next = |_| {
        let (right, down) = (dice.u32(..3), dice.u32(..3));
        flat = match dice.u8(..9) {
            0 => Flat::shapes(dice, size, &palette),
            _ => Flat::from_fn(size, |x, y| flat.at((x + right) % size.width, (y + down) % size.height)),
        };
        flat.raster(format)
    };
    (0..depth).map(next).collect()
}

/// A disc that grows and moves, inside a ring of another label.
pub fn growing_discs(size: Size, depth: u32) -> Vec<Raster> {
    let label = |x: u32, y: u32, z: u32| {
        let distance = (x.abs_diff(size.width / 2 + z / 4).pow(2) + y.abs_diff(size.height / 2).pow(2)).isqrt();
        (distance * 16 / (size.height + z + (x * 7 + y * 13) / 16 % 5)).min(6) as u8
    };
    (0..depth).map(|z| Flat::from_fn(size, |x, y| Pixel::from_bytes(&[label(x, y, z)])).raster(GREY)).collect()
}

#[test]
fn every_page_comes_back_in_any_order() {
    for_seeds(40, |dice| {
        let depth = pick(dice, &[1, 2, 5, 31, 32, 33]);
        let size = if depth < 6 { any_size(dice) } else { Size::new(dice.u32(1..50), dice.u32(1..30)) };
        let (format, effort, is_named) = (any_format(dice), pick(dice, &EFFORTS), dice.u8(..4) == 0);
        let pages = drifting(dice, size, format, depth);
        let mut stack =
            StackDecoder::new(Cursor::new(encoded_stack(&pages, is_named, &Options::default().effort(effort))))
                .unwrap();
        assert_eq!((stack.page_count(), stack.effort()), (depth, effort));
        let mut order = Vec::from_iter(0..depth);
        dice.shuffle(&mut order);
        for page in order {
            assert!(stack.read_page(page).unwrap() == pages[page], "page {page} of {depth}, {size}, {format}");
            assert_eq!(stack.find(&format!("{page}.png")).unwrap(), is_named.then_some(page));
        }
        stack.verify().unwrap();
    });
}

#[test]
fn pages_of_unlike_shapes_come_back_and_the_bytes_do_not_depend_on_the_threads() {
    for_seeds(6, |dice| {
        let mut pages = Vec::new();
        for _ in 0..20 {
            let (size, format, depth) = (small_size(dice), any_format(dice), dice.usize(1..4));
            pages.extend(drifting(dice, size, format, depth));
        }
        let is_named = dice.bool();
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| encoded_stack(&pages, is_named, &Options::default()))
        });
        assert!(one == three);
        let mut stack = StackDecoder::new(Cursor::new(one)).unwrap().reading_ahead();
        assert!((0..pages.len()).all(|page| stack.read_page(page).unwrap() == pages[page]));
    });
}

#[test]
fn a_threshold_bounds_the_error_of_every_sample_in_every_page() {
    for_seeds(20, |dice| {
        let (size, threshold, effort) = (small_size(dice), dice.u8(1..40), pick(dice, &EFFORTS));
        let pages = drifting(dice, size, GREY, 4);
        let file = encoded_stack(&pages, false, &Options::default().effort(effort).threshold(threshold.into()));
        let mut stack = StackDecoder::new(Cursor::new(file)).unwrap();
        for (number, page) in pages.iter().enumerate() {
            let decoded = stack.read_page(number).unwrap();
            let worst = page.as_bytes().iter().zip(decoded.as_bytes()).map(|(a, b)| a.abs_diff(*b)).max();
            assert!(worst <= Some(threshold), "{worst:?} over {threshold}");
        }
    });
}

#[test]
fn like_pages_are_smaller_together_and_unrelated_ones_are_no_larger() {
    let alone = |pages: &[Raster], effort| pages.iter().map(|page| encoded(page, effort).len()).sum::<usize>();
    let together = |pages: &[Raster], effort| encoded_stack(pages, false, &Options::default().effort(effort)).len();
    let volume = growing_discs(Size::new(200, 150), 20);
    for effort in [Effort::Balanced, Effort::Best] {
        assert!(10 * together(&volume, effort) < 8 * alone(&volume, effort), "{effort:?}");
    }
    for_seeds(4, |dice| {
        let unrelated = Vec::from_iter((0..8).map(|_| Flat::any_image(dice, Size::new(120, 90), GREY).raster(GREY)));
        EFFORTS.into_iter().for_each(|effort| assert!(together(&unrelated, effort) <= alone(&unrelated, effort)));
    });
}

#[test]
fn a_run_of_blank_pages_takes_a_few_bytes() {
    let blank = vec![Flat::from_fn(Size::new(70, 50), |_, _| false).bilevel(); 5000];
    assert!(encoded_stack(&blank, false, &Options::default()).len() < 40);
}
