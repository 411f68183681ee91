//! The files of version 2 and of codings 11 to 15 that every later release must read, and those that it must refuse. If
//! a test here fails, mend the code: the files are never made again.

use std::io::Cursor;

use miniz_oxide::mz_adler32_oxide;
use qtc::{Decoder, ErrorKind, Raster, StackDecoder};

use super::stacks::{self, assert_all_met};
use super::{agreed, fixtures, plain};

/// Not a CRC-32, which is the same for every file that ends with its own.
fn digest(bytes: &[u8]) -> String {
    format!("{:08x}", mz_adler32_oxide(1, bytes))
}

fn is_stack(file: &[u8]) -> bool {
    file[3] == 2
}

/// Each file with the rest of its line in the manifest. The folder has just those, unchanged.
fn listed(folder: &str) -> Vec<(String, Vec<u8>, String)> {
    let (mut files, manifest) = (fixtures(folder), std::fs::read_to_string(format!("fixtures/{folder}/manifest.csv")));
    let listed = Vec::from_iter(manifest.unwrap().lines().skip(1).map(|line| {
        let [name, sum, rest] = Vec::from_iter(line.splitn(3, ','))[..] else { panic!("{line}") };
        let file = files.remove(name.trim_end_matches(".qt")).expect(name);
        assert_eq!(digest(&file), sum, "{name} has changed");
        (name.to_owned(), file, rest.to_owned())
    }));
    assert!(files.is_empty() && !listed.is_empty(), "not listed: {:?}", files.keys());
    listed
}

fn pages(file: &[u8]) -> Vec<Raster> {
    if !is_stack(file) {
        return vec![qtc::decode(file).unwrap()];
    }
    let mut stack = StackDecoder::new(Cursor::new(file)).unwrap();
    (0..stack.page_count()).map(|page| stack.read_page(page).unwrap()).collect()
}

#[test]
fn every_golden_file_gives_its_pixels() {
    for (name, file, facts) in listed("golden-2") {
        let pages = pages(&file);
        let rows = Vec::from_iter(pages.iter().map(Raster::as_bytes)).concat();
        assert_eq!(format!("{},{}", pages.len(), digest(&rows)), facts, "{name}");
    }
}

#[test]
fn both_decoders_agree_on_the_golden_files_which_use_every_new_part_of_the_format() {
    let agree = |(name, file, _): (String, Vec<u8>, _)| {
        if is_stack(&file) { stacks::agreed(&name, &file) } else { agreed(&name, &file) }
    };
    let met: plain::Met = listed("golden-2").into_iter().flat_map(agree).collect();
    (11..=15).for_each(|coding| assert_all_met(&format!("coding {coding}"), &met));
    (1..=7).chain([15]).for_each(|coding| assert_all_met(&format!("pile coding {coding}"), &met));
    let parts = "affine, axes, bare file, birth, blank rows, break before an edge, break before the side, break over an \
        edge, calm, continuous leaf, copied page, copied voxels, copy beside a tall tile, edge in column 0, \
        exact glyph, expected far move, far move, fresh glyph, full class, indexed file, ink besides glyphs, \
        known chunk, later segment, later value, like glyph, linked far move, linked labels, linked masks, long \
        blank group, member glyph, middle of a gap, motion, moved baseline, moved class, names, new chunk, \
        numbered voxel, offer further down, offer in the next row, offer in the same row, pile of one, raised \
        glyph, recent voxel, second sheet, several chapters, split, stack's chunks, tame glyph, ten rejected, \
        tolerance, two voxel values, wild glyph, preview";
    assert_all_met(parts, &met);
}

#[test]
fn both_decoders_refuse_the_refused_files() {
    for (name, file, words) in listed("refused-2") {
        let (is_plainly_refused, result) = match is_stack(&file) {
            true => (
                plain::decode_stack(&file).is_err(),
                StackDecoder::new(Cursor::new(&file)).and_then(|mut stack| stack.verify()),
            ),
            false => {
                (plain::decode(&file).is_err(), Decoder::new(Cursor::new(&file)).and_then(|mut image| image.verify()))
            }
        };
        let error = result.expect_err(&name);
        let kind = if words == "upgrade" { ErrorKind::Unsupported } else { ErrorKind::Malformed };
        assert!(is_plainly_refused, "{name}");
        assert!(
            error.kind() == kind && words.split(';').all(|word| error.to_string().contains(word)),
            "{name}: {error}"
        );
    }
}
