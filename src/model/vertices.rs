//! What the degrees and the self-loops of two vertices say, and how many partners the rules leave.

use super::marks::{heterogeneity, moments};
use crate::problem::Problem;
use crate::problem::rules::ANY_TYPE;
use crate::problem::score::Factors;

/// The correlation that is presumed before any pair is known, and the pairs that it counts for.
const PRESUMED: f32 = 0.6;
const PRESUMED_PAIRS: f32 = 10.0;
const MOST_CORRELATION: f32 = 0.9;

/// A number for each vertex, in standard deviations. The two of a true pair are taken to be
/// correlated normal variables.
struct Measure {
    values: [Vec<f32>; 2],
    /// The share of what it says that the arcs have not said already.
    novelty: f32,
}

impl Measure {
    /// `None` if it does not vary on both sides.
    fn new(mut values: [Vec<f32>; 2], novelty: f32) -> Option<Self> {
        for all in &mut values {
            let (mean, variance) = Some(moments(all)).filter(|moments| moments.1 > 1e-9)?;
            all.iter_mut().for_each(|x| *x = ((*x - mean) / variance.sqrt()).clamp(-4.0, 4.0));
        }
        (novelty > 0.0).then_some(Self { values, novelty })
    }
}

pub struct Vertices {
    measures: Vec<Measure>,
    /// For each vertex, what is known beforehand of its having a partner; for a row also the logarithm
    /// of the factor by which the rules narrow its choice.
    priors: [Vec<f32>; 2],
}

impl Vertices {
    pub fn new(problem: &Problem) -> Self {
        let sizes = [problem.a.size(), problem.b.size()];
        let summed = |value: &dyn Fn(&crate::graph::Side, usize) -> f32| {
            [0, 1].map(|side| {
                let of = |v| problem.all_layers().map(|layer| value(layer[side], v)).sum::<f32>();
                (0..sizes[side]).map(of).collect::<Vec<f32>>()
            })
        };
        let degrees = summed(&|side, v| side.degree(v) as f32);
        let novelty = heterogeneity(&degrees[0]).min(heterogeneity(&degrees[1]));
        let degrees = degrees.map(|all| all.into_iter().map(f32::ln_1p).collect());
        let loops = summed(&|side, v| (4.0 * side.loops[v].abs()).ln_1p().copysign(side.loops[v]));
        let measures = [Measure::new(degrees, novelty), Measure::new(loops, 1.0)];
        let mut priors = [narrowing(problem), vec![0.0; sizes[1]]];
        for (priors, presence) in priors.iter_mut().zip(&problem.presence) {
            priors.iter_mut().zip(presence).for_each(|(prior, nats)| *prior += nats);
        }
        Self { measures: measures.into_iter().flatten().collect(), priors }
    }

    /// The correlation of each measure over the true `pairs`.
    pub fn correlations(&self, pairs: &[(usize, usize)]) -> Vec<f32> {
        let correlation = |Measure { values: [a, b], .. }: &Measure| {
            let (mut product, mut squares) = (PRESUMED * PRESUMED_PAIRS, PRESUMED_PAIRS);
            for &(i, j) in pairs {
                product += a[i] * b[j];
                squares += (a[i] * a[i] + b[j] * b[j]) / 2.0;
            }
            (product / squares).clamp(0.0, MOST_CORRELATION)
        };
        self.measures.iter().map(correlation).collect()
    }

    /// The nats of each pair, times `weight`, with `prior` added to all.
    pub fn factors(&self, correlations: &[f32], weight: f32, prior: f32) -> Factors {
        let mut own = self.priors.clone();
        own[0].iter_mut().for_each(|nats| *nats += prior);
        let mut terms = Vec::new();
        for (Measure { values, novelty }, r) in self.measures.iter().zip(correlations) {
            let novelty = weight * novelty;
            let (rest, slope) = (1.0 - r * r, novelty * r / (1.0 - r * r));
            for (own, x) in
                own.iter_mut().zip(values).flat_map(|(own, all)| own.iter_mut().zip(all))
            {
                *own -= slope * r * x * x / 2.0 + novelty * rest.ln() / 4.0;
            }
            terms.push((values[0].iter().map(|x| slope * x).collect(), values[1].clone()));
        }
        let [of_rows, of_columns] = own;
        terms.push((vec![1.0; of_rows.len()], of_columns));
        terms.push((of_rows, vec![1.0; self.priors[1].len()]));
        Factors::new(&terms)
    }
}

fn narrowing(problem: &Problem) -> Vec<f32> {
    let (rules, columns) = (&problem.rules, problem.b.size());
    let mut choices = vec![columns; problem.a.size()];
    if let Some([of_rows, of_columns]) = &rules.types {
        let mut counts = rustc_hash::FxHashMap::<u32, usize>::default();
        of_columns.iter().for_each(|&kind| *counts.entry(kind).or_default() += 1);
        let count = |kind: u32| counts.get(&kind).copied().unwrap_or(0);
        for (choices, &kind) in choices.iter_mut().zip(of_rows).filter(|row| *row.1 != ANY_TYPE) {
            *choices = count(kind) + count(ANY_TYPE);
        }
    }
    if let Some(lists) = &rules.lists {
        let unlisted = lists.listed[1].iter().filter(|&&listed| !listed).count();
        for (i, choices) in choices.iter_mut().enumerate() {
            let others = if lists.listed[0][i] { 0 } else { unlisted };
            *choices = (lists.pairs.degree(i) + others).min(*choices);
        }
    }
    choices.into_iter().map(|choices| (columns as f32 / choices.max(1) as f32).ln()).collect()
}
