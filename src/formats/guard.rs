//! Other crates decode the bytes of strangers' files. If one of them panics, the caller gets an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::Format;
use super::source::{Opened, RowSource};
use crate::error::{Error, Result};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Opens a file with `open`, and guards both that and the reading of its rows.
pub(super) fn open<'a>(format: Format, open: impl FnOnce() -> Result<Opened<'a>>) -> Result<Opened<'a>> {
    // The codings are qtc's own, and a panic in them is a fault that must not be hidden.
    if matches!(format, Format::Qt | Format::Coco) {
        return open();
    }
    let mut opened = guarded(format, open)?;
    opened.source = Box::new(Guarded { format, source: opened.source });
    Ok(opened)
}

struct Guarded<'a> {
    format: Format,
    source: Box<dyn RowSource + 'a>,
}

impl RowSource for Guarded<'_> {
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        guarded(self.format, || self.source.read_rows(rows))
    }

    fn finish(&mut self) -> Result<()> {
        guarded(self.format, || self.source.finish())
    }
}

pub(super) fn guarded<T>(format: Format, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    silence_guarded_panics();
    let was_guarded = IS_GUARDED.replace(true);
    // A reader that has failed is never asked for more, so nothing sees what a panic left half done.
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_GUARDED.set(was_guarded);
    outcome.unwrap_or_else(|_| {
        Err(Error::unsupported(format!(
            "the {format} decoder failed on this file, which is unusual or broken; save it again with another program"
        )))
    })
}

/// A panic's message is printed before it can be caught. Every other panic goes to the hook that the program had.
fn silence_guarded_panics() {
    static HOOKED: Once = Once::new();
    // A fuzzer must see every panic, and so must a program that a panic ends.
    if cfg!(any(fuzzing, panic = "abort")) || std::thread::panicking() {
        return;
    }
    HOOKED.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |about| {
            if !IS_GUARDED.get() {
                earlier(about);
            }
        }));
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;
    use crate::raster::{ImageInfo, PixelFormat};

    struct Panics;

    impl RowSource for Panics {
        fn read_rows(&mut self, _: &mut [u8]) -> Result<()> {
            panic!("in the rows")
        }
    }

    #[test]
    fn a_panic_in_opening_or_in_the_rows_is_an_error() {
        let opening = open(Format::Jpeg, || panic!("in the header")).map(drop);
        let info = ImageInfo::new(1, 1, PixelFormat::BILEVEL);
        let reading = open(Format::Jpeg, || Ok(Opened::new(info, Panics))).unwrap().source.read_rows(&mut [0]);
        for error in [opening, reading].map(Result::unwrap_err) {
            assert_eq!(error.kind(), ErrorKind::Unsupported);
            assert!(error.to_string().contains("the JPEG decoder failed"));
        }
        assert!(!IS_GUARDED.get());
    }
}
