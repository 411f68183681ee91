//! `qtc outline`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use qtc::formats::{Format, GeoJsonWriter, OutputFile};
use qtc::{Error, ErrorKind, Georeferencing, Metadata, Polygon, Result, Sample, Transform};

use crate::flags::{Global, MaskFlags};
use crate::input::{Input, Tree, is_standard_stream};
use crate::morphology::read_mask;
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    /// A mask or a label map, as a .qt file or any other image
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The GeoJSON file to write [default: beside the input, with the extension .geojson]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Outline every value, even if the image has only two
    #[arg(long, conflicts_with = "foreground")]
    labels: bool,
    #[command(flatten)]
    mask: MaskFlags,
    /// Replace a file that has the default output name
    #[arg(short, long)]
    force: bool,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input)?;
    let (name, path) = (input.name.clone(), args.output_path()?);
    let file = path.as_ref().map(OutputFile::create).transpose()?;
    let (mut tree, _) = input.into_tree(&args.mask.pixels, global)?;
    let regions = args.regions(&mut tree, global).map_err(|error| error.in_file(&name))?;
    let count: usize = regions.iter().map(|(_, polygons)| polygons.len()).sum();

    let metadata = &tree.info().metadata;
    let transform = transform_of(&name, metadata);
    let system = transform.and(metadata.georeferencing.as_ref()).and_then(Georeferencing::epsg);
    if transform.is_some() && system.is_none() {
        report::warn(&name, &["its coordinate system has no EPSG code, so the GeoJSON cannot name it".into()]);
    }
    let write = |out: &mut dyn Write| {
        let mut writer = GeoJsonWriter::new(out, system)?;
        for (value, polygons) in regions {
            for polygon in polygons {
                writer.write(&polygon.to_map(&transform.unwrap_or(Transform::IDENTITY))?, &value)?;
            }
        }
        writer.finish().map(drop)
    };
    let (target, mut fields) = (path.as_deref().unwrap_or(Path::new("standard output")), Fields::default());
    fields.say(target.display()).set("file", target.to_string_lossy());
    fields.say(format_args!("{count} polygon{}", if count == 1 { "" } else { "s" })).set("polygons", count);
    let Some(mut file) = file else {
        write(&mut io::stdout().lock()).map_err(|error| error.in_file(target))?;
        return if global.json { Ok(writeln!(io::stderr(), "{}", fields.to_json())?) } else { Ok(()) };
    };
    write(&mut file).and_then(|()| file.commit()).map_err(|error| error.in_file(target))?;
    report::print(if global.json { fields.to_json() } else { fields.to_line() })
}

/// The transform of a georeferenced image, with a warning if it has none.
pub fn transform_of(name: &Path, metadata: &Metadata) -> Option<Transform> {
    let transform = metadata.georeferencing.as_ref()?.transform();
    if transform.is_none() {
        report::warn(name, &["its georeferencing is not a regular grid, so coordinates are in pixels".into()]);
    }
    transform
}

impl Args {
    /// `None` is standard output.
    fn output_path(&self) -> Result<Option<PathBuf>> {
        let named = self.output.as_ref().unwrap_or(&self.input);
        if is_standard_stream(named) || named == Path::new("/dev/stdout") {
            return Ok(None);
        }
        let path = self.output.clone().unwrap_or_else(|| self.input.with_extension("geojson"));
        let refuse = |message| Err(Error::new(ErrorKind::InvalidInput, message).in_file(&path));
        if self.output.is_none() && !self.force && path.symlink_metadata().is_ok() {
            return refuse("the file exists; replace it with --force, or name another output");
        }
        if Format::from_path(&path).is_ok_and(|format| format != Format::Coco) {
            return refuse("an outline is GeoJSON, not an image; name a .geojson file, or use `qtc edges`");
        }
        Ok(Some(path))
    }

    /// The polygons of each value. Those of a mask have no value.
    fn regions(&self, tree: &mut Tree, global: &Global) -> Result<Vec<(Vec<Sample>, Vec<Polygon>)>> {
        let (format, foreground) = (tree.info().format, self.mask.foreground.as_ref());
        if foreground.is_some() || (!self.labels && tree.mask_form(None).is_ok()) {
            return Ok(vec![(Vec::new(), read_mask(tree, foreground)?.outline(global.limits())?)]);
        }
        Ok(tree.outline()?.into_iter().map(|(value, polygons)| (format.samples(&value).collect(), polygons)).collect())
    }
}
