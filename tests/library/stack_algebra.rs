//! Set operations, selection and comparison from stack to stack, against flat arrays.

use qtc::{CombineOptions, Combined, Extra, Foreground, Options, PixelFormat, Raster, Result, SetOperation, Size};
use qtc::{StackEncoder, StackInfo, VolumeSize};

use crate::support::{Flat, GREY, OPERATIONS, assert_refused, for_seeds, pick, row};
use crate::voxels::{Stack, Voxels, any_volume_size, opened_stack, samples_of, stack_of, with_affine, with_axes};

const AFFINE: [[f64; 4]; 3] = [[-0.7, 0.01, 0.0, 180.3], [0.01, 0.7, 0.0, -211.9], [0.0, 0.0, 2.5, -1403.1]];

fn united(operands: &mut [Stack], options: &CombineOptions) -> Result<(Stack, Combined)> {
    let mut file = Vec::new();
    qtc::combine_stacks(SetOperation::Union, operands, options, &mut file)
        .map(|combined| (opened_stack(file), combined))
}

fn small_mask() -> Vec<Raster> {
    Voxels::from_fn(VolumeSize::new(9, 5, 6), |[x, _, z]| u8::from(x < z)).rasters()
}

#[test]
fn set_operations_match_the_logic_of_each_voxel() {
    for_seeds(40, |dice| {
        let (size, options) = (any_volume_size(dice), CombineOptions::default());
        let mut any_of_two_values = || {
            let mut flat = Voxels::any_mask(dice, size);
            let last = flat.values.len() - 1;
            (flat.values[0], flat.values[last]) = (false, true);
            (flat, pick(dice, &[[0, 1], [0, 255], [1, 2], [100, 200]]))
        };
        let inputs = [(); 3].map(|()| any_of_two_values());
        let mut operands = inputs.each_ref().map(|(flat, values)| flat.painted(*values).stack());
        let [(a, values), (b, _), (c, _)] = &inputs;
        let holds = |file: Vec<u8>, wanted: Voxels<bool>| {
            assert!(samples_of(&mut opened_stack(file)) == wanted.painted(*values).map(u32::from).values);
        };
        let (operation, logic) = pick(dice, &OPERATIONS);
        let [mut combined, mut voted, mut inverted] = [const { Vec::new() }; 3];
        qtc::combine_stacks(operation, &mut operands, &options, &mut combined).unwrap();
        holds(combined, a.zip(b, logic).zip(c, logic));
        qtc::vote_stacks(2, &mut operands, &options, &mut voted).unwrap();
        holds(voted, Voxels::from_fn(size, |at| [a, b, c].iter().filter(|flat| flat.at(at)).count() >= 2));
        qtc::invert_stack(&mut operands[0], &options, &mut inverted).unwrap();
        holds(inverted, a.map(|is_set| !is_set));

        let [truth, other, _] = &mut operands;
        assert_eq!(truth.compare_masks(other, None).unwrap().0, a.volume().overlap(&b.volume()).unwrap());
    });
}

#[test]
fn a_result_is_the_file_that_encoding_its_answer_gives() {
    let size = VolumeSize::new(70, 37, 33);
    let [a, b] = [20, 50].map(|middle| Voxels::from_fn(size, |[x, y, z]| x.abs_diff(middle) + y + z < 40).volume());
    let (mut operands, mut file) = ([&a, &b].map(|volume| opened_stack(volume.to_bytes())), Vec::new());
    qtc::combine_stacks(SetOperation::Union, &mut operands, &CombineOptions::default(), &mut file).unwrap();
    let mut encoded = Vec::new();
    let mut encoder = StackEncoder::new(&mut encoded, &StackInfo::default(), &Options::default()).unwrap();
    for page in (0..).map_while(|z| (&a | &b).slice(z)) {
        encoder.add_raster(None, &page.to_raster(Default::default()).unwrap()).unwrap();
    }
    encoder.finish().unwrap();
    assert!(file == encoded);
}

#[test]
fn a_selection_and_the_scores_of_labels_match_flat_arrays() {
    for_seeds(30, |dice| {
        let size = any_volume_size(dice);
        let [truth, other] = [(); 2].map(|()| Voxels::shapes(dice, size, &[0u8, 1, 2, 7, 255]));
        let (mut stack, mut file) = (truth.stack(), Vec::new());
        let selected = stack.select(&"1,5..7".parse().unwrap(), &CombineOptions::default(), &mut file).unwrap();
        let wanted = truth.map(|value| value == 1 || value == 7);
        assert_eq!((selected.area, selected.bytes), (wanted.count(), file.len() as u64));
        assert_eq!(opened_stack(file).read_volume(None).unwrap(), wanted.volume());

        let (scores, _) = stack.compare_labels(&mut other.stack(), Some(&"255".parse().unwrap())).unwrap();
        let count = |holds: &dyn Fn(u8, u8) -> bool| truth.zip(&other, |a, b| a != 255 && holds(a, b)).count();
        let of_class = |class: u8| {
            let counts = [count(&|a, _| a == class), count(&|_, b| b == class), count(&|a, b| [a, b] == [class; 2])];
            (counts != [0; 3]).then_some((f64::from(class), counts))
        };
        let found = scores.classes.iter().map(|class| {
            (class.value[0].to_f64(), [class.overlap.truth, class.overlap.prediction, class.overlap.intersection])
        });
        assert_eq!(Vec::from_iter(found), Vec::from_iter([0, 1, 2, 7].into_iter().filter_map(of_class)));

        let (loss, _) = stack.compare_pictures(&mut other.stack()).unwrap();
        let errors = truth.zip(&other, |a, b| f64::from(a.abs_diff(b))).values;
        let mean_square = errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64;
        assert_eq!(loss.max_error, errors.iter().copied().fold(0.0, f64::max));
        assert!(mean_square == 0.0 || (loss.psnr - 10.0 * (255.0 * 255.0 / mean_square).log10()).abs() < 1e-9);
    });
}

#[test]
fn the_axes_affine_records_and_names_come_through() {
    let mut info = with_affine(AFFINE);
    (info.axes, info.extras) = (vec![2, 3], vec![Extra { name: "mine".into(), data: vec![1, 2, 3] }]);
    let named = |extension: &str, first: usize| {
        let mut file = Vec::new();
        let mut encoder = StackEncoder::new(&mut file, &info, &Options::default()).unwrap();
        for (number, page) in (first..).zip(small_mask()) {
            encoder.add_raster(Some(&format!("{number}.{extension}")), &page).unwrap();
        }
        encoder.finish().unwrap();
        opened_stack(file)
    };
    let (options, mut selected) = (CombineOptions::default(), Vec::new());
    let (result, combined) = united(&mut [named("png", 0), named("tif", 0)], &options).unwrap();
    named("png", 0).select(&"1".parse().unwrap(), &options, &mut selected).unwrap();
    assert_eq!(combined.notes, [""; 0]);
    for (mut stack, info) in [(result, info.for_changed_values()), (opened_stack(selected), info.for_derived_values())]
    {
        assert!(info.affine == Some(AFFINE) && info.axes == [2, 3] && info.extras[0].name == "mine");
        assert_eq!((stack.find("4.png").unwrap(), stack.info()), (Some(4), &info));
    }
    let (_, combined) = united(&mut [named("png", 0), named("png", 1)], &options).unwrap();
    assert_eq!(
        combined.notes,
        ["pages are matched by number, but page 0 is 0.png in operand 1 and 1.png in operand 2"]
    );
}

#[test]
fn stacks_that_lie_elsewhere_or_have_another_shape_do_not_combine() {
    let (pages, options) = (small_mask(), CombineOptions::default());
    let (placed, plain) = (|affine| stack_of(&pages, &with_affine(affine)), || stack_of(&pages, &StackInfo::default()));
    let rounded = AFFINE.map(|row| row.map(|number| f64::from(number as f32)));
    assert!(united(&mut [placed(AFFINE), placed(rounded)], &options).unwrap().1.notes.is_empty());
    for (row, column, change) in [(0, 3, 0.01), (2, 2, 0.001), (0, 0, 1.4), (1, 1, f64::NAN)] {
        let mut moved = AFFINE;
        moved[row][column] += change;
        let mut operands = [plain(), placed(AFFINE), placed(moved)];
        assert_refused(
            united(&mut operands, &options),
            &["the affines differ: operand 2", "ignore their georeferencing"],
        );
        operands[0].ignore_georeferencing();
        united(&mut operands, &options).unwrap();
        assert_refused(placed(AFFINE).compare_labels(&mut placed(moved), None), &["the affines differ"]);
    }
    assert!(united(&mut [placed(AFFINE), plain()], &options).unwrap().1.notes[0].contains("operand 2 has no affine"));

    united(&mut [plain(), stack_of(&pages, &with_axes(&[1, 6]))], &options).unwrap();
    let shorter = stack_of(&pages[1..], &StackInfo::default());
    assert_refused(united(&mut [plain(), shorter], &options), &["9 x 5 x 6 and operand 2 is 9 x 5 x 5"]);
    assert_refused(united(&mut [plain(), stack_of(&pages, &with_axes(&[2, 3]))], &options), &["9 x 5 x 3 x 2"]);
    let ragged = stack_of(&[&pages[..5], &[row(GREY, &[0, 1])]].concat(), &StackInfo::default());
    assert_refused(united(&mut [plain(), ragged], &options), &["page 5 is 9 x 5 in operand 1 and 2 x 1"]);
}

#[test]
fn a_third_value_in_any_page_is_refused_with_advice_for_them_all() {
    let labels = Voxels::from_fn(VolumeSize::new(4, 4, 70), |[x, _, z]| if x == 0 { 1 + z as u8 / 20 } else { 0 });
    assert!(!labels.stack().is_mask().unwrap() && labels.map(|value| value.min(1)).stack().is_mask().unwrap());
    assert_refused(united(&mut [labels.stack()], &CombineOptions::default()), &["(0, 1, 2, 3, 4)", "such as 1,2,3,4"]);
}

#[test]
fn pages_that_are_stored_in_different_ways_are_each_read_by_their_own_values() {
    let striped = Flat::from_fn(Size::new(6, 2), |x, _| x < 2);
    let pages = [striped.painted(GREY, [&[0], &[255]]), striped.bilevel(), striped.map(|_| false).bilevel()];
    let (mut result, _) = united(&mut [stack_of(&pages, &StackInfo::default())], &CombineOptions::default()).unwrap();
    assert_eq!([0, 1, 2].map(|page| result.read_page(page).unwrap()), pages);
    assert_eq!(result.read_volume(None).unwrap().voxel_count(), 8);
}

#[test]
fn doubts_about_the_foreground_are_of_the_whole_stack() {
    let notes = |full_pages: u32, values: [u8; 2], options: &CombineOptions| {
        let flat = Voxels::from_fn(VolumeSize::new(3, 3, 10), |[_, _, z]| z < full_pages);
        united(&mut [flat.painted(values).stack()], options).unwrap().1.notes
    };
    assert!(notes(4, [0, 1], &CombineOptions::default()).is_empty());
    assert!(notes(6, [0, 1], &CombineOptions::default())[0].contains("over half of every operand"));
    assert!(notes(6, [0, 1], &CombineOptions::default().foreground(Foreground::White)).is_empty());

    let flat = Voxels::from_fn(VolumeSize::new(3, 3, 4), |[_, _, z]| z == 0).painted([1, 2]);
    let (operands, options) = (&mut [flat.stack(), flat.stack()], CombineOptions::default());
    let emptied = qtc::combine_stacks(SetOperation::Difference, operands, &options, Vec::new()).unwrap();
    assert!(emptied.notes[0].contains("is clear, and its one value would be read as set"), "{:?}", emptied.notes);
}

#[test]
fn nodata_is_clear_unless_it_is_kept() {
    let mut pages = [[0, 9, 0], [9, 9, 9], [0, 1, 1]].map(|values| row(GREY, &values));
    pages.iter_mut().for_each(|page| page.metadata_mut().nodata = Some("9".into()));
    let (stack, keeping) = (|| stack_of(&pages, &StackInfo::default()), CombineOptions::default().keep_nodata(true));
    let (mut cleared, combined) = united(&mut [stack()], &CombineOptions::default()).unwrap();
    assert_eq!(samples_of(&mut cleared), [0, 0, 0, 0, 0, 0, 0, 1, 1]);
    assert!(matches!(&combined.notes[..], [only] if only.contains("nodata (9) is taken as clear")));
    assert_eq!(samples_of(&mut united(&mut [stack()], &keeping).unwrap().0), [0, 9, 0, 9, 9, 9, 0, 1, 1]);

    let (zero, mut file) = ("0".parse().unwrap(), Vec::new());
    assert_eq!(stack().select(&zero, &CombineOptions::default(), &mut file).unwrap().notes.len(), 1);
    assert_eq!(opened_stack(std::mem::take(&mut file)).page_info(1).unwrap().image.format, PixelFormat::BILEVEL);
    assert_eq!(stack().select(&zero, &keeping, &mut file).unwrap().area, 3);
    assert_eq!(samples_of(&mut opened_stack(file)), [1, 255, 1, 255, 255, 255, 1, 0, 0]);
}
