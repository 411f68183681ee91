//! The command as a user meets it: run in a folder of its own, and judged by exit code, output, message and files left.

mod bad_input;
mod codec;
mod folder;
mod netpbm;
mod other_formats;
mod outputs;
mod png_files;
mod reports;
mod set_operations;
