//! A stable sort that is compiled once.
//!
//! The compiler makes a copy of a standard sort for each closure that it is called with, and each
//! copy adds to the first build. Callers outside the inner loops share this one.

use std::cmp::Reverse;

/// A key that 64 bits can order.
pub trait Key {
    /// Rises as the key does.
    fn rank(self) -> u64;
}

impl Key for bool {
    fn rank(self) -> u64 {
        u64::from(self)
    }
}

impl Key for u32 {
    fn rank(self) -> u64 {
        u64::from(self)
    }
}

impl Key for usize {
    fn rank(self) -> u64 {
        self as u64
    }
}

/// In the order of [`f64::total_cmp`].
impl Key for f64 {
    fn rank(self) -> u64 {
        if self.is_sign_negative() { !self.to_bits() } else { self.to_bits() | 1 << 63 }
    }
}

impl Key for f32 {
    fn rank(self) -> u64 {
        f64::from(self).rank()
    }
}

/// By the first, then by the second.
impl<A: Into<u32>, B: Into<u32>> Key for (A, B) {
    fn rank(self) -> u64 {
        u64::from(self.0.into()) << 32 | u64::from(self.1.into())
    }
}

impl<K: Key> Key for Reverse<K> {
    fn rank(self) -> u64 {
        !self.0.rank()
    }
}

/// Sorts `items` by rising key, and keeps the order of equals. Each key is computed once.
pub fn by_key<T: Clone, K: Key>(items: &mut Vec<T>, key: impl Fn(&T) -> K) {
    let mut order: Vec<(u64, usize)> = items.iter().map(|item| key(item).rank()).zip(0..).collect();
    order.sort_unstable();
    *items = order.iter().map(|&(_, at)| items[at].clone()).collect();
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::random::stream;

    const NUMBERS: [f32; 9] =
        [f32::NEG_INFINITY, -2.5, -1e-40, -0.0, 0.0, 1e-40, 1.0, f32::MAX, f32::INFINITY];

    #[test]
    fn the_order_is_that_of_the_standard_stable_sort() {
        let rng = &mut stream(1, "sort");
        for length in 0..100 {
            let mut draw = || (rng.random_range(0..NUMBERS.len()), rng.random_range(0..6u32));
            let mut found: Vec<(usize, u32)> = (0..length).map(|_| draw()).collect();
            let mut expected = found.clone();
            by_key(&mut found, |item| NUMBERS[item.0]);
            expected.sort_by(|x, y| NUMBERS[x.0].total_cmp(&NUMBERS[y.0]));
            assert_eq!(found, expected);

            let both = |item: &(usize, u32)| Reverse((item.1.is_multiple_of(2), item.1));
            by_key(&mut found, both);
            expected.sort_by_key(both);
            assert_eq!(found, expected);
        }
    }
}
