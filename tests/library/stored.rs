//! What is computed on runs and trees, whatever mix of codings the files have, against flat arrays.

use std::collections::BTreeMap;

use qtc::{ErrorKind, Pixel, Sample};

use crate::support::{EFFORTS, Flat, GREY, any_size, encoded, for_seeds, opened, pick};

#[test]
fn areas_selections_and_scores_agree_with_the_pixels_at_any_two_efforts() {
    for_seeds(40, |dice| {
        let size = any_size(dice);
        let [truth, found] = [(); 2].map(|()| {
            let values = Vec::from_iter(0..pick(dice, &[2, 2, 3, 9, 200u8]));
            Flat::shapes(dice, size, &values)
        });
        let [ours, theirs] = [&truth, &found]
            .map(|flat| encoded(&flat.map(|&value| Pixel::from_bytes(&[value])).raster(GREY), pick(dice, &EFFORTS)));
        // For each class: its pixels in the truth, in the prediction and in both.
        let mut counts = BTreeMap::<u8, [u64; 3]>::new();
        for (&a, &b) in truth.values.iter().zip(&found.values) {
            counts.entry(a).or_default()[0] += 1;
            counts.entry(b).or_default()[1] += 1;
            counts.entry(a).or_default()[2] += u64::from(a == b);
        }

        let scores = opened(&ours).compare_labels(&mut opened(&theirs), None).unwrap().classes.into_iter();
        let scores = scores
            .map(|class| (class.value, [class.overlap.truth, class.overlap.prediction, class.overlap.intersection]));
        assert!(scores.eq(counts.iter().map(|(&value, &areas)| (vec![Sample::Unsigned(value.into())], areas))));
        let areas = counts
            .iter()
            .filter(|(_, areas)| areas[0] > 0)
            .map(|(&value, areas)| (Pixel::from_bytes(&[value]), areas[0]));
        assert_eq!(opened(&ours).statistics(None).unwrap().values, Some(areas.collect()));
        let selected = opened(&ours).select(&"0,2,5..99".parse().unwrap()).unwrap();
        assert_eq!(selected, truth.map(|value| matches!(value, 0 | 2 | 5..=99)).mask());
    });
}

#[test]
fn a_mask_is_read_into_any_buffer_of_its_length_packed_or_not() {
    for_seeds(30, |dice| {
        let size = any_size(dice);
        let flat = Flat::any_mask(dice, size);
        let file = encoded(&flat.bilevel(), pick(dice, &EFFORTS));
        let (mut rows, mut pixels) = (vec![0xa5; flat.bilevel().as_bytes().len()], vec![0xa5; flat.values.len()]);
        opened(&file).read_into(&mut rows).unwrap();
        opened(&file).read_unpacked_into(&mut pixels).unwrap();
        assert!(rows == flat.bilevel().as_bytes() && pixels == flat.map(|&bit| u8::from(bit)).values);
        assert_eq!(opened(&file).read_into(&mut rows[1..]).unwrap_err().kind(), ErrorKind::InvalidInput);
    });
}
