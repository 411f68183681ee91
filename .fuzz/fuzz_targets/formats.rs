//! Any bytes as an image or a stack of any other format. What is read is written out again, whole or in part.
#![no_main]

use std::io::{Cursor, sink};

use qtc::formats::{ReadOptions, Reader, StackReader, Writer};
use qtc::{Effort, Options, Result, StackDecoder};

fn rewrite_image(file: Vec<u8>, options: &ReadOptions, is_whole: bool) -> Result<()> {
    let reader = Reader::new(Cursor::new(file), options)?;
    let (format, whole) = (reader.format(), reader.read_raster()?);
    let raster = if is_whole { whole } else { qtc_fuzz::part_of(&qtc_fuzz::encoded(&whole))? };
    let mut writer = Writer::new(sink(), format, raster.info())?;
    writer.write_rows(raster.as_bytes()).and_then(|()| writer.finish()).map(drop)
}

fn rewrite_stack(file: Vec<u8>, options: &ReadOptions, is_whole: bool) -> Result<()> {
    let (mut pages, mut file) = (StackReader::new(Cursor::new(file), options)?, Vec::new());
    let format = pages.format();
    if !is_whole {
        pages.encode(&mut file, &Options::default().effort(Effort::Fast), |_| {})?;
        let stack = StackDecoder::new(Cursor::new(file)).expect("what was written opens");
        pages = StackReader::of_view(stack, &qtc_fuzz::part(), options)?;
    }
    pages.write(sink(), format, |_| {}).map(drop)
}

libfuzzer_sys::fuzz_target!(init: qtc_fuzz::use_one_thread(), |data: &[u8]| {
    let [job, file @ ..] = data else { return };
    if file.starts_with(b"\x89QT") {
        return;
    }
    let options = ReadOptions::default().limits(qtc_fuzz::limits());
    _ = match job % 4 {
        0 => rewrite_image(file.to_vec(), &options, job & 4 == 0),
        1 => rewrite_image(file.to_vec(), &options.frame(1), job & 4 == 0),
        kind => rewrite_stack(file.to_vec(), &options.stack(kind == 3), job & 4 == 0),
    };
});
