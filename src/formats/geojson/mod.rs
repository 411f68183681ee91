//! Polygons in GeoJSON (RFC 7946), with the `crs` member of the 2008 specification for other coordinate systems.

mod choice;
mod read;
mod write;

pub use choice::FeatureChoice;
pub use read::GeoJson;
pub use write::GeoJsonWriter;
