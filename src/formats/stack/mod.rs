//! The fronts over every format that holds several pages.

mod drain;
mod files;
mod folder;
mod names;
mod reader;
mod warnings;
mod writer;

pub(super) use files::name_files;
pub use folder::FolderOptions;
pub use reader::StackReader;
pub use writer::StackWriter;
