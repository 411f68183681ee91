//! The best prefix codes of limited length, for counts from many images.

use crate::coding::prefix::LONGEST_CODE;

/// How often each symbol came in each context of one image.
pub(super) type Counts = Vec<Vec<u64>>;

/// The length of each symbol's code in each context, or 0 for one that cannot occur there.
pub(super) fn fit(images: &[Counts], can_occur: impl Fn(usize, usize) -> bool) -> Option<Vec<u8>> {
    images.iter().flatten().flatten().find(|&&count| count > 0)?;
    let fit_context = |context: usize| {
        let count = |symbol: usize| images.iter().map(|counts| counts[context][symbol]).sum::<u64>();
        // Counts that are all small should still give codes of about one length.
        let weight = |symbol: usize| can_occur(context, symbol).then(|| 1 + 2 * count(symbol));
        package_merge(&Vec::from_iter((0..images[0][context].len()).map(weight)))
    };
    Some((0..images[0].len()).flat_map(fit_context).collect())
}

/// The package-merge algorithm of Larmore and Hirschberg, for the symbols that have a weight.
fn package_merge(weights: &[Option<u64>]) -> Vec<u8> {
    let leaves = Vec::from_iter((0..).zip(weights).filter_map(|(symbol, weight)| Some(((*weight)?, vec![symbol]))));
    let mut items: Vec<(u64, Vec<usize>)> = Vec::new();
    for _ in 0..LONGEST_CODE {
        let packages = items.as_chunks().0.iter().map(|[a, b]| (a.0 + b.0, [&a.1[..], &b.1].concat()));
        items = leaves.iter().cloned().chain(packages).collect();
        items.sort_by_key(|item| item.0);
    }
    let mut lengths = vec![0; weights.len()];
    items[..2 * leaves.len() - 2].iter().flat_map(|item| &item.1).for_each(|&symbol| lengths[symbol] += 1);
    lengths
}
