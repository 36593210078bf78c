//! How alike the vertices' names are, and their labels.
//!
//! Texts that are equal, and one of a kind, pair their vertices off by hashing. Only the other vertices
//! are searched for [`similar`] texts.

mod similar;
#[cfg(test)]
mod tests;
mod words;

use std::hash::BuildHasher;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashSet};

use self::similar::Entry;
use super::Problem;
use super::hits::{Hits, Presumption, reciprocal_best};
use crate::control::Control;
use crate::evenly::thinned;
use crate::graph::{Csr, NONE, invert};
use crate::memory::TRIFLE;

/// The scores of pairs whose texts are the same, whose folded words are, and that share a synonym.
const EQUAL: [f32; 3] = [1.0, 0.98, 0.96];
/// The score of a similar pair whose cosine is halfway from its rival's to 1. From there, it *stands out*.
const CLEAR: f32 = 0.6;
/// The vertices of most edges among which some similar pairs must stand out, before a far larger graph
/// is searched; and the number of those pairs.
const PROBE: usize = 8000;
const PROBE_HITS: usize = 5;

/// The texts of each vertex of one graph, the preferred one first.
pub type Lists<'t> = [&'t [String]];

/// What a search for similar texts may take.
pub struct Limits<'a> {
    control: &'a Control<'a>,
    bytes: u64,
    /// Whether one was left out for lack of memory.
    pub were_short: bool,
}

impl<'a> Limits<'a> {
    pub fn new(control: &'a Control<'a>, bytes: u64) -> Self {
        Self { control, bytes, were_short: false }
    }
}

/// One kind of text of both graphs.
#[derive(Clone, Debug)]
pub struct Texts {
    /// `names` or `labels`.
    pub kind: &'static str,
    /// From 0 to 1. A pair that is not listed has unlike texts.
    pub scores: Arc<Csr>,
    /// The share of all pairs that were searched for similar texts.
    pub searched: f64,
    pub hits: Hits,
}

impl Texts {
    /// The scores of the `lists` of the rows and the columns, and what the edges make of them.
    pub fn new(
        kind: &'static str,
        lists: [&Lists<'_>; 2],
        (problem, seeds): (&Problem, &[u32]),
        limits: &mut Limits<'_>,
    ) -> Self {
        let (mut scores, searched) = scores(lists, limits);
        let presumption = match lists.map(are_serial) {
            [false, false] => Presumption::Words { clear: CLEAR },
            _ => Presumption::Serial(lists[1]),
        };
        let hits = Hits::new(problem, &scores, seeds, presumption);
        if !hits.are_telling {
            // Beside a few namesakes, similar texts are accidents of spelling.
            let kept =
                hits.pairs().filter_map(|(i, j)| Some((i as u32, j as u32, scores.get(i, j)?)));
            scores = Csr::from_entries(scores.rows(), Vec::from_iter(kept).into_iter(), f32::max);
        }
        Self { kind, scores: scores.into(), searched, hits }
    }
}

impl Problem {
    /// This problem with trust in the words that the edges contradict, if there are such.
    pub fn believing_texts(&self) -> Option<Self> {
        let believed = |texts: &Arc<Texts>| {
            texts.hits.believed().map(|hits| Arc::new(Texts { hits, ..(**texts).clone() }))
        };
        let texts = Vec::from_iter(self.texts.iter().filter_map(believed));
        (!texts.is_empty()).then(|| Self { texts, ..self.clone() })
    }
}

/// For each text of one list, its like in another if that stands out, or [`NONE`].
pub fn twins(texts: [&[String]; 2]) -> Vec<u32> {
    let [a, b] = texts.map(|all| Vec::from_iter(all.iter().map(std::slice::from_ref)));
    let control = Control::unlimited();
    let limits = &mut Limits::new(&control, u64::MAX);
    let clear = scores([&a, &b], limits).0.best_of_rows(1, CLEAR);
    reciprocal_best(&clear, b.len())
}

/// The scores, and the share of all pairs that were searched.
fn scores(lists: [&Lists<'_>; 2], limits: &mut Limits<'_>) -> (Csr, f64) {
    let [rows, columns] = lists.map(<[_]>::len);
    let prefixes = lists
        .map(|lists| words::common_prefix(lists.iter().copied().flatten().map(String::as_str)));
    let (mut partner, mut listed) = (vec![NONE; rows], Vec::new());
    let open = |partner: &[u32], skip: [usize; 2], most: usize| {
        let mates = [partner, &invert(partner, columns)];
        [0, 1].map(|side| {
            let vertices = (0..).zip(lists[side]).filter(|(v, _)| mates[side][*v as usize] == NONE);
            let texts =
                vertices.flat_map(|(v, own)| own.iter().take(most).map(move |text| (v, text)));
            Vec::from_iter(texts.map(|(v, text)| (v, &text[skip[side]..])))
        })
    };
    let has_synonyms = lists.iter().copied().flatten().any(|own| own.len() > 1);
    let passes = [([0; 2], 1), (prefixes, 1), (prefixes, usize::MAX)];
    for (pass, (skip, most)) in passes.into_iter().enumerate().take(2 + usize::from(has_synonyms)) {
        for (i, j) in equal(&open(&partner, skip, most), pass > 0, [rows, columns]) {
            partner[i as usize] = j;
            listed.push((i, j, EQUAL[pass]));
        }
    }
    let searched =
        (1.0 - listed.len() as f64 / rows as f64) * (1.0 - listed.len() as f64 / columns as f64);
    let [a, b] = open(&partner, prefixes, usize::MAX);
    let search = |entries: [&[Entry<'_>]; 2]| {
        let rows = entries[0].last().map_or(0, |last| last.0 as usize + 1);
        let cosines = similar::cosines(entries, rows, limits.control);
        with_margins(&cosines, columns)
    };
    let is_promising = a.len().min(b.len()) < 4 * PROBE || {
        let probe = search([&a[..PROBE], &b[..PROBE]]);
        probe.values.iter().filter(|&&score| score >= CLEAR).count() >= PROBE_HITS
    };
    let (is_wanted, need) =
        (is_promising && !a.is_empty() && !b.is_empty(), similar::bytes([&a, &b]));
    if is_wanted && need > TRIFLE && need > limits.bytes {
        limits.were_short = true;
    } else if is_wanted {
        listed.extend(search([&a, &b]).entries().map(|(i, j, score)| (i as u32, j as u32, score)));
    }
    (Csr::from_entries(rows, listed.iter().copied(), f32::max), searched)
}

/// The pairs that share a text which no other vertex has, and share such a text with no other.
fn equal(entries: &[Vec<Entry<'_>>; 2], is_folded: bool, sizes: [usize; 2]) -> Vec<(u32, u32)> {
    let keyed = |side: usize| {
        let key = move |words: &mut Vec<u8>, &(vertex, text): &Entry<'_>| {
            let key = is_folded.then(|| {
                words::fold(text, words);
                words::key(words)
            });
            Some((key.unwrap_or_else(|| Some(FxBuildHasher.hash_one(text)))?, side as u32, vertex))
        };
        entries[side].par_iter().with_min_len(4096).map_init(Vec::new, key).flatten_iter()
    };
    let mut keys = Vec::from_par_iter(keyed(0).chain(keyed(1)));
    keys.par_sort_unstable();
    keys.dedup();
    let pair = |run: &[(u64, u32, u32)]| match *run {
        [(_, 0, i), (_, 1, j)] => Some((i, j)),
        _ => None,
    };
    let mut pairs = Vec::from_iter(keys.chunk_by(|x, y| x.0 == y.0).filter_map(pair));
    pairs.par_sort_unstable();
    pairs.dedup();
    let mut uses = sizes.map(|size| vec![0_u32; size]);
    for &(i, j) in &pairs {
        uses[0][i as usize] += 1;
        uses[1][j as usize] += 1;
    }
    pairs.retain(|&(i, j)| uses[0][i as usize] == 1 && uses[1][j as usize] == 1);
    pairs
}

/// Each cosine, plus half of what its rival lacks: the mean of the best other in its row and that in its
/// column. "Left carotid artery" is much like many labels, and so a high cosine says little there.
fn with_margins(cosines: &Csr, columns: usize) -> Csr {
    let mut best = [cosines.rows(), columns].map(|size| vec![[0.0_f32; 2]; size]);
    for (i, j, cosine) in cosines.entries() {
        for (side, vertex) in [(0, i), (1, j)] {
            let [first, second] = best[side][vertex];
            best[side][vertex] = [first.max(cosine), second.max(first.min(cosine))];
        }
    }
    cosines.map(|i, j, cosine| {
        let other = |[first, second]: [f32; 2]| if cosine < first { first } else { second };
        let rival = (other(best[0][i]) + other(best[1][j])) / 2.0;
        CLEAR * (cosine + (1.0 - rival) / 2.0)
    })
}

/// Whether the texts only count the vertices, as `17`, `n17` and `q` do. Those coincide by chance.
pub fn are_serial(lists: &Lists<'_>) -> bool {
    let sample = Vec::from_iter(thinned(lists, 1000).into_iter().filter_map(<[_]>::first));
    let stem = |text: &&String| {
        let letters = text.chars().filter(|letter| letter.is_alphabetic());
        String::from_iter(letters.filter(|_| text.len() > 1))
    };
    FxHashSet::from_iter(sample.iter().map(stem)).len().pow(2) < sample.len()
}
