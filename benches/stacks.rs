//! Shows that stacks scale, and fails if one of these bounds is broken:
//!
//! - A volume of 32-bit labels streams through 256 MiB, and ten times its pages take at most eleven times as long.
//! - One image of a data set is found by its name and read in at most twice the time of a file of its own.
//!
//! It also times the union of two octrees beside that of two dense bit arrays.
//!
//! `cargo bench --bench stacks [-- SIDE IMAGES]` takes a volume of SIDE³ voxels and a data set of IMAGES images, 1024 and
//! 100000 by default. Peak memory needs Linux.

#[path = "support/process.rs"]
mod process;

use std::fs::{self, File};
use std::hint::black_box;
use std::io::{BufWriter, Empty};
use std::path::Path;
use std::time::Instant;

use process::{Cost, Result, arguments, measure, report_cost};
use qtc::{CombineOptions, ImageInfo, Options, PixelFormat, Raster, SampleType, SetOperation, Size};
use qtc::{StackDecoder, StackEncoder, StackInfo, Volume, VolumeSize, VoxelConnectivity};

const MOST_MIB: f64 = 256.0;
const MOST_TIME_RATIO: f64 = 11.0;
const MOST_LOOKUP_RATIO: f64 = 2.0;

/// The volume's shapes repeat after this many pages, so that every depth has the same work for each page.
const PERIOD: u32 = 64;

fn main() -> Result<()> {
    let (side, images) = match &arguments()[..] {
        [step, side, depth] => return report_cost(|| run_step(step, side.parse()?, depth.parse()?)),
        [side, images] => (side.parse()?, images.parse()?),
        [] => (1024, 100_000),
        _ => return Err("give the volume's side and the number of images".into()),
    };
    let holds = [stream(side)?, look_up(images)?];
    unite(side);
    if holds == [true; 2] { Ok(()) } else { Err("a bound is broken".into()) }
}

fn stream(side: u32) -> Result<bool> {
    let shallow = (side / 8).next_multiple_of(PERIOD);
    let depths = [shallow, 10 * shallow, side];
    let folders = [tempfile::tempdir()?, tempfile::tempdir()?, tempfile::tempdir()?];
    println!("| step | voxels | seconds | ratio | peak MiB |\n| --- | --- | --- | --- | --- |");
    let mut holds = true;
    for step in ["encode", "decode", "select", "union", "components"] {
        // The depths take turns, so that a slow spell of the machine does not fall on one of them alone.
        let mut costs = [(); 3].map(|()| Cost { seconds: f64::INFINITY, peak_mib: f64::NAN });
        for turn in (0..depths.len()).cycle().take(3 * depths.len()) {
            let cost = measure([step, &side.to_string(), &depths[turn].to_string()], folders[turn].path())?;
            let Cost { seconds, peak_mib } = costs[turn];
            costs[turn] = Cost { seconds: seconds.min(cost.seconds), peak_mib: peak_mib.max(cost.peak_mib) };
        }
        for (&Cost { seconds, peak_mib }, depth) in costs.iter().zip(depths) {
            let ratio = seconds / costs[0].seconds;
            println!("| {step} | {side} x {side} x {depth} | {seconds:.3} | {ratio:.1} | {peak_mib:.1} |");
            holds &= ratio <= MOST_TIME_RATIO && (peak_mib.is_nan() || peak_mib <= MOST_MIB);
        }
    }
    Ok(holds)
}

/// Each step reads what those before it wrote.
fn run_step(step: &str, side: u32, depth: u32) -> Result<()> {
    let open = |name| StackDecoder::open(name).map(StackDecoder::reading_ahead);
    let (create, options) = (|name| File::create(name).map(BufWriter::new), CombineOptions::default());
    match step {
        "encode" => {
            let mut encoder = StackEncoder::new(create("labels.qt")?, &StackInfo::default(), &Options::default())?;
            let page = ImageInfo::new(side, side, PixelFormat::grey(SampleType::U32));
            for z in 0..depth {
                let mut next_rows = 0..;
                encoder.add_rows(page.clone().into(), |rows| {
                    for (row, y) in rows.chunks_exact_mut(page.row_bytes()).zip(&mut next_rows) {
                        let pixels = row.as_chunks_mut::<4>().0;
                        cells(side, y, z).for_each(|(columns, id)| pixels[columns].fill(id.to_le_bytes()));
                    }
                    Ok(())
                })?;
            }
            encoder.finish()?;
        }
        "decode" => {
            let mut stack = open("labels.qt")?;
            for page in 0..stack.page_count() {
                stack.page::<Empty>(page)?.for_each_band(|rows| {
                    black_box(rows);
                    Ok(())
                })?;
            }
        }
        "select" => {
            for (name, values) in [("a.qt", "..1000000000"), ("b.qt", "500000000..1500000000")] {
                open("labels.qt")?.select(&values.parse()?, &options, create(name)?)?;
            }
        }
        "union" => {
            let mut operands = [open("a.qt")?, open("b.qt")?];
            qtc::combine_stacks(SetOperation::Union, &mut operands, &options, create("union.qt")?)?;
        }
        _ => drop(black_box(open("labels.qt")?.label_components(VoxelConnectivity::Six)?)),
    }
    Ok(())
}

/// A row of a packed segmentation: the columns and the id of each cell. Cells are some 64 voxels across, with wavy walls.
fn cells(side: u32, y: u32, z: u32) -> impl Iterator<Item = (std::ops::Range<usize>, u32)> {
    let wave = |phase: u32| (phase % PERIOD).abs_diff(PERIOD / 2).pow(2) / 40;
    let wall =
        move |column: u32| (column * PERIOD + wave(y + 2 * z + 11 * column)).saturating_sub(PERIOD).min(side) as usize;
    (0..=side / PERIOD + 1).map(move |column| {
        let (row, layer) = ((y + wave(z + 7 * column)) / PERIOD, (z + wave(y + 5 * column)) / PERIOD);
        (
            wall(column)..wall(column + 1),
            fastrand::Rng::with_seed(qtc::morton_encode(column, row) << 24 | u64::from(layer)).u32(1..),
        )
    })
}

fn look_up(count: usize) -> Result<bool> {
    const LOOKUPS: usize = 1000;
    let (folder, images, mut dice) = (tempfile::tempdir()?, crops()?, fastrand::Rng::with_seed(1));
    let name = |number: usize| format!("city{:03}/{number:06}.png", number / 1000);
    let (whole, own) =
        (folder.path().join("all.qt"), |number| folder.path().join(format!("{}.qt", number % images.len())));
    let mut encoder =
        StackEncoder::new(BufWriter::new(File::create(&whole)?), &StackInfo::default(), &Options::default())?;
    for (number, image) in images.iter().cycle().take(count).enumerate() {
        encoder.add_raster(Some(&name(number)), image)?;
    }
    encoder.finish()?;
    for (number, image) in images.iter().enumerate() {
        fs::write(own(number), qtc::encode(image, &Options::default())?)?;
    }

    let wanted = Vec::from_iter((0..LOOKUPS).map(|_| dice.usize(..count)));
    let read = |stack: &mut StackDecoder<File>, number| -> Result<Raster> {
        let page = stack.find(&name(number))?.ok_or("a name is missing")?;
        Ok(stack.read_page(page)?)
    };
    let time = |read: &mut dyn FnMut(usize) -> Result<Raster>| -> Result<f64> {
        for &number in &wanted {
            assert!(read(number)? == images[number % images.len()], "image {number} changed");
        }
        Ok(least_seconds(|| wanted.iter().for_each(|&number| drop(black_box(read(number))))) / LOOKUPS as f64)
    };
    let alone = time(&mut |number| Ok(qtc::Decoder::open(own(number))?.read_raster()?))?;
    let mut stack = StackDecoder::open(&whole)?;
    let held_open = time(&mut |number| read(&mut stack, number))?;
    let opened = time(&mut |number| read(&mut StackDecoder::open(&whole)?, number))?;
    println!("\n| one image of {count} | microseconds | ratio |\n| --- | --- | --- |");
    for (title, seconds) in [
        ("its own file", alone),
        ("by name, from an open stack", held_open),
        ("by name, with opening the stack", opened),
    ] {
        println!("| {title} | {:.0} | {:.2} |", 1e6 * seconds, seconds / alone);
    }
    Ok(opened.max(held_open) / alone <= MOST_LOOKUP_RATIO)
}

/// Unrelated label maps of a photograph's size, cut from a fixture that wraps around.
fn crops() -> Result<Vec<Raster>> {
    const SIZE: Size = Size::new(500, 375);
    let labels = Raster::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/labels.png"))?;
    let (Size { width, height }, mut dice) = (labels.size(), fastrand::Rng::with_seed(2));
    let crop = |_| {
        let (left, top) = (dice.u32(..width), dice.u32(..height));
        let places =
            (0..SIZE.height).flat_map(|y| (0..SIZE.width).map(move |x| ((left + x) % width, (top + y) % height)));
        let ids = places.filter_map(|(x, y)| labels.pixel(x, y)).map(|pixel| pixel.as_bytes()[0]);
        Ok(Raster::from_vec(SIZE, 1, ids.collect())?)
    };
    (0..101).map(crop).collect()
}

fn unite(side: u32) {
    let size = VolumeSize::new(side, side, side);
    let ball = |shift: u32| {
        Volume::from_fn(size, |x, y, z| {
            [x + shift, y + shift / 2, z].iter().map(|at| at.abs_diff(side / 2).pow(2)).sum::<u32>() < (side / 3).pow(2)
        })
    };
    let quarter_of_the_cells = |shift: u32| {
        let rows = (0..side).flat_map(|z| (0..side).map(move |y| (y, z)));
        let runs = rows.flat_map(|(y, z)| cells(side, y + shift, z + shift / 2));
        let voxels = Vec::from_iter(runs.flat_map(|(columns, id)| columns.map(move |_| id % 4 == 0)));
        Volume::from_bools(size, &voxels).expect("the cells fill each row")
    };
    println!(
        "\n| union of {size} | nodes | octree, ms | dense bits, ms | times the speed |\n| --- | --- | --- | --- | --- |"
    );
    let shapes: [(_, &dyn Fn(u32) -> Volume); 2] =
        [("a ball", &ball), ("a quarter of the cells", &quarter_of_the_cells)];
    for (title, shape) in shapes {
        let [a, b] = [0, 13].map(shape);
        let [words_a, words_b] = [&a, &b].map(|volume| {
            let voxels = volume.to_bools(qtc::Limits::default()).expect("the voxels fit in memory");
            Vec::from_iter(voxels.chunks(64).map(|bits| bits.iter().fold(0, |word, &bit| word << 1 | u64::from(bit))))
        });
        let dense = || Vec::from_iter(words_a.iter().zip(&words_b).map(|(a, b)| a | b));
        assert_eq!(dense().iter().map(|word| u64::from(word.count_ones())).sum::<u64>(), (&a | &b).voxel_count());
        let [tree, dense] = [least_seconds(|| &a | &b), least_seconds(dense)].map(|seconds| 1e3 * seconds);
        println!("| {title} | {} | {tree:.3} | {dense:.3} | {:.1} |", a.node_count(), dense / tree);
    }
}

fn least_seconds<T>(mut call: impl FnMut() -> T) -> f64 {
    let time = |_| {
        let start = Instant::now();
        drop(black_box(call()));
        start.elapsed().as_secs_f64()
    };
    (0..5).map(time).fold(f64::INFINITY, f64::min)
}
