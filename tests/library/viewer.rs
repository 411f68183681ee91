//! What the viewer answers, against flat arrays.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::Path;

use fastrand::Rng;
use qtc::viewer::{Colouring, File, Layer, Merge, Patch, Place, Scene, Subject, Viewer};
use qtc::{Criterion, Decoder, Limits, Mask, Options, Raster, Size};
use serde_json::Value;

use crate::support::{EFFORTS, FOUR_TILES, Flat, GREY, any_format, any_size, for_seeds, pick};

type Memory = Viewer<Cursor<Vec<u8>>>;

const FIRST: Subject = Subject { page: 0, layer: Layer::First, merge: None };

fn view(first: Vec<u8>, second: Option<Vec<u8>>) -> Memory {
    let open = |bytes| File::new(Cursor::new(bytes), Path::new("a.qt"), Limits::default()).unwrap();
    Viewer::new(open(first), second.map(open), None).unwrap().0
}

fn encode(dice: &mut Rng, raster: &Raster) -> Vec<u8> {
    qtc::encode(raster, &Options::default().effort(pick(dice, &EFFORTS[..2]))).unwrap()
}

fn scene(subject: Subject) -> Scene {
    Scene { subject, colouring: Some(Colouring::Own), alone: None }
}

fn finished(viewer: &mut Memory, place: Place) -> Patch {
    std::iter::repeat_with(|| viewer.colours(&scene(FIRST), place).unwrap())
        .find(|patch| patch.tiles_left == 0)
        .unwrap()
}

fn summary(viewer: &mut Memory, subject: Subject) -> Value {
    std::iter::repeat_with(|| viewer.summary(&scene(subject)).unwrap()).find(|found| found["isDone"] == true).unwrap()
}

fn areas(summary: &Value) -> BTreeMap<u8, u64> {
    let entry = |entry: &Value| (entry["value"].as_str().unwrap().parse().unwrap(), entry["area"].as_u64().unwrap());
    summary["legend"].as_array().unwrap().iter().map(entry).collect()
}

fn counts(values: impl Iterator<Item = u8>) -> BTreeMap<u8, u64> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts
}

/// Two values, a few, or noise, so that a tile comes in each of its forms.
fn any_greys(dice: &mut Rng) -> (Flat<u8>, Raster) {
    let size = if dice.bool() { FOUR_TILES } else { any_size(dice) };
    let palette = Vec::from_iter((0..dice.usize(2..6)).map(|_| dice.u8(..)));
    let flat =
        if dice.u8(..4) == 0 { Flat::from_fn(size, |_, _| dice.u8(..)) } else { Flat::shapes(dice, size, &palette) };
    let raster = Raster::from_vec(size, 1, flat.values.clone()).unwrap();
    assert_eq!(raster.format(), GREY);
    (flat, raster)
}

#[test]
fn a_cell_is_the_mean_of_its_pixels_and_names_their_leaf() {
    for_seeds(24, |dice| {
        let (flat, raster) = any_greys(dice);
        let (mut viewer, size, leaves) = (view(encode(dice, &raster), None), flat.size, flat.maximal_blocks());
        let mut sides = Flat::from_fn(size, |_, _| 0);
        for (leaf, _) in &leaves {
            for y in leaf.y()..size.height.min(leaf.y() + leaf.side()) {
                let row = &mut sides.values[(y * size.width) as usize..][..size.width as usize];
                row.iter_mut()
                    .skip(leaf.x() as usize)
                    .take(leaf.side() as usize)
                    .for_each(|side| *side = leaf.side_log2());
            }
        }
        let level = dice.u32(0..=size.root().side_log2().saturating_sub(8));
        let [column, row] = [size.width, size.height].map(|length| dice.u32(..length) >> (level + 8));
        let place = Place { level, column, row };
        let (colours, tree) = (finished(&mut viewer, place).cells, viewer.tree(FIRST, place).unwrap().cells);
        for cell in 0..1 << 16 {
            let block = qtc::Block::new((column * 256 + cell % 256) << level, (row * 256 + cell / 256) << level, level)
                .unwrap();
            let colour = &colours[4 * cell as usize..][..4];
            if block.x() >= size.width || block.y() >= size.height {
                assert_eq!(colour, [0; 4]);
                continue;
            }
            let pixels = flat.within(block);
            let mean = pixels.iter().map(|&grey| f64::from(grey)).sum::<f64>() / pixels.len() as f64;
            assert!(colour[..3].iter().all(|&grey| (f64::from(grey) - mean).abs() < 0.501) && colour[3] == 255);
            let side_log2 = sides.at(block.x(), block.y());
            assert_eq!(u32::from(tree[cell as usize]), if side_log2 >= level { side_log2 } else { 255 });
        }

        let found = summary(&mut viewer, FIRST);
        assert_eq!((areas(&found), &found["leaves"]), (counts(flat.values.iter().copied()), &leaves.len().into()));
        let (leaf, value) = pick(dice, &leaves);
        let facts = viewer.pixel(FIRST, (leaf.x() + leaf.side()).min(size.width) - 1, leaf.y()).unwrap();
        assert_eq!((&facts["value"], &facts["leaf"]["side"]), (&value.to_string().into(), &leaf.side().into()));
        assert_eq!(facts["leaf"]["morton"], leaf.morton().to_string());
    });
}

#[test]
fn a_merge_costs_what_the_encoder_writes() {
    for_seeds(24, |dice| {
        let (size, format) = (any_size(dice), any_format(dice));
        let raster = Flat::any_image(dice, size, format).raster(format);
        let criterion = pick(dice, &[Criterion::Range, Criterion::Stddev, Criterion::Majority]);
        let threshold = pick(dice, &[0.0, 1.0, 30.0]);
        let written = qtc::encode(&raster, &Options::default().threshold(threshold).criterion(criterion)).unwrap();
        let mut viewer = view(encode(dice, &raster), None);
        let found = summary(&mut viewer, Subject { merge: Some(Merge { threshold, criterion }), ..FIRST });
        assert_eq!(found["written"]["bytes"], written.len());
        assert_eq!(found["leaves"], Decoder::new(Cursor::new(written)).unwrap().statistics(None).unwrap().leaves);
    });
}

#[test]
fn two_masks_are_counted_by_where_they_agree() {
    for_seeds(16, |dice| {
        let size = if dice.bool() { FOUR_TILES } else { any_size(dice) };
        let [first, second] = [(); 2].map(|()| Flat::any_mask(dice, size));
        let mut viewer = view(encode(dice, &first.bilevel()), Some(encode(dice, &second.bilevel())));
        let kinds = first.values.iter().zip(&second.values).map(|(&a, &b)| u8::from(a) + 2 * u8::from(b));
        assert_eq!(areas(&summary(&mut viewer, Subject { layer: Layer::Both, ..FIRST })), counts(kinds));
    });
}

#[test]
fn a_large_image_is_drafted_from_its_index_and_then_made_exact() {
    let side = 1 << 18;
    let left = Mask::from_rect(side, side, qtc::Rect::new(0, 0, 1024 + 256, side));
    let mut bytes = Vec::new();
    left.write(&mut bytes, &Options::default()).unwrap();
    let (mut viewer, place) = (view(bytes, None), Place { level: 10, column: 0, row: 0 });
    let greys = |patch: &Patch| Vec::from_iter(patch.cells.iter().copied().step_by(4).take(3));
    let draft = viewer.colours(&scene(FIRST), place).unwrap();
    assert_eq!((draft.tiles_left, greys(&draft)), (256, vec![255, 127, 0]));
    assert_eq!(greys(&finished(&mut viewer, place)), [255, 64, 0]);
}

#[test]
fn damage_is_marked_and_the_other_tiles_are_shown() {
    let mut dice = Rng::with_seed(1);
    let flat = Flat::from_fn(Size::new(2048, 8), |_, _| dice.u8(..));
    let sound = encode(&mut dice, &Raster::from_vec(flat.size, 1, flat.values.clone()).unwrap());
    let (mut flipped, late) = (sound.clone(), sound.len() * 3 / 4);
    flipped[late] ^= 1;
    for bytes in [flipped, sound[..late].to_vec()] {
        let mut viewer = view(bytes, None);
        let [left, right] = [0, 4].map(|column| finished(&mut viewer, Place { level: 0, column, row: 0 }));
        assert_eq!((left.cells[0], left.damage), (flat.at(0, 0), None));
        assert!(right.damage.is_some() && right.cells[0] != right.cells[1]);
        assert!(viewer.pixel(FIRST, 1024, 0).unwrap()["damage"].is_string());
        assert!(summary(&mut viewer, FIRST)["damage"].is_string());
    }
}
