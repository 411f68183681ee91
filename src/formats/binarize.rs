//! A mask out of any image by a threshold, with a word where that has not done what was probably meant.

use super::ReadOptions;
use super::convert::{full_intensity, plain_colour};
use super::reduce::reduced;
use super::source::{Opened, RowSource};
use crate::error::{Error, Result};
use crate::mask::{BYTE_NODATA, ValueSet, select_ids};
use crate::note::{Note, Remedy};
use crate::raster::{Colour, ImageInfo, Nodata, Pixel, PixelFormat, SampleKind, SampleType, luma};
use crate::tree::{Meaning, Survey};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Class {
    Clear,
    Set,
    Transparent,
    /// Nodata or NaN.
    Blank,
}

/// The test of one pixel.
#[derive(Clone)]
struct Threshold {
    format: PixelFormat,
    colour: Colour,
    palette: Vec<[u16; 4]>,
    transparent: Option<Pixel>,
    nodata: Option<Nodata>,
    full: f64,
    level: f64,
}

/// A mask of the pixels that are above `threshold`, and neither transparent nor nodata.
pub(super) fn binarize<'a>(opened: Opened<'a>, threshold: Option<f64>, options: &ReadOptions) -> Result<Opened<'a>> {
    let (test, info) = (Threshold::new(&opened.info, threshold)?, opened.info.clone());
    let keeps_nodata = options.keeps_nodata && info.may_have_blanks();
    let mut metadata = info.metadata.placement();
    metadata.nodata = keeps_nodata.then(|| BYTE_NODATA.to_string());
    let source = Box::new(Watched {
        source: opened.source,
        test: test.clone(),
        is_usual: threshold.is_none(),
        survey: Survey::default(),
        has_set: false,
        has_blank: false,
        seeks_blank: !keeps_nodata && info.may_have_blanks(),
        info,
    });
    let sample = move |pixel: &[u8]| match test.class(pixel)? {
        Class::Blank if keeps_nodata => Some(BYTE_NODATA.into()),
        class => Some(u64::from(class == Class::Set)),
    };
    let format = PixelFormat::grey(if keeps_nodata { SampleType::U8 } else { SampleType::U1 });
    reduced(Opened { source, ..opened }, format, metadata, sample, &options.limits)
}

impl Threshold {
    fn new(info: &ImageInfo, level: Option<f64>) -> Result<Self> {
        let (format, sample) = (info.format, info.format.sample());
        let colour = plain_colour(format).unwrap_or(format.colour());
        if colour == Colour::None || (colour == Colour::Palette && plain_colour(format).is_none()) {
            return Err(Error::invalid(format!("a {format} image has no brightness"))
                .or(Remedy::ChooseBand { last: format.bands() as u32 - 1 }));
        }
        let full = match sample.kind() {
            SampleKind::Unsigned => full_intensity(info)? as f64,
            SampleKind::Signed => (sample.bit_mask() / 2) as f64,
            SampleKind::Float => 1.0,
        };
        let level = level.unwrap_or(full / 2.0);
        if level.is_nan() {
            return Err(Error::invalid("the threshold for binarizing is not a number; give one, or leave it out"));
        }
        let (palette, transparent) = (info.metadata.palette.clone(), info.metadata.transparent.clone());
        Ok(Self { format, colour, palette, transparent, nodata: info.nodata(), full, level })
    }

    /// `None` for an index whose colour is needed, and that the palette lacks.
    #[inline]
    fn class(&self, pixel: &[u8]) -> Option<Class> {
        let (sample, full) = (self.format.sample(), self.full);
        let stored = |band: usize| sample.load(&pixel[band * sample.bytes()..]);
        let intensity = |band: usize| sample.value(stored(band)).to_f64();
        if self.nodata.is_some_and(|nodata| (0..self.colour.bands()).all(|band| nodata.matches(stored(band)))) {
            return Some(Class::Blank);
        }
        let entry = if self.colour == Colour::Palette { self.palette.get(stored(0) as usize) } else { None };
        if (self.format.has_alpha() && intensity(self.format.bands() - 1) <= 0.0)
            || self.transparent.as_ref().is_some_and(|key| key.as_bytes() == pixel)
            || entry.is_some_and(|entry| entry[3] == 0)
        {
            return Some(Class::Transparent);
        }
        let value = match self.colour {
            // Zero asks for every id but 0, and a palette's ids are its indices.
            Colour::Palette if self.level == 0.0 => intensity(0),
            Colour::Palette => {
                let &[red, green, blue, _] = entry?;
                luma([red, green, blue].map(|intensity| f64::from(intensity) * full / 65535.0))
            }
            Colour::Rgb => luma([0, 1, 2].map(intensity)),
            Colour::Cmyk => luma([0, 1, 2].map(|ink| (full - intensity(ink)) * (full - intensity(3)) / full)),
            _ => intensity(0),
        };
        Some(match value > self.level {
            true => Class::Set,
            false if value.is_nan() => Class::Blank,
            false => Class::Clear,
        })
    }
}

/// Passes rows on unchanged, and learns what the threshold does to them.
struct Watched<'a> {
    source: Box<dyn RowSource + 'a>,
    info: ImageInfo,
    test: Threshold,
    /// Whether the threshold is the default.
    is_usual: bool,
    survey: Survey,
    has_set: bool,
    has_blank: bool,
    /// Whether there may be nodata, which would become clear.
    seeks_blank: bool,
}

impl RowSource for Watched<'_> {
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.source.read_rows(rows)?;
        if self.info.format.is_one_bit() {
            return Ok(());
        }
        let step = self.info.format.pixel_bytes();
        self.survey.add_rows(rows, self.info.row_bytes(), step, Survey::GLANCE);
        let mut last: &[u8] = &[];
        for pixel in rows.chunks_exact(step) {
            if self.has_set && (self.has_blank || !self.seeks_blank) {
                break;
            } else if !std::mem::replace(&mut last, pixel).iter().eq(pixel) {
                let class = self.test.class(pixel);
                self.has_set |= class == Some(Class::Set);
                self.has_blank |= class == Some(Class::Blank);
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.source.finish()
    }

    fn notes(&self) -> Vec<Note> {
        let nodata = self.info.metadata.nodata.as_deref().map_or("NaN", str::trim);
        let blank = Note::new(format_args!("nodata ({nodata}) is taken as clear")).or(Remedy::KeepNodata);
        self.misreading().into_iter().chain((self.seeks_blank && self.has_blank).then_some(blank)).collect()
    }
}

impl Watched<'_> {
    /// The warning that the threshold has left nothing of a mask or a label map, or has taken its ids for brightness.
    fn misreading(&self) -> Option<Note> {
        let (info, level) = (&self.info, self.test.level);
        let of_class =
            |class| self.survey.values().filter(move |value| self.test.class(value.as_bytes()) == Some(class));
        let (clear, set) = (of_class(Class::Clear).count(), of_class(Class::Set).count());
        let are_ids = self.survey.meaning(info) == Meaning::Ids;
        let select = select_ids(info, self.survey.values());
        if !self.has_set {
            let at_zero = Threshold { level: 0.0, ..self.test.clone() };
            let has_lost = self.survey.values().any(|value| at_zero.class(value.as_bytes()) == Some(Class::Set));
            let note = Note::new(format_args!("no pixel is above the threshold of {level}, so the mask is empty"));
            let note = note.or(Remedy::BinarizeAtZero).or(if are_ids { select } else { "lower it".into() });
            return (has_lost && (are_ids || self.is_usual)).then_some(note);
        }
        let is_all_set = self.survey.has_few_values() && clear == 0 && set > 1;
        let listed = ValueSet::of(self.survey.values()).listed(info);
        let fact = match are_ids && level != 0.0 {
            true if is_all_set => format!("every value ({listed}) is above the threshold of {level}, so all are set"),
            true if self.is_usual && clear + set > 2 => {
                format!("the values ({listed}) seem to be ids, and the threshold of {level} takes them for brightness")
            }
            _ => return None,
        };
        Some(Note::new(fact).or(select))
    }
}
