//! The arcs of one vertex that a map carries onto arcs of another.

use std::cell::Cell;

/// From this length on, two lists of like length are cheaper to mark off than to search.
const LONG: usize = 6;
const LIKE: usize = 12;
/// Up to this many vertices, a place for each stays in a core's cache.
const CACHED: usize = 1 << 17;

/// A place for each vertex, which may be stale, and the hits of one call.
#[derive(Default)]
struct Scratch {
    places: Vec<u32>,
    hits: Vec<[u32; 2]>,
}

thread_local!(static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) });

/// Visits `(x, y)` wherever `forth[near[x]]` is `far[y]`. Both lists ascend, and `back` is the inverse
/// of `forth`. The time follows the shorter list.
#[inline(always)]
pub fn for_common(
    [near, far]: [&[u32]; 2],
    [forth, back]: [&[u32]; 2],
    mut visit: impl FnMut(usize, usize),
) {
    let (least, most) = (near.len().min(far.len()), near.len().max(far.len()));
    if least >= LONG && most <= LIKE * least && back.len() <= CACHED {
        let mut scratch = SCRATCH.take().unwrap_or_default();
        let hits = scratch.mark_off([near, far], forth, back.len());
        hits.iter().for_each(|&[x, y]| visit(x as usize, y as usize));
        SCRATCH.set(Some(scratch));
    } else if near.len() <= far.len() {
        for (x, &k) in near.iter().enumerate() {
            far.binary_search(&forth[k as usize]).into_iter().for_each(|y| visit(x, y));
        }
    } else {
        for (y, &l) in far.iter().enumerate() {
            near.binary_search(&back[l as usize]).into_iter().for_each(|x| visit(x, y));
        }
    }
}

impl Scratch {
    /// No branch could guess a hit, so each is written, and kept by counting it.
    fn mark_off(&mut self, [near, far]: [&[u32]; 2], forth: &[u32], range: usize) -> &[[u32; 2]] {
        if self.places.len() <= range || self.hits.len() < near.len() {
            self.places.resize(self.places.len().max(range + 1), 0);
            self.hits.resize(self.hits.len().max(near.len()), [0; 2]);
        }
        let (places, hits) = (&mut self.places[..=range], &mut self.hits[..near.len()]);
        for (y, &l) in (0..).zip(far) {
            places[range.min(l as usize)] = y;
        }
        let mut count = 0;
        for (x, &k) in (0..).zip(near) {
            let image = forth[k as usize];
            let y = (places[range.min(image as usize)] as usize).min(far.len() - 1);
            hits[count] = [x, y as u32];
            count += usize::from(far[y] == image);
        }
        &hits[..count]
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::graph::{NONE, invert};
    use crate::random::{permutation, stream};

    #[test]
    fn lists_of_any_lengths_give_what_all_pairs_do() {
        let rng = &mut stream(0, "common");
        for _ in 0..300 {
            let size = rng.random_range(1..200);
            let mut forth = permutation(size + 9, rng)[..size].to_vec();
            forth.iter_mut().step_by(5).for_each(|image| *image = NONE);
            let [near, far] = [size, size + 9].map(|size| {
                let share = rng.random::<f64>().powi(2);
                Vec::from_iter((0..size as u32).filter(|_| rng.random_bool(share)))
            });
            let mut found = Vec::new();
            for_common([&near, &far], [&forth, &invert(&forth, size + 9)], |x, y| {
                found.push((x, y))
            });
            found.sort_unstable();
            let all = (0..near.len()).flat_map(|x| (0..far.len()).map(move |y| (x, y)));
            assert_eq!(
                found,
                Vec::from_iter(all.filter(|&(x, y)| forth[near[x] as usize] == far[y]))
            );
        }
    }
}
