//! Encoding and decoding in memory: each effort, the `png` crate on the same rows, and two threads against one.
//!
//! `QTC_BENCH_IMAGES=FOLDER cargo bench` takes the images in a folder; without it, the fixtures. After criterion's
//! own output comes a table of geometric means, made from the quickest sample of each benchmark.

#[path = "support/images.rs"]
mod images;
#[path = "support/timer.rs"]
mod timer;

use std::io::Cursor;

use images::{Image, load_images};
use qtc::formats::{Format, Writer};
use qtc::{Effort, ImageInfo, Options, Raster};
use rayon::ThreadPoolBuilder;
use timer::{Timer, print_heading};

/// From this size on, an image keeps two threads busy.
const LARGE_PIXELS: u64 = 25_000_000;
const EFFORTS: [(&str, Effort); 3] = [("fast", Effort::Fast), ("default", Effort::Balanced), ("best", Effort::Best)];
const WORKS: [&str; 2] = ["encode", "decode"];

/// On the threads of the current pool.
fn time_qtc(timer: &mut Timer, name: &str, effort: Effort, (image, raster): &Image) {
    let options = Options::default().effort(effort);
    let file = qtc::encode(raster, &options).expect("the image encodes");
    timer.time(&format!("encode {name}"), image, || qtc::encode(raster, &options).expect("it encodes"));
    timer.time(&format!("decode {name}"), image, || qtc::decode(&file).expect("it decodes"));
}

/// The `png` crate with its default settings, on rows of the image's own depth.
fn time_png(timer: &mut Timer, (image, raster): &Image) {
    let Ok(own) = to_png(raster) else { return };
    let (header, rows) = decode_png(&own);
    let file = encode_png(&header, &rows);
    timer.time("encode png", image, || encode_png(&header, &rows));
    timer.time("decode png", image, || decode_png(&file));
}

fn to_png(raster: &Raster) -> qtc::Result<Vec<u8>> {
    let mut writer = Writer::new(Vec::new(), Format::Png, raster.info())?;
    writer.write_rows(raster.as_bytes())?;
    writer.finish()
}

fn encode_png(header: &png::Info<'static>, rows: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let encoder = png::Encoder::with_info(&mut file, header.clone()).expect("the header is sound");
    encoder.write_header().and_then(|mut writer| writer.write_image_data(rows)).expect("the PNG encodes");
    file
}

fn decode_png(file: &[u8]) -> (png::Info<'static>, Vec<u8>) {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().expect("the header is sound");
    let mut rows = vec![0; reader.output_buffer_size().expect("the image fits in memory")];
    reader.next_frame(&mut rows).expect("the PNG decodes");
    (reader.info().clone(), rows)
}

/// The smallest image that is large enough or, failing that, the largest one repeated across and down.
fn large_image(images: &[Image]) -> Image {
    let area = |image: &&Image| image.1.size().area();
    if let Some(image) = images.iter().filter(|image| area(image) >= LARGE_PIXELS).min_by_key(area) {
        return image.clone();
    }
    let (name, small) = images.iter().max_by_key(area).expect("there is an image");
    let (size, format) = (small.size(), small.format());
    let copies = LARGE_PIXELS.div_ceil(size.area()).isqrt() as u32 + 1;
    // A 1-bit row is repeated with the bits that pad it to whole bytes.
    let width = if format.is_one_bit() { size.width.next_multiple_of(8) } else { size.width };
    let band = small.as_bytes().chunks(small.info().row_bytes()).flat_map(|row| row.repeat(copies as usize));
    let rows = band.collect::<Vec<_>>().repeat(copies as usize);
    let large = Raster::new(ImageInfo::new(width * copies, size.height * copies, format), rows);
    (format!("{name} x{}", copies * copies), large.expect("the rows fit the size"))
}

fn main() {
    ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("the pool is new");
    let two_threads = ThreadPoolBuilder::new().num_threads(2).build().expect("threads start");
    let (mut timer, images) = (Timer::from_arguments(), load_images());
    for image in &images {
        EFFORTS.into_iter().for_each(|(name, effort)| time_qtc(&mut timer, name, effort, image));
        time_png(&mut timer, image);
    }
    let large = large_image(&images);
    for (name, effort) in &EFFORTS[..2] {
        time_qtc(&mut timer, &format!("{name}, one thread"), *effort, &large);
        let options = Options::default().effort(*effort);
        let file = qtc::encode(&large.1, &options).expect("the image encodes");
        let (encode, decode) = (|| qtc::encode(&large.1, &options), || qtc::decode(&file));
        timer.time(&format!("encode {name}, two threads"), &large.0, || two_threads.install(encode));
        timer.time(&format!("decode {name}, two threads"), &large.0, || two_threads.install(decode));
    }

    print_heading(&format!("Geometric means of {} images, one thread", images.len()), &WORKS);
    timer.print_ratios("--fast, times the speed of the png crate", &WORKS, "png", "fast");
    timer.print_ratios("default, times the speed of the png crate", &WORKS, "png", "default");
    timer.print_ratios("--best, times the time of the default", &WORKS, "best", "default");
    print_heading(&format!("Two threads against one, on {}", large.0), &WORKS);
    timer.print_ratios("default, times the speed", &WORKS, "default, one thread", "default, two threads");
    timer.print_ratios("--fast, times the speed", &WORKS, "fast, one thread", "fast, two threads");
}
