//! `qtc._native`: the library over flat bytes. The Python modules beside it deal with dtypes, strides and defaults.

mod appearance;
mod array;
mod compare;
mod error;
mod image;
mod keywords;
mod labels;
mod mask;
mod pages;
mod rasterize;
mod stack;
mod threads;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_BYTES", qtc::Limits::default().max_bytes)?;
    module.add_class::<mask::Mask>()?;
    module.add_class::<pages::Pages>()?;
    module.add_function(wrap_pyfunction!(compare::compare, module)?)?;
    module.add_function(wrap_pyfunction!(image::encode, module)?)?;
    module.add_function(wrap_pyfunction!(image::decode, module)?)?;
    module.add_function(wrap_pyfunction!(image::read, module)?)?;
    module.add_function(wrap_pyfunction!(image::read_bytes, module)?)?;
    module.add_function(wrap_pyfunction!(image::write, module)?)?;
    module.add_function(wrap_pyfunction!(labels::regions, module)?)?;
    module.add_function(wrap_pyfunction!(labels::components, module)?)?;
    module.add_function(wrap_pyfunction!(rasterize::rasterize, module)?)?;
    module.add_function(wrap_pyfunction!(stack::encode_stack, module)?)?;
    module.add_function(wrap_pyfunction!(stack::write_stack, module)?)?;
    module.add_function(wrap_pyfunction!(mask::iou, module)?)
}

/// Every result is held in memory, so the bound on bytes is the only one needed.
fn limits(max_bytes: u64) -> qtc::Limits {
    let mut limits = qtc::Limits::default();
    (limits.max_bytes, limits.max_pixels) = (max_bytes, u64::MAX);
    limits
}
