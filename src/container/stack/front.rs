//! The header of a stack, and the checksums that bind every later part to it and to its own place.

use std::io::{Read, Seek};

use crc32fast::Hasher;

use crate::coding::Effort;
use crate::coding::bytes::{Fields, put_counted, put_varint};
use crate::container::chunks;
use crate::container::codes::{code_of, value_of};
use crate::container::header::{EFFORTS, MAGIC};
use crate::container::reader::{CHECKSUM_BYTES, MOST_VARINT_BYTES, Source};
use crate::error::{Error, Result};
use crate::raster::{Limits, Metadata, PixelFormat, StackInfo};

const START: [u8; 4] = [MAGIC[0], MAGIC[1], MAGIC[2], 2];

// The bits of the form, above the effort's two.
const HAS_AXES: u8 = 1 << 2;
const HAS_AFFINE: u8 = 1 << 3;
const HAS_CHUNKS: u8 = 1 << 4;

pub(crate) fn starts_a_stack(start: &[u8]) -> bool {
    start.starts_with(&START)
}

/// A header, which no checksum has vouched for yet.
pub(super) struct Front {
    pub bytes: Vec<u8>,
    pub seal: Seal,
}

impl Front {
    pub fn new(info: &StackInfo, effort: Effort) -> Self {
        let (mut form, mut rest) = (code_of(&EFFORTS, effort), Vec::new());
        if !info.axes.is_empty() {
            form |= HAS_AXES;
            put_varint(&mut rest, info.axes.len() as u64);
            info.axes.iter().for_each(|&length| put_varint(&mut rest, length.into()));
        }
        if let Some(affine) = info.affine {
            form |= HAS_AFFINE;
            // Most of the numbers end in zeros, which a varint of the reversed bytes leaves out.
            affine.as_flattened().iter().for_each(|number| put_varint(&mut rest, number.to_bits().swap_bytes()));
        }
        if !info.extras.is_empty() {
            form |= HAS_CHUNKS;
            rest.extend(chunks::write(&Metadata { extras: info.extras.clone(), ..Metadata::default() }, &[]));
        }
        let mut bytes = [&START[..], &[form]].concat();
        if !rest.is_empty() {
            put_counted(&mut bytes, &rest);
        }
        Self::of(bytes)
    }

    fn of(bytes: Vec<u8>) -> Self {
        let mut checksum = Hasher::new();
        checksum.update(&bytes);
        Self { bytes, seal: Seal(checksum) }
    }

    pub fn read<R: Read + Seek>(source: &mut Source<R>, limits: &Limits) -> Result<Self> {
        let start = source.read_up_to(0, START.len() + 1 + MOST_VARINT_BYTES, limits)?;
        if !starts_a_stack(&start) {
            // A sound header of version 1 gets an answer of its own, and anything else its usual error.
            crate::container::header::read(&mut Fields(&start))?;
            return Err(Error::invalid("the file holds one image, not a stack of pages; open it as an image"));
        }
        let mut fields = Fields(&start[START.len()..]);
        let rest = match fields.byte()? {
            // A later form may lay out the rest in another way, so no checksum can be looked for.
            form if form >= 2 * HAS_CHUNKS => {
                return Err(Error::too_new(format_args!("form {form} of format version 2")));
            }
            HAS_AXES.. => fields.varint()?,
            _ => 0,
        };
        source.read(0, rest.saturating_add((start.len() - fields.0.len()) as u64), limits).map(Self::of)
    }

    /// To be called once a checksum has matched.
    pub fn parse(&self, limits: &Limits) -> Result<(StackInfo, Effort)> {
        let (mut fields, mut info) = (Fields(&self.bytes[START.len()..]), StackInfo::default());
        let form = fields.byte()?;
        if form >= HAS_AXES {
            fields = Fields(fields.counted()?);
        }
        if form & HAS_AXES != 0 {
            info.axes = (0..fields.number::<u8>()?).map(|_| fields.number()).collect::<Result<_>>()?;
        }
        if form & HAS_AFFINE != 0 {
            for number in info.affine.insert(Default::default()).as_flattened_mut() {
                *number = f64::from_bits(fields.varint()?.swap_bytes());
            }
        }
        match form & HAS_CHUNKS {
            0 => fields.finish()?,
            _ => info.extras = chunks::read(fields, PixelFormat::BILEVEL, limits)?.0.extras,
        }
        Ok((info, value_of(&EFFORTS, form & 3, "effort")?))
    }
}

/// Makes and checks the checksum of the header, a part's offset and the part.
pub(super) struct Seal(Hasher);

impl Seal {
    pub fn of(&self, offset: u64, part: &[u8]) -> [u8; CHECKSUM_BYTES] {
        let mut checksum = self.0.clone();
        checksum.update(&offset.to_le_bytes());
        checksum.update(part);
        checksum.finalize().to_le_bytes()
    }

    /// A part without the checksum that ends it, once that has matched. `name` is for the message.
    pub fn open<'a>(&self, offset: u64, part: &'a [u8], name: impl std::fmt::Display) -> Result<&'a [u8]> {
        // A fuzzer cannot guess checksums, and must reach what lies behind them.
        let matching = part.split_last_chunk().filter(|(body, sum)| cfg!(fuzzing) || self.of(offset, body) == **sum);
        matching.map(|(body, _)| body).ok_or_else(|| Error::damaged(format_args!("{name} fails its checksum")))
    }
}
