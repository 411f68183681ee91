//! Shows that glyph matching scales, and fails if one of these bounds is broken:
//!
//! - Ten times the page takes at most twelve times as long, even where every letter has a class of its own.
//! - A page of a million specks, and a gigapixel with print on every eighth line, are coded in 256 MiB on one thread.
//!
//! `cargo bench --bench glyphs`. Peak memory needs Linux.

#[path = "support/process.rs"]
mod process;

use std::fs::File;
use std::hint::black_box;
use std::io::BufWriter;

use fastrand::Rng;
use process::{Cost, Result, arguments, measure, report_cost};
use qtc::{Decoder, Effort, Encoder, ImageInfo, Options, PixelFormat};

const MOST_MIB: f64 = 256.0;
const MOST_TIME_RATIO: f64 = 12.0;
/// Each letter has a cell of this many rows, and of four bytes.
const CELL_ROWS: u32 = 48;

fn main() -> Result<()> {
    if let [step, kind, side] = &arguments()[..] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
        let side = side.parse()?;
        return report_cost(|| Ok(pool.install(|| if step == "encode" { encode(kind, side) } else { decode() })?));
    }
    println!(
        "| page | side | encode, s | decode, s | encode, MiB | decode, MiB |\n| --- | --- | --- | --- | --- | --- |"
    );
    let (folder, mut holds) = (tempfile::tempdir()?, true);
    let mut costs = |kind: &str, side: u32| -> Result<[Cost; 2]> {
        let [encode, decode] = ["encode", "decode"].map(|step| measure([step, kind, &side.to_string()], folder.path()));
        let [encode, decode] = [encode?, decode?];
        let seconds = format_args!("{:.2} | {:.2}", encode.seconds, decode.seconds);
        println!("| {kind} | {side} | {seconds} | {:.0} | {:.0} |", encode.peak_mib, decode.peak_mib);
        holds &= [&encode, &decode].iter().all(|cost| cost.peak_mib.is_nan() || cost.peak_mib <= MOST_MIB);
        Ok([encode, decode])
    };
    let mut ratios = Vec::new();
    for kind in ["print", "pairs"] {
        let (small, large) = (costs(kind, 2560)?, costs(kind, 8096)?);
        ratios.extend([0, 1].map(|step| large[step].seconds / small[step].seconds));
    }
    costs("specks", 8192)?;
    costs("sparse", 32_768)?;
    println!("\nten times the page, to encode and to decode print and then pairs: {ratios:.1?}");
    if holds && ratios.iter().all(|&ratio| ratio <= MOST_TIME_RATIO) { Ok(()) } else { Err("a bound is broken".into()) }
}

/// A row of a letter: three strokes that wander, and a bar that joins them. Each printing has a few ragged rows.
fn letter_row(letter: u64, y: u32, dice: &mut Rng) -> u32 {
    let mut own = Rng::with_seed(letter);
    let (bar, height) = (own.u32(4..20), own.u32(22..34));
    let mut stroke = || 0xe000_0000u32 >> (2 + (own.u32(..44) + y * own.u32(..5) / 4).abs_diff(22).min(22));
    let row = if y / 2 == bar / 2 { 0x3fff_ffe0 } else { stroke() | stroke() | stroke() };
    if y >= height { 0 } else { row | row >> u32::from(dice.u8(..6) == 0) }
}

fn encode(kind: &str, side: u32) -> qtc::Result<()> {
    let (info, mut dice) = (ImageInfo::new(side, side, PixelFormat::BILEVEL), Rng::with_seed(1));
    let file = BufWriter::new(File::create("page.qt")?);
    let mut encoder = Encoder::new(file, &info, &Options::default().effort(Effort::Best))?;
    for y in 0..side {
        let word = |column: u32| {
            let cell = u64::from(y / CELL_ROWS * side / 32 + column);
            match kind {
                "specks" => u32::from(dice.bool()) << dice.u32(..32),
                "sparse" if !(y / CELL_ROWS).is_multiple_of(8) => 0,
                "pairs" => letter_row(cell / 2, y % CELL_ROWS, &mut dice),
                _ => letter_row(Rng::with_seed(cell).u64(..80), y % CELL_ROWS, &mut dice),
            }
        };
        encoder.write_rows(&Vec::from_iter((0..side / 32).map(word).flat_map(u32::to_be_bytes)))?;
    }
    encoder.finish().map(drop)
}

fn decode() -> qtc::Result<()> {
    Decoder::open("page.qt")?.for_each_strip(|rows| {
        black_box(rows);
        Ok(())
    })
}
