//! The octree against flat arrays.

use qtc::{Cuboid, Foreground, Limits, Mask, Rect, Volume, VolumeSize};

use crate::support::{OPERATIONS, assert_refused, for_seeds};
use crate::voxels::{Voxels, any_volume_size, box_around, places, stack_of, whole, with_axes};

#[test]
fn a_volume_holds_its_voxels_however_it_is_made() {
    for_seeds(150, |dice| {
        let size = any_volume_size(dice);
        let flat = Voxels::any_mask(dice, size);
        let (volume, masks) = (flat.volume(), Vec::from_iter(flat.pages().map(|page| page.mask())));
        assert!(places(whole(size)).all(|[x, y, z]| volume.get(x, y, z) == flat.at([x, y, z])));
        assert!(!volume.get(size.width, 0, 0) && !volume.get(0, 0, size.depth) && !volume.get(0, u32::MAX, 0));
        assert!(volume.to_bools(Limits::default()).unwrap() == flat.values);
        assert_eq!(Volume::from_masks(&masks, Limits::default()).unwrap(), volume);
        assert_eq!(Vec::from_iter((0..).map_while(|z| volume.slice(z))), masks);
        assert_eq!(Volume::from_bytes(&volume.to_bytes()).unwrap(), volume);

        let set = Vec::from_iter(places(whole(size)).filter(|&voxel| flat.at(voxel)));
        assert_eq!((volume.voxel_count(), volume.is_empty()), (set.len() as u64, set.is_empty()));
        assert_eq!(volume.bounding_box(), box_around(&set));
    });
}

#[test]
fn set_operations_give_the_volume_that_their_answer_builds() {
    for_seeds(150, |dice| {
        let size = any_volume_size(dice);
        let (flat_a, flat_b) = (Voxels::any_mask(dice, size), Voxels::any_mask(dice, size));
        let (a, b) = (flat_a.volume(), flat_b.volume());
        let wanted = OPERATIONS.map(|(_, logic)| flat_a.zip(&flat_b, logic).volume());
        assert_eq!([&a | &b, &a & &b, &a - &b, &a ^ &b], wanted);
        let mut assigned = [(); 4].map(|()| a.clone());
        assigned[0] |= &b;
        assigned[1] &= &b;
        assigned[2] -= &b;
        assigned[3] ^= b.clone();
        assert_eq!(assigned, wanted);
        assert_eq!(!&a, flat_a.map(|is_set| !is_set).volume());
        assert_eq!((&a | !&a, &a & !&a), (Volume::full(size), Volume::empty(size)));

        let (overlap, both) = (a.overlap(&b).unwrap(), flat_a.zip(&flat_b, |a, b| a & b).count());
        assert_eq!([overlap.truth, overlap.prediction, overlap.intersection], [flat_a.count(), flat_b.count(), both]);
        assert_eq!((a.is_subset(&b).unwrap(), a.is_disjoint(&b).unwrap()), (both == flat_a.count(), both == 0));
    });
}

#[test]
fn leaves_are_the_largest_uniform_cubes_in_morton_order() {
    for_seeds(80, |dice| {
        let size = any_volume_size(dice);
        let flat = Voxels::any_mask(dice, size);
        let (leaves, mut covered) = (Vec::from_iter(flat.volume().leaves()), 0);
        assert!(leaves.is_sorted_by(|a, b| a.cube.morton() + u64::from(a.cube.side()).pow(3) <= b.cube.morton()));
        for leaf in leaves {
            let part = size.clip(leaf.cube).unwrap();
            assert!(places(part).all(|voxel| flat.at(voxel) == leaf.value));
            covered += part.size().voxel_count();
            let side = 2 * leaf.cube.side();
            let [x, y, z] = leaf.cube.corner().map(|at| at / side * side);
            let parent =
                Cuboid::new(x, y, z, side.min(size.width - x), side.min(size.height - y), side.min(size.depth - z));
            assert!(leaf.cube == size.root() || places(parent).any(|voxel| flat.at(voxel) != leaf.value));
        }
        assert_eq!(covered, size.voxel_count());
    });
}

#[test]
fn a_vast_volume_costs_its_leaves() {
    let side = VolumeSize::MAX_SIDE;
    let full = Volume::full(VolumeSize::new(side, side, side));
    assert_eq!((full.voxel_count(), full.node_count(), full.leaves().count()), (1 << 60, 1, 1));
    assert_eq!(full.overlap(&full).unwrap().dice(), 1.0);

    let (clear, speck) = (Mask::empty(side, side), Mask::from_rect(side, side, Rect::new(side - 1, 5, 1, 1)));
    let volume = Volume::from_masks(&[&clear, &speck, &clear], Limits::default()).unwrap();
    assert_eq!(volume.bounding_box(), Some(Cuboid::new(side - 1, 5, 1, 1, 1, 1)));
    // A node for every two of the 18 tiers above the cells, and the cell.
    assert_eq!((volume.node_count(), volume.slice(1)), (10, Some(speck)));
    assert_eq!(volume.surface(Limits::default()).unwrap().triangles().len(), 8);
}

#[test]
fn what_cannot_be_a_volume_is_refused() {
    let (size, mut limits) = (VolumeSize::new(4, 3, 2), Limits::default());
    limits.max_bytes = 1 << 16;
    assert_refused(Volume::empty(size).union(&Volume::empty(VolumeSize::new(4, 3, 1))), &["4 x 3 x 2 and 4 x 3 x 1"]);
    assert_refused(Volume::from_bools(size, &[true; 23]), &["24 voxels, not 23"]);
    assert_refused(Volume::from_masks(&[Mask::empty(1, 2), Mask::empty(2, 1)], limits), &["1 x 2 and 2 x 1"]);
    assert_refused(Volume::from_masks(&[Mask::empty(1 << 21, 1)], limits), &["at most 2^20"]);
    let (clear, set) = (Mask::empty(1 << 20, 1 << 20), Mask::full(1 << 20, 1 << 20));
    assert_refused(Volume::from_masks(&[clear, set], limits), &["the volume would take"]);
}

#[test]
fn blank_and_full_pages_are_read_by_the_values_of_the_whole_stack() {
    let flat = Voxels::from_fn(VolumeSize::new(5, 4, 40), |[_, _, z]| z >= 36);
    for values in [[1, 2], [0, 255], [7, 200]] {
        let mut stack = flat.painted(values).stack();
        assert_eq!(stack.read_volume(None).unwrap(), flat.volume());
        assert_eq!(stack.read_volume(Some(&Foreground::Black)).unwrap(), !flat.volume());
        assert_refused(stack.read_volume(Some(&"9".parse().unwrap())), &["the foreground is 9"]);
    }
}

#[test]
fn a_fourth_axis_holds_several_volumes() {
    let flat = Voxels::from_fn(VolumeSize::new(5, 4, 6), |[x, _, z]| x < z);
    let mut stack = stack_of(&flat.painted([0, 1]).rasters(), &with_axes(&[2, 3]));
    let second = Volume::from_fn(VolumeSize::new(5, 4, 3), |x, _, z| x < z + 3);
    assert_eq!((stack.volume_count(), stack.read_volume_at(1, None).unwrap()), (2, second));
    assert_refused(stack.read_volume(None), &["2 volumes"]);
    assert_refused(stack.read_volume_at(2, None), &["no volume 2"]);
}
