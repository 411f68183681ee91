//! Union and intersection of each mask with a shifted copy: in memory beside `roaring`, run lengths and a dense array,
//! and from file to file beside decoding and encoding again. Everything runs on one thread.
//!
//! `QTC_BENCH_IMAGES=FOLDER cargo bench --bench sets` takes the masks in a folder; without it, the fixtures.

#[path = "support/images.rs"]
mod images;
#[path = "support/timer.rs"]
mod timer;

use std::io::Cursor;
use std::ops::Range;

use images::load_images;
use qtc::{CombineOptions, Decoder, Mask, Options, Raster, SetOperation, Size};
use roaring::RoaringBitmap;
use timer::{Timer, print_heading};

const WORKS: [&str; 2] = ["union", "intersection"];
/// From this size on, a dense array does not fit in the cache.
const LARGE_PIXELS: u64 = 25_000_000;
const SHIFT: (u32, u32) = (13, 7);

/// One mask in every form.
struct Forms {
    mask: Mask,
    roaring: RoaringBitmap,
    /// Without run containers, which is larger and often quicker.
    plain_roaring: RoaringBitmap,
    /// Down the columns, clear first, as COCO has them.
    runs: Vec<u32>,
    words: Vec<u64>,
    file: Vec<u8>,
}

impl Forms {
    fn new(Size { width, height }: Size, is_set: impl Fn(u32, u32) -> bool) -> Self {
        let mask = Mask::from_fn(width, height, &is_set);
        let mut roaring = RoaringBitmap::new();
        set_spans(width * height, |i| is_set(i % width, i / width)).for_each(|span| _ = roaring.insert_range(span));
        let mut plain_roaring = roaring.clone();
        plain_roaring.remove_run_compression();
        roaring.optimize();

        let (mut runs, mut end) = (Vec::new(), 0);
        for span in set_spans(width * height, |i| is_set(i / height, i % height)) {
            runs.extend([span.start - end, span.len() as u32]);
            end = span.end;
        }
        runs.extend((end < width * height).then(|| width * height - end));

        let mut words = vec![0; (width * height).div_ceil(64) as usize];
        roaring.iter().for_each(|i| words[i as usize / 64] |= 1 << (i % 64));
        let mut file = Vec::new();
        mask.write(&mut file, &Options::default()).expect("the mask encodes");
        Self { mask, roaring, plain_roaring, runs, words, file }
    }
}

fn set_spans(length: u32, is_set: impl Fn(u32) -> bool) -> impl Iterator<Item = Range<u32>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = (end..length).find(|&i| is_set(i))?;
        end = (start..length).find(|&i| !is_set(i)).unwrap_or(length);
        Some(start..end)
    })
}

/// Steps through both lists at once, taking the shorter of the two runs that are open.
fn merge_runs(a: &[u32], b: &[u32], logic: impl Fn(bool, bool) -> bool) -> Vec<u32> {
    let mut out = Vec::with_capacity(a.len() + b.len());
    let (mut i, mut j, mut left_a, mut left_b, mut length) = (0, 0, a[0], b[0], 0);
    while i < a.len() && j < b.len() {
        let step = left_a.min(left_b);
        if step > 0 && logic(i % 2 == 1, j % 2 == 1) != (out.len() % 2 == 1) {
            out.push(std::mem::take(&mut length));
        }
        (length, left_a, left_b) = (length + step, left_a - step, left_b - step);
        if left_a == 0 {
            i += 1;
            left_a = a.get(i).copied().unwrap_or(0);
        }
        if left_b == 0 {
            j += 1;
            left_b = b.get(j).copied().unwrap_or(0);
        }
    }
    out.push(length);
    out
}

fn time_operation(
    timer: &mut Timer,
    (work, operation): (&str, SetOperation),
    image: &str,
    [a, b]: &[Forms; 2],
    logic: impl Fn(u64, u64) -> u64 + Copy,
) {
    let is_union = operation == SetOperation::Union;
    let tree = || if is_union { &a.mask | &b.mask } else { &a.mask & &b.mask };
    let roaring = || if is_union { &a.roaring | &b.roaring } else { &a.roaring & &b.roaring };
    let plain = || if is_union { &a.plain_roaring | &b.plain_roaring } else { &a.plain_roaring & &b.plain_roaring };
    let runs = || merge_runs(&a.runs, &b.runs, |a, b| logic(a.into(), b.into()) != 0);
    let dense = || Vec::from_iter(a.words.iter().zip(&b.words).map(|(&a, &b)| logic(a, b)));
    let files = || {
        let mut operands = [a, b].map(|forms| Decoder::new(Cursor::new(&forms.file)).expect("the file opens"));
        let mut file = Vec::new();
        qtc::combine(operation, &mut operands, &CombineOptions::default(), &mut file).expect("the files combine");
        file
    };
    let recoded = || {
        let [a, b] = [a, b].map(|forms| qtc::decode(&forms.file).expect("the file decodes"));
        let bytes = a.as_bytes().iter().zip(b.as_bytes()).map(|(&a, &b)| logic(a.into(), b.into()) as u8);
        let answer = Raster::new(a.info().clone(), bytes.collect()).expect("the sizes agree");
        qtc::encode(&answer, &Options::default()).expect("the answer encodes")
    };

    let run_area = runs().into_iter().skip(1).step_by(2).map(u64::from).sum();
    let dense_area = dense().iter().map(|word| u64::from(word.count_ones())).sum();
    assert_eq!([roaring().len(), run_area, dense_area], [tree().area(); 3], "{work} of {image}");
    assert!(files() == recoded(), "{work} of {image}");

    timer.time(&format!("{work} Mask"), image, tree);
    timer.time(&format!("{work} roaring"), image, roaring);
    timer.time(&format!("{work} plain roaring"), image, plain);
    timer.time(&format!("{work} runs"), image, runs);
    let is_large = a.mask.size().area() >= LARGE_PIXELS;
    timer.time(&format!("{work} {} array", if is_large { "large" } else { "small" }), image, dense);
    timer.time(&format!("{work} files"), image, files);
    timer.time(&format!("{work} recoded"), image, recoded);
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("the pool is new");
    let (mut timer, mut count) = (Timer::from_arguments(), 0);
    for (image, raster) in load_images() {
        let size = raster.size();
        // The baselines number pixels in 32 bits.
        let Some(mask) = Mask::from_raster(&raster, None).ok().filter(|_| size.area() <= u32::MAX.into()) else {
            eprintln!("skipping {image}: it is not a mask of under 2^32 pixels");
            continue;
        };
        // The shapes are the rarer value, such as a scan's ink.
        let shapes = if 2 * mask.area() > size.area() { !mask } else { mask }
            .to_raster(qtc::Limits::default())
            .expect("it fits in memory");
        let (bytes, row_bytes) = (shapes.as_bytes(), shapes.info().row_bytes());
        let is_set = |x: u32, y: u32| bytes[y as usize * row_bytes + x as usize / 8] << (x % 8) >= 0x80;
        let shifted = |x, y| is_set((x + SHIFT.0) % size.width, (y + SHIFT.1) % size.height);
        let forms = [Forms::new(size, is_set), Forms::new(size, shifted)];
        time_operation(&mut timer, (WORKS[0], SetOperation::Union), &image, &forms, |a, b| a | b);
        time_operation(&mut timer, (WORKS[1], SetOperation::Intersection), &image, &forms, |a, b| a & b);
        count += 1;
    }
    print_heading(&format!("Times the speed, geometric means of {count} masks"), &WORKS);
    timer.print_ratios("Mask beside roaring, run-optimised", &WORKS, "roaring", "Mask");
    timer.print_ratios("Mask beside roaring, without runs", &WORKS, "plain roaring", "Mask");
    timer.print_ratios("Mask beside a merge of run lengths", &WORKS, "runs", "Mask");
    timer.print_ratios("Mask beside a u64 array, from 25 megapixels", &WORKS, "large array", "Mask");
    timer.print_ratios("Mask beside a u64 array, under 25 megapixels", &WORKS, "small array", "Mask");
    timer.print_ratios("file to file, beside decoding and encoding", &WORKS, "recoded", "files");
}
