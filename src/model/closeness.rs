//! What the weights at two vertices say where they agree far more finely than their levels show, as
//! in a copy that was saved with fewer digits.
//!
//! Each arc of a row is *kept* with some chance, and then lies on an arc of the partner whose weight
//! differs by a Laplace law. With `ratio` the mean of that law over a column's arcs, over its mean
//! over all of B's, the arc says `ln(1 - kept + kept ratio)`. The two ends of the arc share that,
//! and the end of lower degree gets more.
//!
//! No matching is needed to fit the law: the marginal likelihood sums over all columns. It is held
//! against that of the same weights, displaced, so the term is absent unless the agreement is real.

use rayon::prelude::*;

use crate::evenly::thinned;
use crate::graph::{Csr, Side};
use crate::problem::Problem;
use crate::problem::objectives::added;
use crate::problem::score::{Factors, Score};

/// The finest scatter, which is the rounding of the solver's weights, and the number that are tried,
/// each four times the last.
const FINEST: f64 = 1e-7;
const SCATTERS: i32 = 9;
/// The law reaches so many times its scatter. A weight with more arcs in reach says nothing.
const REACH: f64 = 8.0;
const CROWD: usize = 32;
/// The arcs of a row that are looked at in each direction, and the columns that it keeps.
const ARCS: usize = 8;
const COLUMNS: usize = 12;
/// The rows that the law is fitted to, and the nats that they must gain.
const SAMPLE: usize = 128;
const LEAST_NATS: f64 = 12.0;
const MOST_KEPT: f64 = 0.98;
/// A displaced weight passes up to so many others.
const DISPLACEMENT: usize = 40;

/// The term of the close weights.
pub struct Closeness {
    /// For each row, what it scores with a column that has none of its weights.
    base: Vec<f32>,
    bonus: Csr,
}

#[derive(Clone, Copy)]
struct Law {
    /// B's weight for a weight of 1 in A.
    factor: f64,
    scatter: f64,
    /// Whether the scatter is a share of the weight.
    is_relative: bool,
    kept: f64,
}

/// B's arcs by rising weight, with their tails and heads.
struct Ledger<'a> {
    problem: &'a Problem,
    arcs: Vec<(f32, [u32; 2])>,
}

/// What one arc of a row says for one column.
struct Hit {
    column: u32,
    /// The arc's number among the row's, and the row's share of its nats.
    arc: usize,
    share: f64,
    ratio: f64,
    /// The difference of the weights, in scatters.
    gap: f64,
}

/// What the arcs of a row say.
#[derive(Default)]
struct Reading {
    /// The arcs that say something, and the sum of the row's shares of them.
    arcs: usize,
    shares: f64,
    /// One for each column and arc, by column.
    hits: Vec<Hit>,
}

impl Closeness {
    /// `None` unless the weights of the first layer agree finely.
    pub fn new(problem: &Problem) -> Option<Self> {
        let values = distinct_weights(&problem.a)?;
        distinct_weights(&problem.b)?;
        let ledger = Ledger::new(problem);
        let law = ledger.fit(&values)?;
        let block = |first: usize| {
            let (mut base, mut bonus) = (Vec::new(), Csr::empty(0));
            for i in first..problem.a.size().min(first + 1024) {
                let reading = ledger.read(i, law, &|weight| weight);
                base.push((reading.shares * (1.0 - law.kept).ln()) as f32);
                bonus.push_row(reading.columns().map(|hits| {
                    let nats = hits.iter().map(|hit| hit.share * law.gain(hit));
                    (hits[0].column, nats.sum::<f64>() as f32)
                }));
            }
            (base, bonus.best_of_rows(COLUMNS, 0.05))
        };
        let blocks = (0..problem.a.size()).into_par_iter().step_by(1024).map(block);
        let (base, bonus): (Vec<Vec<f32>>, Vec<Csr>) = blocks.unzip();
        Some(Self { base: base.concat(), bonus: Csr::stacked(&bonus) })
    }

    /// Adds the term to `score`.
    pub fn add_to(&self, score: &mut Score) {
        score.bonus = added(&score.bonus, self.bonus.entries());
        let base = (self.base.clone(), vec![1.0; score.shape.columns]);
        score.factors = Factors::new(&score.factors.terms().chain([base]).collect::<Vec<_>>());
    }
}

/// Some of the weights of a graph, rising and without repeats. `None` if few are rare.
fn distinct_weights(side: &Side) -> Option<Vec<f64>> {
    let mut sample = thinned(&side.out.values, 4096);
    let size = sample.len();
    sample.sort_unstable_by(f32::total_cmp);
    sample.dedup();
    (sample.len() >= 8 && sample.len() * CROWD >= size)
        .then(|| sample.into_iter().map(f64::from).collect())
}

impl Law {
    fn width(&self, weight: f64) -> f64 {
        if self.is_relative {
            self.scatter * weight.abs()
        } else {
            self.scatter.max(FINEST * weight.abs())
        }
    }

    /// What a hit scores beyond a miss.
    fn gain(&self, hit: &Hit) -> f64 {
        (hit.ratio * self.kept / (1.0 - self.kept)).ln_1p()
    }
}

impl Reading {
    fn columns(&self) -> impl Iterator<Item = &[Hit]> {
        self.hits.chunk_by(|x, y| x.column == y.column)
    }

    /// The logarithm of the row's likelihood ratio, averaged over all `columns`.
    fn nats(&self, law: Law, columns: usize) -> f64 {
        let ratios =
            self.columns().map(|hits| hits.iter().map(|hit| law.gain(hit)).sum::<f64>().exp_m1());
        self.arcs as f64 * (1.0 - law.kept).ln() + (ratios.sum::<f64>() / columns as f64).ln_1p()
    }
}

impl<'a> Ledger<'a> {
    fn new(problem: &'a Problem) -> Self {
        let arcs = problem.b.out.entries().map(|(j, l, weight)| (weight, [j as u32, l as u32]));
        let mut arcs: Vec<(f32, [u32; 2])> = arcs.collect();
        arcs.par_sort_unstable_by(|x, y| x.0.total_cmp(&y.0).then(x.1.cmp(&y.1)));
        Self { problem, arcs }
    }

    /// What the arcs of row `i` say if each weight is `changed` first.
    fn read(&self, i: usize, law: Law, changed: &dyn Fn(f64) -> f64) -> Reading {
        let mut reading = Reading::default();
        for (end, (a, b)) in self.problem.channels().enumerate() {
            let (far, weights) = a.parts(i);
            for (&k, &weight) in far.iter().zip(weights).rev().take(ARCS) {
                let weight = law.factor * changed(f64::from(weight));
                let width = law.width(weight).max(f64::MIN_POSITIVE);
                let first =
                    self.arcs.partition_point(|arc| f64::from(arc.0) < weight - REACH * width);
                let near = self.arcs[first..].iter().take(CROWD + 1);
                let near = near.take_while(|arc| f64::from(arc.0) <= weight + REACH * width);
                if near.clone().count() > CROWD {
                    continue;
                }
                let gaps = near.map(|arc| (arc.1[end], (f64::from(arc.0) - weight).abs() / width));
                // A part of one more arc keeps a lone weight at the rim from passing for a copy.
                let all = gaps.clone().map(|(_, gap)| (-gap).exp()).sum::<f64>() + 0.01;
                let [own, other] = [i, k as usize].map(|v| self.problem.a.degree(v) as f64);
                let (arc, share) = (reading.arcs, other / (own + other));
                reading.hits.extend(gaps.map(|(column, gap)| {
                    let crowd = self.arcs.len() as f64 / b.degree(column as usize) as f64;
                    Hit { column, arc, share, ratio: (-gap).exp() / all * crowd, gap }
                }));
                (reading.arcs, reading.shares) = (arc + 1, reading.shares + share);
            }
        }
        reading.hits.sort_by_key(|hit| hit.column);
        reading.hits.dedup_by(|next, hit| {
            let is_same = (next.column, next.arc) == (hit.column, hit.arc);
            if is_same {
                (hit.ratio, hit.gap) = (hit.ratio + next.ratio, hit.gap.min(next.gap));
            }
            is_same
        });
        reading
    }

    /// The likeliest law, if it is more than chance. `values` are some of A's weights.
    fn fit(&self, values: &[f64]) -> Option<Law> {
        let Problem { a, units, .. } = self.problem;
        let rows = thinned(&Vec::from_iter((0..a.size()).filter(|&i| a.degree(i) > 0)), SAMPLE);
        // The weights are in the same unit, or have the same mean.
        let mut factors = vec![units[0] / units[1], 1.0];
        factors.dedup_by(|x, y| (*x - *y).abs() < FINEST);
        let mut laws = Vec::new();
        for factor in factors.into_iter().filter(|factor| factor.is_normal()) {
            for (is_relative, step) in (0..SCATTERS).flat_map(|step| [(true, step), (false, step)])
            {
                laws.push(Law {
                    factor,
                    scatter: FINEST * 4_f64.powi(step),
                    is_relative,
                    kept: 0.5,
                });
            }
        }
        let gains: Vec<f64> = laws.par_iter().map(|&law| self.gain(&rows, law, values)).collect();
        let best =
            Some(gains.iter().copied().fold(0.0, f64::max)).filter(|&best| best > LEAST_NATS)?;
        // Any scatter between the errors and the gaps between the weights gains about the same.
        let level = laws.into_iter().zip(gains).filter(|&(_, gain)| gain > 0.9 * best);
        let refined = level.map(|(law, _)| self.refined(&rows, law));
        let looseness =
            |law: &Law| values.iter().map(|x| law.width(law.factor * x).ln()).sum::<f64>();
        refined
            .map(|law| (looseness(&law), law))
            .min_by(|x, y| x.0.total_cmp(&y.0))
            .map(|best| best.1)
    }

    /// How much likelier the weights at `rows` are than displaced ones, and than unrelated ones.
    fn gain(&self, rows: &[usize], law: Law, values: &[f64]) -> f64 {
        // By the difference of two weights, so that whole numbers stay whole.
        let step = DISPLACEMENT.min(values.len() / 4);
        let displaced = |weight: f64| {
            let rank = values.partition_point(|&value| value < weight).min(values.len() - 1);
            let [from, to] = if 2 * rank < values.len() {
                [rank + 1, rank + 1 + step]
            } else {
                [rank - 1, rank - 1 - step]
            };
            weight + values[to] - values[from]
        };
        let (mut of_single, mut of_several) = (0.0, 0.0);
        for &i in rows {
            let reading = self.read(i, law, &|weight| weight);
            if reading.arcs > 0 {
                let columns = self.problem.b.size();
                let (own, control) =
                    (reading.nats(law, columns), self.read(i, law, &displaced).nats(law, columns));
                if reading.arcs == 1 {
                    of_single += own - control
                } else {
                    of_several += own - control.max(0.0)
                }
            }
        }
        // The same weights on other arcs are no copy, and only rows with several can show that.
        if of_several < -LEAST_NATS { 0.0 } else { of_single + of_several }
    }

    /// The law with the scatter and the share kept that each row shows with its likeliest column.
    fn refined(&self, rows: &[usize], law: Law) -> Law {
        let (mut arcs, mut found, mut gaps) = (1.0, 0.5, 0.0);
        for reading in rows.iter().map(|&i| self.read(i, law, &|weight| weight)) {
            let nats = |hits: &[Hit]| hits.iter().map(|hit| law.gain(hit)).sum::<f64>();
            let best = reading.columns().max_by(|x, y| nats(x).total_cmp(&nats(y))).unwrap_or(&[]);
            arcs += reading.arcs as f64;
            found += best.len() as f64;
            gaps += best.iter().map(|hit| hit.gap).sum::<f64>();
        }
        let scatter = (law.scatter * (gaps + 0.5) / found).max(FINEST);
        Law { scatter, kept: (found / arcs).min(MOST_KEPT), ..law }
    }
}
