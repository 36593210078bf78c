//! The texts of B that are most like each text of A, through an inverted index.
//!
//! A text is the set of its grams, each weighted by its rarity, and two texts score their cosine.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::words::{fold, grams};
use crate::control::Control;
use crate::graph::{Csr, Tally};

/// The columns that a row keeps, and the texts whose cosines are worked out to find them.
const KEPT: usize = 16;
const SHORTLIST: usize = 2 * KEPT;
/// The entries of the index that all searches may read together, and that one may read in any case.
const READS: usize = 1 << 26;
const LEAST_READS: usize = 512;
/// A smaller cosine is an accident of spelling.
const LEAST_COSINE: f32 = 0.1;
/// A gram weighs its inverse document frequency to this power, so that a misspelling does not outweigh all.
const RARITY_POWER: f32 = 0.7;
/// The rows that a thread takes at a time.
const BLOCK: usize = 256;

/// A text, and its vertex. A list of them is sorted by vertex.
pub type Entry<'t> = (u32, &'t str);

/// About the memory of a search: a letter's grams in the vectors and the index, and a text's hits in the
/// scores and the fitted models.
pub fn bytes(entries: [&[Entry<'_>]; 2]) -> u64 {
    entries.into_iter().flatten().map(|entry| 32 * (entry.1.len() + KEPT) as u64).sum()
}

/// The best cosines of each of so many `rows`: for a pair of vertices, that of their likest texts.
pub fn cosines(entries: [&[Entry<'_>]; 2], rows: usize, control: &Control<'_>) -> Csr {
    let ([queries, targets], vocabulary) = vectors(entries);
    let index = targets.transposed(vocabulary);
    let reads = (READS / entries[0].len().max(1)).max(LEAST_READS);
    let of_block = |first: usize| {
        let (mut block, mut tally, mut found) = (Csr::empty(0), Tally::default(), Vec::new());
        let mut at = entries[0].partition_point(|entry| (entry.0 as usize) < first);
        let is_wanted = !control.should_stop();
        for i in first..rows.min(first + BLOCK) {
            while is_wanted && entries[0].get(at).is_some_and(|entry| entry.0 as usize == i) {
                shortlist(queries.row(at), &index, reads, (&mut tally, targets.rows()));
                found.extend(tally.list.iter().take(SHORTLIST).map(|&(text, _)| {
                    (
                        entries[1][text as usize].0,
                        dot(queries.parts(at), targets.parts(text as usize)),
                    )
                }));
                at += 1;
            }
            keep_best(&mut found);
            block.push_row(found.drain(..));
        }
        block
    };
    Csr::stacked(&Vec::from_par_iter((0..rows).into_par_iter().step_by(BLOCK).map(of_block)))
}

/// The unit vector of each text, and the number of different grams.
fn vectors(entries: [&[Entry<'_>]; 2]) -> ([Csr; 2], usize) {
    let mut lists = entries.map(|entries| {
        let of_text = |words: &mut Vec<u8>, entry: &Entry<'_>| {
            fold(entry.1, words);
            grams(words)
        };
        Vec::from_par_iter(entries.par_iter().map_init(Vec::new, of_text))
    });
    let (mut numbers, mut counts) = (FxHashMap::default(), Vec::new());
    for (side, lists) in lists.iter_mut().enumerate() {
        for gram in lists.iter_mut().flatten() {
            let number = *numbers.entry(*gram).or_insert_with(|| {
                counts.push([0.0_f32; 2]);
                counts.len() as u32 - 1
            });
            counts[number as usize][side] += 1.0;
            *gram = number;
        }
    }
    // A gram that one graph has everywhere says nothing, however rare it is in the other.
    let weight = |counts: &[f32; 2]| {
        let rarity = |side: usize| ((entries[side].len() + 1) as f32 / counts[side]).ln();
        rarity(0).min(rarity(1)).powf(RARITY_POWER)
    };
    let weights = Vec::from_iter(counts.iter().map(weight));
    let vectors = lists.map(|lists| {
        let mut vectors = Csr::empty(0);
        for mut list in lists {
            list.sort_unstable();
            let length =
                list.iter().map(|&gram| weights[gram as usize].powi(2)).sum::<f32>().sqrt();
            vectors.push_row(list.iter().map(|&gram| (gram, weights[gram as usize] / length)));
        }
        vectors
    });
    (vectors, weights.len())
}

/// Puts first in the tally the texts that share most of the rarest grams of a `query`.
fn shortlist(
    query: impl Iterator<Item = (usize, f32)>,
    index: &Csr,
    mut reads: usize,
    (tally, texts): (&mut Tally<f32>, usize),
) {
    let mut query = Vec::from_iter(query);
    query.sort_unstable_by_key(|&(gram, _)| (index.degree(gram), gram));
    tally.clear(texts, reads.min(texts));
    for (gram, weight) in query {
        let postings = index.row(gram).take(reads);
        reads -= postings.len();
        postings.for_each(|(text, other)| *tally.entry(text as u32) += weight * other);
    }
    if tally.list.len() > SHORTLIST {
        tally.list.select_nth_unstable_by(SHORTLIST, |x, y| y.1.total_cmp(&x.1));
    }
}

fn dot((grams, weights): (&[u32], &[f32]), (others, theirs): (&[u32], &[f32])) -> f32 {
    let (mut sum, mut x, mut y) = (0.0, 0, 0);
    while x < grams.len() && y < others.len() {
        let (here, there) = (grams[x], others[y]);
        sum += if here == there { weights[x] * theirs[y] } else { 0.0 };
        (x, y) = (x + usize::from(here <= there), y + usize::from(there <= here));
    }
    sum
}

/// Leaves the best of the `(column, cosine)`, by column. Of equal ones it keeps all or none.
fn keep_best(found: &mut Vec<(u32, f32)>) {
    found.sort_unstable_by(|x, y| x.0.cmp(&y.0).then(y.1.total_cmp(&x.1)));
    found.dedup_by_key(|entry| entry.0);
    let mut cosines = Vec::from_iter(found.iter().map(|entry| entry.1));
    cosines.sort_unstable_by(|x, y| y.total_cmp(x));
    let bar = cosines.get(KEPT).map_or(LEAST_COSINE, |next| next.max(LEAST_COSINE));
    found.retain(|entry| entry.1 > bar + 1e-5);
}
