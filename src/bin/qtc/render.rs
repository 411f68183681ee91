//! `qtc render`.

use std::io::Seek;
use std::path::{Path, PathBuf};

use qtc::formats::Format;
use qtc::{Effort, Error, ErrorKind, Loss, Options, Result};

use crate::encode::LossFlags;
use crate::flags::{Global, OutputFlags, PixelFlags};
use crate::input::{Input, Tree, encode_rows, new_spool};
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
    /// Replace a file that has the default output name
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    pixels: PixelFlags,
    #[command(flatten)]
    loss: LossFlags,
}

#[derive(Clone, Copy, PartialEq)]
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
    let input = Input::open(&args.input)?;
    let named = args.output.as_deref();
    let by_extension = || {
        let path = named?;
        Some(parse_kind(&path.extension()?.to_string_lossy()).map_err(|error| error.in_file(path)))
    };
    let kind = args.format.map(Ok).or_else(by_extension).transpose()?;
    let is_svg = kind == Some(Kind::Svg);
    // An SVG's bytes are written directly, so its image format is only that of the picture inside it.
    let format = kind.map(|kind| if let Kind::Image(format) = kind { format } else { Format::Png });
    let derive = |format: Format| Path::new("render").with_extension(if is_svg { "svg" } else { format.extension() });
    let mut output = Output::choose(named, derive, Format::Png, &OutputFlags { format, force: args.force })?;

    let (mut tree, loss) = open_merged(input, args, global)?;
    let rendering = tree.render(args.size)?;
    let mut fields = Fields::default();
    if is_svg {
        output.write(|out| rendering.write_svg(out))?;
        fields.set("format", "svg");
    } else {
        let (raster, options) = (rendering.to_raster()?, Options::default().effort(output.effort(None)));
        output.write_tree(global, |out| Ok(out.write_all(&qtc::encode(&raster, &options)?)?))?;
    }
    let leaves = rendering.leaves();
    fields.say(format_args!("{leaves} {}", if leaves == 1 { "leaf" } else { "leaves" })).set("leaves", leaves);
    loss.into_iter().for_each(|loss| fields.add_loss(loss));
    output.report(rendering.size(), fields, global)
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
    spool.rewind()?;
    Ok((Tree::with_limits(Box::new(spool), global.limits())?.named(name), encoded.loss))
}
