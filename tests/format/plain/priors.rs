//! "Priors": the files that are part of the format.

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_bytes!(concat!("../../../src/coding/priors/", $name, ".bin")))),*] };
}

pub static FILES: &[(&str, &[u8])] = &files![
    "bilevel-lean",
    "bilevel-rich",
    "discrete-lean",
    "discrete-rich",
    "discrete-labels-lean",
    "discrete-literal-lean",
    "discrete-literal-rich",
    "continuous-lean",
    "continuous-rich",
    "edges",
    "edges-prefix",
    "linear",
    "linked",
    "linked-prefix",
    "voxels",
    "glyph-numbers",
    "glyph-alone",
    "glyph-guided"
];

pub fn file(name: &str) -> &'static [u8] {
    FILES.iter().find(|file| file.0 == name).expect("a prior's name").1
}

/// What is still unread of a prior.
pub struct Numbers(&'static [u8]);

impl Numbers {
    pub fn of(name: &str) -> Self {
        Self(file(name))
    }

    pub fn take(&mut self, count: usize) -> Vec<i64> {
        let bytes = self.0.split_off(..2 * count).expect("a prior as long as the page says");
        bytes.chunks(2).map(|pair| i16::from_le_bytes([pair[0], pair[1]]).into()).collect()
    }

    /// All that is left, which must be `count` lists of `length` numbers.
    pub fn rest(mut self, count: usize, length: usize) -> Vec<Vec<i64>> {
        assert_eq!(self.0.len(), 2 * count * length, "a prior as long as the page says");
        (0..count).map(|_| self.take(length)).collect()
    }
}
