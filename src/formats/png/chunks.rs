//! The chunks that travel unread, as extras. The `png` crate skips most of them, and meets those after the pixels
//! too late, so the file is walked once beforehand.

use std::io::{Read, Seek, SeekFrom};

use crate::error::Result;
use crate::formats::source::Input;
use crate::formats::{Format, exif};
use crate::raster::{Extra, Limits, Metadata, zeroed};

type Name = [u8; 4];

const EXTRA_PREFIX: &str = "png:";
const SIGNATURE_BYTES: u64 = 8;

/// These describe the colours, and go ahead of the palette.
pub(super) const BEFORE_PALETTE: [&Name; 6] = [b"cHRM", b"sRGB", b"sBIT", b"cICP", b"mDCV", b"cLLI"];
/// Their names do not mark these as safe to copy, but they stay true while the pixels keep their format.
const ALSO_COPIED: [&Name; 7] = [b"bKGD", b"hIST", b"sPLT", b"tIME", b"sCAL", b"pCAL", b"sTER"];
/// These are left to the `png` crate, which says nothing when it skips one that is malformed or out of place.
pub(super) const PARSED: [&Name; 5] = [b"tRNS", b"gAMA", b"iCCP", b"pHYs", b"acTL"];

/// These say how a frame is drawn, or where Apple's decoder may start, so they hold nothing of the picture.
const OF_THE_CODING: [&Name; 2] = [b"fcTL", b"iDOT"];
const MOST_NAMED: usize = 16;

/// What a walk over the chunks finds.
pub(super) struct Survey {
    /// The extras and the orientation.
    pub metadata: Metadata,
    pub compressed_bytes: u64,
    /// What is neither read nor carried.
    pub left_out: Vec<String>,
    /// Which chunks of [`PARSED`] the file has.
    pub parsed: [bool; PARSED.len()],
}

fn is_copied(name: &Name) -> bool {
    let is_safe_to_copy = name[0].is_ascii_lowercase() && name[3].is_ascii_lowercase();
    name.iter().all(u8::is_ascii_alphabetic)
        && name != b"pHYs"
        && (is_safe_to_copy || BEFORE_PALETTE.contains(&name) || ALSO_COPIED.contains(&name))
}

/// The chunk that an extra came from, if it did.
pub(super) fn name_of(extra: &Extra) -> Option<Name> {
    extra.name.strip_prefix(EXTRA_PREFIX)?.as_bytes().try_into().ok().filter(is_copied)
}

/// Another format's XMP packet, as the uncompressed text chunk in which PNG keeps one.
pub(in crate::formats) fn xmp_extra(packet: &[u8]) -> Extra {
    Extra { name: format!("{EXTRA_PREFIX}iTXt"), data: [b"XML:com.adobe.xmp\0\0\0\0\0", packet].concat() }
}

/// Walks the file, checks every ancillary chunk's CRC, and leaves the input at its start.
pub(super) fn survey(input: &mut Input, limits: &Limits) -> Result<Survey> {
    let mut left = input.seek(SeekFrom::End(0))?.saturating_sub(SIGNATURE_BYTES);
    input.seek(SeekFrom::Start(SIGNATURE_BYTES))?;
    let mut survey =
        Survey { metadata: Metadata::default(), compressed_bytes: 0, left_out: Vec::new(), parsed: Default::default() };
    let mut held_bytes = 0;
    loop {
        let (length, name) = (u64::from(u32::from_be_bytes(read_word(input)?)), read_word(input)?);
        let fault = |what| Format::Png.damaged(format_args!("its {} chunk {what}", name.escape_ascii()));
        // A chunk is its length, its name, its data and a CRC.
        left = left.checked_sub(length + 12).ok_or_else(|| fault("runs past the end"))?;
        if &name == b"IEND" {
            survey.left_out.extend((left > 0).then(|| format!("{left} bytes after its end")));
            input.rewind()?;
            return Ok(survey);
        }
        if name[0].is_ascii_uppercase() || &name == b"fdAT" {
            survey.compressed_bytes += if &name == b"IDAT" { length } else { 0 };
            input.seek_relative(length as i64 + 4)?;
            continue;
        }
        held_bytes += length + size_of::<Extra>() as u64;
        limits.check_bytes("the metadata", held_bytes, 1)?;
        let mut data = zeroed(length as usize)?;
        input.read_exact(&mut data)?;
        let mut crc = crc32fast::Hasher::new();
        crc.update(&name);
        crc.update(&data);
        if crc.finalize().to_be_bytes() != read_word(input)? {
            return Err(fault("fails its checksum"));
        }
        if let Some(index) = PARSED.iter().position(|&parsed| parsed == &name) {
            survey.parsed[index] = true;
        } else if &name == b"eXIf" {
            exif::absorb(data, &mut survey.metadata);
        } else if is_copied(&name) {
            survey.metadata.extras.push(Extra { name: format!("{EXTRA_PREFIX}{}", name.escape_ascii()), data });
        } else if !OF_THE_CODING.contains(&&name) && survey.left_out.len() < MOST_NAMED {
            survey.left_out.push(format!("the {} chunk", name.escape_ascii()));
        }
    }
}

fn read_word(input: &mut Input) -> Result<[u8; 4]> {
    let mut word = [0; 4];
    input.read_exact(&mut word)?;
    Ok(word)
}
