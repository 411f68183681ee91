//! The flags of `qtc points`.

use std::path::PathBuf;

use clap::ArgGroup;

use crate::flags::{GroundFlags, MaskFlags, parse_numbers};
use crate::input::is_standard_stream;

#[derive(clap::Args)]
#[command(group(ArgGroup::new("reading").args(["foreground", "channel", "binarize"]).multiple(true).requires("inside")))]
pub struct Args {
    /// The table, with a header and a point in each row
    #[arg(value_name = "CSV")]
    pub(super) input: PathBuf,
    /// The name of the column that holds x, or the longitude
    #[arg(short, long, value_name = "COLUMN")]
    pub(super) x: String,
    /// The name of the column that holds y, or the latitude
    #[arg(short, long, value_name = "COLUMN")]
    pub(super) y: String,
    /// Keep the rows no farther than R from X,Y
    #[arg(long, value_name = "X,Y,R", allow_hyphen_values = true, value_parser = parse_circle)]
    pub(super) within: Option<[f64; 3]>,
    /// Keep the rows in the box with these left, bottom, right and top edges
    #[arg(long, value_name = "L,B,R,T", allow_hyphen_values = true, value_parser = parse_box)]
    pub(super) bounds: Option<[f64; 4]>,
    /// Keep the rows on a mask's set pixels: in map coordinates if it is georeferenced, and otherwise in pixels
    #[arg(long, value_name = "MASK")]
    pub(super) inside: Option<PathBuf>,
    /// Of the rows that the other flags keep, print the nearest to X,Y, nearest first
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = parse_point)]
    pub(super) nearest: Option<[f64; 2]>,
    /// How many rows --nearest prints
    #[arg(
        short = 'k',
        long,
        value_name = "K",
        default_value_t = 1,
        requires = "nearest",
        allow_negative_numbers = true
    )]
    pub(super) count: usize,
    /// Take x and y for longitude and latitude in degrees, and R for kilometres on the Earth
    #[arg(long)]
    pub(super) sphere: bool,
    #[command(flatten)]
    pub(super) mask: MaskFlags,
    #[command(flatten)]
    pub(super) ground: GroundFlags,
}

fn parse_point(text: &str) -> Result<[f64; 2], &'static str> {
    parse_numbers(text).ok_or("give two finite numbers, such as -73.99,40.73")
}

fn parse_circle(text: &str) -> Result<[f64; 3], &'static str> {
    let circle = parse_numbers(text).filter(|[_, _, radius]| *radius >= 0.0);
    circle.ok_or("give three finite numbers, the last from 0 up, such as -73.99,40.73,80")
}

fn parse_box(text: &str) -> Result<[f64; 4], &'static str> {
    let edges = parse_numbers(text).filter(|[_, bottom, _, top]| bottom <= top);
    edges.ok_or("give four finite numbers, with bottom no greater than top, such as -11,35,31,72")
}

impl Args {
    /// What is wrong with flags that are each right alone.
    pub(super) fn misuse(&self) -> Option<String> {
        let latitudes = [
            ("--within", self.within.map(|[_, y, _]| y)),
            ("--nearest", self.nearest.map(|[_, y]| y)),
            ("--bounds", self.bounds.map(|[_, bottom, _, top]| if -bottom > top { bottom } else { top })),
        ];
        if is_standard_stream(&self.input) && self.inside.as_deref().is_some_and(is_standard_stream) {
            Some("standard input can be read only once; name a file for the table or the mask".into())
        } else if self.sphere {
            let (flag, latitude) =
                latitudes.into_iter().find_map(|(flag, y)| Some((flag, y.filter(|y| y.abs() > 90.0)?)))?;
            Some(format!(
                "{flag} has the latitude {latitude}, beyond ±90; the two may be swapped, so put the longitude first"
            ))
        } else {
            let cause =
                "--bounds has its left greater than its right; exchange them, or cross the date line with --sphere";
            self.bounds.filter(|[left, _, right, _]| left > right).map(|_| cause.into())
        }
    }
}
