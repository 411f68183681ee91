//! `--keep-nodata`, and the notes that name it. Only a command that has the flag offers it.

use std::path::Path;

use qtc::{ImageInfo, Mask, MaskForm, Note, Remedy};

use crate::flags::PixelFlags;
use crate::{remedy, report};

#[derive(clap::Args)]
pub struct NodataFlag {
    /// Give the mask nodata wherever an input has it [default: nodata is clear]
    #[arg(long)]
    pub keep_nodata: bool,
}

impl NodataFlag {
    /// The same flags, with `--binarize` obeying this one.
    pub fn apply(&self, pixels: &PixelFlags) -> PixelFlags {
        PixelFlags { keep_nodata: Some(self.keep_nodata), ..*pixels }
    }

    /// Says the notes, except those that the flag has answered.
    pub fn report(&self, notes: &[Note]) {
        let is_answered = |note: &&Note| self.keep_nodata && note.remedies().contains(&Remedy::KeepNodata);
        notes.iter().filter(|note| !is_answered(note)).for_each(|note| report::remark("note", remedy::word_all(note)));
    }

    /// The form of a mask that is made from any image, which has these `nodata` pixels.
    pub fn form(&self, info: &ImageInfo, nodata: Mask) -> MaskForm {
        let form = MaskForm::one_bit(&info.metadata);
        let is_kept = self.keep_nodata && (info.metadata.nodata.is_some() || !nodata.is_empty());
        if is_kept { form.with_nodata(nodata) } else { form }
    }

    /// Says how the nodata pixels of an image were taken, unless they are kept.
    pub fn report_taken(&self, name: &Path, info: &ImageInfo, how: &str) {
        let nodata = info.metadata.nodata.as_deref().map_or("NaN", str::trim);
        let fact = format!("{}: nodata ({nodata}) is taken as {how}", name.display());
        self.report(&[Note::new(fact).or(Remedy::KeepNodata)]);
    }
}

/// Says what came to light as the rows of an image were read under these flags, or encoded.
pub fn report_reading(name: &Path, notes: &[Note], pixels: &PixelFlags) {
    for note in notes {
        let severity = if note.remedies().contains(&Remedy::KeepNodata) { "note" } else { "warning" };
        let text = if pixels.keep_nodata.is_some() { remedy::word_all(note) } else { remedy::word(note) };
        report::remark(severity, format_args!("{}: {text}", name.display()));
    }
}
