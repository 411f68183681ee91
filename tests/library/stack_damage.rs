//! A damaged stack is refused or salvaged, never misread, and nothing behind its checksums can cause a panic.

use std::io::Cursor;
use std::ops::Range;

use qtc::{Effort, Limits, Options, Size, StackDecoder};

use crate::stack_round_trip::{encoded_stack, growing_discs};
use crate::support::*;

/// A stack with no axes, affine or chunks.
const HEADER_BYTES: usize = 5;

fn verified(file: &[u8]) -> qtc::Result<()> {
    StackDecoder::new(Cursor::new(file))?.verify()
}

#[test]
fn a_stack_that_is_cut_or_has_any_bit_flipped_is_refused() {
    for (effort, is_named) in [(Effort::Fast, true), (Effort::Balanced, false)] {
        let file = encoded_stack(&growing_discs(Size::new(20, 12), 34), is_named, &Options::default().effort(effort));
        verified(&file).unwrap();
        (0..file.len()).for_each(|length| assert!(verified(&file[..length]).is_err(), "cut at {length}"));
        for bit in 0..8 * file.len() {
            let mut flipped = file.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert!(verified(&flipped).is_err(), "bit {bit} flipped");
        }
    }
}

#[test]
fn a_cut_stack_gives_the_groups_before_the_cut() {
    let pages = growing_discs(Size::new(20, 12), 70);
    let file = encoded_stack(&pages, false, &Options::default());
    let salvaged = |length: usize| {
        let Ok(mut stack) = StackDecoder::salvage(Cursor::new(&file[..length]), Limits::default()) else { return 0 };
        assert_eq!(stack.is_cut(), length < file.len());
        assert!((0..stack.page_count()).all(|page| stack.read_page(page).unwrap() == pages[page]), "cut at {length}");
        stack.page_count()
    };
    let mut counts = Vec::from_iter((0..=file.len()).step_by(3).chain([file.len()]).map(salvaged));
    counts.dedup();
    assert_eq!(counts, [0, 32, 64, 70]);
}

#[test]
fn salvage_refuses_axes_that_contradict_a_sound_table_of_contents() {
    let file = include_bytes!("../../fixtures/refused-2/axes-do-not-match-pages.qt");
    assert_refused(StackDecoder::salvage(Cursor::new(file), Limits::default()), &["axes do not match"]);
}

/// Changes a few bytes of a part, and gives it the checksum that then suits it.
fn forged(dice: &mut fastrand::Rng, file: &[u8], part: Range<usize>) -> Vec<u8> {
    let mut file = file.to_vec();
    (0..dice.u8(1..4)).for_each(|_| file[dice.usize(part.clone())] = dice.u8(..));
    let sealed = [&file[..HEADER_BYTES], &(part.start as u64).to_le_bytes(), &file[part.clone()]].concat();
    file[part.end..][..4].copy_from_slice(&crc32fast::hash(&sealed).to_le_bytes());
    file
}

#[test]
fn any_bytes_in_a_directory_or_a_pile_give_pages_or_an_error() {
    let mut limits = Limits::default();
    (limits.max_bytes, limits.max_pixels) = (1 << 20, 1 << 20);
    let mut outcomes = [0; 2];
    for effort in EFFORTS {
        let file = encoded_stack(&growing_discs(Size::new(90, 60), 6), false, &Options::default().effort(effort));
        let directory = HEADER_BYTES..HEADER_BYTES + 1 + usize::from(file[HEADER_BYTES]);
        let contents_bytes = usize::from(file[file.len() - 5]) + 5;
        let pile = directory.end + 4..file.len() - contents_bytes - 4;
        let mut dice = fastrand::Rng::with_seed(1);
        for part in [&directory, &pile, &pile].repeat(150) {
            let file = forged(&mut dice, &file, part.clone());
            let verdict = StackDecoder::with_limits(Cursor::new(file), limits).and_then(|mut stack| stack.verify());
            assert!(part != &pile || !verdict.as_ref().is_err_and(|error| error.to_string().contains("checksum")));
            outcomes[usize::from(verdict.is_ok())] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 0), "{outcomes:?}");
}
