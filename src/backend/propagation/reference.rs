//! The messages in plain f64 loops, written from the formulas of the parent module.

use ndarray::{Array2, Axis};

use super::Links;
use crate::graph::Csr;

type Matrix = Array2<f64>;

/// `W` and `R`, by the arcs of A and the arcs of B.
pub struct Messages {
    links: Links,
    messages: Matrix,
    ratios: Matrix,
}

impl Messages {
    pub fn new(links: Links) -> Self {
        let size = (links.a.entry_count(), links.b.entry_count());
        Self { links, messages: Matrix::zeros(size), ratios: Matrix::ones(size) }
    }

    /// The new dual, without the linear term.
    pub fn step(&mut self, soft: &Matrix, dual: &Matrix, blend: f64) -> Matrix {
        self.speak(soft, blend);
        let Links { a, b, penalties, .. } = &self.links;
        let mut fresh = Matrix::zeros(soft.dim());
        for ((i, j), entry) in fresh.indexed_iter_mut() {
            *entry = if i < a.rows() {
                let block = ndarray::s![a.span(i), b.span(j)];
                let (nats, ratios) = pair_off(&self.messages.slice(block).to_owned());
                self.ratios.slice_mut(block).assign(&ratios);
                nats
            } else {
                let penalty =
                    |(l, kind)| f64::from(penalties[kind as usize]) * (1.0 - soft[[i, l]]);
                (1.0 - blend) * dual[[i, j]] + blend * b.row(j).map(penalty).sum::<f64>()
            };
        }
        fresh
    }

    fn speak(&mut self, soft: &Matrix, blend: f64) {
        let Links { a, b, .. } = &self.links;
        let arc = |graph: &Csr<u32>, tail: usize, head: usize| {
            graph.span(tail).find(|&at| graph.columns[at] as usize == head).unwrap()
        };
        for (ik, (i, k, _)) in a.entries().enumerate() {
            let ratios = self.ratios.row(arc(a, k, i));
            let mean = |l: usize| ratios.slice(ndarray::s![b.span(l)]).mean().unwrap();
            let joined = || (0..b.rows()).filter(|&l| b.degree(l) > 0);
            let total = joined().map(|l| soft[[k, l]] * mean(l)).sum::<f64>()
                / joined().map(|l| soft[[k, l]]).sum::<f64>();
            for (jl, (j, l, kind)) in b.entries().enumerate() {
                let gain = f64::from(self.links.gains_of(ik)[kind as usize]);
                let fresh = gain * soft[[k, l]] * ratios[arc(b, l, j)] / total;
                self.messages[[ik, jl]] += blend * (fresh - self.messages[[ik, jl]]);
            }
        }
    }
}

/// The logarithm of Bethe's permanent of `w`, and the ratios.
pub fn pair_off(w: &Matrix) -> (f64, Matrix) {
    let sums =
        |terms: &Matrix, axis: usize| 1.0 + terms.sum_axis(Axis(axis)).insert_axis(Axis(axis));
    let free = |terms: Matrix, axis: usize| 1.0 / (-&terms + sums(&terms, axis));
    let (mut x, mut y) = (Matrix::ones(w.dim()), Matrix::ones(w.dim()));
    for _ in 0..2 {
        x = free(w * &y, 1);
        y = free(w * &x, 0);
    }
    let (r, c) = (sums(&(w * &y), 1), sums(&(w * &x), 0));
    (r.ln().sum() + c.ln().sum() - (1.0 + w * &x * &y).ln().sum(), y / r)
}
