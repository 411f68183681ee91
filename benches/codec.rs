//! Encoding and decoding in memory: each effort, the `png` crate on the same rows, and two threads against one.
//!
//! `QTC_BENCH_IMAGES=FOLDER cargo bench` takes the images in a folder; without it, the fixtures. After criterion's
//! own output comes a table of geometric means, made from the quickest sample of each benchmark.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::io::Cursor;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, Throughput};
use qtc::formats::{Format, Writer};
use qtc::{Effort, ImageInfo, Options, Raster};
use rayon::{ThreadPool, ThreadPoolBuilder};

const EFFORTS: [(&str, Effort); 3] = [("fast", Effort::Fast), ("default", Effort::Balanced), ("best", Effort::Best)];
const LARGE_PIXELS: u64 = 25_000_000;
/// Criterion's fewest samples.
const SAMPLES: usize = 10;
/// A call that takes longer is timed twice, not by criterion, which would call it a dozen times.
const SLOW_CALL: Duration = Duration::from_millis(40);

struct Bench {
    criterion: Criterion,
    /// The seconds of one call, by benchmark and then by image.
    seconds: BTreeMap<String, BTreeMap<String, f64>>,
}

impl Bench {
    fn time<T>(&mut self, name: &str, (image, raster): &Image, pool: &ThreadPool, call: impl Fn() -> T + Sync) {
        let run = |calls: u64| {
            pool.install(|| {
                let start = Instant::now();
                (0..calls).for_each(|_| drop(black_box(call())));
                start.elapsed()
            })
        };
        let mut quickest = run(1);
        if quickest > SLOW_CALL {
            quickest = quickest.min(run(1));
            println!("{name}/{image}\n{:24}time:   {quickest:.2?} (the quicker of two calls)", "");
        } else {
            let mut group = self.criterion.benchmark_group(name);
            group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(raster.size().area()));
            group.measurement_time((2 * SAMPLES as u32 * quickest).max(Duration::from_millis(100)));
            group.bench_function(image, |bencher| {
                bencher.iter_custom(|calls| {
                    let elapsed = run(calls);
                    quickest = quickest.min(elapsed.div_f64(calls as f64));
                    elapsed
                });
            });
        }
        self.seconds.entry(name.into()).or_default().insert(image.clone(), quickest.as_secs_f64());
    }

    fn time_qtc(&mut self, name: &str, effort: Effort, image: &Image, pool: &ThreadPool) {
        let options = Options::default().effort(effort);
        let file = qtc::encode(&image.1, &options).expect("the image encodes");
        self.time(&format!("encode {name}"), image, pool, || qtc::encode(&image.1, &options).expect("it encodes"));
        self.time(&format!("decode {name}"), image, pool, || qtc::decode(&file).expect("it decodes"));
    }

    /// The `png` crate with its default settings, on rows of the image's own depth.
    fn time_png(&mut self, image: &Image, pool: &ThreadPool) {
        let Ok(own) = to_png(&image.1) else { return };
        let (header, rows) = decode_png(&own);
        let file = encode_png(&header, &rows);
        self.time("encode png", image, pool, || encode_png(&header, &rows));
        self.time("decode png", image, pool, || decode_png(&file));
    }

    /// Prints the geometric mean, over the images, of the time of `over` divided by that of `under`.
    fn print_ratio(&self, title: &str, over: &str, under: &str) {
        let mean = |direction: &str| {
            let [over, under] = [over, under].map(|name| self.seconds.get(&format!("{direction} {name}")));
            let under = under?;
            let logs: Vec<f64> =
                over?.iter().filter_map(|(image, time)| Some((time / under.get(image)?).ln())).collect();
            Some((logs.iter().sum::<f64>() / logs.len() as f64).exp())
        };
        if let (Some(encode), Some(decode)) = (mean("encode"), mean("decode")) {
            println!("{title:52}{encode:8.2}{decode:8.2}");
        }
    }
}

type Image = (String, Raster);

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

/// A grey mask of zero and one other value becomes 1-bit, the form in which PNG does best.
fn narrowed(raster: Raster) -> Raster {
    let narrow = || {
        let mut writer = Writer::new(Vec::new(), Format::Pbm, raster.info())?;
        writer.write_rows(raster.as_bytes())?;
        qtc::formats::Reader::new(Cursor::new(writer.finish()?), &Default::default())?.read_raster()
    };
    narrow().unwrap_or(raster)
}

fn load_images() -> Vec<Image> {
    let folder = std::env::var_os("QTC_BENCH_IMAGES").map_or(PathBuf::from("fixtures"), PathBuf::from);
    let entries = folder.read_dir().unwrap_or_else(|cause| panic!("{}: {cause}", folder.display()));
    let load = |entry: std::fs::DirEntry| match Raster::open(entry.path()) {
        Ok(raster) => Some((entry.file_name().to_string_lossy().into_owned(), narrowed(raster))),
        Err(error) => {
            eprintln!("skipping {error}");
            None
        }
    };
    let mut images: Vec<_> = entries.flatten().filter_map(load).collect();
    assert!(!images.is_empty(), "{} has no images", folder.display());
    images.sort_by(|a, b| a.0.cmp(&b.0));
    images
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
    let criterion = Criterion::default().sample_size(SAMPLES).warm_up_time(Duration::from_millis(20)).nresamples(1001);
    let mut bench = Bench { criterion: criterion.configure_from_args(), seconds: BTreeMap::new() };
    let [one, two] =
        [1, 2].map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start"));
    let images = load_images();
    for image in &images {
        EFFORTS.into_iter().for_each(|(name, effort)| bench.time_qtc(name, effort, image, &one));
        bench.time_png(image, &one);
    }
    let large = large_image(&images);
    for (name, effort) in &EFFORTS[..2] {
        bench.time_qtc(&format!("{name}, one thread"), *effort, &large, &one);
        bench.time_qtc(&format!("{name}, two threads"), *effort, &large, &two);
    }
    bench.criterion.final_summary();

    println!(
        "\n{:52}{:>8}{:>8}",
        format!("Geometric means of {} images, one thread", images.len()),
        "encode",
        "decode"
    );
    bench.print_ratio("--fast, times the speed of the png crate", "png", "fast");
    bench.print_ratio("default, times the speed of the png crate", "png", "default");
    bench.print_ratio("--best, times the time of the default", "best", "default");
    println!("Two threads against one, on {} ({})", large.0, large.1.size());
    bench.print_ratio("default, times the speed", "default, one thread", "default, two threads");
    bench.print_ratio("--fast, times the speed", "fast, one thread", "fast, two threads");
}
