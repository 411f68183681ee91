//! Reading part of a file: a window, a coarser level, a stored preview, or what is left after damage.

mod canvas;
mod draw;
mod pages;
mod previews;
mod progressive;
mod salvage;
mod view;

pub(crate) use canvas::Canvas;
pub(crate) use progressive::write_progressive;
pub use salvage::Salvage;
pub use view::{View, ViewReader};
