//! The container layer.
