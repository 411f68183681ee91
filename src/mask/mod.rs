//! The mask layer.
