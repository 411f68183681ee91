//! The set operations as operators, for masks and volumes alike.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not, Sub, SubAssign};

use super::{Mask, Volume};

macro_rules! operator {
    ($set:ident, $operator:ident, $function:ident, $method:ident) => {
        operator!($set, $operator, $function, $method, &$set, &$set);
        operator!($set, $operator, $function, $method, &$set, $set);
        operator!($set, $operator, $function, $method, $set, &$set);
        operator!($set, $operator, $function, $method, $set, $set);
    };
    ($set:ident, $operator:ident, $function:ident, $method:ident, $left:ty, $right:ty) => {
        impl $operator<$right> for $left {
            type Output = $set;

            #[doc = concat!("Like [`", stringify!($set), "::", stringify!($method), "`], but panics if the sizes differ.")]
            #[track_caller]
            fn $function(self, other: $right) -> $set {
                match self.$method(&other) {
                    Ok(set) => set,
                    Err(error) => panic!("{error}"),
                }
            }
        }
    };
}

macro_rules! assignment {
    ($set:ident, $operator:ident, $function:ident, $symbol:tt, $($right:ty),*) => {$(
        impl $operator<$right> for $set {
            /// Panics if the sizes differ.
            #[track_caller]
            fn $function(&mut self, other: $right) {
                *self = &*self $symbol other;
            }
        }
    )*};
}

macro_rules! operators {
    ($set:ident) => {
        operator!($set, BitOr, bitor, union);
        operator!($set, BitAnd, bitand, intersection);
        operator!($set, Sub, sub, difference);
        operator!($set, BitXor, bitxor, symmetric_difference);

        assignment!($set, BitOrAssign, bitor_assign, |, $set, &$set);
        assignment!($set, BitAndAssign, bitand_assign, &, $set, &$set);
        assignment!($set, SubAssign, sub_assign, -, $set, &$set);
        assignment!($set, BitXorAssign, bitxor_assign, ^, $set, &$set);

        impl Not for $set {
            type Output = $set;

            #[doc = concat!("Like [`", stringify!($set), "::complement`], in place.")]
            fn not(mut self) -> $set {
                self.nodes.invert();
                self
            }
        }

        impl Not for &$set {
            type Output = $set;

            #[doc = concat!("The same as [`", stringify!($set), "::complement`].")]
            fn not(self) -> $set {
                self.complement()
            }
        }
    };
}

operators!(Mask);
operators!(Volume);
