//! The extensions of a GIF that its decoder passes over.

use std::io::{BufRead, Read, Seek};

use crate::error::Result;
use crate::formats::source::{Input, Opened};
use crate::raster::Limits;
use crate::raster::records::COMMENT;

// What starts a block.
const EXTENSION: u8 = b'!';
const FRAME: u8 = b',';
// The labels of extensions.
const FRAME_CONTROL: u8 = 0xf9;
const COMMENT_LABEL: u8 = 0xfe;
const APPLICATION: u8 = 0xff;
/// An ICC profile is read, and the others say how often an animation loops.
const USED_APPLICATIONS: [&[u8]; 3] = [super::gif::ICC_APPLICATION, b"NETSCAPE2.0", b"ANIMEXTS1.0"];

/// Keeps the comments and names the other extensions, up to the end or to damage, which is for the decoder to judge.
pub(super) fn absorb(input: &mut Input<'_>, opened: &mut Opened<'_>, limits: &Limits) -> Result<()> {
    input.rewind()?;
    let mut left_out = Vec::new();
    walk(input, opened, &mut left_out, limits.max_bytes);
    left_out.truncate(16);
    let loss = format!("the GIF's other extensions are left out ({})", left_out.join(", "));
    opened.losses.extend((!left_out.is_empty()).then_some(loss));
    Ok(())
}

fn walk(input: &mut Input<'_>, opened: &mut Opened<'_>, left_out: &mut Vec<String>, most_bytes: u64) -> Option<()> {
    let mut input = input.take(most_bytes);
    let [.., flags, _, _] = array::<13>(&mut input)?;
    skip_palette(&mut input, flags)?;
    loop {
        let label = match array(&mut input)? {
            [EXTENSION] => array::<1>(&mut input)?[0],
            [FRAME] => {
                let [.., flags] = array::<9>(&mut input)?;
                skip_palette(&mut input, flags)?;
                // The length of its first codes stands where a label would.
                array::<1>(&mut input).map(|_| FRAME)?
            }
            _ => return None,
        };
        let mut data = Vec::new();
        while let [length @ 1..=u8::MAX] = array(&mut input)? {
            data.truncate(if label == FRAME { 0 } else { data.len() });
            input.by_ref().take(length.into()).read_to_end(&mut data).ok()?;
        }
        match label {
            FRAME | FRAME_CONTROL => {}
            COMMENT_LABEL => opened.info.metadata.add_record(COMMENT, data),
            APPLICATION if USED_APPLICATIONS.iter().any(|name| data.starts_with(name)) => {}
            APPLICATION => left_out.push(data[..data.len().min(11)].escape_ascii().to_string()),
            _ => left_out.push("plain text".into()),
        }
    }
}

fn array<const N: usize>(input: &mut impl BufRead) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).ok().map(|()| bytes)
}

fn skip_palette(input: &mut impl BufRead, flags: u8) -> Option<()> {
    let length = if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    input.read_exact(&mut [0; 768][..length]).ok()
}
