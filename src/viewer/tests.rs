//! The viewer against flat arrays.
