//! What holds across the interface: errors, limits, and values at the ends of their ranges.

use std::io::{self, Cursor, Write};

use qtc::formats::{Format, OutputFile, ReadOptions, Reader, Writer};
use qtc::{Effort, Encoder, Error, ImageInfo, Limits, Mask, Options, PixelFormat, Quadtree, Raster, Size};

use crate::support::{GREY, assert_refused, encoded, opened};

#[test]
fn errors_cross_threads_and_keep_the_systems_number() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("missing/a.qt");
    let number = std::fs::File::open(&path).unwrap_err().raw_os_error();
    for error in [Raster::open(&path).unwrap_err(), OutputFile::create(&path).unwrap_err()] {
        let shared: Box<dyn std::error::Error + Send + Sync> = error.into();
        let error = shared.downcast::<Error>().unwrap();
        assert_eq!((error.raw_os_error(), error.path()), (number, Some(&*path)));
    }
}

#[test]
fn dense_results_obey_the_limits() {
    let (mask, mut limits) = (Mask::from_fn(80, 80, |x, y| x < y), Limits::default());
    limits.max_bytes = 800;
    let raster = mask.to_raster(limits).unwrap();
    limits.max_bytes = 799;
    let rendering = opened(&encoded(&raster, Effort::Fast)).render(80).unwrap();
    for dense in [mask.to_raster(limits), Quadtree::from_raster(&raster).to_raster(limits), rendering.to_raster(limits)]
    {
        assert_refused(dense, &["limit of 799"]);
    }
}

#[test]
fn no_size_has_a_root_beyond_the_largest_block() {
    assert_eq!(Size::new(u32::MAX, 1).root().side(), Size::MAX_SIDE);
}

/// Refuses the write that passes a number of bytes, and no other.
struct FullOnce(Option<usize>);

impl Write for FullOnce {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(room) = self.0 else { return Ok(bytes.len()) };
        self.0 = room.checked_sub(bytes.len());
        self.0.map(|_| bytes.len()).ok_or(io::ErrorKind::StorageFull.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_encoder_whose_writing_failed_does_not_finish_a_damaged_file() {
    let (info, mut dice) = (ImageInfo::new(8192, 128, PixelFormat::BILEVEL), fastrand::Rng::with_seed(1));
    let rows = Vec::from_iter((0..128 * info.row_bytes()).map(|_| dice.u8(..)));
    let mut encoder = Encoder::new(FullOnce(Some(40_000)), &info, &Options::default().effort(Effort::Fast)).unwrap();
    assert_eq!(encoder.write_rows(&rows).unwrap_err().io_kind(), Some(io::ErrorKind::StorageFull));
    assert_refused(encoder.write_rows(&rows), &["earlier failure"]);
    assert_refused(encoder.finish(), &["earlier failure"]);
}

#[test]
fn a_writer_that_refused_a_pixel_does_not_finish_a_short_file() {
    let mut writer = Writer::new(Vec::new(), Format::Pbm, &ImageInfo::new(2, 1, GREY)).unwrap();
    assert_refused(writer.write_rows(&[0, 128]), &["grey levels"]);
    assert_refused(writer.finish(), &["earlier failure"]);
}

#[test]
fn a_reader_gives_no_rows_after_a_failure() {
    let mut reader = Reader::new(Cursor::new("P2 2 2 9 1 x 3 4 5 6 "), &ReadOptions::default()).unwrap();
    assert!(reader.read_rows(&mut [0; 2]).is_err());
    assert_refused(reader.read_rows(&mut [0; 2]), &["earlier failure"]);
}

#[test]
fn geojson_is_not_continued_after_a_failure() {
    let mut room = [0; 100];
    let mut writer = qtc::formats::GeoJsonWriter::new(&mut room[..], None).unwrap();
    let triangle = qtc::Polygon::new(vec![vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 0.0]]]).unwrap();
    assert!((0..10_000).any(|_| writer.write(&triangle, &[]).is_err()));
    assert_refused(writer.write(&triangle, &[]), &["earlier failure"]);
    assert_refused(writer.finish(), &["earlier failure"]);
}
