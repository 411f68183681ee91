//! Which prediction belongs to which truth. Named images pair by their stems, and none may be left over.

use std::collections::HashMap;
use std::io::{Read, Seek};

use crate::container::StackDecoder;
use crate::error::{Error, Result};
use crate::note::Note;

/// A name without its extension. What follows the dot in `scan.001` is no extension.
pub(crate) fn stem(name: &str) -> &str {
    let is_extension = |end: &str| {
        end.len() <= 4
            && end.starts_with(|first: char| first.is_ascii_alphabetic())
            && end.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    match name.rsplit_once('.') {
        Some((rest, end)) if end.eq_ignore_ascii_case("gz") => stem(rest),
        Some((rest, end)) if is_extension(end) => rest,
        _ => name,
    }
}

/// For each of the first `names`, the number of its partner among the second. Messages call the lists by their `owners`.
pub(crate) fn pair_by_stem(names: [&[String]; 2], owners: [&str; 2]) -> Result<Vec<usize>> {
    let mut numbers = [HashMap::new(), HashMap::new()];
    for side in 0..2 {
        for (number, name) in names[side].iter().enumerate() {
            if let Some(twin) = numbers[side].insert(stem(name), number) {
                let cause = format!("{} has both {} and {name}, which have one stem", owners[side], names[side][twin]);
                return Err(Error::invalid(cause).or("remove or rename one"));
            }
        }
    }
    for (side, other) in [(0, 1), (1, 0)] {
        let mut lone = names[side].iter().filter(|name| !numbers[other].contains_key(stem(name)));
        if let Some(name) = lone.next() {
            let more = match lone.count() {
                0 => String::new(),
                1 => ", nor has 1 other".into(),
                count => format!(", nor have {count} others"),
            };
            let cause = format!("{name} in {} has no partner in {}{more}", owners[side], owners[other]);
            let advice = format!("add an image named {} with any extension", stem(name));
            return Err(Error::invalid(cause).or(&*advice).or("remove this one"));
        }
    }
    Ok(names[0].iter().map(|name| numbers[1][stem(name)]).collect())
}

impl<R: Read + Seek> StackDecoder<R> {
    /// The pages' names, if all have one and they are not the slices of a volume, whose order is their place.
    pub(crate) fn names_to_pair(&mut self) -> Result<Option<Vec<String>>> {
        if self.info().affine.is_some() || self.info().axes.len() > 1 {
            return Ok(None);
        }
        (0..self.page_count())
            .map(|page| self.page_info(page).map(|info| info.name).transpose())
            .collect::<Option<_>>()
            .transpose()
    }

    /// For each page, the number of its partner in `other`; and a note where their alignment is only assumed.
    pub(crate) fn partners<S: Read + Seek>(&mut self, other: &mut StackDecoder<S>) -> Result<(Vec<usize>, Vec<Note>)> {
        // This holds the sum of the pixels to the limit, before anything is listed.
        self.shapes().and(other.shapes())?;
        let in_order = Vec::from_iter(0..self.page_count());
        let (Some(ours), Some(theirs)) = (self.names_to_pair()?, other.names_to_pair()?) else {
            return Ok((in_order, self.check_alignment(other)?));
        };
        let [first, second] = [self.name_or("the first stack"), other.name_or("the second stack")];
        let partners = if ours == theirs { in_order } else { pair_by_stem([&ours, &theirs], [&first, &second])? };
        for (page, &partner) in partners.iter().enumerate() {
            let (a, b) = (self.page_info(page)?.image.size, other.page_info(partner)?.image.size);
            if a != b {
                let cause = format!("{} in {first} is {a} and {} in {second} is {b}", ours[page], theirs[partner]);
                return Err(Error::invalid(cause).or("crop or pad them to one size"));
            }
        }
        Ok((partners, Vec::new()))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_stem_lacks_the_extension_and_nothing_else() {
        for (name, stem) in [("a/b.c.png", "a/b.c"), ("a.nii.gz", "a"), ("a.001", "a.001"), ("a.b/c", "a.b/c")] {
            assert_eq!(super::stem(name), stem);
        }
    }
}
