//! The library's ways out of an error, as this command's flags.

use qtc::{Error, Note, Remedy};

/// An error as a line: the file, the cause and the ways out.
pub fn explain(error: &Error) -> String {
    let file = error.path().map_or(String::new(), |path| format!("{}: ", path.display()));
    file + &word(error.note())
}

/// A note in a command that may not have `--keep-nodata`.
pub fn word(note: &Note) -> String {
    word_all(&note.clone().without(&Remedy::KeepNodata))
}

pub fn word_all(note: &Note) -> String {
    note.worded(|remedy| {
        Some(match remedy {
            Remedy::RaiseMaxBytes => "raise the limit with --max-bytes".into(),
            Remedy::RaiseMaxPixels => "raise the limit with --max-pixels".into(),
            Remedy::RaiseMaxPages => "raise the limit with --max-pages".into(),
            Remedy::ChooseFrame { last: None } => "choose one with --frame N, counting from 0".into(),
            Remedy::ReadAsStack => "read its first axis as pages with --stack".into(),
            Remedy::Replace => "replace it with --force".into(),
            Remedy::ChooseFrame { last: Some(last) } => format!("the last one is --frame {last}"),
            Remedy::ChooseBand { last } => format!("choose a band with --channel, from 0 to {last}"),
            Remedy::Binarize => "make a mask by brightness with --binarize".into(),
            Remedy::ReadUnchanged => "read it without --channel and --binarize".into(),
            Remedy::BinarizeAtZero => "set every value but 0 with --binarize=0".into(),
            Remedy::Select { likely: None } => "make a mask of some values with `qtc select`".into(),
            Remedy::Select { likely: Some(values) } => {
                format!("make a mask of the values that you mean, such as with `qtc select --values {values}`")
            }
            Remedy::KeepNodata => "keep it as nodata with --keep-nodata".into(),
            Remedy::MergeByMajority => "use --criterion majority, whose threshold is a percentage of the pixels".into(),
            Remedy::NameForeground { likely: None } => "name the set value with --foreground".into(),
            Remedy::NameForeground { likely: Some(value) } => format!("if so, add --foreground {value}"),
            Remedy::CompareLabels => "compare them with --labels".into(),
            Remedy::IgnoreGeoreferencing => "match them pixel for pixel with --ignore-georeferencing".into(),
            Remedy::ChooseExtent => "choose a part of their grid with --extent union, intersection or first".into(),
            Remedy::NameNodata => "tell them apart with --nodata".into(),
            Remedy::Salvage => "read what is left with `qtc decode --partial`".into(),
            Remedy::Encode => "make one with `qtc encode`".into(),
            Remedy::Rasterize => "make a mask of it with `qtc rasterize`".into(),
            Remedy::WriteTiff => "write a TIFF with --format tif".into(),
            Remedy::LeaveOutCompression => "leave out --compression".into(),
            Remedy::MakeOneBit => "make a 1-bit image first with `qtc encode --binarize`".into(),
            _ => return None,
        })
    })
}
