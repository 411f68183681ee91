//! Any bytes as a stack, as the payload of a pile, and as the pixels of pages that must come back.
#![no_main]

use std::io::Cursor;

use qtc::{Effort, ImageInfo, Limits, Options, PixelFormat, Raster, SampleType, StackDecoder, StackEncoder, StackInfo};

fn read(file: &[u8]) {
    let mut limits = Limits::default();
    (limits.max_bytes, limits.max_pixels) = (1 << 16, 1 << 19);
    let Ok(mut stack) = StackDecoder::salvage(Cursor::new(file), limits) else { return };
    _ = stack.verify();
    _ = stack.find("a");
    _ = stack.read_page(stack.page_count() - 1);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    read(&[b"\x89QT\x02", data].concat());

    let [pages, width, height, coding, rest @ ..] = data else { return };
    let (pages, width, height) = (pages % 6 + 2, width % 127 + 1, height % 20 + 1);
    let tag = 2 * (rest.len() + 1).min(8191);
    let directory = [8, pages << 3 | 1, 7, 0, 1, width, height, tag as u8 | 128, (tag >> 7) as u8];
    read(&[b"\x89QT\x02\x01", &directory[..], &[0; 4], &[*coding], rest, &[0; 4]].concat());

    let info = ImageInfo::new(width.into(), height.into(), PixelFormat::grey(SampleType::U8));
    // Each byte is a run, so that pages are flat enough to be linked.
    let pixels = Vec::from_iter(rest.iter().flat_map(|byte| std::iter::repeat_n(byte % 8, usize::from(byte >> 3) + 1)));
    let pages = pixels.chunks_exact(usize::from(width) * usize::from(height)).take(40);
    let pages = Vec::from_iter(pages.map(|page| Raster::new(info.clone(), page.to_vec()).expect("a whole page")));
    let options = Options::default().effort([Effort::Fast, Effort::Balanced, Effort::Best][usize::from(coding % 3)]);
    let mut file = Vec::new();
    let mut encoder = StackEncoder::new(&mut file, &StackInfo::default(), &options).expect("it starts");
    pages.iter().for_each(|page| encoder.add_raster(None, page).expect("it encodes"));
    if encoder.finish().is_ok() {
        let mut stack = StackDecoder::new(Cursor::new(file)).expect("it opens");
        assert!((0..pages.len()).all(|page| stack.read_page(page).expect("it decodes") == pages[page]));
    }
});
