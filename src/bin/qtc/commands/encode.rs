//! `qtc encode`.

use qtc::{Error, ErrorKind, Options, Result};

use crate::convert::{Conversion, Converted, Direction, Files, Written};
use crate::flags::{EffortFlags, Global, PixelFlags};
use crate::input::{Input, encode_pages, encode_rows};
use crate::loss::{LossFlags, add_resampling};
use crate::nodata::report_reading;
use crate::output::Output;
use crate::report::Fields;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    effort: EffortFlags,
    /// Put coarse levels first, so that the start of the file gives a preview
    #[arg(long)]
    progressive: bool,
    #[command(flatten)]
    pixels: PixelFlags,
    /// With --binarize, give the mask nodata wherever the input has it [default: nodata is clear]
    #[arg(long, requires = "binarize")]
    keep_nodata: bool,
    #[command(flatten)]
    loss: LossFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let lossless = Options::default().limits(global.limits()).effort(args.effort.chosen().unwrap_or_default());
    let lossless = lossless.progressive(args.progressive);
    let options = args.loss.apply(lossless.clone());
    let is_lossy = options != lossless || args.pixels.change_pixels() || global.chooses_page();
    let pixels = PixelFlags { keep_nodata: Some(args.keep_nodata), ..args.pixels };
    let write = |mut input: Input, output: &mut Output| {
        let name = input.name.clone();
        if output.is_folder() && input.is_stack(global) {
            let message = "a stack becomes one file; name a .qt file, or write its pages to a folder with `qtc decode`";
            return Err(Error::new(ErrorKind::InvalidInput, message).in_file(name));
        } else if input.is_stack(global) {
            let mut pages = input.into_pages(&pixels, global)?;
            if is_lossy {
                args.loss.warn_if_idle(&name, &pages.page_info(0)?.image);
            }
            let (extent, encoded) =
                output.write_tree(global, |out| encode_pages(&name, &mut pages, &options, &pixels, out))?;
            let mut fields = Fields::default();
            add_resampling(&mut fields, encoded.resampling);
            return Ok(Converted {
                written: Written::Pages(extent),
                loss: encoded.loss,
                is_whole: pages.is_whole(),
                fields,
            });
        } else if !is_lossy && input.is_bare_runs(global) {
            let mask = input.into_tree(&args.pixels, global)?.0.read_mask(None)?;
            output.write_tree(global, |out| mask.write(out, &options))?;
            return Ok(Converted {
                written: Written::Image(mask.size()),
                loss: None,
                is_whole: true,
                fields: Fields::default(),
            });
        }
        let mut reader = input.into_rows(&pixels, global)?;
        args.loss.warn_if_idle(&name, reader.info());
        let encoded = output
            .write_tree(global, |out| encode_rows(&name, &mut reader, &options, out))
            .map_err(|error| if error.kind() == ErrorKind::Io { error } else { error.in_file(&name) })?;
        report_reading(&name, &[reader.notes(), encoded.notes].concat(), &pixels);
        let mut fields = Fields::default();
        add_resampling(&mut fields, encoded.resampling);
        Ok(Converted {
            written: Written::Image(reader.info().size),
            loss: encoded.loss,
            is_whole: reader.is_whole(),
            fields,
        })
    };
    args.files.convert(&Conversion { direction: Direction::Encode, is_lossy, write: &write }, global)
}
