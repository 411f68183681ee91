//! The rich coding of a pile of labels or of two values: one model for all its pages, which sees the two before.
//!
//! A *stretch* of a row that is flat in the rows above and in the page before is one decision, so time follows the
//! boundaries. Any other pixel is asked "is it this value?" for one candidate after another.

mod candidates;
mod counters;
mod list;
mod motion;
mod pages;
mod plane;
mod question;
mod scene;

use std::sync::LazyLock;

use counters::COUNTERS;
use pages::PageCoder;
use question::NETWORK;

use crate::coding::model::{Coder, Mixing, Priors, RangeDecoder, RangeEncoder, Shape};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::runs::Layers;
use crate::simd::vectorized;

pub(in crate::coding) const SHAPE: Shape = Shape { counters: COUNTERS, mixing: Mixing::Network(NETWORK) };

pub(super) static PRIORS: LazyLock<Priors> =
    LazyLock::new(|| Priors::new(&SHAPE, include_bytes!("../../priors/voxels.bin")));

/// With more edges than this a pile is noise, and its runs would take more memory than a byte for each pixel.
fn most_edges(pages: usize, size: Size) -> usize {
    pages * size.area() as usize / 4
}

/// Appends the layers to `out`, unless they have too many edges.
pub(in crate::coding) fn encode(layers: &Layers, out: Vec<u8>) -> Option<Vec<u8>> {
    let (pages, size) = (layers.pages.len(), layers.pages[0].size());
    let mut encoder = (layers.edges() <= most_edges(pages, size)).then(|| RangeEncoder::new(out))?;
    code(&mut encoder, &PRIORS, layers, pages, size).map(|_| encoder.finish())
}

/// Decodes at least two `pages`.
pub(in crate::coding) fn decode(bytes: &[u8], pages: usize, size: Size, pixel_bytes: usize) -> Result<Layers> {
    let (mut decoder, blank) =
        (RangeDecoder::new(bytes), Layers { values: Vec::new(), pixel_bytes, pages: Vec::new() });
    let layers = code(&mut decoder, &PRIORS, &blank, pages, size);
    let layers = layers.ok_or_else(|| Error::damaged("a pile has too many edges, or lists a value that it lacks"))?;
    decoder.finish().map(|()| layers)
}

/// Gives the layers as a decoder has them, unless no encoder would have coded them. A decoder's source is empty.
pub(in crate::coding) fn code<C: Coder>(
    coder: &mut C,
    priors: &Priors,
    source: &Layers,
    page_count: usize,
    size: Size,
) -> Option<Layers> {
    let (mut counters, pixel_bytes) = (priors.counters(), source.pixel_bytes);
    let values = list::code(coder, &mut counters, &source.values, pixel_bytes, page_count as u64 * size.area());
    let count = (values.len() / pixel_bytes) as u16;
    let pages = vectorized!(simd => {
        let model = PageCoder::new(simd, priors, counters, page_count, size, count);
        model.code_all(coder, &source.pages, page_count, most_edges(page_count, size))
    })?;
    Some(Layers { values, pixel_bytes, pages })
}
