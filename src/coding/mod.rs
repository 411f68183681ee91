//! The coding layer.
