//! Vertices without a partner. A *stranger* is no random vertex: it resembles the other graph's
//! vertices as much as they resemble each other.
//!
//! Only the arcs to *witnesses* count, the vertices whose partners are known. As a copy of vertex
//! `j` at the rate `c`, a vertex draws each such arc from those of `j` with the chance `c`, and else
//! by the witnesses' degrees. With `copy(c)` the mean over all `j` of that likelihood:
//!
//! ```text
//! stranger = sum over c of w[c] copy(c)    w is fitted on the other graph against itself
//! shared   = copy(s)                       s and the share of strangers are fitted across the graphs
//! ```
//!
//! Each *sort* of vertex has its own fit: each type, and each half of a bipartite graph.

use rayon::prelude::*;

use crate::graph::{Csr, NONE, Side, Tally};

/// The rates at which a vertex may be a copy, and the first that a partner's may be.
const RATES: [f32; 9] = [0.0, 0.1, 0.25, 0.4, 0.55, 0.7, 0.8, 0.9, 0.98];
const LEAST_SHARED_RATE: usize = 3;
/// A witness of more arcs than this says next to nothing, and is not heard.
const HUB: usize = 256;
/// The vertices of one sort that are fitted to, and the best originals that count for each.
const SAMPLE: usize = 600;
const ORIGINALS: usize = 10;
/// The least share of strangers that is presumed. Near it, no vertex is looked at for being one.
const NEGLIGIBLE: f32 = 0.015;
/// The log-odds that stand for certainty.
const CERTAIN: f32 = 12.0;
/// The most sorts that get a fit of their own, and the fewest vertices of one.
const MOST_SORTS: usize = 8;
const LEAST_SORT: usize = 100;

/// The logarithm of `copy(c)` at each rate, over the likelihood of a random vertex.
type Copies = [f32; RATES.len()];

/// Those of one vertex: as they are, and with the further nats of its favourite.
struct Likelihoods {
    all: Copies,
    favoured: Copies,
}

/// What the model says of one vertex.
#[derive(Clone, Copy)]
pub struct Presence {
    /// The prior chance that the other graph has it.
    pub chance: f32,
    /// The odds, as a logarithm, that a vertex whose arcs fit it is its partner and no look-alike.
    pub genuine: f32,
}

/// One graph's vertices, as they are compared with the other's.
pub struct Comparison<'a> {
    /// This graph and the other.
    pub sides: [&'a Side; 2],
    /// The sort of each vertex of both.
    pub sorts: [&'a [u8]; 2],
    /// The partner of each witness of this graph, else [`NONE`].
    pub witnesses: &'a [u32],
    /// The likeliest partner of each vertex, or [`NONE`], and the nats of all but its arcs.
    pub favourites: &'a [(u32, f32)],
}

/// The other graph, with only its arcs to witnesses.
struct Originals<'a> {
    /// For each channel: the arcs from each vertex, and those into it.
    channels: Vec<[&'a Csr; 2]>,
    is_witness: Vec<bool>,
    degrees: Vec<f32>,
}

/// What is fitted for one sort of one graph.
struct Fit<'a> {
    members: Vec<usize>,
    pool: Pool<'a>,
    /// The logarithms of `w`, and the index of `s`.
    weights: Copies,
    rate: usize,
    /// The members that the other graph would list if it had them, and the share that it has.
    seen: f32,
    share: f32,
}

/// The presence of each vertex of both graphs. The second comparison is the first turned round.
pub fn presences(both: [Comparison<'_>; 2]) -> [Vec<Presence>; 2] {
    let originals = both.each_ref().map(|one| Originals::new(one.sides[1], one.witnesses));
    let vanishing = both.each_ref().map(Comparison::vanishing);
    let seen =
        |side: usize, v: usize| 1.0 - vanishing[side].powi(both[side].sides[0].degree(v) as i32);
    let mut presences = both
        .each_ref()
        .map(|one| vec![Presence { chance: 0.0, genuine: CERTAIN }; one.witnesses.len()]);
    for sort in 0..=MOST_SORTS as u8 {
        let fits = [0, 1].map(|side| both[side].fit(&originals[side], sort, |v| seen(side, v)));
        let [Some(first), Some(second)] = fits else { continue };
        // Both graphs have as many shared vertices. A misfit passes for strangers, so the larger
        // estimate is the better.
        let shared = (first.share * first.seen).max(second.share * second.seen);
        let (fits, listed) = ([first, second], |fit: &Fit<'_>| (shared / fit.seen).min(1.0));
        for (side, fit) in fits.iter().enumerate() {
            let share = listed(fit).min(1.0 - NEGLIGIBLE / 2.0);
            let vacant = (1.0 - listed(&fits[1 - side])).max(NEGLIGIBLE);
            let presence = |tally: &mut Tally<Overlap>, v: usize| {
                let chance = share * seen(side, v);
                if (1.0 - share) * vacant < NEGLIGIBLE / 10.0 || both[side].favourites[v].0 == NONE
                {
                    return Presence { chance, genuine: CERTAIN };
                }
                let (_, alike, shared) =
                    weigh(&both[side].copies(tally, &fit.pool, v), &fit.weights);
                // A look-alike is matched to a vertex only if that one lacks its partner too.
                let odds = share / (1.0 - share) / vacant;
                Presence { chance, genuine: (odds.ln() + shared[fit.rate] - alike).min(CERTAIN) }
            };
            fit.members
                .iter()
                .zip(each(&fit.members, presence))
                .for_each(|(&v, p)| presences[side][v] = p);
        }
    }
    presences
}

/// The likelihood of a vertex as a stranger, as a look-alike, and as shared at each rate.
fn weigh(Likelihoods { all, favoured }: &Likelihoods, weights: &Copies) -> (f32, f32, Copies) {
    let mixed = |first: usize| log_sum((first..RATES.len()).map(|c| weights[c] + all[c]));
    (mixed(0), mixed(1), *favoured)
}

impl Comparison<'_> {
    /// `None` unless both graphs have the `sort`. A vertex is `seen` if the other graph would list it.
    fn fit<'a>(
        &'a self,
        originals: &'a Originals<'a>,
        sort: u8,
        seen: impl Fn(usize) -> f32,
    ) -> Option<Fit<'a>> {
        let [members, others] =
            self.sorts.map(|sorts| Vec::from_iter((0..sorts.len()).filter(|&v| sorts[v] == sort)));
        if members.is_empty() || others.is_empty() {
            return None;
        }
        let arcs = others.iter().map(|&j| originals.degrees[j]).sum();
        let pool = Pool { originals, count: others.len() as f32, arcs, sorts: self.sorts[1], sort };
        let weights = mixture(&each(&spread(&others), |tally, j| {
            pool.copies(tally, self.sides[1], j, |l| l as u32, (Some(j), (NONE, 0.0))).all
        }));
        let sample = spread(&members);
        let across = each(&sample, |tally, v| weigh(&self.copies(tally, &pool, v), &weights));
        let (rate, share) =
            likeliest(&across, &weights, &Vec::from_iter(sample.iter().map(|&v| seen(v))));
        let seen = members.iter().map(|&v| seen(v)).sum::<f32>().max(1.0);
        Some(Fit { members, pool, weights, rate, seen, share })
    }

    fn copies(&self, tally: &mut Tally<Overlap>, pool: &Pool<'_>, vertex: usize) -> Likelihoods {
        pool.copies(
            tally,
            self.sides[0],
            vertex,
            |k| self.witnesses[k],
            (None, self.favourites[vertex]),
        )
    }

    /// For each arc of a vertex, the chance that the other graph has neither it nor another in its
    /// place. A list of edges lacks the vertices that are left with none.
    fn vanishing(&self) -> f32 {
        let [own, other] = self.sides;
        let (mut all, mut kept, mut theirs) = (1.0, 1.0, 1.0_f32);
        for (i, &j) in
            self.witnesses.iter().enumerate().filter(|(_, j)| **j != NONE).take(20 * SAMPLE)
        {
            for (arcs, others) in own.channels().zip(other.channels()) {
                let is_kept = |&&k: &&u32| {
                    others.get(j as usize, self.favourites[k as usize].0 as usize).is_some()
                };
                kept += arcs.neighbours(i).iter().filter(is_kept).count() as f32;
                (all, theirs) =
                    (all + arcs.degree(i) as f32, theirs + others.degree(j as usize) as f32);
            }
        }
        let has_isolated = (0..other.size()).any(|j| other.degree(j) == 0);
        if has_isolated { 0.0 } else { (1.0 - kept / all) * ((kept - theirs) / all).exp() }
    }
}

impl<'a> Originals<'a> {
    fn new(side: &'a Side, witnesses: &[u32]) -> Self {
        let mut is_witness = vec![false; side.size()];
        for &j in witnesses.iter().filter(|&&j| j != NONE) {
            is_witness[j as usize] = side.degree(j as usize) <= HUB;
        }
        let heard = |j: usize| side.neighbours(j).filter(|&l| is_witness[l]).count() as f32;
        let degrees = (0..side.size()).into_par_iter().with_min_len(1024).map(heard).collect();
        let back = [side.into.as_ref().unwrap_or(&side.out), &side.out];
        Self { channels: side.channels().zip(back).map(Into::into).collect(), is_witness, degrees }
    }
}

/// The arcs that a vertex shares with an original, and the sum of the logarithms of their rarities.
#[derive(Default)]
struct Overlap {
    count: f32,
    rarity: f32,
}

/// The originals of one sort.
struct Pool<'a> {
    originals: &'a Originals<'a>,
    count: f32,
    /// Their arcs to witnesses.
    arcs: f32,
    sorts: &'a [u8],
    sort: u8,
}

impl Pool<'_> {
    /// The copies of a `vertex` of `side`, whose neighbours have an `image` among the originals'. One
    /// original may be `left_out`.
    fn copies(
        &self,
        tally: &mut Tally<Overlap>,
        side: &Side,
        vertex: usize,
        image: impl Fn(usize) -> u32,
        (left_out, favourite): (Option<usize>, (u32, f32)),
    ) -> Likelihoods {
        let Originals { channels, is_witness, degrees } = self.originals;
        tally.clear(degrees.len(), 256);
        let mut heard = 0.0;
        for (arcs, [_, back]) in side.channels().zip(channels) {
            let images = arcs.neighbours(vertex).iter().map(|&k| image(k as usize) as usize);
            for l in images.filter(|&l| is_witness.get(l) == Some(&true)) {
                let fame = back.degree(l) - usize::from(left_out.is_some());
                let rarity = (self.arcs / fame.max(1) as f32).ln();
                heard += 1.0;
                for &j in back.neighbours(l) {
                    let overlap = tally.entry(j);
                    (overlap.count, overlap.rarity) =
                        (overlap.count + 1.0, overlap.rarity + rarity);
                }
            }
        }
        let list = &mut tally.list;
        list.retain(|&(j, _)| Some(j as usize) != left_out && self.sorts[j as usize] == self.sort);
        for (j, overlap) in list.iter_mut() {
            overlap.rarity -= overlap.count * degrees[*j as usize].ln();
        }
        let touched = list.len();
        if touched > 2 * ORIGINALS {
            list.select_nth_unstable_by(ORIGINALS, |x, y| y.1.rarity.total_cmp(&x.1.rarity));
        }
        let nats = |overlap: &Overlap| {
            let each = (overlap.rarity / overlap.count).exp();
            RATES.map(|rate| overlap.count * (1.0 + rate * each / (1.0 - rate)).ln())
        };
        // Beside the best originals, a few stand for all the rest.
        let stride = (touched.saturating_sub(ORIGINALS) / ORIGINALS).max(1);
        let rest = list.iter().skip(ORIGINALS).step_by(stride).take(ORIGINALS);
        let rest = rest.map(|entry| nats(&entry.1).map(|nats| nats + (stride as f32).ln()));
        let mut terms: Vec<Copies> =
            list.iter().take(ORIGINALS).map(|entry| nats(&entry.1)).chain(rest).collect();
        terms.push([(self.count - touched as f32).max(1e-3).ln(); RATES.len()]);
        let own = list.iter().find(|entry| entry.0 == favourite.0);
        let own = own.map_or([0.0; RATES.len()], |entry| nats(&entry.1));
        let base = RATES.map(|rate| heard * (1.0 - rate).ln() - self.count.ln());
        let all: Copies =
            std::array::from_fn(|c| base[c] + log_sum(terms.iter().map(|term| term[c])));
        Likelihoods {
            all,
            favoured: std::array::from_fn(|c| all[c].max(base[c] + own[c] + favourite.1)),
        }
    }
}

/// `work` for each of `vertices`, on all threads.
fn each<T: Send>(
    vertices: &[usize],
    work: impl Fn(&mut Tally<Overlap>, usize) -> T + Sync,
) -> Vec<T> {
    vertices
        .par_iter()
        .with_min_len(64)
        .map_init(Tally::default, |tally, &v| work(tally, v))
        .collect()
}

/// At most [`SAMPLE`] of `vertices`, evenly spread.
fn spread(vertices: &[usize]) -> Vec<usize> {
    vertices.iter().copied().step_by(vertices.len() / SAMPLE + 1).collect()
}

fn log_sum(terms: impl Iterator<Item = f32>) -> f32 {
    let (top, sum) = terms.fold((f32::MIN, 0.0), |(top, sum): (f32, f32), term| {
        if term > top {
            (term, sum * (top - term).exp() + 1.0)
        } else {
            (top, sum + (term - top).exp())
        }
    });
    top + sum.ln()
}

/// The logarithms of the weights of the rates under which the `vertices` are likeliest.
fn mixture(vertices: &[Copies]) -> Copies {
    let relative = |copies: &Copies| {
        let top = copies.iter().copied().fold(f32::MIN, f32::max);
        copies.map(|nats| (nats - top).max(-60.0).exp())
    };
    let vertices: Vec<Copies> = vertices.iter().map(relative).collect();
    let mut weights = [1.0; RATES.len()];
    for _ in 0..60 {
        let mut sums = [0.05; RATES.len()];
        for copies in &vertices {
            let total: f32 = copies.iter().zip(&weights).map(|(x, w)| x * w).sum();
            (0..RATES.len()).for_each(|c| sums[c] += copies[c] * weights[c] / total);
        }
        let total: f32 = sums.iter().sum();
        weights = sums.map(|sum| sum / total);
    }
    weights.map(f32::ln)
}

/// The likeliest rate of the shared vertices, and the share that they are expected to make up of
/// those that would be `seen`.
fn likeliest(vertices: &[(f32, f32, Copies)], weights: &Copies, seen: &[f32]) -> (usize, f32) {
    // The shares crowd towards 1, as they do among the pairs that people compare.
    let shares: [f32; 40] = std::array::from_fn(|at| 1.0 - ((at as f32 + 0.5) / 40.0).powi(2));
    let fits = (LEAST_SHARED_RATE..RATES.len()).map(|rate| {
        let odds =
            vertices.iter().map(|(stranger, _, shared)| (shared[rate] - stranger).min(30.0).exp());
        let odds: Vec<f32> = odds.collect();
        let nats = shares.map(|share| {
            let likelihood = |(odds, seen): (&f32, &f32)| (1.0 + share * seen * (odds - 1.0)).ln();
            odds.iter().zip(seen).map(likelihood).sum::<f32>()
        });
        let total = log_sum(nats.into_iter());
        let mean = shares.iter().zip(nats).map(|(share, nats)| share * (nats - total).exp()).sum();
        // Only an excess is evidence, so a rate that is the strangers' own is the less likely.
        (total + 2.0 * (-weights[rate].exp()).ln_1p(), rate, mean)
    });
    fits.max_by(|x, y| x.0.total_cmp(&y.0)).map_or((0, 1.0), |(_, rate, share)| (rate, share))
}

/// The sort of each vertex of two graphs that have these `types`, and whose likeliest pairs are `partner`.
pub fn sorts(sides: [&Side; 2], types: Option<&[Vec<u32>; 2]>, partner: &[u32]) -> [Vec<u8>; 2] {
    if let Some(types) = types {
        let count = |kind: u32| types[0].iter().filter(|&&other| other == kind).count();
        let own: Vec<u32> =
            (0..4 * MOST_SORTS as u32).filter(|&kind| count(kind) >= LEAST_SORT).collect();
        let sort = |kind: &u32| {
            own.iter().position(|own| own == kind).unwrap_or(MOST_SORTS).min(MOST_SORTS)
        };
        return types.each_ref().map(|all| all.iter().map(|kind| sort(kind) as u8).collect());
    }
    let [Some(a), Some(mut b)] = sides.map(halves) else {
        return sides.map(|side| vec![0; side.size()]);
    };
    let pairs = partner.iter().enumerate().filter(|(_, j)| **j != NONE);
    if 2 * pairs.clone().filter(|&(i, &j)| a[i] != b[j as usize]).count() > pairs.count() {
        b.iter_mut().for_each(|half| *half ^= 1);
    }
    [a, b]
}

/// The half of each vertex, if the component of the first is bipartite and holds nearly all of them.
fn halves(side: &Side) -> Option<Vec<u8>> {
    let (mut halves, mut reached) = (vec![None; side.size()], vec![0]);
    halves[0] = Some(0);
    let mut at = 0;
    while let Some(&vertex) = reached.get(at) {
        let other = halves[vertex].map(|half| half ^ 1);
        for near in side.neighbours(vertex) {
            match std::mem::replace(&mut halves[near], other) {
                None => reached.push(near),
                old if old != other => return None,
                _ => {}
            }
        }
        at += 1;
    }
    (10 * reached.len() >= 9 * side.size())
        .then(|| halves.into_iter().map(|half| half.unwrap_or(0)).collect())
}
