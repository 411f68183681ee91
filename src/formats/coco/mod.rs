//! COCO's JSON: one run-length object as an image, and a whole file of annotations or results as a stack of masks.

mod annotation;
mod index;
mod object;
mod pages;
mod scanner;
mod write;

pub use annotation::Annotation;
pub(super) use index::has_pages;
pub(super) use pages::{open, open_stack};
pub(super) use write::{start, start_stack};
