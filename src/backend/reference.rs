//! A step in plain f64 loops, written from the documentation of [`Step`]. Tests hold both backends
//! to it.

use ndarray::{Array1, Array2, Axis};

use super::propagation::Links;
use super::propagation::reference::Messages;
use super::{
    FLOOR, Gradient, MAX_SCALING, Projection, Reading, STARVED, Sample, Shape, Step, TIE, Terms,
};
use crate::graph::Csr;

type Matrix = Array2<f64>;

/// The state of a dense job.
pub struct Reference {
    shape: Shape,
    terms: Terms,
    /// With the slack row.
    pub soft: Matrix,
    dual: Matrix,
    potentials: Array1<f64>,
    messages: Option<Messages>,
}

impl Reference {
    pub fn new(shape: Shape, terms: Terms, soft: Matrix) -> Self {
        let (dual, potentials) = (Matrix::zeros(soft.dim()), Array1::zeros(shape.columns));
        Self { shape, terms, soft, dual, potentials, messages: None }
    }

    pub fn link(&mut self, links: Links) {
        self.messages = Some(Messages::new(links));
    }

    pub fn step(&mut self, step: &Step<'_>) -> Reading {
        let objective = match step.gradient {
            None => 0.0,
            Some(Gradient::Exact) => self.descend(self.exact_subgradient()),
            Some(Gradient::Sampled { samples, unit }) => {
                self.descend(self.sampled_subgradient(samples, unit))
            }
            Some(Gradient::Likelihood { gain, crowding }) => {
                self.dual = self.likelihood(gain.into(), crowding.into());
                0.0
            }
            Some(Gradient::Messages { blend }) => {
                let messages = self.messages.as_mut().expect("the graphs are linked");
                self.dual = messages.step(&self.soft, &self.dual, blend.into()) + self.linear();
                0.0
            }
        };
        let (projected, sweeps) = self.project(&step.projection);
        let blend = f64::from(step.blend);
        self.soft = (1.0 - blend) * &self.soft + blend * projected;
        let squares: f64 = self.without_slack(self.soft.clone()).iter().map(|s| s * s).sum();
        Reading { objective, purity: squares / self.shape.rows as f64, sweeps }
    }

    pub fn exact_subgradient(&self) -> Matrix {
        let mut gradient = -self.linear();
        for (a, b) in &self.terms.channels {
            for (i, k, of_a) in a.entries() {
                for (j, l, of_b) in b.entries() {
                    let sign = sign(self.soft[[i, j]], self.soft[[k, l]]);
                    gradient[[i, j]] += f64::from(of_a) * f64::from(of_b) * sign;
                }
            }
        }
        gradient
    }

    pub fn sampled_subgradient(&self, samples: &[Sample], unit: f32) -> Matrix {
        let mut gradient = -self.linear();
        for sample in samples {
            let [from, to] = [sample.from, sample.to].map(|end| end.map(|index| index as usize));
            let weight = f64::from(unit) * f64::from(sample.weight);
            let change = weight * sign(self.soft[from], self.soft[to]);
            gradient[from] += change;
            gradient[to] -= change;
        }
        gradient
    }

    fn linear(&self) -> Matrix {
        let mut linear = Matrix::zeros(self.soft.dim());
        for (p, q) in &self.terms.factors {
            for (i, &p) in p.iter().enumerate() {
                for (j, &q) in q.iter().enumerate() {
                    linear[[i, j]] += f64::from(p) * f64::from(q);
                }
            }
        }
        self.terms.bonus.entries().for_each(|(i, j, value)| linear[[i, j]] += f64::from(value));
        linear
    }

    fn descend(&mut self, gradient: Matrix) -> f64 {
        let norm = gradient.fold(0.0, |norm, g| g.abs().max(norm));
        if norm > 0.0 {
            self.dual -= &(&gradient / norm);
        }
        (gradient * &self.soft).sum()
    }

    fn likelihood(&self, gain: f64, crowding: f64) -> Matrix {
        let saturate = |matrix: Matrix| matrix.mapv(|x| (gain * x).ln_1p());
        let mut score = self.linear();
        let Terms { channels, inner, .. } = &self.terms;
        for ((a, b), (p, q)) in channels.iter().zip(inner.iter().chain(channels)) {
            score += &(left(a, &saturate(right(&self.soft, q))) / 2.0);
            score += &(right(&saturate(left(p, &self.soft)), b) / 2.0);
            if self.shape.has_slack() {
                let taken = right(&(1.0 - &self.soft), b);
                score.row_mut(self.shape.rows).scaled_add(crowding, &taken.row(self.shape.rows));
            }
        }
        score
    }

    fn project(&mut self, projection: &Projection) -> (Matrix, u32) {
        self.potentials *= f64::from(projection.carry);
        let bests = self.exponents(projection.scale).fold_axis(Axis(0), f64::MIN, |a, b| a.max(*b));
        self.potentials += &bests.mapv(|best| (f64::from(STARVED) - best).max(0.0));
        let kernel = self.exponents(projection.scale).mapv(|x| x.max(FLOOR.into()).exp());

        let mass = Array1::from_shape_fn(kernel.nrows(), |i| f64::from(self.shape.mass(i)));
        let (mut u, mut v) = (Array1::ones(kernel.nrows()), Array1::ones(kernel.ncols()));
        let (mut sweeps, bound) = (0, f64::from(MAX_SCALING));
        while sweeps < projection.sweeps {
            let moved = |old: &Array1<f64>, target: Array1<f64>| {
                let beyond = (&target / old).mapv(|ratio| ratio.clamp(0.25, 4.0).sqrt());
                if sweeps == 0 { target } else { target * beyond }
            };
            u = moved(&u, &mass / kernel.dot(&v));
            let sums = kernel.t().dot(&u);
            let error = (&v * &sums).fold(0.0, |error, x| (x - 1.0).abs().max(error));
            v = moved(&v, 1.0 / sums).mapv(|v| v.clamp(1.0 / bound, bound));
            sweeps += 1;
            if error <= projection.tolerance.into() {
                break;
            }
        }
        self.potentials += &v.mapv(f64::ln);
        let row_scalings = (mass / kernel.dot(&v)).insert_axis(Axis(1));
        (kernel * v * row_scalings, sweeps)
    }

    /// `scale D + c - r`.
    fn exponents(&self, scale: f32) -> Matrix {
        let raw = f64::from(scale) * &self.dual + &self.potentials;
        &raw - raw.fold_axis(Axis(1), f64::MIN, |a, b| a.max(*b)).insert_axis(Axis(1))
    }

    fn without_slack(&self, mut matrix: Matrix) -> Matrix {
        matrix.outer_iter_mut().skip(self.shape.rows).for_each(|mut row| row.fill(0.0));
        matrix
    }
}

fn sign(here: f64, there: f64) -> f64 {
    if (here - there).abs() <= f64::from(TIE) * here { 0.0 } else { (here - there).signum() }
}

/// `sparse` times `dense`, with zeros in the rows that `sparse` lacks.
fn left(sparse: &Csr, dense: &Matrix) -> Matrix {
    let mut product = Matrix::zeros(dense.dim());
    for (i, k, weight) in sparse.entries() {
        product.row_mut(i).scaled_add(weight.into(), &dense.row(k));
    }
    product
}

/// `dense` times the transpose of `sparse`.
fn right(dense: &Matrix, sparse: &Csr) -> Matrix {
    left(sparse, &dense.t().to_owned()).reversed_axes()
}
