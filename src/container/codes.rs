//! Fields that store the position of their value in a list.

use crate::error::{Error, Result};

pub(super) fn code_of<T: PartialEq>(list: &[T], value: T) -> u8 {
    list.iter().take_while(|listed| **listed != value).count() as u8
}

pub(super) fn value_of<T: Copy>(list: &[T], code: u8, field: &str) -> Result<T> {
    list.get(usize::from(code)).copied().ok_or_else(|| Error::too_new(format_args!("{field} {code}")))
}
