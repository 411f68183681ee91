//! `qtc leaves`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use qtc::{Block, Leaf, PixelFormat, Result};

use crate::flags::{Global, PixelFlags};
use crate::input::Input;
use crate::report::on_stdout;

#[derive(clap::Args)]
pub struct Args {
    /// The .qt file, or any other image
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    pixels: PixelFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let (mut tree, _) = Input::open(&args.input, global)?.into_tree(&args.pixels, global)?;
    let (format, depth) = (tree.info().format, tree.info().size.root().side_log2());
    let mut out = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    let (mut lead, between, end) = match global.json {
        true => ("{\"leaves\":[\n", ",\n", "\n]}\n"),
        false => ("morton,code,x,y,size,value\n", "\n", "\n"),
    };
    tree.for_each_leaf(|leaf| {
        out.write_all(std::mem::replace(&mut lead, between).as_bytes())
            .and_then(|()| write_leaf(&mut out, &leaf, format, depth, global.json))
            .map_err(on_stdout)
    })?;
    out.write_all(end.as_bytes()).and_then(|()| out.flush()).map_err(on_stdout)
}

fn write_leaf(out: &mut impl Write, leaf: &Leaf, format: PixelFormat, depth: u32, json: bool) -> io::Result<()> {
    let block = leaf.block;
    let (morton, code, x, y, size) = (block.morton(), code(block, depth), block.x(), block.y(), block.side());
    if json {
        write!(out, r#"{{"morton":{morton},"code":"{code}","x":{x},"y":{y},"size":{size},"value":["#)?;
    } else {
        write!(out, "{morton},{code},{x},{y},{size},")?;
    }
    for (band, sample) in format.samples(&leaf.value).enumerate() {
        let separator = if band == 0 {
            ""
        } else if json {
            ","
        } else {
            " "
        };
        // JSON has no numbers for NaN and the infinities.
        let quote = if json && !sample.to_f64().is_finite() { "\"" } else { "" };
        write!(out, "{separator}{quote}{sample}{quote}")?;
    }
    out.write_all(if json { b"]}" } else { b"" })
}

/// The quadrant taken at each step down from the root, and an X for each step that the leaf spans.
fn code(block: Block, depth: u32) -> String {
    let morton = block.morton();
    let digit =
        |side_log2| if side_log2 < block.side_log2() { b'X' } else { b'0' + (morton >> (2 * side_log2) & 3) as u8 };
    (0..depth).rev().map(digit).map(char::from).collect()
}
