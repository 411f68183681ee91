//! Shows that streaming scales: ten times the pixels take at most eleven times as long, and memory follows the width.
//!
//! `cargo bench --bench scale [-- SIDE]` encodes, decodes and unites masks of SIDE x SIDE (10240 by default), ten times as
//! tall and ten times as wide. Each step runs in a process of its own, so that its peak memory is its own; that figure
//! needs Linux. The run fails if a bound is broken. Below a SIDE of 8192 the smallest mask does not fill a batch of
//! bands, so memory still grows with the height.

#[path = "support/process.rs"]
mod process;

use std::fs::File;
use std::hint::black_box;
use std::path::Path;

use process::{Cost, Result, arguments, measure, report_cost};
use qtc::{CombineOptions, Decoder, Encoder, ImageInfo, Options, PixelFormat, Raster, SetOperation};

const MOST_TIME_RATIO: f64 = 11.0;
/// A taller image has a longer index, and more chances to meet the allocator's worst moment.
const MOST_TALL_MEMORY_RATIO: f64 = 1.25;

fn main() -> Result<()> {
    match &arguments()[..] {
        [step, width, height] => report_cost(|| run_step(step, width.parse()?, height.parse()?)),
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
            let Cost { seconds, peak_mib } = measure([step, &width.to_string(), &height.to_string()], folder.path())?;
            let base = base.get_or_insert(Cost { seconds, peak_mib });
            let (time, memory) = (seconds / base.seconds, peak_mib / base.peak_mib);
            println!("| {step} | {width} x {height} | {seconds:.3} | {time:.1} | {peak_mib:.1} | {memory:.2} |");
            holds &= time <= MOST_TIME_RATIO && (memory.is_nan() || memory <= most_memory);
        }
    }
    if holds { Ok(()) } else { Err("time or memory grew faster than it should".into()) }
}

fn run_step(step: &str, width: u32, height: u32) -> Result<()> {
    let open = |name| Decoder::new(File::open(name)?);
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
