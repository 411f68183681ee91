use super::*;
use crate::mask::Mask;
use crate::raster::SampleType;
use crate::raster::runs::{Labels, Run, Runs};
use crate::simd::BASELINE_ONLY;

const EFFORTS: [Effort; 3] = [Effort::Fast, Effort::Balanced, Effort::Best];
const GREY: PixelFormat = PixelFormat::grey(SampleType::U8);

fn tile_of(size: Size, mut value: impl FnMut(u32, u32) -> u8) -> Tile {
    let bytes = (0..size.height).flat_map(|y| (0..size.width).map(move |x| (x, y))).map(|(x, y)| value(x, y)).collect();
    Tile::from_pixels(Pixels { size, format: GREY, bytes })
}

/// Rings with a few stray pixels, in `values` values.
fn rings(size: Size, values: u32) -> Tile {
    let mut dice = fastrand::Rng::with_seed(values.into());
    tile_of(size, |x, y| (((x * x + y * y) / 700 + u32::from(dice.u8(..50) == 0)) % values) as u8)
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
    for (tile, effort) in [2, 5, 256].into_iter().flat_map(|values| EFFORTS.map(|effort| (rings(size, values), effort)))
    {
        let best = bytes_of(&tile, effort);
        BASELINE_ONLY.set(true);
        assert_eq!(bytes_of(&tile, effort), best, "{effort:?}");
        assert_eq!(decode_tile(&best, size, GREY).unwrap().into_tile(), tile, "{effort:?}");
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
fn every_instruction_set_combines_and_counts_masks_alike() {
    let a = Mask::from_fn(700, 300, |x, y| (x * x + 3 * y * y) % 5000 < 2100);
    let b = Mask::from_fn(700, 300, |x, y| (x + 2 * y) % 190 < 70);
    let answers = || {
        let file =
            crate::Decoder::<std::io::Empty>::from_mask(&a, Default::default()).unwrap().statistics(None).unwrap();
        (&a | &b, &a ^ &b, a.intersection_area(&b).unwrap(), a.overlap(&b).unwrap(), file.leaves, file.area)
    };
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    one_thread.install(|| {
        let best = answers();
        BASELINE_ONLY.set(true);
        assert_eq!(answers(), best);
    });
}

#[test]
fn noise_costs_no_more_than_its_raw_bits() {
    let (size, mut dice) = (Size::new(203, 100), fastrand::Rng::with_seed(1));
    for (largest, raw_bytes) in [(1, 26 * 100 + 2), (255, 203 * 100)] {
        let tile = tile_of(size, |_, _| dice.u8(..=largest));
        for effort in EFFORTS {
            let bytes = bytes_of(&tile, effort);
            assert!(bytes.len() <= 1 + raw_bytes, "{effort:?}: {}", bytes.len());
            assert_eq!(decode_tile(&bytes, size, GREY).unwrap().into_tile(), tile, "{effort:?}");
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
                        tile.into_tile().to_pixels(size, format).bytes.len()
                            == size.area() as usize * format.pixel_bytes(),
                    )
                }
                Err(_) => errors += 1,
            }
        }
    }
    assert_eq!(tiles + errors, 60 * Coding::ALL.len());
    assert!(tiles > 0 && errors > 0);
}

/// The value at a place, given the tile's size and some noise.
type Shape = fn([u32; 2], Size, u32) -> u32;

/// The shapes that trouble edges and quadtrees: lone pixels, checkerboards, thin lines, and edges on the sides.
const SHAPES: [Shape; 10] = [
    |[x, y], size, _| u32::from([x + 1, y + 1] == [size.width, size.height]) + 2 * u32::from(x + y == 0),
    |_, _, noise| if noise % 97 == 0 { noise } else { 0 },
    |[x, y], _, _| (x + y) % 2 + 2 * (y % 2),
    |[x, y], size, _| u32::from(x == y) + 2 * u32::from(x + y + 1 == size.width),
    |[x, y], _, _| u32::from(x / 23 == y) + 2 * u32::from(x / 7 + y == 30),
    |[x, y], size, _| {
        u32::from(x == 0 && y % 3 > 0) + 3 * u32::from(x + 1 == size.width && y % 5 > 1) + 2 * u32::from(y == 0)
    },
    |[_, y], _, _| y / 2,
    |[x, _], _, _| x,
    |[x, y], _, noise| (x * x + 9 * y * y) / 900 + u32::from(noise % 13 == 0),
    |_, _, noise| noise,
];

/// Each shape in each awkward size, as one byte a pixel and reduced to `values` values.
fn troublesome(values: u32) -> impl Iterator<Item = (String, Pixels)> {
    let sizes = [(1, 2), (3, 1), (1024, 1), (1, 1024), (8, 8), (9, 17), (63, 65), (129, 64), (513, 41), (1024, 33)];
    sizes.into_iter().flat_map(move |(width, height)| {
        (0..).zip(SHAPES).map(move |(number, shape)| {
            let (size, mut dice) = (Size::new(width, height), fastrand::Rng::with_seed(number));
            let bytes =
                (0..width * height).map(|at| (shape([at % width, at / width], size, dice.u32(..)) % values) as u8);
            (format!("shape {number} at {size}"), Pixels { size, format: GREY, bytes: bytes.collect() })
        })
    })
}

/// The runs of any tile, however many it has.
fn labels_of(pixels: &Pixels) -> Labels {
    let (mut values, mut runs) = (Vec::new(), Runs::with_capacity(pixels.size, 0));
    for row in pixels.bytes.chunks(pixels.row_bytes()) {
        let mut end = 0;
        runs.push_row(row.chunk_by(u8::eq).map(|run| {
            values.extend((!values.contains(&run[0])).then_some(run[0]));
            end += run.len() as u16;
            Run { end, value: values.iter().position(|&value| value == run[0]).unwrap() as u16 }
        }));
    }
    Labels { format: GREY, values, runs }
}

#[test]
fn edges_and_the_linear_quadtree_keep_troublesome_masks() {
    for (name, pixels) in troublesome(2) {
        let Tile::TwoValued(tile) = Tile::from_pixels(pixels.clone()) else { continue };
        let runs = Runs::of_bitmap(&tile.ink);
        assert_eq!(runs.to_bitmap(), tile.ink, "{name}");
        let bytes = edges::encode(edges::Source::two_valued(&runs), Entropy::Modelled, Vec::new());
        assert_eq!(edges::decode_two_valued(&bytes, pixels.size).unwrap(), runs, "{name}");
        let mask = Mask::from_fn(pixels.size.width, pixels.size.height, |x, y| tile.ink.get(x, y));
        assert_eq!(linear::decode(&linear::encode(&mask, Vec::new()), pixels.size).unwrap(), mask, "{name}");
    }
}

#[test]
fn edges_keep_troublesome_label_maps() {
    for (name, pixels) in [3, 12, 256].into_iter().flat_map(troublesome) {
        let labels = labels_of(&pixels);
        assert_eq!(labels.to_pixels(), pixels, "{name}");
        assert!(Labels::find(&pixels.window()).is_none_or(|found| found == labels), "{name}");
        for entropy in [Entropy::Modelled, Entropy::PrefixCodes].into_iter().filter(|_| labels.values.len() > 2) {
            let bytes = edges::encode(edges::Source::labels(&labels), entropy, Vec::new());
            assert_eq!(
                edges::decode_labels(&bytes, pixels.size, GREY, entropy).unwrap(),
                labels,
                "{name}, {entropy:?}"
            );
        }
    }
}

#[test]
fn labels_of_any_width_follow_edges_and_cost_about_what_bytes_do() {
    let size = Size::new(300, 200);
    let length = |format: PixelFormat, pixel: &dyn Fn(u32) -> Vec<u8>| {
        let ring = |at: u32| ((at % 300).pow(2) + (at / 300).pow(2)) / 9000;
        let tile =
            Tile::from_pixels(Pixels { size, format, bytes: (0..300 * 200).flat_map(|at| pixel(ring(at))).collect() });
        let Coded::Mixed(bytes) = encode_tile(&tile, format, Effort::Balanced) else { panic!("the tile is uniform") };
        assert_eq!(bytes[0], Coding::EdgeValues as u8, "{format}");
        assert_eq!(decode_tile(&bytes, size, format).unwrap().into_tile(), tile, "{format}");
        bytes.len()
    };
    let plain = length(GREY, &|id| vec![id as u8]);
    let many_bands = PixelFormat::of_array(SampleType::U8, Some(80)).unwrap();
    let others = [
        length(PixelFormat::rgb(SampleType::U8), &|id| (id * 0x0009_e377).to_le_bytes()[..3].to_vec()),
        length(PixelFormat::grey(SampleType::F64), &|id| f64::from(id).to_le_bytes().to_vec()),
        length(many_bands, &|id| (0..80).map(|band| u8::from(band == id)).collect()),
    ];
    assert!(others.iter().all(|&other| other < plain + 200), "{plain} and {others:?}");
}

#[test]
fn a_damaged_stream_of_edges_or_patterns_gives_an_error_or_a_sound_tile() {
    let (size, mut errors) = (Size::new(77, 45), 0);
    for (values, effort) in [2, 5].into_iter().flat_map(|values| [(values, Effort::Fast), (values, Effort::Balanced)]) {
        let bytes = bytes_of(&tile_of(size, |x, y| ((x * x + y * y) / 1100 % values) as u8), effort);
        assert!(bytes[0] >= Coding::LinearBits as u8);
        for bit in 24..8 * bytes.len() {
            let mut damaged = bytes.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            match decode_tile(&damaged, size, GREY) {
                // What is computed on the stored form must be what its pixels give.
                Ok(Stored::TwoValued(_, Bits::Tree(mask))) => {
                    assert_eq!(Mask::from_fn(size.width, size.height, |x, y| mask.get(x, y)), mask, "bit {bit}");
                }
                Ok(Stored::TwoValued(_, Bits::Runs(runs))) => assert_eq!(Runs::of_bitmap(&runs.to_bitmap()), runs),
                Ok(Stored::Labels(labels)) => {
                    assert_eq!(labels_of(&labels.to_pixels()).runs.edges(), labels.runs.edges())
                }
                Ok(other) => panic!("bit {bit} gave {other:?}"),
                Err(_) => errors += 1,
            }
        }
    }
    assert!(errors > 500, "{errors}");
}
