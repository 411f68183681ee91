//! `qtc decode`.

use qtc::formats::{Format, ReadOptions, Reader, StackReader};
use qtc::{Error, ErrorKind, Foreground, Rect, Resampling, Result, Salvage, View};
use serde_json::json;

use crate::convert::{Conversion, Converted, Direction, Files, Written};
use crate::flags::{Global, PixelFlags, parse_pixel};
use crate::input::{Input, Seekable};
use crate::loss::add_resampling;
use crate::output::Output;
use crate::palette;
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// The value that is the object of a COCO output: black, white, or a pixel's samples [default: the lighter]
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true, conflicts_with = "pixel")]
    foreground: Option<Foreground>,
    #[command(flatten)]
    part: PartFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Options that read a part")]
struct PartFlags {
    /// Decode only this rectangle, in pixels of the full image
    #[arg(long, value_name = "X,Y,W,H", allow_hyphen_values = true)]
    window: Option<Rect>,
    /// Shrink to 1/2^K of the size
    #[arg(long, value_name = "K", allow_negative_numbers = true, value_parser = clap::value_parser!(u32).range(0..=30))]
    level: Option<u32>,
    /// How a block becomes a pixel of the level [default: majority for masks, palettes and labels, else mean]
    #[arg(long, value_enum, value_name = "RULE", requires = "level")]
    resample: Option<ResamplingName>,
    /// Print one pixel's samples, and write no image
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = parse_pixel)]
    #[arg(conflicts_with_all = ["window", "output", "output_flag", "format"])]
    pixel: Option<(u32, u32)>,
    /// Decode all that a cut or damaged .qt file still holds, and say what is missing
    #[arg(long)]
    partial: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ResamplingName {
    /// Each band's mean, leaving out nodata and NaN
    Mean,
    /// The commonest pixel; at a tie, the smallest
    Majority,
}

impl PartFlags {
    fn window(&self) -> Option<Rect> {
        self.window.or(self.pixel.map(|(x, y)| Rect::new(x, y, 1, 1)))
    }

    fn view(&self) -> View {
        let resampling = self.resample.map(|name| match name {
            ResamplingName::Mean => Resampling::Mean,
            ResamplingName::Majority => Resampling::Majority,
        });
        let view = self.window().into_iter().fold(View::default(), View::window);
        resampling.into_iter().fold(view, View::resampling).level(self.level.unwrap_or(0))
    }

    /// The rows asked for, and what `--partial` has to report.
    fn open(&self, input: Input, global: &Global) -> Result<(Reader, Fields)> {
        let (name, view, mut fields) = (input.name.clone(), self.view(), Fields::default());
        if self.partial {
            fields.set("missing", json!([])).set("preview_level", ());
        }
        let reader = if input.is_qt() && input.has_pages {
            let mut pages = self.open_pages(input, &mut fields, global)?;
            let reader = pages.image()?;
            add_resampling(&mut fields, pages.resampling());
            report::warn(&name, reader.warnings());
            report::warn(&name, self.describe_lost_pages(&pages, &mut fields).as_slice());
            return Ok((reader, fields));
        } else if self.partial && input.is_qt() {
            let salvage = input.into_salvage(global)?;
            let warning = self.describe_loss(&salvage, &mut fields);
            let reader = salvage.into_view(&view)?;
            report::warn(&name, warning.as_slice());
            add_resampling(&mut fields, reader.resampling());
            reader.into()
        } else if view == View::default() {
            input.into_rows(&PixelFlags::default(), global)?
        } else {
            let reader = input.into_tree(&PixelFlags::default(), global)?.0.into_view(&view)?;
            add_resampling(&mut fields, reader.resampling());
            reader.into()
        };
        if view != View::default() {
            report::warn(&name, Reader::warnings(&reader));
        }
        Ok((reader.named(name), fields))
    }

    /// The part asked for of every page, or of the one that is chosen.
    fn open_pages(&self, input: Input, fields: &mut Fields, global: &Global) -> Result<StackReader> {
        let (name, view) = (input.name.clone(), self.view());
        let pages = if input.is_qt() && input.has_pages {
            let open = if self.partial { StackReader::of_salvage } else { StackReader::of_view };
            let stack = input.into_own_stack(self.partial, global)?;
            if self.partial {
                fields.set("cut", stack.is_cut());
            }
            open(stack, &view, &global.read_options())
        } else if view == View::default() {
            return input.into_pages(&PixelFlags::default(), global);
        } else {
            let stack = input.into_stack(&PixelFlags::default(), global)?.0;
            StackReader::of_view(stack, &view, &ReadOptions::default().limits(global.limits()))
        };
        Ok(pages.map_err(|error| error.in_file(&name))?.named(name))
    }

    /// Puts what was missing from the pages in `fields`, and gives it in words.
    fn describe_lost_pages(&self, pages: &StackReader, fields: &mut Fields) -> Option<String> {
        let missing = pages.missing();
        if self.partial {
            let parts = missing.iter().map(|(page, part)| json!([part.x, part.y, page, part.width, part.height, 1]));
            fields.set("missing", Vec::from_iter(parts)).set("preview_level", ());
        }
        let (first, last) = (missing.first()?.0, missing.last()?.0);
        let lost: u64 = missing.iter().map(|(_, part)| part.size().area()).sum();
        let place = if first == last { format!("page {first}") } else { format!("pages {first} to {last}") };
        Some(format!("{lost} pixels are missing (in {place}; --json lists them), and are filled with nodata or zero"))
    }

    /// Puts what is missing from the window in `fields`, and gives it in words.
    fn describe_loss(&self, salvage: &Salvage<Box<dyn Seekable>>, fields: &mut Fields) -> Option<String> {
        const MOST_LISTED: usize = 3;
        let image = Rect::from(salvage.info().size);
        // A level's pixels take in their whole blocks, which may reach beyond the window.
        let (window, side) = (self.window().unwrap_or(image).intersection(image)?, 1 << self.level.unwrap_or(0));
        let (x, y) = (window.x / side * side, window.y / side * side);
        let [right, bottom] = [window.right(), window.bottom()].map(|end| end.next_multiple_of(side));
        let wanted = Rect::new(x, y, right - x, bottom - y).intersection(image)?;
        let missing = Vec::from_iter(salvage.missing().iter().filter_map(|part| part.intersection(wanted)));
        if missing.is_empty() {
            return None;
        }
        fields.set(
            "missing",
            Vec::from_iter(missing.iter().map(|part| json!([part.x, part.y, part.width, part.height]))),
        );
        fields.set("preview_level", salvage.preview_level());

        let (lost, all) = (missing.iter().map(|part| part.size().area()).sum::<u64>(), wanted.size().area());
        let mut places = Vec::from_iter(missing.iter().take(MOST_LISTED).map(Rect::to_string));
        if missing.len() > MOST_LISTED {
            places.push(format!("{} more, which --json lists", missing.len() - MOST_LISTED));
        }
        let filling = match salvage.preview_level() {
            Some(level) => format!("from the preview at level {level}"),
            None if salvage.info().metadata.nodata.is_some() => "with nodata".into(),
            None => "with zero".into(),
        };
        Some(format!("{lost} of {all} pixels are missing (at {}), and are filled {filling}", places.join(" and ")))
    }
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    if let Some(pixel) = args.part.pixel {
        return print_pixel(args, pixel, global);
    }
    let is_part = args.part.partial || args.part.view() != View::default();
    let write = |mut input: Input, output: &mut Output| {
        let foreground = args.foreground.as_ref();
        // One page of a volume keeps its place in a format that can say it.
        let takes_stack =
            output.is_folder() || matches!(output.format(), Format::Nifti | Format::NiftiGz | Format::Nrrd);
        let is_of_pages = input.has_pages && (takes_stack || input.is_stack(global));
        let is_one_object = output.format() == Format::Coco && !output.is_folder();
        if is_of_pages && foreground.is_none() && (!is_one_object || input.has_annotations(global)) {
            return write_pages(args, input, output, global);
        } else if output.format() == Format::Coco {
            let (mut tree, fields) = match is_part {
                true => args.part.open(input, global).and_then(|(rows, fields)| Ok((rows.into_decoder()?, fields)))?,
                false => (input.into_tree(&PixelFlags::default(), global)?.0, Fields::default()),
            };
            report::notes(palette::doubt(&mut tree, foreground).map(|doubt| doubt.0).as_slice());
            return output.write_runs(tree, foreground, global).map(|size| Converted {
                written: Written::Image(size),
                loss: None,
                is_whole: true,
                fields,
            });
        } else if foreground.is_some() {
            let message = "--foreground names the object of a COCO output; write a .json file, or leave it out";
            return Err(Error::new(ErrorKind::InvalidInput, message));
        }
        let (mut reader, fields) = args.part.open(input, global)?;
        output.write_rows(&mut reader).map(|()| Converted {
            written: Written::Image(reader.info().size),
            loss: None,
            is_whole: reader.is_whole(),
            fields,
        })
    };
    let is_lossy = global.chooses_page() || is_part;
    args.files.convert(&Conversion { direction: Direction::Decode, is_lossy, write: &write }, global)
}

fn write_pages(args: &Args, input: Input, output: &mut Output, global: &Global) -> Result<Converted> {
    let (name, mut fields) = (input.name.clone(), Fields::default());
    let mut pages = args.part.open_pages(input, &mut fields, global)?;
    let extent = output.write_pages(&mut pages)?;
    add_resampling(&mut fields, pages.resampling());
    report::warn(&name, &pages.warnings());
    report::warn(&name, args.part.describe_lost_pages(&pages, &mut fields).as_slice());
    Ok(Converted { written: Written::Pages(extent), loss: None, is_whole: pages.is_whole(), fields })
}

fn print_pixel(args: &Args, (x, y): (u32, u32), global: &Global) -> Result<()> {
    let (reader, mut fields) = args.part.open(Input::open(args.files.input(), global)?, global)?;
    let dot = reader.read_raster()?;
    let samples = Vec::from_iter(dot.pixel(0, 0).iter().flat_map(|pixel| dot.format().samples(pixel)));
    if global.json {
        fields.set("x", x).set("y", y).set("value", report::samples_json(samples.into_iter()));
        return report::print(fields.to_json());
    }
    report::print(Vec::from_iter(samples.iter().map(ToString::to_string)).join(" "))
}
