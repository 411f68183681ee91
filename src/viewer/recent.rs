//! A map that forgets what was used longest ago.

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub(super) struct Recent<K, V> {
    entries: FxHashMap<K, Kept<V>>,
    weight: usize,
    most_weight: usize,
    clock: u64,
}

struct Kept<V> {
    value: V,
    weight: usize,
    used: u64,
}

impl<K: Hash + Eq, V> Recent<K, V> {
    pub fn new(most_weight: usize) -> Self {
        Self { entries: FxHashMap::default(), weight: 0, most_weight, clock: 0 }
    }

    pub fn get(&mut self, key: &K) -> Option<&V> {
        self.clock += 1;
        let kept = self.entries.get_mut(key)?;
        kept.used = self.clock;
        Some(&kept.value)
    }

    pub fn take(&mut self, key: &K) -> Option<V> {
        let kept = self.entries.remove(key)?;
        self.weight -= kept.weight;
        Some(kept.value)
    }

    pub fn put(&mut self, key: K, value: V, weight: usize) {
        self.take(&key);
        while self.weight + weight > self.most_weight && !self.entries.is_empty() {
            self.forget_older_half();
        }
        (self.weight, self.clock) = (self.weight + weight, self.clock + 1);
        self.entries.insert(key, Kept { value, weight, used: self.clock });
    }

    /// Half at a time, so that no order has to be kept between times.
    fn forget_older_half(&mut self) {
        let mut times = Vec::from_iter(self.entries.values().map(|kept| kept.used));
        let middle = (times.len() - 1) / 2;
        let last_forgotten = *times.select_nth_unstable(middle).1;
        self.entries.retain(|_, kept| kept.used > last_forgotten);
        self.weight = self.entries.values().map(|kept| kept.weight).sum();
    }
}

#[cfg(test)]
mod tests {
    use super::Recent;

    #[test]
    fn what_is_in_use_stays_and_the_weight_is_bounded() {
        let mut recent = Recent::new(100);
        for key in 0..1000 {
            recent.put(key, key, 10);
            assert_eq!((recent.get(&0).copied(), recent.get(&key).copied()), (Some(0), Some(key)));
            assert!(recent.entries.len() <= 10);
        }
    }
}
