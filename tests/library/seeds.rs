//! What every seeded property uses.

use fastrand::Rng;

/// Runs a property once for each seed, and names the seed that fails.
pub fn for_seeds(count: u64, mut property: impl FnMut(&mut Rng)) {
    struct Seed(u64);
    impl Drop for Seed {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("the seed was {}", self.0);
            }
        }
    }
    (0..count).map(Seed).for_each(|seed| property(&mut Rng::with_seed(seed.0)));
}

pub fn pick<T: Clone>(dice: &mut Rng, choices: &[T]) -> T {
    choices[dice.usize(..choices.len())].clone()
}

#[track_caller]
pub fn assert_refused<T>(result: qtc::Result<T>, words: &[&str]) {
    let message = result.err().expect("an error").to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}
