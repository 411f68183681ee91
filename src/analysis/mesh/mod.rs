//! A terrain mesh: a balanced quadtree is split until its triangles fit the heights, and spare vertices are then removed.
//!
//! No triangle enters the mesh before every pixel under it has been checked, so the bound holds at each step.

mod fill;
mod heights;
mod refine;
mod thin;

use std::fmt;

use self::heights::Heights;
use self::thin::Surface;
use crate::error::{Error, Result};
use crate::raster::{Limits, Raster};

/// Triangles over an image of heights, from [`Raster::mesh`], or around voxels, from
/// [`Volume::surface`](crate::Volume::surface). They meet edge to edge, and none is degenerate.
#[derive(Clone, PartialEq)]
pub struct Mesh {
    pub(super) vertices: Vec<[f64; 3]>,
    pub(super) triangles: Vec<[u32; 3]>,
}

impl Raster {
    /// A mesh with no cracks, whose surface passes within `max_error` of every pixel, in the samples' own units.
    ///
    /// Vertices are pixels, at whole coordinates and with their own heights. Nodata, NaN, infinities and a transparent
    /// value are holes: no triangle covers one, and a pixel is left out if no square of 2 × 2 around it has three heights.
    /// Time follows the pixels times the depth of the tree, and memory is 8 bytes a pixel plus the mesh.
    ///
    /// ```
    /// use qtc::{ImageInfo, Limits, PixelFormat, Raster, SampleType};
    ///
    /// let ramp = (0..60).flat_map(|_| 0..100).collect();
    /// let raster = Raster::new(ImageInfo::new(100, 60, PixelFormat::grey(SampleType::U8)), ramp)?;
    /// let mesh = raster.mesh(0.0, Limits::default())?;
    /// assert_eq!(mesh.triangles().len(), 2);
    /// assert!(mesh.vertices().contains(&[99.0, 59.0, 99.0]));
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the image has a palette, several bands or a side of 1, `max_error` is negative or not finite, or the work would
    /// take more memory than the limits allow.
    pub fn mesh(&self, max_error: f64, limits: Limits) -> Result<Mesh> {
        if !(0.0..f64::INFINITY).contains(&max_error) {
            return Err(Error::invalid(format!("a mesh's error cannot be {max_error}; give a number from 0 up")));
        }
        let heights = Heights::new(self, max_error, limits)?;
        let mut surface = Surface::new(&heights, limits);
        refine::for_each_triangle(&heights, limits, |triangle| surface.add(triangle))?;
        surface.thin();
        let (vertices, triangles) = surface.into_vertices_and_triangles();
        Ok(Mesh { vertices, triangles })
    }
}

impl Mesh {
    /// Each vertex's column, row and height, or its place in a volume.
    pub fn vertices(&self) -> &[[f64; 3]] {
        &self.vertices
    }

    /// Each triangle's vertices, counted from 0, in the order that makes its normal point to greater heights, or out
    /// of a volume's voxels.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mesh")
            .field("vertices", &self.vertices.len())
            .field("triangles", &self.triangles.len())
            .finish()
    }
}
