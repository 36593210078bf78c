//! How much a matching says, in nats: the noise that it implies, and whether chance explains it.
//!
//! The model: both graphs are copies of one, each with edges lost and added at random, and the
//! logarithms of a conserved edge's two weights are correlated normal variables.

use crate::graph::{Components, Csr, NONE, Side, invert};
use crate::problem::Problem;

/// A perfect correlation would make the smallest difference of weights infinitely telling.
const MAX_CORRELATION: f32 = 0.98;

/// The model's parameters, fitted to one matching. Counts are of arcs among matched vertices.
pub struct Fit {
    conserved: f64,
    only_in_a: f64,
    only_in_b: f64,
    in_neither: f64,
    /// The mean and the deviation of each side's logarithmic weights.
    scales: [(f32, f32); 2],
    correlation: f32,
    /// The nats by which conserved arcs are likelier than others, from degrees and triangles alone.
    popularity: f64,
}

impl Fit {
    /// `triangles` holds the shared neighbours of B's edges.
    pub fn new(problem: &Problem, partner: &[u32], triangles: &Csr) -> Self {
        let (a, b) = (&problem.a, &problem.b);
        let owner = invert(partner, b.size());
        let among = |side: &Side, other: &[u32]| {
            side.out.entries().filter(|&(u, v, _)| other[u] != NONE && other[v] != NONE).count()
                as f64
        };
        let scales = [a, b].map(|side| logarithmic_scale(&side.out));
        let density = b.out.entry_count() as f64 / (b.size() as f64).powi(2);
        let (mut conserved, mut popularity) = (0.0, 0.0);
        let mut patches = Components::new(b.size());
        let mut moments = [0.0; 5];
        for (i, k, here) in a.out.entries().filter(|&(i, ..)| partner[i] != NONE) {
            let (j, l) = (partner[i] as usize, partner[k] as usize);
            let Some(there) = b.out.get(j, l) else { continue };
            conserved += 1.0;
            if problem.is_directed() || j < l {
                // Within a patch of triangles, only a spanning tree comes as a surprise.
                let closure = chance_by_closure(triangles, j, l);
                let foreseen = if patches.root(j) == patches.root(l) { closure } else { 0.0 };
                if closure > 0.0 {
                    patches.join(j, l);
                }
                let chance = f64::from(chance_by_degree(b, j, l).max(foreseen));
                popularity += f64::from(problem.multiplicity()) * (chance / density).ln();
            }
            let (x, y) = (standard(here, scales[0]), standard(there, scales[1]));
            for (sum, term) in moments.iter_mut().zip([x, y, x * x, y * y, x * y]) {
                *sum += f64::from(term);
            }
        }
        let [x, y, xx, yy, xy] = moments.map(|sum| sum / (conserved + 1e-9));
        let correlation = (xy - x * y) / ((xx - x * x) * (yy - y * y)).max(1e-9).sqrt();
        let matched = partner.iter().filter(|&&j| j != NONE).count() as f64;
        let (only_in_a, only_in_b) = (among(a, partner) - conserved, among(b, &owner) - conserved);
        Self {
            conserved,
            only_in_a,
            only_in_b,
            in_neither: matched * (matched - 1.0) - conserved - only_in_a - only_in_b,
            scales,
            correlation: (correlation as f32).clamp(0.0, MAX_CORRELATION),
            popularity,
        }
    }

    /// Whether the matched parts of the two graphs have just the same edges.
    pub fn is_perfect(&self) -> bool {
        self.only_in_a + self.only_in_b == 0.0 && !self.has_weights()
    }

    fn has_weights(&self) -> bool {
        self.scales.iter().any(|scale| scale.1 > 1e-6) && self.correlation < MAX_CORRELATION
    }

    /// What one more conserved edge adds to a matching's logarithmic likelihood.
    pub fn edge_nats(&self) -> f32 {
        let odds = (self.conserved + 1.0) * (self.in_neither + 1.0)
            / ((self.only_in_a + 1.0) * (self.only_in_b + 1.0));
        odds.ln().clamp(1.0, 14.0) as f32
    }

    /// Whether the weights tell vertices apart.
    pub fn weights_agree(&self) -> bool {
        self.correlation > 0.0
    }

    /// What the agreement of a conserved edge's two weights adds to that.
    pub fn weight_nats(&self, here: f32, there: f32) -> f32 {
        if !self.weights_agree() {
            return 0.0;
        }
        let (x, y) = (standard(here, self.scales[0]), standard(there, self.scales[1]));
        let (r, unexplained) = (self.correlation, 1.0 - self.correlation.powi(2));
        // The floor keeps one wild weight from outvoting a neighbourhood.
        ((2.0 * r * x * y - r * r * (x * x + y * y)) / (2.0 * unexplained) - unexplained.ln() / 2.0)
            .max(-4.0)
    }

    /// The nats by which the matching explains B better than a random graph of its degrees does,
    /// less those that it takes to pick the matching. Unrelated graphs have no matching above zero.
    pub fn evidence(&self, problem: &Problem, partner: &[u32], seeds: &[u32]) -> f64 {
        let cells = [[self.conserved, self.only_in_a], [self.only_in_b, self.in_neither]];
        let total: f64 = cells.as_flattened().iter().sum();
        let mut information = 0.0;
        for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let margins = (cells[row][0] + cells[row][1]) * (cells[0][column] + cells[1][column]);
            if cells[row][column] > 0.0 {
                information += cells[row][column] * (cells[row][column] * total / margins).ln();
            }
        }
        let weights = -self.conserved / 2.0 * f64::from(1.0 - self.correlation.powi(2)).ln();
        let explained =
            (information - self.popularity + weights) / f64::from(problem.multiplicity());

        let chosen = (0..partner.len()).filter(|&i| partner[i] != NONE && seeds[i] == NONE);
        let open = problem.b.size() - seeds.iter().filter(|&&j| j != NONE).count();
        let choices = chosen.enumerate().map(|(taken, i)| {
            let hint = f64::from(bonus_nats(problem, i, partner[i]));
            ((open - taken) as f64).ln() - hint
        });
        explained - choices.sum::<f64>()
    }
}

/// The chance of an arc from `u` to `v` in a random graph with the degrees of `side`.
pub fn chance_by_degree(side: &Side, u: usize, v: usize) -> f32 {
    let into = side.into.as_ref().unwrap_or(&side.out);
    (side.out.degree(u) as f32 * into.degree(v) as f32 / side.out.entry_count() as f32).min(1.0)
}

/// About the chance of an edge between `u` and `v`, given the neighbours that they share.
pub fn chance_by_closure(triangles: &Csr, u: usize, v: usize) -> f32 {
    let common = triangles.get(u, v).unwrap_or(0.0);
    common / ((triangles.degree(u) + triangles.degree(v)) as f32 - 2.0 - common).max(1.0)
}

/// What the similarity says for the pair: the fewer partners score as well, the more.
pub fn bonus_nats(problem: &Problem, i: usize, j: u32) -> f32 {
    problem.bonus.get(i, j as usize).filter(|&bonus| bonus > 0.0).map_or(0.0, |bonus| {
        let rivals = problem.bonus.row(i).filter(|&(_, other)| other >= bonus).count();
        (problem.b.size() as f32 / rivals as f32).ln()
    })
}

/// The mean and the deviation of the logarithms of the weights.
fn logarithmic_scale(graph: &Csr) -> (f32, f32) {
    let logs = graph.values.iter().map(|&w| if w == 1.0 { 0.0 } else { f64::from(w.ln()) });
    let count = graph.entry_count().max(1) as f64;
    let mean = logs.clone().sum::<f64>() / count;
    (mean as f32, (logs.map(|x| (x - mean).powi(2)).sum::<f64>() / count).sqrt() as f32)
}

fn standard(weight: f32, (mean, deviation): (f32, f32)) -> f32 {
    if deviation > 1e-6 { (weight.ln() - mean) / deviation } else { 0.0 }
}
