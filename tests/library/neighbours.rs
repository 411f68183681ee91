//! Neighbour finding, and the edges between values, against coordinates and flat arrays.

use std::io::Cursor;

use qtc::{Block, Decoder, Direction, Effort, Leaf, Limits, Mask, Options, Quadtree, Rect, Size};

use crate::support::*;

#[test]
fn a_neighbour_is_one_side_away() {
    for_seeds(2000, |dice| {
        let side_log2 = dice.u32(..=30);
        let last = (Size::MAX_SIDE >> side_log2) - 1;
        let [x, y] =
            [dice.u32(..=last), dice.u32(..=last)].map(|any| pick(dice, &[0, last, last / 2, any]) << side_log2);
        let block = Block::new(x, y, side_log2).unwrap();
        for direction in Direction::ALL {
            let (across, down) = direction.offset();
            let moved = x.checked_add_signed(across << side_log2).zip(y.checked_add_signed(down << side_log2));
            let wanted = moved.and_then(|(x, y)| Block::new(x, y, side_log2));
            assert_eq!(block.neighbour(direction), wanted);
            assert!(wanted.is_none_or(|other| other.neighbour(direction.opposite()) == Some(block)));
        }
    });
}

#[test]
fn the_neighbours_of_a_leaf_are_the_leaves_that_touch_it() {
    for_seeds(150, |dice| {
        let size = small_size(dice);
        let flat = Flat::any_mask(dice, size);
        let (mask, tree, leaves) = (flat.mask(), Quadtree::from_raster(&flat.bilevel()), flat.maximal_blocks());
        let plain = |leaf: Leaf<bool>| (leaf.block, leaf.value);
        let bit = |leaf: Leaf| (leaf.block, leaf.value.as_bytes() == [1]);
        assert!(mask.leaf_at(size.width, 0).is_none() && tree.leaf_at(0, size.height).is_none());
        for _ in 0..10 {
            let (x, y) = (dice.u32(..size.width), dice.u32(..size.height));
            let leaf @ (block, _) = *leaves.iter().find(|(block, _)| block.contains(x, y)).unwrap();
            assert_eq!([mask.leaf_at(x, y).map(plain), tree.leaf_at(x, y).map(bit)], [Some(leaf); 2]);
            for direction in Direction::ALL {
                let span = |start: u32, step| match step {
                    -1 => (start.wrapping_sub(1), 1),
                    0 => (start, block.side()),
                    _ => (start + block.side(), 1),
                };
                let (across, down) = direction.offset();
                let ((x, width), (y, height)) = (span(block.x(), across), span(block.y(), down));
                let strip = Rect::new(x, y, width, height).intersection(size.into());
                let touches = |block: Block| strip.is_some_and(|strip| strip.intersection(block.into()).is_some());
                let wanted = Vec::from_iter(leaves.iter().copied().filter(|leaf| touches(leaf.0)));
                assert_eq!(Vec::from_iter(mask.neighbours(block, direction).map(plain)), wanted);
                assert_eq!(Vec::from_iter(tree.neighbours(block, direction).map(bit)), wanted);
            }
        }
    });
}

fn plain_edges<T: Clone + PartialEq>(flat: &Flat<T>) -> Mask {
    let Size { width, height } = flat.size;
    Mask::from_fn(width, height, |x, y| {
        let around = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
        let differs = |(column, row)| column < width && row < height && flat.at(column, row) != flat.at(x, y);
        around.into_iter().any(differs)
    })
}

#[test]
fn an_edge_pixel_differs_from_one_beside_it() {
    for_seeds(120, |dice| {
        let (size, format) = (if dice.u8(..30) == 0 { FOUR_TILES } else { any_size(dice) }, any_format(dice));
        let (mask, image) = (Flat::any_mask(dice, size), Flat::any_image(dice, size, format));
        assert_eq!(mask.mask().edges(), plain_edges(&mask));
        assert_eq!(opened(&encoded(&image.raster(format), Effort::Fast)).edges().unwrap(), plain_edges(&image));
    });
}

#[test]
fn unlike_uniform_blocks_of_a_vast_file_have_an_edge_between_them() {
    let (side, mut file) = (1 << 24, Vec::new());
    let mask = Mask::from_rect(side, side, Rect::new(4096, 8192, 4096, 2048));
    mask.write(&mut file, &Options::default()).unwrap();
    let edges = opened(&file).edges().unwrap();
    assert_eq!(edges.area(), 4 * (4096 + 2048) - 4);
    assert_eq!(edges, mask.edges());

    let mut limits = Limits::default();
    limits.max_bytes = 50_000;
    assert_refused(
        Decoder::with_limits(Cursor::new(&file), limits).unwrap().edges(),
        &["the edges", "Limits::max_bytes"],
    );
}
