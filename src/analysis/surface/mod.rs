//! Closed surfaces around voxels, by marching cubes over the octree's boundary.
//!
//! A vertex lies on the line from the centre of a set voxel to that of a clear neighbour. It never leaves that line, so
//! however far along it is put, the surface stays closed and manifold.

mod cases;
mod fit;
mod levels;
mod net;

use std::io::{Empty, Read, Seek};

use self::net::Net;
use super::{Mesh, Selection};
use crate::container::StackDecoder;
use crate::error::{Error, Result};
use crate::mask::{Foreground, Volume};
use crate::note::Note;
use crate::ops::MaskReading;
use crate::raster::Limits;

impl Volume {
    /// The surface around the set voxels, of which (x, y, z) has its centre at that point. The cost follows the mixed nodes.
    ///
    /// It is closed, at the volume's sides too; each edge has two triangles, which share their vertices and face outwards.
    /// Voxels that share a face or an edge lie within one shell, and each shell encloses as much as its voxels do.
    ///
    /// ```
    /// use qtc::{Limits, Volume, VolumeSize};
    ///
    /// let mesh = Volume::full(VolumeSize::new(1, 1, 1)).surface(Limits::default())?;
    /// assert_eq!((mesh.vertices().len(), mesh.triangles().len()), (6, 8));
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the mesh would take more memory than the limits allow.
    pub fn surface(&self, limits: Limits) -> Result<Mesh> {
        let net = Net::around(self, limits)?;
        let reaches = fit::reaches(&net);
        Ok(net.into_mesh(&reaches))
    }
}

/// Each gives its mesh, in the [source's own unit](StackDecoder::surface_unit), and what a person should know of it.
impl<R: Read + Seek> StackDecoder<R> {
    /// [`Volume::surface`] of a stack of masks. `volume` is 0 unless there are [several](StackDecoder::volume_count).
    ///
    /// # Errors
    /// As for [`StackDecoder::read_volume_at`], and if the mesh would take more memory than the limits allow.
    pub fn surface(&mut self, volume: usize, foreground: Option<&Foreground>) -> Result<(Mesh, Vec<Note>)> {
        let mut reading = MaskReading::new(self)?;
        let read = |stack: &mut Self, page| reading.noted_page(stack, page, foreground)?.read_mask(foreground);
        let mesh = self.gather_volume(volume, read)?.surface(self.limits).map_err(|error| self.blame(error))?;
        Ok(self.place(mesh, reading.take_notes(self)))
    }

    /// The closed surface around the voxels whose samples are above `level`, where the line between two samples crosses it.
    ///
    /// Nodata, NaN and all that is beyond the volume's sides lie outside, and the surface passes halfway to them.
    ///
    /// # Errors
    /// If there is no such volume, the level is not finite, the pages are damaged, differ in size or have a palette or
    /// several bands, or the work would take more memory than the limits allow.
    pub fn isosurface(&mut self, volume: usize, level: f64) -> Result<(Mesh, Vec<Note>)> {
        if !level.is_finite() {
            return Err(Error::invalid(format!("a surface cannot lie at {level}; give a finite number")));
        }
        let inside = self.gather_volume(volume, |stack, number| {
            let mut page = stack.page::<Empty>(number)?;
            let least = levels::least_above(level, page.info()).map_err(|error| stack.blame(error))?;
            page.select(&Selection::default().range(least..=f64::INFINITY))
        })?;
        let net = Net::around(&inside, self.limits).map_err(|error| self.blame(error))?;
        let reaches = levels::reaches(&net, self, self.pages_of_volume(volume)?, level)?;
        Ok(self.place(net.into_mesh(&reaches), Vec::new()))
    }

    /// The unit of a surface's coordinates: a symbol such as `mm`, or `voxels`. `None` for an affine that names none.
    pub fn surface_unit(&self) -> Option<&'static str> {
        self.placement().map_or(Some("voxels"), |_| self.info().own_unit())
    }

    /// The affine, if it can place a surface, and the volume that it gives a voxel, which a mirror makes negative.
    fn placement(&self) -> Option<([[f64; 4]; 3], f64)> {
        let affine = self.info().affine_in_own_units()?;
        let scale = fit::determinant(affine.map(|[x, y, z, _]| [x, y, z]));
        (scale.is_normal() && affine.as_flattened().iter().all(|number| number.is_finite())).then_some((affine, scale))
    }

    /// Moves a mesh to where the affine says.
    fn place(&self, mut mesh: Mesh, mut notes: Vec<Note>) -> (Mesh, Vec<Note>) {
        let Some((affine, scale)) = self.placement() else {
            let fact = format!(
                "{}: its affine gives a voxel no volume, so the surface is in voxels",
                self.name_or("the stack")
            );
            notes.extend(self.info().affine.map(|_| Note::new(fact)));
            return (mesh, notes);
        };
        for vertex in &mut mesh.vertices {
            *vertex = affine.map(|[x, y, z, origin]| x * vertex[0] + y * vertex[1] + z * vertex[2] + origin);
        }
        // A mirror turns the triangles inside out.
        mesh.triangles.iter_mut().filter(|_| scale < 0.0).for_each(|triangle| triangle.swap(1, 2));
        (mesh, notes)
    }
}
