//! Shows the trainer what the models of glyphs see.

use super::encode::{Ink, SheetPile};
pub(in crate::coding) use super::priors::SHAPES;
use super::script::Segment;
use super::sheet::sheet_of;
use super::{plan, priors, stream};
use crate::coding::Stored;
use crate::coding::model::Coder;
use crate::raster::Raster;
use crate::raster::tile::Window;

/// Codes the glyphs of an image's first sheet as one segment. What the models see does not depend on their priors.
pub(in crate::coding) fn code(coder: &mut impl Coder, image: &Raster) {
    let windows = Window::all(image.as_bytes(), image.size().width, image.format(), 0).into_iter();
    let first = windows.filter(|&(block, _)| sheet_of(block).morton() == 0);
    let piles =
        Vec::from_iter(first.map(|(block, window)| SheetPile { block, tiles: vec![Stored::cut(&window)], best: None }));
    if let Some(mut ink) = Ink::of(&piles, image.size(), image.format()) {
        let lines = plan::plan(&ink.pages).into_iter().flat_map(|segment| segment.pages).flatten().collect();
        let segments = [Segment { strip: 0, pages: vec![lines] }];
        stream::code(std::slice::from_mut(coder), &priors::TRAINED, &segments, &mut ink.pages);
    }
}
