//! Belief propagation on pairs of arcs: what [`Gradient::Messages`](super::Gradient) does.
//!
//! For each arc `(i, k)` of A and each arc `(j, l)` of B, a workspace holds a *message* `W[ik,jl]`,
//! which starts at 0, and a *ratio* `R[ik,jl]`, which starts at 1. The message is what the pair
//! `(k, l)` says for `(i, j)`. The ratio takes the echo of `(k, l)` out of `S[i,j]`.
//!
//! 1. Each pair speaks: `W[ik,jl] += blend (gain[ik,jl] S[k,l] R[ki,lj] / Z[ki] - W[ik,jl])`.
//!    `Z[ki]` is the mean of `R[ki,lj]` over `j~l`, and then over the `l` that have arcs, with the
//!    weights `S[k,l]`.
//! 2. Each pair `(i, j)` pairs off its neighbours one to one, by Bethe's permanent of the matrix
//!    `w[k,l] = W[ik,jl]`. From `y = 1`, twice:
//!    - `x[k,l] = 1 / (1 + sum of w[k,m] y[k,m] over m other than l)`, the chance that `k` is free;
//!    - `y[k,l] = 1 / (1 + sum of w[h,l] x[h,l] over h other than k)`, the chance that `l` is.
//! 3. With `r[k] = 1 + sum of w[k,l] y[k,l]` and `c[l] = 1 + sum of w[k,l] x[k,l]`:
//!    `R[ik,jl] = y[k,l] / r[k]`, and
//!    `D[i,j] = L[i,j] + sum ln r[k] + sum ln c[l] - sum ln(1 + w[k,l] x[k,l] y[k,l])`.
//! 4. In the slack row, `D[j] += blend (sum over l~j of penalty[jl] (1 - S[l]) - D[j])`.
//!
//! A backend may keep messages and ratios to as few as 11 significant bits, between [`LEAST`] and
//! [`MOST`].

#[cfg(test)]
pub mod reference;
#[cfg(test)]
pub mod tests;

use crate::graph::Csr;

/// The range of a message and of a ratio: from 2^-40 to just under 2^24.
pub const LEAST: f32 = 1.0 / (1_u64 << 40) as f32;
pub const MOST: f32 = 2047.0 * (1 << 13) as f32;
/// A smaller entry of `S` speaks as if it were this, which keeps denormal numbers out.
pub const FAINTEST: f32 = 1e-24;
/// The columns whose arcs are interleaved.
pub const TEETH: usize = 16;

/// The two graphs between whose arcs the messages pass.
#[derive(Clone, Debug)]
pub struct Links {
    /// Each arc with its kind. The reverse of an arc is an arc too, of any kind, and none is a loop.
    pub a: Csr<u32>,
    /// Least room is wasted if its degrees fall.
    pub b: Csr<u32>,
    /// For each kind of A, the gain with each kind of B. None is negative.
    pub gains: Vec<f32>,
    /// For each kind of B.
    pub penalties: Vec<f32>,
}

impl Links {
    /// The gains of the arc of A at `arc`, by the kind of B's.
    pub fn gains_of(&self, arc: usize) -> &[f32] {
        &self.gains[self.a.values[arc] as usize * self.penalties.len()..][..self.penalties.len()]
    }
}

/// The largest degree in `graph`.
pub fn hub(graph: &Csr<u32>) -> usize {
    (0..graph.rows()).map(|v| graph.degree(v)).max().unwrap_or(0)
}

/// For each arc of `graph`, where its reverse is.
pub fn reverses(graph: &Csr<u32>) -> Vec<u32> {
    let mut next = graph.offsets.clone();
    let take = |&k: &u32| {
        next[k as usize] += 1;
        next[k as usize] as u32 - 1
    };
    graph.columns.iter().map(take).collect()
}

/// The *places* of B's arcs in a row of messages.
///
/// Each group of [`TEETH`] columns has the first arcs of all its columns side by side, then their
/// second arcs, and so on, so that vectors and workgroups read whole lines.
pub struct Comb {
    /// Where each group starts, in lines of [`TEETH`] places; and then the number of lines.
    pub starts: Vec<usize>,
    /// For each place, that of the reverse arc. An empty place has the number of places.
    pub reverses: Vec<u32>,
    pub kinds: Vec<u32>,
}

impl Comb {
    pub fn new(b: &Csr<u32>) -> Self {
        let mut starts = vec![0];
        depths(b).for_each(|depth| starts.push(starts[starts.len() - 1] + depth));
        let width = starts[starts.len() - 1] * TEETH;
        let of_column = |j: usize| (starts[j / TEETH] * TEETH + j % TEETH..).step_by(TEETH);
        let places: Vec<_> = (0..b.rows()).flat_map(|j| of_column(j).take(b.degree(j))).collect();
        let mut comb = Self { starts, reverses: vec![width as u32; width], kinds: vec![0; width] };
        for ((&place, reverse), &kind) in places.iter().zip(reverses(b)).zip(&b.values) {
            (comb.reverses[place], comb.kinds[place]) = (places[reverse as usize] as u32, kind);
        }
        comb
    }

    /// The places that the comb of `b` has, empty ones included.
    pub fn width(b: &Csr<u32>) -> usize {
        depths(b).sum::<usize>() * TEETH
    }
}

/// The largest degree in each group of columns.
fn depths(b: &Csr<u32>) -> impl Iterator<Item = usize> {
    let deepest = |first: usize| (first..b.rows().min(first + TEETH)).map(|j| b.degree(j)).max();
    (0..b.rows()).step_by(TEETH).filter_map(deepest)
}
