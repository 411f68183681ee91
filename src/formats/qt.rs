//! `.qt` files behind the same fronts as any other image.

use std::io::Write;

use super::sink::{Outbox, Relay, RowSink, Started, relay};
use super::source::{Input, Opened};
use super::{ReadOptions, qt_stack};
use crate::container::{Decoder, Rows, StackDecoder};
use crate::error::Result;
use crate::ops::{Encoder, Options};
use crate::partial::View;
use crate::raster::{ImageInfo, Metadata};

pub(super) fn open<'a>(mut input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    if StackDecoder::recognises(&mut input)? {
        let stack = StackDecoder::with_limits(input, options.limits)?;
        return qt_stack::open_stack(stack, &View::default(), false)?.into_page(options);
    }
    rows_of(Decoder::with_limits(input, options.limits)?, options)
}

pub(super) fn rows_of<'a>(decoder: Decoder<Input<'a>>, options: &ReadOptions) -> Result<Opened<'a>> {
    options.choose_frame(1)?;
    Ok(Opened::new(decoder.info().clone(), Rows::new(decoder)?))
}

struct Sink {
    encoder: Encoder<Relay>,
    outbox: Outbox,
}

pub(super) fn start(info: &ImageInfo, options: &Options) -> Result<Started> {
    let (relay, outbox) = relay();
    let sink = Sink { encoder: Encoder::new(relay, info, options)?, outbox };
    Ok(Started { sink: Box::new(sink), dropped: Metadata::default(), warnings: Vec::new() })
}

impl RowSink for Sink {
    fn write_rows(&mut self, rows: &[u8], out: &mut dyn Write) -> Result<()> {
        self.encoder.write_rows(rows)?;
        self.outbox.deliver(out)
    }

    fn finish(self: Box<Self>, out: &mut dyn Write) -> Result<()> {
        self.encoder.finish()?;
        self.outbox.deliver(out)
    }
}
