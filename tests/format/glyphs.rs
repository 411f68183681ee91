//! Both decoders on the coding of `docs/format-glyphs.md`.

#[path = "../library/print.rs"]
mod print;

use qtc::{Effort, ImageInfo, Options, PixelFormat, Raster, Size, StackInfo};

use super::stacks::{self, assert_all_met};
use super::{agreed, plain};

fn grey_page(seed: u64, [width, height, pitch]: [usize; 3]) -> Raster {
    let samples = print::page(seed, width, height, pitch).into_iter().map(|ink| if ink { 9u8 } else { 200 });
    Raster::from_vec(Size::new(width as u32, height as u32), 1, samples.collect()).unwrap()
}

/// White is 1, as in most scans.
fn bilevel_page(seed: u64, [width, height, pitch]: [usize; 3]) -> Raster {
    let byte = |pixels: &[bool]| (0..).zip(pixels).map(|(x, &ink)| u8::from(!ink) << (7 - x)).sum::<u8>();
    let rows = print::page(seed, width, height, pitch).chunks(width).flat_map(|row| row.chunks(8).map(byte)).collect();
    Raster::new(ImageInfo::new(width as u32, height as u32, PixelFormat::BILEVEL), rows).unwrap()
}

#[test]
fn both_decoders_agree_on_every_part_of_the_glyphs() {
    let mut met = plain::Met::new();
    let pages = [bilevel_page(1, [1100, 3100, 34]), grey_page(2, [600, 330, 40]), bilevel_page(3, [9200, 90, 45])];
    for (number, page) in pages.iter().enumerate() {
        let parts =
            agreed(&format!("page {number}"), &qtc::encode(page, &Options::default().effort(Effort::Best)).unwrap());
        assert!(parts.contains("coding 15"), "page {number}");
        met.extend(parts);
    }
    let parts = "bare file, second sheet, later segment, ink besides glyphs, member glyph, like glyph, fresh glyph, \
        tame glyph, exact glyph, wild glyph, full class, moved class, moved baseline, raised glyph";
    assert_all_met(parts, &met);
}

#[test]
fn both_decoders_agree_on_pages_that_share_glyphs() {
    for page in [bilevel_page, grey_page] {
        let pages = Vec::from_iter((0..3).map(|seed| (None, page(seed, [1050, 310, 50 + 7 * seed as usize]))));
        let met = stacks::agreed("the pages", &stacks::encoded(&pages, &StackInfo::default(), Effort::Best));
        assert_all_met("pile coding 15, ink besides glyphs", &met);
    }
}
