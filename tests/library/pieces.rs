//! Connected pieces in three dimensions, and of label maps, against a flood fill.

use qtc::{Connectivity, Cuboid, Limits, Options, Pieces, StackDecoder, VolumeSize, VoxelConnectivity};

use crate::support::{EFFORTS, assert_refused, encoded, for_seeds, opened, pick};
use crate::voxels::{
    Voxels, any_volume_size, box_around, opened_stack, places, samples_of, stack_of, whole, with_axes,
};

/// Each with the most axes along which a neighbour may lie a step away, and whether the third is one of them.
const CONNECTIVITIES: [(VoxelConnectivity, usize, bool); 5] = [
    (VoxelConnectivity::InPage(Connectivity::Four), 1, false),
    (VoxelConnectivity::InPage(Connectivity::Eight), 2, false),
    (VoxelConnectivity::Six, 1, true),
    (VoxelConnectivity::Eighteen, 2, true),
    (VoxelConnectivity::TwentySix, 3, true),
];

type Summary = (u64, Cuboid, u8);

/// The label of each voxel, and the area, box and value of each piece of at least `least_area`.
fn flood(flat: &Voxels<u8>, most_axes: usize, crosses_pages: bool, least_area: usize) -> (Vec<u32>, Vec<Summary>) {
    let (mut seen, mut labels, mut list) = (flat.map(|value| value == 0).values, flat.map(|_| 0).values, Vec::new());
    for seed in places(whole(flat.size)) {
        if std::mem::replace(&mut seen[flat.index(seed)], true) {
            continue;
        }
        let (mut members, mut next) = (vec![seed], 0);
        while let Some(&from) = members.get(next) {
            next += 1;
            for step in places(Cuboid::new(0, 0, 0, 3, 3, 3)) {
                let to = [0, 1, 2].map(|axis| (from[axis] + step[axis]).wrapping_sub(1));
                let is_inside = to[0] < flat.size.width && to[1] < flat.size.height && to[2] < flat.size.depth;
                let touches =
                    step.iter().filter(|&&along| along != 1).count() <= most_axes && (crosses_pages || step[2] == 1);
                if is_inside
                    && touches
                    && flat.at(to) == flat.at(seed)
                    && !std::mem::replace(&mut seen[flat.index(to)], true)
                {
                    members.push(to);
                }
            }
        }
        if members.len() >= least_area {
            list.push((members.len() as u64, box_around(&members).unwrap(), flat.at(seed)));
            members.iter().for_each(|&member| labels[flat.index(member)] = list.len() as u32);
        }
    }
    (labels, list)
}

/// The file of labels, and the list, in which a mask's pieces have the value 1.
fn written(mut pieces: Pieces<'_>, least_area: usize) -> (Vec<u8>, Vec<Summary>) {
    pieces.retain(|piece| piece.area >= least_area as u64);
    let mut file = Vec::new();
    pieces.write_labels(&mut file, &Options::default().effort(qtc::Effort::Fast)).unwrap();
    let summary = |piece: &qtc::Piece| {
        (piece.area, piece.bounding_box, piece.value.first().map_or(1, |value| value.to_f64() as u8))
    };
    (file, pieces.as_slice().iter().map(summary).collect())
}

#[test]
fn the_pieces_of_a_stack_are_those_of_a_flood_fill() {
    for_seeds(100, |dice| {
        let (size, has_labels, least_area) = (any_volume_size(dice), dice.bool(), pick(dice, &[1, 1, 3]));
        let flat = Voxels::shapes(dice, size, if has_labels { &[0, 1, 9, 200] } else { &[0, 1] });
        let ((connectivity, most_axes, crosses_pages), mut stack) = (pick(dice, &CONNECTIVITIES), flat.stack());
        let pieces =
            if has_labels { stack.label_components(connectivity) } else { stack.components(connectivity, None) };
        let (file, list) = written(pieces.unwrap(), least_area);
        assert!((samples_of(&mut opened_stack(file)), list) == flood(&flat, most_axes, crosses_pages, least_area));
    });
}

#[test]
fn the_pieces_of_a_label_map_are_those_of_a_flood_fill() {
    for_seeds(60, |dice| {
        let size = VolumeSize { depth: 1, ..any_volume_size(dice) };
        let flat = Voxels::shapes(dice, size, &[0, 1, 9, 200]);
        let (connectivity, most_axes) = pick(dice, &[(Connectivity::Four, 1), (Connectivity::Eight, 2)]);
        let file = encoded(&flat.rasters()[0], pick(dice, &EFFORTS[..2]));
        let (file, list) = written(opened(&file).label_components(connectivity).unwrap(), 2);
        assert!(!StackDecoder::recognises(&mut std::io::Cursor::new(&file)).unwrap());
        let labels = samples_of(&mut stack_of(&[qtc::decode(&file).unwrap()], &Default::default()));
        assert!((labels, list) == flood(&flat, most_axes, false, 2));
    });
}

#[test]
fn pieces_do_not_join_across_a_fourth_axis() {
    let rod = Voxels::from_fn(VolumeSize::new(3, 3, 6), |[x, y, _]| u8::from([x, y] == [1, 2]));
    let mut stack = stack_of(&rod.rasters(), &with_axes(&[3, 2]));
    let pieces = stack.components(VoxelConnectivity::TwentySix, None).unwrap();
    let found = Vec::from_iter(pieces.as_slice().iter().map(|piece| (piece.volume, piece.bounding_box)));
    assert_eq!(found, [0, 1, 2].map(|volume| (volume, Cuboid::new(1, 2, 0, 1, 1, 2))));
    assert_eq!(opened_stack(written(pieces, 1).0).info().axes, [3, 2]);
}

#[test]
fn too_many_pieces_and_pages_of_several_sizes_are_refused() {
    let checkered = Voxels::from_fn(VolumeSize::new(16, 16, 32), |[x, y, z]| (x + y + z) % 2 == 0);
    let mut limits = Limits::default();
    limits.max_bytes = 100_000;
    let mut stack = StackDecoder::with_limits(std::io::Cursor::new(checkered.volume().to_bytes()), limits).unwrap();
    assert_refused(stack.components(VoxelConnectivity::Six, None), &["the components would take"]);

    let pages = [2, 3].map(|width| Voxels::from_fn(VolumeSize::new(width, 1, 1), |_| 1).rasters()).concat();
    let mut stack = stack_of(&pages, &Default::default());
    assert_refused(stack.components(VoxelConnectivity::Six, None), &["page 0 is 2 x 1 and page 1 is 3 x 1"]);
    assert_eq!(stack.components(VoxelConnectivity::InPage(Connectivity::Four), None).unwrap().as_slice().len(), 2);
}
