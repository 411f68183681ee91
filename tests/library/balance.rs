//! 2:1 balance, against splitting whichever leaf is too large until none is.

use std::collections::HashSet;

use qtc::{Block, Mask, Quadtree, Rect, Size};

use crate::support::{Flat, GREY, for_seeds, small_size};

fn balanced_slowly<T: Clone + PartialEq>(flat: &Flat<T>) -> Vec<(Block, T)> {
    let (Size { width, height }, mut leaves) = (flat.size, flat.maximal_blocks());
    loop {
        let mut owners = flat.map(|_| flat.size.root());
        for &(block, _) in &leaves {
            for y in block.y()..height.min(block.y() + block.side()) {
                let row = &mut owners.values[(y * width) as usize..];
                row[block.x() as usize..width.min(block.x() + block.side()) as usize].fill(block);
            }
        }
        let mut too_large = HashSet::new();
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let here = owners.at(x, y);
            for other in [owners.at(x.saturating_sub(1), y), owners.at(x, y.saturating_sub(1))] {
                too_large.extend(
                    [(here, other), (other, here)].iter().filter(|(a, b)| a.side() > 2 * b.side()).map(|pair| pair.0),
                );
            }
        }
        if too_large.is_empty() {
            return leaves;
        }
        let parts =
            |block: Block| if too_large.contains(&block) { block.quadrants().unwrap().to_vec() } else { vec![block] };
        let blocks = leaves.iter().flat_map(|&(block, _)| parts(block)).filter(|&part| flat.size.clip(part).is_some());
        leaves = blocks.map(|block| (block, flat.at(block.x(), block.y()))).collect();
    }
}

fn branch_count(size: Size, leaves: impl Iterator<Item = Block>) -> usize {
    let above = |leaf: Block| {
        (leaf.side_log2() + 1..=size.root().side_log2()).map(move |log2| (leaf.x() >> log2, leaf.y() >> log2, log2))
    };
    leaves.flat_map(above).collect::<HashSet<_>>().len()
}

#[test]
fn balancing_makes_only_the_splits_that_are_forced() {
    for_seeds(80, |dice| {
        let size = small_size(dice);
        let flat = Flat::any_mask(dice, size);
        let leaves = Vec::from_iter(flat.mask().balanced_leaves().map(|leaf| (leaf.block, leaf.value)));
        assert_eq!(leaves, balanced_slowly(&flat));
        let before = branch_count(size, flat.mask().leaves().map(|leaf| leaf.block));
        assert!(branch_count(size, leaves.iter().map(|leaf| leaf.0)) <= 9 * before);

        let image = Flat::any_image(dice, size, GREY);
        let tree = Quadtree::from_raster(&image.raster(GREY));
        assert_eq!(
            Vec::from_iter(tree.balanced_leaves().map(|leaf| (leaf.block, leaf.value))),
            balanced_slowly(&image)
        );
    });
}

#[test]
fn a_speck_in_the_largest_mask_gains_a_few_leaves_a_level() {
    let side = Size::MAX_SIDE;
    let speck = Mask::from_rect(side, side, Rect::new(side / 2, side / 2, 1, 1));
    assert!((2 * speck.leaves().count()..4 * speck.leaves().count()).contains(&speck.balanced_leaves().count()));
}
