//! Surfaces are closed, manifold and outward, and lie where the voxels or the level say.

use std::collections::{BTreeMap, BTreeSet};

use qtc::{Limits, Mesh, Raster, Size, StackInfo, Volume, VolumeSize};

use crate::support::{assert_refused, for_seeds, pick};
use crate::voxels::{Voxels, places, stack_of, whole, with_affine};

/// The volume that a mesh encloses, once the triangles around each vertex have proved to be one closed fan.
fn enclosed(mesh: &Mesh) -> f64 {
    let mut fans = vec![BTreeMap::new(); mesh.vertices().len()];
    for &[a, b, c] in mesh.triangles() {
        for [centre, from, to] in [[a, b, c], [b, c, a], [c, a, b]] {
            assert_eq!(fans[centre as usize].insert(from, to), None, "an edge is used twice in one direction");
        }
    }
    for fan in fans {
        let first = *fan.keys().next().expect("every vertex is used");
        let round = std::iter::successors(Some(fan[&first]), |at| (*at != first).then(|| fan[at]));
        assert_eq!(round.take(fan.len() + 1).count(), fan.len());
    }
    let distinct = BTreeSet::from_iter(mesh.vertices().iter().map(|vertex| vertex.map(|at| (at as f32).to_bits())));
    assert_eq!(distinct.len(), mesh.vertices().len());
    let tetrahedron = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.vertices()[vertex as usize]);
        (0..3).map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])).sum::<f64>() / 6.0
    };
    mesh.triangles().iter().map(tetrahedron).sum()
}

fn assert_encloses(flat: &Voxels<bool>) {
    let mesh = flat.volume().surface(Limits::default()).unwrap();
    let (found, wanted) = (enclosed(&mesh), flat.count() as f64);
    assert!((found - wanted).abs() <= 1e-6 * wanted, "{found} for {wanted} voxels");

    let sides = [flat.size.width, flat.size.height, flat.size.depth];
    let open_faces = |voxel: [u32; 3]| {
        let is_open = |&(axis, step): &(usize, i32)| {
            let mut beside = voxel;
            beside[axis] = voxel[axis].wrapping_add_signed(step);
            beside[axis] >= sides[axis] || !flat.at(beside)
        };
        (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]).filter(is_open).count()
    };
    let set = places(whole(flat.size)).filter(|&voxel| flat.at(voxel));
    assert_eq!(mesh.vertices().len(), set.map(open_faces).sum::<usize>());
}

#[test]
fn every_way_to_set_two_cubes_side_by_side_has_a_closed_surface() {
    for size in [VolumeSize::new(3, 2, 2), VolumeSize::new(2, 3, 2), VolumeSize::new(2, 2, 3)] {
        for bits in 0..1 << 12 {
            assert_encloses(&Voxels { size, values: (0..12).map(|bit| bits >> bit & 1 == 1).collect() });
        }
    }
}

#[test]
fn a_surface_encloses_as_much_as_its_voxels() {
    for_seeds(60, |dice| {
        let [width, height] = [(); 2].map(|()| pick(dice, &[1, 5, 16, 17, 32]));
        let size = VolumeSize::new(width, height, pick(dice, &[1, 31, 32, 33, 64]));
        assert_encloses(&Voxels::any_mask(dice, size));
    });
}

#[test]
fn the_affine_places_a_surface_and_a_mirror_keeps_it_outward() {
    let pages = Voxels::from_fn(VolumeSize::new(9, 9, 5), |[x, y, z]| u8::from([x, y, z] == [2, 3, 4])).rasters();
    for across in [0.5, -0.5] {
        let affine = [[0.0, 2.0, 0.0, 10.0], [across, 0.0, 0.0, 20.0], [0.0, 0.0, 3.0, -30.0]];
        let (mesh, notes) = stack_of(&pages, &with_affine(affine)).surface(0, None).unwrap();
        assert!((enclosed(&mesh) - 3.0).abs() < 1e-6 && notes.is_empty());
        for (axis, centre) in [16.0, 20.0 + 2.0 * across, -18.0].into_iter().enumerate() {
            assert!((mesh.vertices().iter().map(|vertex| vertex[axis]).sum::<f64>() / 6.0 - centre).abs() < 1e-9);
        }
    }
    let (mesh, notes) = stack_of(&pages, &with_affine([[0.0; 4]; 3])).surface(0, None).unwrap();
    assert!((enclosed(&mesh) - 1.0).abs() < 1e-6 && notes[0].to_string().contains("the surface is in voxels"));
}

#[test]
fn an_isosurface_lies_where_the_samples_cross_the_level() {
    let distance = |point: [f64; 3]| point.iter().map(|along| (along - 11.3).powi(2)).sum::<f64>().sqrt();
    let field = Voxels::from_fn(VolumeSize::new(23, 24, 33), |voxel| -distance(voxel.map(f64::from)) as f32);
    let pages = Vec::from_iter(field.pages().map(|page| Raster::from_vec(page.size, 1, page.values).unwrap()));
    let (mesh, _) = stack_of(&pages, &StackInfo::default()).isosurface(0, -9.0).unwrap();
    assert!(mesh.vertices().iter().all(|&vertex| (distance(vertex) - 9.0).abs() < 0.03));
    assert!((enclosed(&mesh) / (4.0 / 3.0 * std::f64::consts::PI * 729.0) - 1.0).abs() < 0.02);
}

#[test]
fn an_isosurface_passes_halfway_to_what_has_no_sample() {
    let page = Raster::from_vec(Size::new(7, 1), 1, vec![8.0f32, 0.0, 2.0, f32::NAN, 3.0, 9999.0, 2.0]);
    let mut page = page.unwrap();
    page.metadata_mut().nodata = Some("9999".into());
    let (mesh, _) = stack_of(&[page], &StackInfo::default()).isosurface(0, 2.0).unwrap();
    let mut along = Vec::from_iter(mesh.vertices().iter().filter(|at| at[1..] == [0.0; 2]).map(|at| at[0]));
    along.sort_by(f64::total_cmp);
    assert!(along == [-0.5, 0.75, 3.5, 4.5] && enclosed(&mesh) > 0.0, "{along:?}");
}

#[test]
fn a_surface_obeys_the_limits_and_needs_one_band() {
    let mut limits = Limits::default();
    limits.max_bytes = 1 << 20;
    assert_refused(
        Volume::full(VolumeSize::new(1 << 20, 1 << 20, 1 << 20)).surface(limits),
        &["the surface would take"],
    );
    let mut colours =
        stack_of(&[Raster::from_vec(Size::new(1, 1), 3, vec![1u8, 2, 3]).unwrap()], &StackInfo::default());
    assert_refused(colours.isosurface(0, 1.0), &["one band"]);
    assert_refused(colours.isosurface(0, f64::NAN), &["finite"]);
}

#[test]
fn ply_and_stl_hold_the_triangles() {
    let mesh = Volume::full(VolumeSize::new(2, 1, 1)).surface(Limits::default()).unwrap();
    let (mut ply, mut stl) = (Vec::new(), Vec::new());
    mesh.write_ply(&mut ply).and_then(|()| mesh.write_stl(&mut stl)).unwrap();
    let (header, body) = ply.split_at(ply.len() - 10 * 24 - 16 * 13);
    let header = str::from_utf8(header).unwrap();
    assert!(
        header.contains("element vertex 10\n")
            && header.contains("element face 16\n")
            && header.ends_with("end_header\n")
    );
    let (vertices, faces) = body.split_at(10 * 24);
    assert_eq!(
        Vec::from_iter(vertices.as_chunks().0.iter().copied().map(f64::from_le_bytes)),
        mesh.vertices().concat()
    );
    assert_eq!((stl.len(), &stl[80..84]), (84 + 16 * 50, &[16, 0, 0, 0][..]));
    for ((triangle, face), facet) in mesh.triangles().iter().zip(faces.chunks(13)).zip(stl[84..].chunks(50)) {
        assert_eq!(face, [&[3], triangle.map(u32::to_le_bytes).as_flattened()].concat());
        let numbers = Vec::from_iter(facet.as_chunks().0.iter().copied().map(f32::from_le_bytes));
        assert_eq!(
            numbers[3..],
            *triangle.map(|vertex| mesh.vertices()[vertex as usize].map(|at| at as f32)).as_flattened()
        );
        let from_centre = [numbers[3] - 0.5, numbers[4], numbers[5]];
        assert!((0..3).map(|axis| numbers[axis] * from_centre[axis]).sum::<f32>() > 0.0);
    }
}
