//! Whether a matching is more than a search would find in unrelated graphs, and which part of it.

use rayon::prelude::*;

use super::Model;
use crate::control::Control;
use crate::graph::{NONE, invert};

/// The nats for each trusted pair from which a matching is worth mending, and from which it is more
/// than chance; and the nats in all that it needs for that.
const PROMISING: f64 = 0.05;
const SIGNIFICANT: f64 = 0.5;
const LEAST_NATS: f64 = 10.0;
/// The largest share of weak pairs in a convincing matching.
const MOST_WEAK: f64 = 0.15;
/// More rows than this are not judged once the solve has been told to stop.
const HASTY: usize = 50_000;

/// What the model makes of a matching.
#[derive(Clone, Default)]
pub struct Verdict {
    /// The pairs that say most, as far as they repay their choice, and the seeds; and their number.
    pub trusted: Vec<u32>,
    pub shared: usize,
    /// Their nats, less those that it takes to name them. Unrelated graphs stay near zero.
    pub evidence: f64,
    /// The share of the rows with three arcs or more whose pair would not stand out among all columns.
    pub weak: f64,
}

impl Verdict {
    pub fn is_promising(&self) -> bool {
        self.evidence > PROMISING * self.shared as f64
    }

    pub fn is_significant(&self) -> bool {
        self.strength() > 1.0
    }

    /// The evidence, as a multiple of what it takes to be more than chance.
    pub fn strength(&self) -> f64 {
        self.evidence / (SIGNIFICANT * self.shared as f64 + LEAST_NATS)
    }

    /// Whether a costlier method has little left to find.
    pub fn is_convincing(&self) -> bool {
        self.is_significant() && self.weak <= MOST_WEAK
    }
}

impl Model<'_> {
    /// Judges `partner` by the present parameters.
    pub fn judge(&self, partner: &[u32], seeds: &[u32], control: &Control<'_>) -> Verdict {
        let (score, shape) = (&*self.score, self.score.shape);
        let owner = invert(partner, shape.columns);
        let stand = |(i, &j): (usize, &u32)| {
            if j == NONE || (shape.rows > HASTY && control.should_stop()) {
                return (0.0, 0.0);
            }
            let j = j as usize;
            let mut arcs = -score.exposure(0, i, partner) - score.exposure(1, j, &owner);
            score.for_conserved((i, j), (partner, &owner), |_, worth| arcs += worth);
            let own = score.pair(i, j) - self.prior;
            (own + arcs / 2.0, own + arcs)
        };
        // An arc is shared by two pairs, but either would lose all of it.
        let rows = partner.par_iter().enumerate().with_min_len(256);
        let (standing, earned): (Vec<f32>, Vec<f32>) = rows.map(stand).unzip();
        let arcs =
            |i: usize| score.channels.iter().map(|channel| channel.a.degree(i)).sum::<usize>();
        let telling = (0..shape.rows).filter(|&i| arcs(i) >= 3 && seeds[i] == NONE);
        let weak = telling.clone().filter(|&i| earned[i] < (shape.columns as f32).ln()).count();
        let weak = weak as f64 / telling.count().max(1) as f64;

        let (known, open): (Vec<usize>, Vec<usize>) =
            (0..shape.rows).filter(|&i| partner[i] != NONE).partition(|&i| seeds[i] != NONE);
        let mut ranked: Vec<(f32, u32)> = open.iter().map(|&i| (standing[i], i as u32)).collect();
        ranked.par_sort_unstable_by(|x, y| y.0.total_cmp(&x.0).then(x.1.cmp(&y.1)));
        let [rows, columns] = [shape.rows, shape.columns].map(|size| (size - known.len()) as f64);
        let mut sum: f64 = known.iter().map(|&i| f64::from(standing[i].max(0.0))).sum();
        let (mut evidence, mut count) = (sum, 0);
        for (taken, &(nats, _)) in ranked.iter().enumerate() {
            // There are C(n, k) C(m, k) k! matchings of k pairs.
            let k = taken as f64;
            sum += f64::from(nats) - ((rows - k) * (columns - k) / (k + 1.0)).ln();
            if sum > evidence {
                (evidence, count) = (sum, taken + 1);
            }
        }
        let mut trusted = seeds.to_vec();
        ranked[..count].iter().for_each(|&(_, i)| trusted[i as usize] = partner[i as usize]);
        Verdict { trusted, shared: known.len() + count, evidence, weak }
    }
}
