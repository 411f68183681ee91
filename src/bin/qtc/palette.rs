//! The doubt about a palette mask whose index 0 is the lighter, for the commands that say nothing else of a mask.

use std::io::{Read, Seek};

use qtc::{Colour, Decoder, Foreground, Note, Remedy};

/// The note, and the index that it proposes as the foreground. There is none for an image that is not a mask.
pub fn doubt(tree: &mut Decoder<impl Read + Seek>, foreground: Option<&Foreground>) -> Option<(Note, String)> {
    if foreground.is_some() || tree.info().format.colour() != Colour::Palette {
        return None;
    }
    tree.typed_mask_notes(None).ok()?.into_iter().find_map(|note| match note.remedies() {
        [Remedy::NameForeground { likely: Some(index) }] if index.parse::<u16>().is_ok() => {
            Some((note.clone(), index.clone()))
        }
        _ => None,
    })
}
