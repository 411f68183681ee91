//! Shows that streaming scales: ten times the pixels take at most eleven times as long, and memory follows the width.
//!
//! `cargo bench --bench scale [-- SIDE]` encodes, decodes and unites masks of SIDE x SIDE (10240 by default), ten times as
//! tall and ten times as wide. Each step runs in a process of its own, so that its peak memory is its own; that figure
//! needs Linux. The run fails if a bound is broken. Below a SIDE of 8192 the smallest mask does not fill a batch of
//! bands, so memory still grows with the height.

use std::error::Error;
use std::fs::{self, File};
use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use qtc::{CombineOptions, Decoder, Encoder, ImageInfo, Options, PixelFormat, Raster, SetOperation};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const RUNS: usize = 3;
const MOST_TIME_RATIO: f64 = 11.0;
/// A taller image has a longer index, and more chances to meet the allocator's worst moment.
const MOST_TALL_MEMORY_RATIO: f64 = 1.25;

struct Cost {
    seconds: f64,
    peak_mib: f64,
}

fn main() -> Result<()> {
    let args = Vec::from_iter(std::env::args().skip(1).filter(|arg| arg != "--bench"));
    match &args[..] {
        [step, width, height] => run_step(step, width.parse()?, height.parse()?),
        [side] => compare(side.parse().map_err(|_| "give the side of the smallest mask, in pixels")?),
        _ => compare(10240),
    }
}

fn compare(side: u32) -> Result<()> {
    let long = side.checked_mul(10).ok_or("the side is too long")?;
    let shapes = [(side, side, 1.0), (side, long, MOST_TALL_MEMORY_RATIO), (long, side, 10.0)];
    let folders = [tempfile::tempdir()?, tempfile::tempdir()?, tempfile::tempdir()?];
    for (folder, (width, height, _)) in folders.iter().zip(shapes) {
        encode("flood.png", width, height, &folder.path().join("b.qt"))?;
    }
    println!("| step | pixels | seconds | ratio | peak MiB | ratio |\n| --- | --- | --- | --- | --- | --- |");
    let mut holds = true;
    for step in ["encode", "decode", "union"] {
        let mut base = None;
        for (folder, (width, height, most_memory)) in folders.iter().zip(shapes) {
            let Cost { seconds, peak_mib } = measure(step, width, height, folder.path())?;
            let base = base.get_or_insert(Cost { seconds, peak_mib });
            let (time, memory) = (seconds / base.seconds, peak_mib / base.peak_mib);
            println!("| {step} | {width} x {height} | {seconds:.3} | {time:.1} | {peak_mib:.1} | {memory:.2} |");
            holds &= time <= MOST_TIME_RATIO && (memory.is_nan() || memory <= most_memory);
        }
    }
    if holds { Ok(()) } else { Err("time or memory grew faster than it should".into()) }
}

/// The least time and the most memory of a few runs.
fn measure(step: &str, width: u32, height: u32, folder: &Path) -> Result<Cost> {
    let mut cost = Cost { seconds: f64::INFINITY, peak_mib: f64::NAN };
    for _ in 0..RUNS {
        let mut command = Command::new(std::env::current_exe()?);
        let output = command.args([step, &width.to_string(), &height.to_string()]).current_dir(folder).output()?;
        let report = String::from_utf8(output.stdout)?;
        let (seconds, peak_mib) =
            report.trim().split_once(' ').ok_or_else(|| String::from_utf8_lossy(&output.stderr))?;
        cost = Cost { seconds: cost.seconds.min(seconds.parse()?), peak_mib: cost.peak_mib.max(peak_mib.parse()?) };
    }
    Ok(cost)
}

fn run_step(step: &str, width: u32, height: u32) -> Result<()> {
    let open = |name| Decoder::new(File::open(name)?);
    let start = Instant::now();
    match step {
        "encode" => encode("land.png", width, height, Path::new("a.qt"))?,
        "decode" => open("a.qt")?.for_each_band(|rows| {
            black_box(rows);
            Ok(())
        })?,
        _ => {
            let mut operands = [open("a.qt")?, open("b.qt")?];
            qtc::combine(SetOperation::Union, &mut operands, &CombineOptions::default(), File::create("union.qt")?)?;
        }
    }
    println!("{} {}", start.elapsed().as_secs_f64(), peak_mib().unwrap_or(f64::NAN));
    Ok(())
}

/// Repeats the first tile of a 1-bit fixture, so that every size has the same work for each pixel.
fn encode(fixture: &str, width: u32, height: u32, path: &Path) -> Result<()> {
    const TILE_SIDE: usize = 1024;
    let pattern = Raster::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(fixture))?;
    let mut lines = pattern.as_bytes().chunks_exact(pattern.info().row_bytes()).take(TILE_SIDE).cycle();
    let info = ImageInfo::new(width, height, PixelFormat::BILEVEL);
    let mut encoder = Encoder::new(File::create(path)?, &info, &Options::default())?;
    encoder.write_rows_from(|rows| {
        for (row, line) in rows.chunks_exact_mut(info.row_bytes()).zip(&mut lines) {
            row.chunks_mut(TILE_SIDE / 8).for_each(|part| part.copy_from_slice(&line[..part.len()]));
        }
        Ok(())
    })?;
    encoder.finish()?;
    Ok(())
}

fn peak_mib() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kib.parse::<f64>().ok()? / 1024.0)
}
