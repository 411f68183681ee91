//! A [`Mesh`] as binary PLY.

use std::io::{BufWriter, Write};

use crate::analysis::Mesh;
use crate::error::Result;

impl Mesh {
    /// Writes little-endian PLY, with 64-bit coordinates.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_ply(&self, out: impl Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {}", self.vertices().len())?;
        writeln!(out, "property double x\nproperty double y\nproperty double z")?;
        writeln!(out, "element face {}\nproperty list uchar int vertex_indices\nend_header", self.triangles().len())?;
        for vertex in self.vertices() {
            out.write_all(vertex.map(f64::to_le_bytes).as_flattened())?;
        }
        for triangle in self.triangles() {
            out.write_all(&[3])?;
            out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
        }
        Ok(out.flush()?)
    }
}
