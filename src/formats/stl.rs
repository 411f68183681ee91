//! A [`Mesh`] as binary STL.

use std::array::from_fn;
use std::io::{BufWriter, Write};

use crate::analysis::Mesh;
use crate::error::{Error, Result};

impl Mesh {
    /// Writes binary STL, in which each triangle has its normal and its own copy of its corners, as 32-bit floats.
    ///
    /// # Errors
    /// If there are more triangles than the format can count, or writing fails.
    pub fn write_stl(&self, out: impl Write) -> Result<()> {
        let too_many = |_| Error::unsupported("STL holds fewer than 2^32 triangles; write PLY or OBJ");
        let (count, mut out) = (u32::try_from(self.triangles().len()).map_err(too_many)?, BufWriter::new(out));
        // A header that started with "solid" would be taken for the text form.
        write!(out, "{:80}", "binary STL from qtc")?;
        out.write_all(&count.to_le_bytes())?;
        for triangle in self.triangles() {
            let [a, b, c] = triangle.map(|vertex| self.vertices()[vertex as usize]);
            for point in [unit_normal(a, b, c), a, b, c] {
                out.write_all(point.map(|coordinate| (coordinate as f32).to_le_bytes()).as_flattened())?;
            }
            // The length of the attributes.
            out.write_all(&[0; 2])?;
        }
        Ok(out.flush()?)
    }
}

fn unit_normal(a: [f64; 3], b: [f64; 3], c: [f64; 3]) -> [f64; 3] {
    let normal: [f64; 3] = from_fn(|axis| {
        let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
        (b[next] - a[next]) * (c[last] - a[last]) - (b[last] - a[last]) * (c[next] - a[next])
    });
    let length = normal[0].hypot(normal[1]).hypot(normal[2]).max(f64::MIN_POSITIVE);
    normal.map(|component| component / length)
}
