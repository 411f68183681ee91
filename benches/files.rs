//! Two jobs from file to file, beside the same job through the `png` crate: the union of each mask with a shifted copy,
//! and the scores of each label map against a shifted copy. The files are in memory, and everything runs on one thread.
//!
//! `QTC_BENCH_IMAGES=FOLDER cargo bench --bench files` takes the 1-bit and 8-bit images in a folder; without it, the
//! fixtures.

#[path = "support/images.rs"]
mod images;
#[path = "support/timer.rs"]
mod timer;

use std::io::Cursor;

use png::{BitDepth, Compression};
use qtc::{CombineOptions, Decoder, Effort, Options, Raster, SetOperation, Size};
use timer::{Timer, print_heading};

const WORKS: [&str; 2] = ["union", "compare"];
/// Each effort, and the PNG that people would set beside it.
const SETTINGS: [(&str, Effort, Compression); 2] =
    [("default", Effort::Balanced, Compression::Balanced), ("fast", Effort::Fast, Compression::Fast)];

fn write_png(rows: &[u8], size: Size, depth: BitDepth, compression: Compression) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.width, size.height);
    encoder.set_depth(depth);
    encoder.set_compression(compression);
    encoder.write_header().and_then(|mut writer| writer.write_image_data(rows)).expect("the PNG encodes");
    file
}

fn read_png(file: &[u8]) -> Vec<u8> {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().expect("the PNG opens");
    let mut rows = vec![0; reader.output_buffer_size().expect("the image fits in memory")];
    reader.next_frame(&mut rows).expect("the PNG decodes");
    rows
}

fn open(file: &[u8]) -> Decoder<Cursor<&[u8]>> {
    Decoder::new(Cursor::new(file)).expect("the file opens")
}

fn time_job(
    timer: &mut Timer,
    image: &str,
    raster: &Raster,
    (setting, effort, compression): (&str, Effort, Compression),
) {
    let (size, is_mask) = (raster.size(), raster.format().is_one_bit());
    let (depth, mut rows) = (if is_mask { BitDepth::One } else { BitDepth::Eight }, raster.as_bytes().to_vec());
    // Seven rows down, and two bytes to the right.
    rows.rotate_right((7 * raster.info().row_bytes() + 2) % raster.as_bytes().len());
    let pair = [raster, &Raster::new(raster.info().clone(), rows).expect("the size is the same")];
    let ours = pair.map(|raster| qtc::encode(raster, &Options::default().effort(effort)).expect("the image encodes"));
    let theirs = pair.map(|raster| write_png(raster.as_bytes(), size, depth, compression));
    if is_mask {
        let union = || {
            let (mut operands, mut file) = (ours.each_ref().map(|file| open(file)), Vec::new());
            qtc::combine(SetOperation::Union, &mut operands, &CombineOptions::default(), &mut file)
                .expect("they combine");
            file
        };
        let through_png = || {
            let [mut a, b] = theirs.each_ref().map(|file| read_png(file));
            a.iter_mut().zip(b).for_each(|(a, b)| *a |= b);
            write_png(&a, size, depth, compression)
        };
        assert!(qtc::decode(&union()).expect("the union decodes").as_bytes() == read_png(&through_png()), "{image}");
        timer.time(&format!("union qtc {setting}"), image, union);
        timer.time(&format!("union png {setting}"), image, through_png);
    } else {
        let compare = || open(&ours[0]).compare_labels(&mut open(&ours[1]), None).expect("they compare");
        let through_png = || {
            let ([a, b], mut confusion) = (theirs.each_ref().map(|file| read_png(file)), vec![0u32; 1 << 16]);
            a.into_iter().zip(b).for_each(|(a, b)| confusion[usize::from(u16::from_be_bytes([a, b]))] += 1);
            confusion.into_iter().step_by(257).map(u64::from).sum::<u64>()
        };
        assert_eq!(
            compare().classes.iter().map(|class| class.overlap.intersection).sum::<u64>(),
            through_png(),
            "{image}"
        );
        timer.time(&format!("compare qtc {setting}"), image, compare);
        timer.time(&format!("compare png {setting}"), image, through_png);
    }
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("the pool is new");
    let mut timer = Timer::from_arguments();
    for (image, mut raster) in images::load_images() {
        if raster.format().pixel_bytes() > 1 {
            eprintln!("skipping {image}: its pixels take more than a byte");
            continue;
        }
        // Nodata would be left out of the scores, which the plain count knows nothing of.
        raster.metadata_mut().nodata = None;
        SETTINGS.into_iter().for_each(|setting| time_job(&mut timer, &image, &raster, setting));
    }
    print_heading("Times the speed of the png crate, geometric means", &WORKS);
    for (setting, ..) in SETTINGS {
        timer.print_ratios(setting, &WORKS, &format!("png {setting}"), &format!("qtc {setting}"));
    }
}
