//! A [`Mesh`] as Wavefront OBJ.

use std::io::{BufWriter, Write};

use crate::analysis::Mesh;
use crate::error::Result;
use crate::raster::Sample;

impl Mesh {
    /// Writes a line `v x y height` for each vertex, with no rounding, and then `f a b c` for each triangle.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_obj(&self, out: impl Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        for &[x, y, height] in self.vertices() {
            writeln!(out, "v {x} {y} {}", Sample::Float(height))?;
        }
        for [a, b, c] in self.triangles() {
            writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1)?;
        }
        Ok(out.flush()?)
    }
}
