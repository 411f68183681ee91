//! The flags that several commands share.

use std::io::{Read, Seek};

use qtc::formats::{Compression, Format, ReadOptions, WriteOptions};
use qtc::{Decoder, Effort, Foreground, Limits, StackDecoder};

use crate::channel::Channel;

#[derive(clap::Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Global {
    /// Report as JSON, for programs
    #[arg(long, global = true)]
    pub json: bool,
    /// Use N threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Read frame or page N, counting from 0, of a file that has several
    #[arg(long, global = true, value_name = "N")]
    pub frame: Option<u32>,
    /// Read the page that has this name, in a stack that was made of a folder
    #[arg(long, global = true, value_name = "NAME", conflicts_with = "frame")]
    pub name: Option<String>,
    /// Take an array's first axis, or a folder's images, as the pages of a stack
    #[arg(long, global = true)]
    pub stack: bool,
    /// Decode at most N pixels; K, M, G or T multiplies by a power of 1024 [default: 16G]
    #[arg(long, global = true, value_name = "N", value_parser = parse_count)]
    max_pixels: Option<u64>,
    /// Read a stack of at most N pages [default: 16M]
    #[arg(long, global = true, value_name = "N", value_parser = parse_count)]
    max_pages: Option<u64>,
    /// Hold at most N bytes of any one thing in memory [default: 2G]
    #[arg(long, global = true, value_name = "N", value_parser = parse_count)]
    max_bytes: Option<u64>,
}

impl Global {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_pixels = self.max_pixels.unwrap_or(limits.max_pixels);
        limits.max_pages = self.max_pages.unwrap_or(limits.max_pages);
        limits.max_bytes = self.max_bytes.unwrap_or(limits.max_bytes);
        limits
    }

    pub fn read_options(&self) -> ReadOptions {
        let options = ReadOptions::default().limits(self.limits()).stack(self.stack);
        self.name.iter().fold(self.frame.into_iter().fold(options, ReadOptions::frame), ReadOptions::name)
    }

    /// Whether `--frame` or `--name` is given.
    pub fn chooses_page(&self) -> bool {
        self.frame.is_some() || self.name.is_some()
    }
}

#[derive(clap::Args)]
pub struct OutputFlags {
    /// Write this format, whatever the extension: qt, png, tif, pbm, pgm, ppm, pam, pnm, npy, nii, nii.gz, nrrd,
    /// json, gif, bmp, webp, tga or qoi
    #[arg(long, value_name = "EXTENSION")]
    pub format: Option<Format>,
    #[command(flatten)]
    pub compression: CompressionFlag,
    /// Write the counts of COCO run lengths in this form [default: string]
    #[arg(long, value_enum, value_name = "FORM")]
    pub counts: Option<Counts>,
    /// Replace a file that has the default output name, or that seems to be an original
    #[arg(short, long)]
    pub force: bool,
}

#[derive(Clone, Copy, clap::Args)]
pub struct CompressionFlag {
    /// Compress a TIFF in this way [default: group4 for a 1-bit page that came from a fax coding, else deflate]
    #[arg(long, value_enum, value_name = "METHOD")]
    compression: Option<CompressionName>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum CompressionName {
    /// CCITT Group 4, for 1-bit pages only
    Group4,
    /// Deflate, for any pixels
    Deflate,
    /// The samples as they are
    None,
}

impl CompressionFlag {
    pub fn write_options(self) -> WriteOptions {
        let compression = self.compression.map(|name| match name {
            CompressionName::Group4 => Compression::Group4,
            CompressionName::Deflate => Compression::Deflate,
            CompressionName::None => Compression::None,
        });
        compression.into_iter().fold(WriteOptions::default(), WriteOptions::compression)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Counts {
    /// Compressed, as pycocotools gives them
    String,
    /// Plain numbers
    List,
}

#[derive(clap::Args)]
pub struct EffortFlags {
    /// Code as fast as possible, for a larger file
    #[arg(long, conflicts_with = "best")]
    fast: bool,
    /// Make the smallest file, more slowly both ways
    #[arg(long)]
    best: bool,
}

impl EffortFlags {
    pub fn chosen(&self) -> Option<Effort> {
        self.fast.then_some(Effort::Fast).or(self.best.then_some(Effort::Best))
    }
}

#[derive(clap::Args)]
pub struct MaskFlags {
    /// The value that counts as set: black, white, or a pixel's samples such as 7 or 255,0,0 [default: the lighter]
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    pub foreground: Option<Foreground>,
    #[command(flatten)]
    pub pixels: PixelFlags,
}

#[derive(clap::Args, Default)]
pub struct GroundFlags {
    /// Match the inputs as they are, whatever their georeferencing, coordinate systems and affines say
    #[arg(long)]
    pub ignore_georeferencing: bool,
}

impl GroundFlags {
    pub fn apply<R: Read + Seek>(&self, trees: &mut [Decoder<R>]) {
        trees.iter_mut().filter(|_| self.ignore_georeferencing).for_each(Decoder::ignore_georeferencing);
    }

    pub fn apply_to_stacks<R: Read + Seek>(&self, stacks: &mut [StackDecoder<R>]) {
        stacks.iter_mut().filter(|_| self.ignore_georeferencing).for_each(StackDecoder::ignore_georeferencing);
    }
}

// What is made of an input's pixels as they are read.
#[derive(clap::Args, Default)]
pub struct PixelFlags {
    /// Read only this band: a number from 0, or red, green, blue or alpha
    #[arg(long, value_name = "BAND")]
    pub channel: Option<Channel>,
    /// Read the image as a 1-bit mask, set where it is above T; 0 sets every id but 0 [default: half of full intensity]
    #[arg(long, value_name = "T", require_equals = true, value_parser = parse_intensity)]
    pub binarize: Option<Option<f64>>,
    /// Whether `--keep-nodata` is given, in a command that has it.
    #[arg(skip)]
    pub keep_nodata: Option<bool>,
}

impl PixelFlags {
    pub fn change_pixels(&self) -> bool {
        self.channel.is_some() || self.binarize.is_some()
    }
}

/// Exactly `N` finite numbers, with commas between them.
pub fn parse_numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    let number = |text: &str| text.trim().replace('−', "-").parse().ok().filter(|number: &f64| number.is_finite());
    text.split(',').map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

pub fn parse_pixel(text: &str) -> Result<(u32, u32), &'static str> {
    let pixel = text.split_once(',').and_then(|(x, y)| x.trim().parse().ok().zip(y.trim().parse().ok()));
    pixel.ok_or("give X,Y in whole pixels from 0, such as 640,480")
}

pub fn parse_tolerance(text: &str) -> Result<f64, &'static str> {
    let tolerance = text.parse().ok().filter(|error| (0.0..f64::INFINITY).contains(error));
    tolerance.ok_or("give a number from 0 up, such as 2 or 0.5")
}

pub fn parse_intensity(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or("give a number, such as 128 or 0.5")
}

fn parse_count(text: &str) -> Result<u64, &'static str> {
    let scaled = |(suffix, shift)| Some((text.strip_suffix([suffix, char::to_ascii_lowercase(&suffix)])?, shift));
    let (digits, shift) =
        [('K', 10), ('M', 20), ('G', 30), ('T', 40)].into_iter().find_map(scaled).unwrap_or((text, 0));
    let count = digits.parse::<u64>().ok().and_then(|count| count.checked_mul(1 << shift));
    count.ok_or("give a whole number below 2^64, such as 1000000 or 64M")
}
