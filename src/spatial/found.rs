//! What a nearest query gives.

/// One answer to a nearest query.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Found<G, T> {
    /// The point, box or segment that was stored.
    pub shape: G,
    /// The value that was stored with it.
    pub value: T,
    /// The straight-line distance from the point asked about to the nearest point of the shape.
    pub distance: f64,
}

impl<G, T> Found<G, T> {
    /// From an item and its squared distance, which is what the walks rank by.
    pub(super) fn from_squared(((shape, value), distance_squared): ((G, T), f64)) -> Self {
        Self { shape, value, distance: distance_squared.sqrt() }
    }
}
