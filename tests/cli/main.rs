//! The command as a user meets it: run in a folder of its own, and judged by exit code, output, message and files left.

mod bad_input;
mod coco;
mod coco_files;
mod codec;
mod folder;
mod folders;
mod ground;
mod installing;
mod kept;
mod labels;
mod limits;
mod manual;
mod masks;
#[cfg(target_os = "linux")]
mod mishaps;
mod misread;
mod netpbm;
mod nifti;
mod nodata;
mod npy;
mod nrrd;
mod other_formats;
mod outputs;
mod parts;
mod png_files;
mod points;
mod queries;
mod readme;
mod regions;
#[cfg(target_os = "linux")]
mod replacing;
mod reports;
#[cfg(target_os = "linux")]
mod scale;
mod scores;
mod set_operations;
mod shapes;
#[cfg(target_os = "linux")]
mod side_cars;
mod stack_arrays;
mod stack_folders;
mod stale;
mod terminal;
mod terrain;
mod tiff_builder;
mod tiff_compression;
mod tiff_files;
mod tiff_stacks;
mod vectors;
mod view;
mod volumes;
