//! The `qtc` command. Each subcommand has a file that parses its arguments, calls the library and prints.

mod channel;
mod combine;
mod compare;
mod completions;
mod components;
mod convert;
mod decode;
mod destination;
mod edges;
mod encode;
mod flags;
mod folder;
mod info;
mod input;
mod invert;
mod leaves;
mod man;
mod mesh;
mod morphology;
mod outline;
mod output;
mod path;
mod points;
mod progress;
mod rasterize;
mod render;
mod report;
mod result;
mod select;
mod verify;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use qtc::{Error, ErrorKind, Morphology, Result, SetOperation};

use crate::flags::Global;

/// A region-quadtree image codec: small files for masks, label maps and scans, which you can combine without
/// unpacking them.
#[derive(Parser)]
#[command(
    name = "qtc",
    version,
    after_help = "\
Inputs are known by their content and outputs by their extension; - is standard input or output.

Example:
  qtc encode a.png
  qtc union a.qt b.png -o both.qt
  qtc decode both.qt both.png"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

// Building every command's flags would be a tenth of a small mask's time. Since they are built late, a doc comment
// on a struct of flags would replace the command's own summary.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Compress an image, or a folder of them, to .qt, losslessly unless asked otherwise
    #[command(
        after_help = "Example:\n  qtc encode mask.png mask.qt\n  qtc encode masks/ packed/\n  qtc encode photo.png --threshold 4"
    )]
    Encode(encode::Args),
    /// Turn a .qt file, or a folder of them, back into ordinary images
    #[command(
        after_help = "Example:\n  qtc decode mask.qt mask.png\n  qtc decode page.qt - --format pbm | pnmtops\n  qtc decode map.qt part.tif --window 4096,0,2048,2048 --level 2"
    )]
    Decode(decode::Args),
    /// Keep the pixels that are set in any of the masks
    #[command(
        after_help = "Example:\n  qtc union a.qt b.qt\n  qtc union one.png two.png --foreground black -o ink.png\n  qtc union a.qt b.qt c.qt --at-least 2"
    )]
    Union(combine::UnionArgs),
    /// Keep the pixels that are set in all of the masks
    #[command(after_help = "Example:\n  qtc intersect a.qt b.qt -o overlap.qt")]
    Intersect(combine::Args),
    /// Keep the pixels that are set in an odd number of the masks
    #[command(after_help = "Example:\n  qtc xor before.qt after.qt -o changes.png")]
    Xor(combine::Args),
    /// Keep the pixels that are set in the first mask and in no other
    #[command(after_help = "Example:\n  qtc subtract land.qt lakes.qt -o dry.qt")]
    Subtract(combine::Args),
    /// Exchange a mask's set and clear pixels
    #[command(after_help = "Example:\n  qtc invert land.qt -o sea.qt")]
    Invert(invert::Args),
    /// Grow a mask by a radius
    #[command(after_help = "Example:\n  qtc dilate roads.qt --radius 5 -o verges.qt")]
    Dilate(morphology::Args),
    /// Shrink a mask by a radius
    #[command(after_help = "Example:\n  qtc erode free.qt --radius 3 -o safe.qt")]
    Erode(morphology::Args),
    /// Erode a mask and then dilate it, to remove specks and thin parts
    #[command(after_help = "Example:\n  qtc open page.qt --radius 1 --foreground black -o clean.qt")]
    Open(morphology::Args),
    /// Dilate a mask and then erode it, to fill small holes and gaps
    #[command(after_help = "Example:\n  qtc close land.qt --radius 2 -o solid.qt")]
    Close(morphology::Args),
    /// Make a mask of the pixels on both sides of each boundary between values
    #[command(after_help = "Example:\n  qtc edges labels.qt -o borders.png")]
    Edges(edges::Args),
    /// List a mask's connected regions, with area and box, or write their label map
    #[command(
        after_help = "Example:\n  qtc components land.qt --json\n  qtc components cells.png --min-area 20 -o labels.tif"
    )]
    Components(components::Args),
    /// Make a mask from GeoJSON polygons
    #[command(
        after_help = "Example:\n  qtc rasterize land.geojson --size 8192,4096 --bounds=-180,-90,180,90\n  qtc rasterize fields.geojson --like scene.tif -o fields.tif"
    )]
    Rasterize(rasterize::Args),
    /// Trace a mask's or a label map's regions as GeoJSON polygons
    #[command(after_help = "Example:\n  qtc outline water.qt -o lakes.geojson")]
    Outline(outline::Args),
    /// Find the shortest route between two pixels, at any angle, over a mask's set pixels
    #[command(after_help = "Example:\n  qtc path floor.qt --from 10,20 --to 700,400")]
    Path(path::Args),
    /// Turn heights into a mesh of few triangles, within an error, as OBJ
    #[command(after_help = "Example:\n  qtc mesh heights.tif --max-error 2 -o terrain.obj")]
    Mesh(mesh::Args),
    /// Print the rows of a CSV file whose points are in a circle, a box or a mask, or nearest to a place
    #[command(
        after_help = "Example:\n  qtc points cities.csv --x lon --y lat --sphere --within=-73.99,40.73,80\n  qtc points cells.csv --x x --y y --inside tissue.qt --nearest=512,300 -k 10"
    )]
    Points(points::Args),
    /// Make a mask of the pixels that have some values
    #[command(
        after_help = "Example:\n  qtc select labels.png --values 1,3..5 -o things.qt\n  qtc select heights.tif --values ..0 -o sea.tif"
    )]
    Select(select::Args),
    /// Score a mask or a label map against the truth, or a picture against its original
    #[command(
        after_help = "Example:\n  qtc compare truth.qt predicted.png\n  qtc compare truth.png predicted.npy --labels --ignore 255"
    )]
    Compare(compare::Args),
    /// Draw the quadtree's leaves over the picture, as PNG or SVG
    #[command(
        after_help = "Example:\n  qtc render mask.qt -o tree.svg\n  qtc render photo.png --threshold 16 -o tree.png"
    )]
    Render(render::Args),
    /// Show an image's size, samples, leaves, depth, bits a pixel and area
    #[command(after_help = "Example:\n  qtc info mask.qt\n  qtc info page.qt --foreground black --json")]
    Info(info::Args),
    /// Check every checksum of a file, and that all of it decodes
    #[command(after_help = "Example:\n  qtc verify mask.qt")]
    Verify(verify::Args),
    /// List the quadtree's leaves in Morton order, as CSV
    #[command(after_help = "Example:\n  qtc leaves mask.qt > leaves.csv")]
    Leaves(leaves::Args),
    /// Print the script that lets a shell complete qtc's commands and flags
    #[command(after_help = "Example:\n  qtc completions bash > qtc.bash")]
    Completions(completions::Args),
    /// Print the man page
    #[command(after_help = "Example:\n  qtc man > qtc.1")]
    Man,
}

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever reads our output has seen enough.
        Err(error) if error.io_kind() == Some(io::ErrorKind::BrokenPipe) => ExitCode::SUCCESS,
        Err(error) => {
            report::remark("error", error);
            ExitCode::FAILURE
        }
    }
}

fn run(Cli { command, global }: Cli) -> Result<()> {
    if let Some(threads) = global.threads {
        // This thread is one of the pool, so `--threads 1` starts no other.
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).use_current_thread().build_global().map_err(
            |cause| Error::new(ErrorKind::Limit, format!("cannot start {threads} threads ({cause}); lower --threads")),
        )?;
    }
    match command {
        Command::Encode(args) => encode::run(&args, &global),
        Command::Decode(args) => decode::run(&args, &global),
        Command::Union(args) => combine::run_union(&args, &global),
        Command::Intersect(args) => combine::run(SetOperation::Intersection, "intersect.qt", &args, &global),
        Command::Xor(args) => combine::run(SetOperation::SymmetricDifference, "xor.qt", &args, &global),
        Command::Subtract(args) => combine::run(SetOperation::Difference, "subtract.qt", &args, &global),
        Command::Invert(args) => invert::run(&args, &global),
        Command::Dilate(args) => morphology::run(Morphology::Dilate, "dilate.qt", &args, &global),
        Command::Erode(args) => morphology::run(Morphology::Erode, "erode.qt", &args, &global),
        Command::Open(args) => morphology::run(Morphology::Open, "open.qt", &args, &global),
        Command::Close(args) => morphology::run(Morphology::Close, "close.qt", &args, &global),
        Command::Edges(args) => edges::run(&args, &global),
        Command::Components(args) => components::run(&args, &global),
        Command::Rasterize(args) => rasterize::run(&args, &global),
        Command::Outline(args) => outline::run(&args, &global),
        Command::Points(args) => points::run(&args, &global),
        Command::Path(args) => path::run(&args, &global),
        Command::Mesh(args) => mesh::run(&args, &global),
        Command::Select(args) => select::run(&args, &global),
        Command::Compare(args) => compare::run(&args, &global),
        Command::Render(args) => render::run(&args, &global),
        Command::Info(args) => info::run(&args, &global),
        Command::Verify(args) => verify::run(&args, &global),
        Command::Leaves(args) => leaves::run(&args, &global),
        Command::Completions(args) => completions::run(&args, Cli::command()),
        Command::Man => man::run(Cli::command()),
    }
}
