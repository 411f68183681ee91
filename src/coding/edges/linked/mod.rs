//! Follows the edges of a pile's tiles, each guided by those of the page before. One model learns through them all.

mod before;
mod contexts;
mod near;
mod page;

use before::PageBefore;
pub(in crate::coding) use contexts::{LINKED_CODES, LINKED_ROWS};

use super::modelled::Trained;
use super::quick::{Codes, Quick};
use super::symbols::{SYMBOLS, Symbols};
use super::{Entropy, Learning, Modelled, Source, rows, values};
use crate::coding::bit_io::{BitReader, BitWriter};
use crate::coding::model::{RangeDecoder, RangeEncoder};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::runs::{Layers, Runs};
use crate::simd::vectorized;

static CODES: Codes<LINKED_CODES> = Codes::new(include_bytes!("../../priors/linked-prefix.bin"), 0);

fn priors() -> &'static [[i8; SYMBOLS]; LINKED_ROWS] {
    static PRIORS: Trained<{ LINKED_ROWS * SYMBOLS }> = Trained(*include_bytes!("../../priors/linked.bin"));
    PRIORS.rows()
}

pub(in crate::coding) fn encode(layers: &Layers, size: Size, entropy: Entropy, out: Vec<u8>) -> Vec<u8> {
    match entropy {
        Entropy::Modelled => vectorized!(simd => {
            let mut symbols = Modelled::new(simd, RangeEncoder::new(out), priors(), Learning::of_pile(layers.edges()));
            code(&mut symbols, layers, layers.pages.len(), size);
            symbols.coder.finish()
        }),
        Entropy::PrefixCodes => {
            let mut writer = Quick { bits: BitWriter::new(out), codes: &CODES };
            code(&mut writer, layers, layers.pages.len(), size);
            writer.bits.finish()
        }
    }
}

pub(in crate::coding) fn decode(
    bytes: &[u8],
    pages: usize,
    size: Size,
    pixel_bytes: usize,
    entropy: Entropy,
) -> Result<Layers> {
    let unknown = Layers { values: Vec::new(), pixel_bytes, pages: Vec::new() };
    let (layers, ending) = match entropy {
        Entropy::Modelled => vectorized!(simd => {
            let mut symbols = Modelled::new(simd, RangeDecoder::new(bytes), priors(), Learning::default());
            (code(&mut symbols, &unknown, pages, size), symbols.coder.finish())
        }),
        Entropy::PrefixCodes => vectorized!(_simd => {
            let mut reader = Quick { bits: BitReader::new(bytes), codes: &CODES };
            (code(&mut reader, &unknown, pages, size), reader.bits.finish())
        }),
    };
    let layers = layers.ok_or_else(|| Error::damaged("a pile's edges do not fit together"))?;
    ending.map(|()| layers)
}

/// Codes the values and the rows of so many `pages`. A decoder passes layers with no pages, and gets them unless the
/// stream is damaged.
#[inline(always)]
pub(in crate::coding) fn code<C: Symbols>(
    symbols: &mut C,
    layers: &Layers,
    pages: usize,
    size: Size,
) -> Option<Layers> {
    let (unknown, pixel_bytes) = (Runs::with_capacity(size, 0), layers.pixel_bytes);
    let listed = Source { runs: &unknown, values: &layers.values, pixel_bytes };
    let (values, mut numbering) = values::code_list(symbols, listed, 2, size.area() * pages as u64)?;
    let (mut guide, mut out, mut has_repeated) = (PageBefore::new(size), Vec::<Runs>::new(), false);
    for page in 0..pages {
        let source = if C::DECODES { &unknown } else { &layers.pages[page] };
        if page > 0 {
            let repeats = !C::DECODES && *source == layers.pages[page - 1];
            has_repeated = symbols.symbol(contexts::repeat(has_repeated), repeats.into()) > 0;
        }
        if has_repeated {
            out.extend(out.last().cloned());
            continue;
        }
        let first = guide.turn_page();
        let runs = rows::code(symbols, &mut guide, source, &mut numbering, first)?;
        out.extend(C::DECODES.then_some(runs));
    }
    numbering.is_complete().then_some(Layers { values, pixel_bytes, pages: out })
}
