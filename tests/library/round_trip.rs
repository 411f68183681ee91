//! Lossless files give back what went in, and their bytes depend on the image and the effort alone.

use qtc::{Encoder, Mask, Options, PixelFormat};

use crate::support::*;

#[test]
fn every_format_comes_back_at_every_effort() {
    for_seeds(300, |dice| {
        let (size, format) = (any_size(dice), any_format(dice));
        let raster = Flat::any_image(dice, size, format).raster(format);
        let file = encoded(&raster, pick(dice, &EFFORTS));
        assert_eq!(qtc::decode(&file).unwrap(), raster);
        let mut rows = Vec::new();
        let streamed = opened(&file).for_each_band(|band| {
            rows.extend_from_slice(band);
            Ok(())
        });
        assert!(streamed.is_ok() && rows == raster.as_bytes());
    });
}

#[test]
fn bytes_depend_on_neither_threads_nor_how_rows_arrive() {
    let pools = [1, 3].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for_seeds(40, |dice| {
        let (size, format) = match dice.u8(..8) {
            0 => (FOUR_TILES, pick(dice, &[GREY, PixelFormat::BILEVEL])),
            _ => (any_size(dice), any_format(dice)),
        };
        let raster = Flat::any_image(dice, size, format).raster(format);
        let options = Options::default().effort(pick(dice, &EFFORTS)).threshold(pick(dice, &[0.0, 0.0, 3.0]));
        let options = options.min_block(pick(dice, &[1, 1, 1, 2048]));
        let whole = pools[0].install(|| qtc::encode(&raster, &options)).unwrap();
        assert!(qtc::decode(&whole).is_ok());
        let mut file = Vec::new();
        let mut encoder = Encoder::new(&mut file, raster.info(), &options).unwrap();
        for piece in raster.as_bytes().chunks(raster.info().row_bytes() * pick(dice, &[1, 7, 1023, 1025])) {
            pools[1].install(|| encoder.write_rows(piece)).unwrap();
        }
        assert_eq!(encoder.finish().unwrap().bytes, whole.len() as u64);
        assert!(file == whole);
    });
}

#[test]
fn a_mask_writes_the_file_of_its_raster_and_reads_back() {
    for_seeds(100, |dice| {
        let size = if dice.u8(..25) == 0 { FOUR_TILES } else { any_size(dice) };
        let (flat, effort) = (Flat::any_mask(dice, size), pick(dice, &EFFORTS));
        let (mask, mut file) = (flat.mask(), Vec::new());
        mask.write(&mut file, &Options::default().effort(effort)).unwrap();
        assert!(file == encoded(&flat.bilevel(), effort));
        assert_eq!(opened(&file).read_mask(None).unwrap(), mask);
    });
}

#[test]
fn a_small_mask_pays_at_most_twenty_bytes_of_container() {
    // The whole file is within the bound, so the container is, whatever its tile takes.
    for mask in [Mask::empty(640, 480), Mask::full(640, 480), Mask::from_fn(512, 512, |x, y| x < 256 && y < 256)] {
        let length = encoded(&mask.to_raster(qtc::Limits::default()).unwrap(), qtc::Effort::Fast).len();
        assert!(length <= 20, "{mask:?} takes {length} bytes");
    }
}
