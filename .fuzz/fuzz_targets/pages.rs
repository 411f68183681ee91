//! Any bytes as the pixels of a stack's pages, which must come back.
#![no_main]

use std::io::Cursor;

use qtc::{Effort, ImageInfo, Options, PixelFormat, Raster, SampleType, StackDecoder, StackEncoder, StackInfo};

libfuzzer_sys::fuzz_target!(init: qtc_fuzz::use_one_thread(), |data: &[u8]| {
    let [width, height, effort, rest @ ..] = data else { return };
    let (width, height) = (width % 127 + 1, height % 20 + 1);
    let info = ImageInfo::new(width.into(), height.into(), PixelFormat::grey(SampleType::U8));
    // Each byte is a run, so that pages are flat enough to be linked.
    let pixels = Vec::from_iter(rest.iter().flat_map(|byte| std::iter::repeat_n(byte % 8, usize::from(byte >> 3) + 1)));
    let pages = pixels.chunks_exact(usize::from(width) * usize::from(height)).take(40);
    let pages = Vec::from_iter(pages.map(|page| Raster::new(info.clone(), page.to_vec()).expect("a whole page")));
    let options = Options::default().effort([Effort::Fast, Effort::Balanced, Effort::Best][usize::from(effort % 3)]);
    let mut file = Vec::new();
    let mut encoder = StackEncoder::new(&mut file, &StackInfo::default(), &options).expect("it starts");
    pages.iter().for_each(|page| encoder.add_raster(None, page).expect("it encodes"));
    if encoder.finish().is_ok() {
        let mut stack = StackDecoder::new(Cursor::new(file)).expect("it opens");
        assert!((0..pages.len()).all(|page| stack.read_page(page).expect("it decodes") == pages[page]));
    }
});
