//! The subcommands. Each has a file that parses its arguments, calls the library and prints.

mod combine;
mod compare;
mod completions;
mod components;
mod decode;
mod edges;
mod encode;
mod info;
mod invert;
mod leaves;
mod man;
mod mesh;
mod morphology;
mod outline;
mod path;
mod points;
mod rasterize;
mod regions;
mod render;
mod select;
mod surface;
mod verify;
mod view;

use clap::Subcommand;
use qtc::{Morphology, Result, SetOperation};

use crate::flags::Global;

// Building every command's flags would be a tenth of a small mask's time. Since they are built late, a doc comment
// on a struct of flags would replace the command's own summary. `help.rs` divides this order into jobs.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress an image, or a folder of them, to .qt, losslessly unless asked otherwise
    #[command(
        after_help = "Example:\n  qtc encode mask.png mask.qt\n  qtc encode masks/ packed/\n  qtc encode photo.png --threshold 4\n  qtc encode organs.nii.gz\n  qtc encode masks/ --stack -o masks.qt"
    )]
    Encode(encode::Args),
    /// Turn a .qt file, or a folder of them, back into ordinary images
    #[command(
        after_help = "Example:\n  qtc decode mask.qt mask.png\n  qtc decode page.qt - --format pbm | pnmtops\n  qtc decode map.qt part.tif --window 4096,0,2048,2048 --level 2\n  qtc decode organs.qt slice.png --frame 40"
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
    /// Look at an image or a stack in the browser, alone or under a second one
    #[command(
        after_help = "Example:\n  qtc view mask.qt\n  qtc view photo.jpg mask.qt\n  qtc view truth.qt predicted.qt"
    )]
    View(view::Args),
    /// Show an image's size, samples, leaves, depth, bits a pixel and area
    #[command(after_help = "Example:\n  qtc info mask.qt\n  qtc info page.qt --foreground black --json")]
    Info(info::Args),
    /// Check every checksum of a file, and that all of it decodes
    #[command(after_help = "Example:\n  qtc verify mask.qt\n  qtc verify masks/ train.qt")]
    Verify(verify::Args),
    /// List the quadtree's leaves in Morton order, as CSV
    #[command(after_help = "Example:\n  qtc leaves mask.qt > leaves.csv")]
    Leaves(leaves::Args),
    /// Draw the quadtree's leaves over the picture, as PNG or SVG
    #[command(
        after_help = "Example:\n  qtc render mask.qt -o tree.svg\n  qtc render photo.png --threshold 16 -o tree.png"
    )]
    Render(render::Args),
    /// Make a mask of the pixels that have some values
    #[command(
        after_help = "Example:\n  qtc select labels.png --values 1,3..5 -o things.qt\n  qtc select heights.tif --values ..0 -o sea.tif"
    )]
    Select(select::Args),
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
        after_help = "Example:\n  qtc components land.qt --json\n  qtc components cells.png --min-area 20 -o labels.tif\n  qtc components organs.nii.gz --labels --connectivity 26"
    )]
    Components(components::Args),
    /// List each value's area, box and centroid as CSV, or those of each value in each zone
    #[command(
        after_help = "Example:\n  qtc regions nuclei.tif -o nuclei.csv\n  qtc regions cover.tif --zones districts.qt --json"
    )]
    Regions(regions::Args),
    /// Score a mask or a label map against the truth, or a picture against its original
    #[command(
        after_help = "Example:\n  qtc compare truth.qt predicted.png\n  qtc compare truth.png predicted.npy --labels --ignore 255\n  qtc compare truths/ predicted/ --labels --confusion matrix.csv"
    )]
    Compare(compare::Args),
    /// Make a mask or a label map from GeoJSON polygons
    #[command(
        after_help = "Example:\n  qtc rasterize land.geojson --size 8192,4096 --bounds=-180,-90,180,90\n  qtc rasterize fields.geojson --like scene.tif -o fields.tif\n  qtc rasterize districts.geojson --like cover.tif --property id -o districts.qt"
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
    /// Wrap a volume's voxels in a closed mesh, as OBJ, PLY or STL
    #[command(
        after_help = "Example:\n  qtc surface liver.nii.gz -o liver.stl\n  qtc surface scan.nrrd --iso 300 -o bones.ply"
    )]
    Surface(surface::Args),
    /// Print the rows of a CSV file whose points are in a circle, a box or a mask, or nearest to a place
    #[command(
        after_help = "Example:\n  qtc points cities.csv --x lon --y lat --sphere --within=-73.99,40.73,80\n  qtc points cells.csv --x x --y y --inside tissue.qt --nearest=512,300 -k 10"
    )]
    Points(points::Args),
    /// Print the script that lets a shell complete qtc's commands and flags
    #[command(after_help = "Example:\n  qtc completions bash > qtc.bash")]
    Completions(completions::Args),
    /// Print the man page
    #[command(after_help = "Example:\n  qtc man > qtc.1")]
    Man,
}

impl Command {
    /// `describe` gives the whole command line, for the commands that print it.
    pub fn run(self, global: &Global, describe: fn() -> clap::Command) -> Result<()> {
        match self {
            Self::Encode(args) => encode::run(&args, global),
            Self::Decode(args) => decode::run(&args, global),
            Self::Union(args) => combine::run_union(&args, global),
            Self::Intersect(args) => combine::run(SetOperation::Intersection, "intersect.qt", &args, global),
            Self::Xor(args) => combine::run(SetOperation::SymmetricDifference, "xor.qt", &args, global),
            Self::Subtract(args) => combine::run(SetOperation::Difference, "subtract.qt", &args, global),
            Self::Invert(args) => invert::run(&args, global),
            Self::Dilate(args) => morphology::run(Morphology::Dilate, "dilate.qt", &args, global),
            Self::Erode(args) => morphology::run(Morphology::Erode, "erode.qt", &args, global),
            Self::Open(args) => morphology::run(Morphology::Open, "open.qt", &args, global),
            Self::Close(args) => morphology::run(Morphology::Close, "close.qt", &args, global),
            Self::Edges(args) => edges::run(&args, global),
            Self::Components(args) => components::run(&args, global),
            Self::Regions(args) => regions::run(&args, global),
            Self::Rasterize(args) => rasterize::run(&args, global),
            Self::Outline(args) => outline::run(&args, global),
            Self::Points(args) => points::run(&args, global),
            Self::Path(args) => path::run(&args, global),
            Self::Mesh(args) => mesh::run(&args, global),
            Self::Surface(args) => surface::run(&args, global),
            Self::Select(args) => select::run(&args, global),
            Self::Compare(args) => compare::run(&args, global),
            Self::Render(args) => render::run(&args, global),
            Self::Info(args) => info::run(&args, global),
            Self::Verify(args) => verify::run(&args, global),
            Self::View(args) => view::run(&args, global),
            Self::Leaves(args) => leaves::run(&args, global),
            Self::Completions(args) => completions::run(&args, describe()),
            Self::Man => man::run(describe()),
        }
    }
}
