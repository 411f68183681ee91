//! `qtc render`.

use std::io::Seek;
use std::path::{Path, PathBuf};

use qtc::formats::{Format, WriteOptions};
use qtc::{Effort, Error, ErrorKind, Loss, Options, Remedy, Rendering, Result};

use crate::destination::Destination;
use crate::flags::{CompressionFlag, Global, OutputFlags, PixelFlags};
use crate::input::{Input, Tree, encode_rows, new_spool};
use crate::loss::LossFlags;
use crate::nodata::report_reading;
use crate::output::Output;
use crate::report::Fields;

#[derive(clap::Args)]
pub struct Args {
    /// The .qt file, or any other image
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The drawing to write, such as a .png or an .svg [default: render.png]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Draw at most this many pixels along the longer side
    #[arg(long, value_name = "PIXELS", default_value_t = 2048, value_parser = clap::value_parser!(u32).range(1..))]
    size: u32,
    /// Write this format, whatever the extension: svg, png or another image format
    #[arg(long, value_name = "EXTENSION", value_parser = parse_kind)]
    format: Option<Kind>,
    #[command(flatten)]
    compression: CompressionFlag,
    /// Replace a file that has the default output name
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    pixels: PixelFlags,
    #[command(flatten)]
    loss: LossFlags,
}

#[derive(Clone, Copy)]
enum Kind {
    Svg,
    Image(Format),
}

fn parse_kind(text: &str) -> Result<Kind> {
    if text.eq_ignore_ascii_case("svg") {
        return Ok(Kind::Svg);
    }
    let refusal = format!("{text:?} names no format for a drawing; use svg, png or another image format");
    text.parse().map(Kind::Image).map_err(|_| Error::new(ErrorKind::InvalidInput, refusal))
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input, global)?;
    let named = args.output.as_deref();
    let by_extension = || {
        let path = named?;
        Some(parse_kind(&path.extension()?.to_string_lossy()).map_err(|error| error.in_file(path)))
    };
    let kind = args.format.map(Ok).or_else(by_extension).transpose()?;
    let derive = |extension: &str| Path::new("render").with_extension(extension);
    let format = match kind {
        Some(Kind::Svg) if args.compression.write_options() != WriteOptions::default() => {
            let error =
                Error::new(ErrorKind::InvalidInput, "only TIFF has a choice of compression, and this would be SVG");
            return Err(error.or(Remedy::WriteTiff).or(Remedy::LeaveOutCompression));
        }
        Some(Kind::Svg) => {
            let mut destination = Destination::choose(named, || derive("svg"), args.force)?.for_image()?;
            let ((rendering, more), mut fields) = (draw(input, args, global)?, Fields::default());
            destination.write(|out| rendering.write_svg(out))?;
            fields.add_file(destination.name(), "svg", rendering.size(), destination.bytes());
            fields.extend(more);
            return destination.report(&fields, global);
        }
        Some(Kind::Image(format)) => Some(format),
        None => None,
    };
    let flags = OutputFlags { format, compression: args.compression, counts: None, force: args.force };
    let mut output = Output::choose(named, |format| derive(format.extension()), Format::Png, &flags)?;
    let (rendering, fields) = draw(input, args, global)?;
    let (raster, options) = (rendering.to_raster(global.limits())?, Options::default().effort(output.effort(None)));
    output.write_tree(global, |out| Ok(out.write_all(&qtc::encode(&raster, &options)?)?))?;
    output.report(rendering.size(), fields, global)
}

/// The drawing, and what there is to say of its tree.
fn draw(input: Input, args: &Args, global: &Global) -> Result<(Rendering, Fields)> {
    let (mut tree, loss) = open_merged(input, args, global)?;
    let (rendering, mut fields) = (tree.render(args.size)?, Fields::default());
    let leaves = rendering.leaf_count();
    fields.say(format_args!("{leaves} {}", if leaves == 1 { "leaf" } else { "leaves" })).set("leaves", leaves);
    loss.into_iter().for_each(|loss| fields.add_loss(loss));
    Ok((rendering, fields))
}

/// The tree that the flags give. The packed coding merges blocks and changes nothing else.
fn open_merged(input: Input, args: &Args, global: &Global) -> Result<(Tree, Option<Loss>)> {
    let lossless = Options::default().limits(global.limits()).effort(Effort::Fast);
    let options = args.loss.apply(lossless.clone());
    if options == lossless {
        return Ok((input.into_tree(&args.pixels, global)?.0, None));
    }
    let (name, mut spool) = (input.name.clone(), new_spool());
    let mut reader = input.into_rows(&args.pixels, global)?;
    args.loss.warn_if_idle(&name, reader.info());
    let encoded = encode_rows(&name, &mut reader, &options, &mut spool).map_err(|error| error.in_file(&name))?;
    report_reading(&name, &[reader.notes(), encoded.notes].concat(), &args.pixels);
    spool.rewind()?;
    Ok((Tree::with_limits(Box::new(spool), global.limits())?.named(name), encoded.loss))
}
