//! One walk of the tree that finds the pieces, and joins those that face each other across the seams between quadrants.

use super::runs::RunFinder;
use super::{Component, Components, Connectivity, Part};
use crate::analysis::forest::Forest;
use crate::error::{Error, Result};
use crate::geometry::{Block, Rect};
use crate::mask::Mask;
use crate::raster::Limits;
use crate::raster::bitmap::{BRICK_LOG2, BRICK_SIDE};

/// Pixels of one piece along a block's side, placed within the image.
struct Span {
    start: u32,
    end: u32,
    piece: u32,
}

/// The set pixels along the near and the far side of a block, in order: left and right, and then top and bottom.
type Rims = [[Vec<Span>; 2]; 2];

struct Search<'a> {
    mask: &'a Mask,
    connectivity: Connectivity,
    limits: Limits,
    finder: RunFinder,
    parts: Vec<Part>,
    pieces: Vec<Component>,
    forest: Forest,
}

pub(super) fn search(mask: &Mask, connectivity: Connectivity, limits: Limits) -> Result<Components> {
    let (finder, parts, pieces, forest) = Default::default();
    let mut search = Search { mask, connectivity, limits, finder, parts, pieces, forest };
    search.visit(Block::at(0, 0, mask.size().root().side_log2().max(BRICK_LOG2)))?;
    let Search { parts, pieces: mut list, mut forest, .. } = search;

    // No set has a higher number than its first piece, so the sets can be gathered in place.
    let (sets, mut count) = (forest.number(), 0);
    for (piece, &set) in sets.iter().enumerate() {
        let (set, piece) = (set as usize, list[piece]);
        list[set] = if set == count { piece } else { list[set].with(piece) };
        count += usize::from(set == count);
    }
    list.truncate(count);
    let mut order = Vec::from_iter((0u32..).zip(&list).map(|(set, component)| (component.rank(), set)));
    order.sort_unstable();
    let mut label_of_set = vec![0; count];
    (1..).zip(order).for_each(|(label, (_, set))| label_of_set[set as usize] = label);
    list.sort_unstable_by_key(Component::rank);
    let labels = sets.iter().map(|&set| label_of_set[set as usize]).collect();
    Ok(Components { mask: mask.clone(), connectivity, parts, labels, list })
}

impl Search<'_> {
    fn visit(&mut self, block: Block) -> Result<Rims> {
        let Some(inside) = Rect::from(block).intersection(self.mask.size().into()) else { return Ok(Rims::default()) };
        match (self.mask.uniform_value(block), block.quadrants().filter(|_| block.side_log2() > BRICK_LOG2)) {
            (Some(false), _) => Ok(Rims::default()),
            (Some(true), _) => {
                let piece = self.start_part(block, true)?;
                self.forest.add();
                self.pieces.push(Component::solid(inside));
                let both = |start, end| [(); 2].map(|()| vec![Span { start, end, piece }]);
                Ok([both(inside.y, inside.bottom()), both(inside.x, inside.right())])
            }
            (None, None) => self.visit_brick(block),
            (None, Some([north_west, north_east, south_west, south_east])) => {
                let mut half = |west, east| {
                    let pair = [self.visit(west)?, self.visit(east)?];
                    Ok::<_, Error>(self.sew(pair, 0))
                };
                // The seam between whole halves also joins the quadrants that meet only at a corner.
                let pair = [half(north_west, north_east)?, half(south_west, south_east)?];
                Ok(self.sew(pair, 1))
            }
        }
    }

    /// Makes room for the pieces of a block, and gives the number of its first.
    fn start_part(&mut self, block: Block, is_solid: bool) -> Result<u32> {
        /// A piece's own record, and what numbering and sorting the pieces adds.
        const PIECE_BYTES: usize = size_of::<Component>() + 24;
        const MOST_IN_BRICK: u32 = BRICK_SIDE * BRICK_SIDE / 2;
        let count = self.pieces.len();
        self.limits.check_bytes("the components", count as u64, PIECE_BYTES)?;
        let first_piece = u32::try_from(count).ok().filter(|&count| count < u32::MAX - MOST_IN_BRICK);
        let first_piece = first_piece
            .filter(|_| self.pieces.try_reserve(MOST_IN_BRICK as usize).is_ok())
            .ok_or_else(|| Error::limit(format!("there is no room for over {count} components; split the mask")))?;
        self.parts.push(Part { block, first_piece, is_solid });
        Ok(first_piece)
    }

    fn visit_brick(&mut self, brick: Block) -> Result<Rims> {
        let (first_piece, mut rims) = (self.start_part(brick, false)?, Rims::default());
        for run in self.finder.find(self.mask, brick, self.connectivity) {
            let piece = first_piece + run.piece;
            let rect = Rect::new(brick.x() + run.start, brick.y() + run.y, run.end - run.start, 1);
            match self.pieces.get_mut(piece as usize) {
                Some(known) => *known = known.with(Component::solid(rect)),
                None => {
                    self.forest.add();
                    self.pieces.push(Component::solid(rect));
                }
            }
            let [[left, right], [top, bottom]] = &mut rims;
            let touch = |touches: bool, rim: &mut Vec<Span>, start, end| match rim.last_mut() {
                _ if !touches => {}
                Some(last) if last.end == start => last.end = end,
                _ => rim.push(Span { start, end, piece }),
            };
            touch(run.start == 0, left, rect.y, rect.bottom());
            touch(run.end == BRICK_SIDE, right, rect.y, rect.bottom());
            touch(run.y == 0, top, rect.x, rect.right());
            touch(run.y == BRICK_SIDE - 1, bottom, rect.x, rect.right());
        }
        Ok(rims)
    }

    /// Joins two blocks that follow one another across (`axis` 0) or down (1), and gives the rims of the pair.
    fn sew(&mut self, [mut first, mut second]: [Rims; 2], axis: usize) -> Rims {
        let (slack, mut facing) = (self.connectivity.slack(), &second[axis][0][..]);
        for span in &first[axis][1] {
            facing = &facing[facing.iter().take_while(|other| other.end + slack <= span.start).count()..];
            for other in facing.iter().take_while(|other| other.start < span.end + slack) {
                self.forest.join(span.piece, other.piece);
            }
        }
        first[axis][1] = std::mem::take(&mut second[axis][1]);
        first[1 - axis].iter_mut().zip(&mut second[1 - axis]).for_each(|(rim, more)| rim.append(more));
        first
    }
}
