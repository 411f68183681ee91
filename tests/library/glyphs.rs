//! Files whose tiles share glyphs do all that others do.

use std::io::Cursor;

use fastrand::Rng;
use qtc::{
    CombineOptions, Effort, Options, Raster, Rect, Salvage, SetOperation, Size, StackDecoder, StackEncoder, StackInfo,
    View,
};

use crate::print;
use crate::support::{Flat, encoded, opened};

const SIZE: Size = Size::new(1300, 2200);

fn printed(seed: u64, size: Size, pitch: usize) -> Flat<bool> {
    let ink = print::page(seed, size.width as usize, size.height as usize, pitch);
    Flat::from_fn(size, |x, y| ink[(y * size.width + x) as usize])
}

fn within(page: &Flat<bool>, part: Rect) -> Raster {
    Flat::from_fn(part.size(), |x, y| page.at(part.x + x, part.y + y)).bilevel()
}

fn stack_of(pages: &[Raster]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder =
        StackEncoder::new(&mut file, &StackInfo::default(), &Options::default().effort(Effort::Best)).unwrap();
    pages.iter().for_each(|page| encoder.add_raster(None, page).unwrap());
    encoder.finish().unwrap();
    file
}

#[test]
fn print_comes_back_exactly_at_any_size() {
    for seed in 0..40 {
        let mut dice = Rng::with_seed(seed);
        let sides = [dice.u32(1..200), dice.u32(1000..1100)];
        let size = if dice.bool() { Size::new(sides[0], sides[1]) } else { Size::new(sides[1], sides[0]) };
        let page = printed(seed, size, dice.usize(18..60));
        let page = if dice.bool() { page.map(|ink| !ink) } else { page }.bilevel();
        assert!(qtc::decode(&encoded(&page, Effort::Best)).unwrap() == page, "seed {seed}");
    }
}

#[test]
fn a_letter_costs_far_less_once_its_class_is_known_anywhere_on_the_page_or_on_another() {
    // Each line is in a tile of its own, or on a page of its own.
    let lines = Vec::from_iter((0..6).map(|seed| printed(seed, Size::new(1000, 70), 45)));
    let apart: usize = lines.iter().map(|line| encoded(&line.bilevel(), Effort::Best).len()).sum();
    let tall =
        Flat::from_fn(Size::new(1000, 6 * 1024), |x, y| y % 1024 < 70 && lines[y as usize / 1024].at(x, y % 1024));
    let pages = Vec::from_iter(lines.iter().map(Flat::bilevel));
    for together in [encoded(&tall.bilevel(), Effort::Best), stack_of(&pages)] {
        assert!(10 * together.len() < 9 * apart, "{} and {apart}", together.len());
    }
}

#[test]
fn windows_previews_and_threads_change_nothing() {
    let page = printed(1, SIZE, 90);
    let (raster, best) = (page.bilevel(), Options::default().effort(Effort::Best));
    let [one, many] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| qtc::encode(&raster, &best).unwrap())
    });
    assert!(one == many);
    for file in [one, qtc::encode(&raster, &best.progressive(true)).unwrap()] {
        for part in [Rect::new(1000, 2000, 300, 200), Rect::new(3, 1000, 1100, 60), Rect::new(7, 9, 1, 1)] {
            assert!(opened(&file).read_view(&View::default().window(part)).unwrap() == within(&page, part), "{part:?}");
        }
    }
}

#[test]
fn a_set_operation_gives_the_file_that_encoding_its_result_does() {
    let page = printed(2, SIZE, 90);
    let block = Flat::from_fn(SIZE, |x, y| x < 500 && y > 1500);
    let files = [&page, &block].map(|mask| encoded(&mask.bilevel(), Effort::Best));
    let (mut operands, mut file) = (files.each_ref().map(|file| opened(file)), Vec::new());
    qtc::combine(SetOperation::Difference, &mut operands, &CombineOptions::default().effort(Effort::Best), &mut file)
        .unwrap();
    assert!(file == encoded(&page.zip(&block, |a, b| a && !b).bilevel(), Effort::Best));
}

#[test]
fn damage_costs_the_strips_from_there_down_and_is_never_a_wrong_pixel() {
    let page = printed(3, Size::new(1100, 3000), 120);
    let file = encoded(&page.bilevel(), Effort::Best);
    let mut flipped = file.clone();
    flipped[file.len() * 6 / 10] ^= 4;
    for damaged in [&flipped[..], &file[..file.len() * 6 / 10]] {
        assert!(qtc::decode(damaged).is_err());
        let mut salvage = Salvage::new(Cursor::new(damaged)).unwrap();
        assert_eq!(salvage.missing().iter().map(|part| part.size().area()).sum::<u64>(), 1100 * (3000 - 1024));
        let kept = Flat::from_fn(page.size, |x, y| y < 1024 && page.at(x, y));
        assert!(salvage.read_view(&View::default()).unwrap() == kept.bilevel());
    }
}

#[test]
fn a_page_of_a_document_is_read_in_any_order() {
    let pages =
        Vec::from_iter((0..4).map(|seed| printed(seed, Size::new(1100, 1100), 150 + 11 * seed as usize).bilevel()));
    let mut stack = StackDecoder::new(Cursor::new(stack_of(&pages))).unwrap();
    assert!([3, 0, 2, 1].into_iter().all(|page| stack.read_page(page).unwrap() == pages[page]));
}
