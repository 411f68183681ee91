//! Trees, masks and files all list the maximal uniform blocks, in Morton order.

use qtc::{Block, Effort, ImageInfo, Leaf, Pixel, Quadtree};

use crate::support::*;

#[test]
fn trees_and_files_have_the_maximal_blocks() {
    for_seeds(150, |dice| {
        let (size, format) = (any_size(dice), any_format(dice));
        let flat = Flat::any_image(dice, size, format);
        let wanted = Vec::from_iter(flat.maximal_blocks().into_iter().map(|(block, value)| Leaf { block, value }));
        let raster = flat.raster(format);
        let tree = Quadtree::from_raster(&raster);
        assert!(tree.leaves().eq(wanted.iter().cloned()));
        assert_eq!(tree.to_raster(qtc::Limits::default()).unwrap(), raster);

        let (file, mut listed) = (encoded(&raster, Effort::Fast), Vec::new());
        let visited = opened(&file).for_each_leaf(|leaf| {
            listed.push(leaf);
            Ok(())
        });
        assert!(visited.is_ok() && listed == wanted);
        let statistics = opened(&file).statistics(None).unwrap();
        let smallest = wanted.iter().map(|leaf| leaf.block.side_log2()).min().unwrap();
        assert_eq!((statistics.leaves, statistics.depth), (wanted.len() as u64, size.root().side_log2() - smallest));
    });
}

#[test]
fn masks_have_the_maximal_blocks_and_their_files_the_area() {
    for_seeds(150, |dice| {
        let size = any_size(dice);
        let flat = Flat::any_mask(dice, size);
        let wanted = flat.maximal_blocks();
        assert!(flat.mask().leaves().map(|leaf| (leaf.block, leaf.value)).eq(wanted.iter().copied()));
        let statistics = opened(&encoded(&flat.bilevel(), Effort::Fast)).statistics(None).unwrap();
        assert_eq!((statistics.leaves, statistics.area), (wanted.len() as u64, Some(flat.area())));
    });
}

#[test]
fn shuffled_pixels_merge_into_the_same_tree() {
    for_seeds(50, |dice| {
        let size = small_size(dice);
        let flat = Flat::any_image(dice, size, GREY);
        let mut leaves = Flat::from_fn(size, |x, y| Leaf { block: Block::new(x, y, 0).unwrap(), value: flat.at(x, y) });
        dice.shuffle(&mut leaves.values);
        let raster = flat.raster(GREY);
        assert!(Quadtree::from_leaves(raster.info().clone(), leaves.values).unwrap() == Quadtree::from_raster(&raster));
    });
}

#[test]
fn gaps_overlaps_and_strays_are_refused() {
    let build = |codes: &[(u64, u32)], value: &[u8]| {
        let leaf =
            |&(code, log2)| Leaf { block: Block::from_morton(code, log2).unwrap(), value: Pixel::from_bytes(value) };
        Quadtree::from_leaves(ImageInfo::new(4, 2, GREY), codes.iter().map(leaf))
    };
    assert!(build(&[(0, 1), (4, 1)], &[1]).is_ok());
    assert_refused(build(&[(0, 1)], &[1]), &["covers", "(2, 0)"]);
    assert_refused(build(&[(4, 1)], &[1]), &["covers", "(0, 0)"]);
    assert_refused(build(&[(0, 1), (3, 0), (4, 1)], &[1]), &["overlaps", "(1, 1)"]);
    assert_refused(build(&[(0, 0), (0, 1), (4, 1)], &[1]), &["overlaps"]);
    assert_refused(build(&[(0, 1), (4, 1), (8, 1)], &[1]), &["4 x 2"]);
    assert_refused(build(&[(0, 2)], &[1, 1]), &["8-bit grey"]);
}
