//! What there is to say of a stack's pages, once for all the pages that it is true of.

/// Every page of a large stack may have a warning of its own.
const MOST_KEPT: usize = 16;

#[derive(Default)]
pub(super) struct PageWarnings {
    /// Each sentence, what the first page with it is called, and the number of such pages.
    kept: Vec<(String, String, usize)>,
    others: usize,
}

impl PageWarnings {
    pub fn add(&mut self, page: usize, name: Option<&str>, warnings: &[String]) {
        for warning in warnings {
            let has_room = self.kept.len() < MOST_KEPT;
            match self.kept.iter_mut().find(|(known, ..)| known == warning) {
                Some((.., count)) => *count += 1,
                None if has_room => {
                    self.kept.push((warning.clone(), name.map_or_else(|| format!("page {page}"), Into::into), 1));
                }
                None => self.others += 1,
            }
        }
    }

    /// A sentence names its pages unless it is true of all `pages`.
    pub fn sentences(&self, pages: usize) -> Vec<String> {
        let sentence = |(warning, first, count): &(String, String, usize)| match count {
            _ if *count >= pages => warning.clone(),
            1 => format!("{first}: {warning}"),
            _ => format!("{first} and {} more: {warning}", count - 1),
        };
        let rest = (self.others > 0).then(|| format!("there are {} more warnings about its pages", self.others));
        self.kept.iter().map(sentence).chain(rest).collect()
    }
}
