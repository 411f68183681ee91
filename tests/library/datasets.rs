//! Folders and stacks of label maps, against a confusion matrix counted over flat arrays.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::sync::atomic::{AtomicUsize, Ordering};

use qtc::formats::{Dataset, ReadOptions, StackReader, Survey};
use qtc::{Options, Raster};

use crate::support::*;

#[test]
fn the_confusion_matrix_sums_all_pairs_of_files_and_of_pages() {
    for_seeds(8, |dice| {
        let (root, options) = (tempfile::tempdir().unwrap(), ReadOptions::default());
        let (count, mut wanted, mut ignored) = (dice.usize(1..40), BTreeMap::new(), 0);
        for number in 0..count {
            let size = small_size(dice);
            let maps = ["truths", "found"].map(|side| {
                let labels = &[255u8, 0, 7, 1, 30][dice.usize(..3)..];
                let map = Flat::shapes(dice, size, labels);
                let folder = root.path().join(side).join(["a", "a/b"][number % 2]);
                fs::create_dir_all(&folder).unwrap();
                let raster = match dice.bool() {
                    true => Raster::from_vec(size, 1, map.values.clone()),
                    false => Raster::from_vec(size, 1, map.map(|&id| i64::from(id)).values),
                };
                let extension = ["png", "qt", "npy"][dice.usize(..3)];
                raster.unwrap().save(folder.join(format!("{number}.{extension}"))).unwrap();
                map.values
            });
            for (&truth, &found) in maps[0].iter().zip(&maps[1]) {
                match truth {
                    255 => ignored += 1,
                    _ => *wanted.entry((truth, Some(found).filter(|&id| id != 255))).or_insert(0) += 1,
                }
            }
        }
        for side in ["truths", "found"] {
            let folder = root.path().join(side);
            let images = Survey::of_dataset(&folder, &options).unwrap().images;
            let mut file = File::create(folder.with_extension("qt")).unwrap();
            StackReader::of_files(folder, images, &options)
                .unwrap()
                .encode(&mut file, &Options::default(), |_| {})
                .unwrap();
        }
        for names in [["truths", "found"], ["truths.qt", "found"], ["truths", "found.qt"], ["truths.qt", "found.qt"]] {
            let [mut truths, mut found] = names.map(|name| Dataset::open(root.path().join(name), &options).unwrap());
            let done = AtomicUsize::new(0);
            let on_pair = || _ = done.fetch_add(1, Ordering::Relaxed);
            let (scores, notes) = truths.compare_labels(&mut found, Some(&"255".parse().unwrap()), on_pair).unwrap();
            let id = |class: usize| scores.classes[class].value[0].to_f64() as u8;
            let entries =
                scores.confusion.iter().map(|entry| ((id(entry.truth), entry.prediction.map(id)), entry.area));
            assert_eq!(Vec::from_iter(entries), Vec::from_iter(wanted.clone()), "{names:?}");
            assert_eq!((scores.ignored, done.into_inner(), notes), (ignored, count, vec![]));
        }
    });
}
