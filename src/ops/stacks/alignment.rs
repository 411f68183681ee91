//! Whether stacks line up voxel for voxel: the same shape, in the same place.

use std::array::from_fn;
use std::io::{Empty, Read, Seek};
use std::path::Path;

use crate::container::{Decoder, StackDecoder};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::note::{Note, Remedy};

type Affine = [[f64; 4]; 3];

/// Adds the notes that are not there yet. Page after page may have something to say, so only the first few are kept.
pub(crate) fn add_notes(notes: &mut Vec<Note>, more: impl IntoIterator<Item = Note>) {
    const MOST_NOTES: usize = 32;
    for note in more {
        if notes.len() < MOST_NOTES && !notes.contains(&note) {
            notes.push(note);
        }
    }
}

impl<R: Read + Seek> StackDecoder<R> {
    /// Checks that two stacks line up voxel for voxel, and gives a note where that is only assumed. No pixel is read.
    ///
    /// Their axes must be the same, and each page must be as large as its partner. Their affines must put every voxel
    /// in the same place, to within a thousandth of its side and the rounding of 32-bit floats.
    ///
    /// # Errors
    /// If they differ in shape or lie in different places; the message names both.
    pub fn check_alignment<S: Read + Seek>(&mut self, other: &mut StackDecoder<S>) -> Result<Vec<Note>> {
        let names = [self.name_or("the first stack"), other.name_or("the second stack")];
        let by_voxel = self.lines_up_by_pixel || other.lines_up_by_pixel;
        self.check_against(other, &names, by_voxel)
    }

    /// From now on, lines this stack up with others voxel for voxel, wherever affines and georeferencing put them.
    pub fn ignore_georeferencing(&mut self) {
        self.lines_up_by_pixel = true;
    }

    /// A page that lines up with others as the stack does.
    pub(crate) fn page_to_match(&mut self, number: usize) -> Result<Decoder<Empty>> {
        let mut page = self.page(number)?;
        page.lines_up_by_pixel = self.lines_up_by_pixel;
        Ok(page)
    }

    pub(super) fn check_against<S: Read + Seek>(
        &mut self,
        other: &mut StackDecoder<S>,
        [first, second]: &[String; 2],
        by_voxel: bool,
    ) -> Result<Vec<Note>> {
        let ((size, ours), (other_size, theirs)) = (self.shape()?, other.shape()?);
        if (size, &ours) != (other_size, &theirs) {
            let text = |size: Size, axes: &[usize]| {
                axes.iter().rev().fold(size.to_string(), |text, length| format!("{text} x {length}"))
            };
            let (a, b) = (text(size, &ours), text(other_size, &theirs));
            return Err(Error::invalid(format!("{first} is {a} and {second} is {b}; crop or pad them to one shape")));
        }
        let mut notes = Vec::new();
        for number in 0..self.page_count() {
            let (a, b) = (self.page_info(number)?, other.page_info(number)?);
            if a.image.size != b.image.size {
                let cause = format!("page {number} is {} in {first} and {} in {second}", a.image.size, b.image.size);
                return Err(Error::invalid(cause).or("crop or pad them to one size"));
            }
            let stem = |name: &str| Path::new(name).with_extension("");
            if let Some((a, b)) = a.name.zip(b.name).filter(|(a, b)| notes.is_empty() && stem(a) != stem(b)) {
                let fact =
                    format!("pages are matched by number, but page {number} is {a} in {first} and {b} in {second}");
                notes.push(Note::new(fact));
            }
        }
        let sides = [size.width.into(), size.height.into(), self.depth() as f64];
        let assumed = |lacking, placed| {
            Note::new(format_args!("{lacking} has no affine, and is taken to lie where {placed} does"))
        };
        match [self.info().affine, other.info().affine] {
            _ if by_voxel => {}
            [Some(a), Some(b)] if !lie_alike([&a, &b], sides) => {
                let [a, b] = [a, b].map(|affine| affine.map(|row| row.map(|number| number as f32 + 0.0)));
                let error = Error::invalid(format!("the affines differ: {first} has {a:?} and {second} has {b:?}"));
                return Err(error.or("resample them onto one grid").or(Remedy::IgnoreGeoreferencing));
            }
            [Some(_), None] => notes.push(assumed(second, first)),
            [None, Some(_)] => notes.push(assumed(first, second)),
            _ => {}
        }
        Ok(notes)
    }

    /// The first page's size, and the axes from the slowest that is longer than 1.
    fn shape(&mut self) -> Result<(Size, Vec<usize>)> {
        let size = self.shapes()?[0].1;
        let axes =
            Vec::from_iter(self.info().axes.iter().map(|&length| length as usize).skip_while(|&length| length == 1));
        Ok((size, if axes.is_empty() { vec![self.page_count()] } else { axes }))
    }
}

/// Whether both put each corner of a volume with these `sides` in the same place.
fn lie_alike(affines: [&Affine; 2], sides: [f64; 3]) -> bool {
    /// Headers that are text keep five or six digits, and a rotation that was stored as a quaternion no more.
    const SHARE_OF_A_VOXEL: f64 = 1e-3;
    let step = |axis: usize| affines[0].iter().map(|row| row[axis].powi(2)).sum::<f64>().sqrt();
    let slack = SHARE_OF_A_VOXEL * step(0).min(step(1)).min(step(2));
    let [a, b] = affines.map(|affine| affine.map(|row| row.map(f64::to_bits)));
    a == b
        || (0..8).all(|corner| {
            let place: [f64; 4] =
                from_fn(|axis| sides.get(axis).map_or(1.0, |side| f64::from(corner >> axis & 1) * side));
            affines[0].iter().zip(affines[1]).all(|(a, b)| {
                let distance: f64 = (0..4).map(|axis| (a[axis] - b[axis]) * place[axis]).sum();
                let magnitude: f64 = (0..4).map(|axis| a[axis].abs() * place[axis]).sum();
                distance.abs() <= slack + 2.0 * f64::from(f32::EPSILON) * magnitude
            })
        })
}
