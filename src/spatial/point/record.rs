//! What a node holds: a point, and the values that share it.

use std::mem;

pub(super) type Point = [f64; 2];

/// A point and all the values at it. One with none is vacant, or waits to be deleted.
#[derive(Clone)]
pub(super) struct Record<T> {
    pub point: Point,
    values: Values<T>,
}

/// Most points have one value, which needs no allocation. A `SmallVec` would make the tree invariant in `T`.
#[derive(Clone)]
enum Values<T> {
    One(T),
    Many(Vec<T>),
}

impl<T> Record<T> {
    pub fn new(point: Point, value: T) -> Self {
        Self { point, values: Values::One(value) }
    }

    pub fn values(&self) -> &[T] {
        match &self.values {
            Values::One(value) => std::slice::from_ref(value),
            Values::Many(values) => values,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.values().is_empty()
    }

    /// Adds the values of another record at the same point.
    pub fn absorb(&mut self, mut other: Self) {
        let mut values = self.take_all();
        values.append(&mut other.take_all());
        self.values = Values::Many(values);
    }

    pub fn take(&mut self, value: &T) -> Option<T>
    where
        T: PartialEq,
    {
        let index = self.values().iter().position(|held| held == value)?;
        match &mut self.values {
            Values::One(_) => self.take_all().pop(),
            Values::Many(values) => Some(values.swap_remove(index)),
        }
    }

    fn take_all(&mut self) -> Vec<T> {
        match mem::replace(&mut self.values, Values::Many(Vec::new())) {
            Values::One(value) => vec![value],
            Values::Many(values) => values,
        }
    }
}

impl<T> Default for Record<T> {
    fn default() -> Self {
        Self { point: [0.0; 2], values: Values::Many(Vec::new()) }
    }
}
