//! The set operations as operators.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not, Sub, SubAssign};

use super::Mask;

macro_rules! operator {
    ($operator:ident, $function:ident, $method:ident) => {
        operator!($operator, $function, $method, &Mask, &Mask);
        operator!($operator, $function, $method, &Mask, Mask);
        operator!($operator, $function, $method, Mask, &Mask);
        operator!($operator, $function, $method, Mask, Mask);
    };
    ($operator:ident, $function:ident, $method:ident, $left:ty, $right:ty) => {
        impl $operator<$right> for $left {
            type Output = Mask;

            #[doc = concat!("Like [`Mask::", stringify!($method), "`], but panics if the sizes differ.")]
            #[track_caller]
            fn $function(self, other: $right) -> Mask {
                match self.$method(&other) {
                    Ok(mask) => mask,
                    Err(error) => panic!("{error}"),
                }
            }
        }
    };
}

operator!(BitOr, bitor, union);
operator!(BitAnd, bitand, intersection);
operator!(Sub, sub, difference);
operator!(BitXor, bitxor, symmetric_difference);

macro_rules! assignment {
    ($operator:ident, $function:ident, $symbol:tt, $($right:ty),*) => {$(
        impl $operator<$right> for Mask {
            /// Panics if the sizes differ.
            #[track_caller]
            fn $function(&mut self, other: $right) {
                *self = &*self $symbol other;
            }
        }
    )*};
}

assignment!(BitOrAssign, bitor_assign, |, Mask, &Mask);
assignment!(BitAndAssign, bitand_assign, &, Mask, &Mask);
assignment!(SubAssign, sub_assign, -, Mask, &Mask);
assignment!(BitXorAssign, bitxor_assign, ^, Mask, &Mask);

impl Not for Mask {
    type Output = Mask;

    /// Like [`Mask::complement`], in place.
    fn not(mut self) -> Mask {
        for node in self.tiers.iter_mut().flatten().chain([&mut self.root]) {
            std::mem::swap(&mut node.any_set, &mut node.any_clear);
        }
        self.cells.iter_mut().for_each(|cell| *cell = !*cell);
        self
    }
}

impl Not for &Mask {
    type Output = Mask;

    /// The same as [`Mask::complement`].
    fn not(self) -> Mask {
        self.complement()
    }
}
