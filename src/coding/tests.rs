use super::*;
use crate::raster::SampleType;
use crate::raster::tile::Pixels;
use crate::simd::BASELINE_ONLY;

const EFFORTS: [Effort; 3] = [Effort::Fast, Effort::Balanced, Effort::Best];
const GREY: PixelFormat = PixelFormat::grey(SampleType::U8);

fn tile_of(size: Size, mut value: impl FnMut(u32, u32) -> u8) -> Tile {
    let bytes = (0..size.height).flat_map(|y| (0..size.width).map(move |x| (x, y))).map(|(x, y)| value(x, y)).collect();
    Tile::from_pixels(Pixels { size, format: GREY, bytes })
}

/// Rings with a few stray pixels, in `levels` values.
fn rings(size: Size, levels: u32) -> Tile {
    let mut dice = fastrand::Rng::with_seed(levels.into());
    tile_of(size, |x, y| (((x * x + y * y) / 700 + u32::from(dice.u8(..50) == 0)) % levels) as u8)
}

fn bytes_of(tile: &Tile, effort: Effort) -> Vec<u8> {
    match encode_tile(tile, GREY, effort) {
        Coded::Mixed(bytes) => bytes,
        Coded::Uniform(_) => panic!("the tile is uniform"),
    }
}

#[test]
fn every_instruction_set_gives_the_same_bytes() {
    let size = Size::new(150, 70);
    for (tile, effort) in [2, 5, 256].into_iter().flat_map(|levels| EFFORTS.map(|effort| (rings(size, levels), effort)))
    {
        let best = bytes_of(&tile, effort);
        BASELINE_ONLY.set(true);
        assert_eq!(bytes_of(&tile, effort), best, "{effort:?}");
        assert_eq!(decode_tile(&best, size, GREY).unwrap(), tile, "{effort:?}");
        BASELINE_ONLY.set(false);
    }
}

#[test]
fn every_instruction_set_spells_and_copies_colours_alike() {
    let (size, format) = (Size::new(90, 40), PixelFormat::rgb(SampleType::U8));
    let letter = |place: u64| fastrand::Rng::with_seed(place % 90 % 13 + place / 90 % 17 * 13 + place / 2000).u8(..);
    let bytes =
        (0..size.area()).flat_map(|place| [letter(place), letter(place) / 2, (place / 90) as u8 / 20]).collect();
    let pixels = Pixels { size, format, bytes };
    let encode = || discrete::encode::<discrete::Lean>(&pixels, discrete::Kind::Colours, Vec::new());
    let best = encode();
    BASELINE_ONLY.set(true);
    assert_eq!(encode(), best);
    assert_eq!(discrete::decode::<discrete::Lean>(&best, size, format).unwrap(), pixels);
    BASELINE_ONLY.set(false);
}

#[test]
fn noise_costs_no_more_than_its_raw_bits() {
    let (size, mut dice) = (Size::new(203, 100), fastrand::Rng::with_seed(1));
    for (largest, raw_bytes) in [(1, 26 * 100 + 2), (255, 203 * 100)] {
        let tile = tile_of(size, |_, _| dice.u8(..=largest));
        for effort in EFFORTS {
            let bytes = bytes_of(&tile, effort);
            assert!(bytes.len() <= 1 + raw_bytes, "{effort:?}: {}", bytes.len());
            assert_eq!(decode_tile(&bytes, size, GREY).unwrap(), tile, "{effort:?}");
        }
    }
}

#[test]
fn any_payload_decodes_to_a_tile_or_an_error() {
    let mut dice = fastrand::Rng::with_seed(2);
    let (mut tiles, mut errors) = (0, 0);
    for coding in Coding::ALL {
        for _ in 0..60 {
            let size = Size::new(dice.u32(1..300), dice.u32(1..40));
            let filler = [Some(0), Some(255), None][dice.usize(..3)];
            let format = [GREY, PixelFormat::rgb(SampleType::U8), PixelFormat::rgb(SampleType::U16)][dice.usize(..3)];
            let mut bytes = vec![coding as u8, dice.u8(..), dice.u8(..)];
            bytes.extend((0..dice.usize(..60)).map(|_| filler.unwrap_or_else(|| dice.u8(..))));
            match decode_tile(&bytes, size, format) {
                Ok(tile) => {
                    tiles += usize::from(
                        tile.to_pixels(size, format).bytes.len() == size.area() as usize * format.pixel_bytes(),
                    )
                }
                Err(_) => errors += 1,
            }
        }
    }
    assert_eq!(tiles + errors, 60 * Coding::ALL.len());
    assert!(tiles > 0 && errors > 0);
}
