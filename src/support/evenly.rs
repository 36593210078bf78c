//! Samples that are spread evenly, and so need no random numbers.

/// At most `most` of `0..size`.
pub fn spread(size: usize, most: usize) -> Vec<u32> {
    let count = size.min(most);
    (0..count).map(|at| ((2 * at + 1) as u64 * size as u64 / (2 * count) as u64) as u32).collect()
}

/// At most `most` of `all`.
pub fn thinned<T: Copy>(all: &[T], most: usize) -> Vec<T> {
    spread(all.len(), most).into_iter().map(|at| all[at as usize]).collect()
}
