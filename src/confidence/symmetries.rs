//! Rival matchings that no single exchange reaches, such as two branches of a tree swapped.
//!
//! An automorphism of A, of B or of the conserved subgraph turns a matching into one as good.

use crate::control::Control;
use crate::graph::symmetry::orbits;
use crate::graph::{Csr, NONE, Side};
use crate::model::evidence::Fit;
use crate::problem::Problem;

/// For each vertex of A, the size of its orbit in the conserved subgraph, and the largest of its
/// three orbits.
pub fn orbit_sizes(
    problem: &Problem,
    partner: &[u32],
    seeds: &[u32],
    fit: &Fit,
    control: &Control<'_>,
) -> Vec<[f32; 2]> {
    let (a, b) = (&problem.a, &problem.b);
    // No symmetry may move a vertex that the caller has said something about.
    let pinned_a: Vec<bool> =
        (0..a.size()).map(|i| seeds[i] != NONE || problem.bonus.degree(i) > 0).collect();
    let mut pinned_b = vec![false; b.size()];
    for &j in seeds.iter().chain(&problem.bonus.columns).filter(|&&j| j != NONE) {
        pinned_b[j as usize] = true;
    }
    let in_common =
        || sizes(conserved(problem, partner, fit), |i| pinned_a[i] || partner[i] == NONE, control);
    let (common, (in_a, in_b)) = rayon::join(in_common, || {
        rayon::join(
            || sizes(a.clone(), |i| pinned_a[i], control),
            || sizes(b.clone(), |j| pinned_b[j], control),
        )
    });
    let of_partner = |i: usize| in_b.get(partner[i] as usize).copied().unwrap_or(1.0);
    (0..a.size()).map(|i| [common[i], common[i].max(in_a[i]).max(of_partner(i))]).collect()
}

/// The edges and loops of A that the matching conserves.
fn conserved(problem: &Problem, partner: &[u32], fit: &Fit) -> Side {
    let mut out = Csr::empty(0);
    for (i, &j) in partner.iter().enumerate() {
        let kept =
            |k: usize| j != NONE && problem.b.out.get(j as usize, partner[k] as usize).is_some();
        let weight = |w: f32| if fit.weights_agree() { w } else { 1.0 };
        let edges = problem.a.out.row(i).filter(|&(k, _)| kept(k));
        out.push_row(edges.map(|(k, w)| (k as u32, weight(w))));
    }
    let kept_loop =
        |(&weight, &j): (&f32, &u32)| weight * problem.b.loops.get(j as usize).unwrap_or(&0.0);
    Side::new(
        out,
        problem.a.loops.iter().zip(partner).map(kept_loop).collect(),
        problem.is_directed(),
    )
}

/// The size of each vertex's orbit under the automorphisms that leave the pinned vertices alone.
fn sizes(mut side: Side, pinned: impl Fn(usize) -> bool, control: &Control<'_>) -> Vec<f32> {
    // A loop of a weight of its own pins a vertex.
    for vertex in (0..side.size()).filter(|&vertex| pinned(vertex)) {
        side.loops[vertex] = f32::from_bits(0x6000_0000 + vertex as u32 % (1 << 28));
    }
    let first = orbits(&side, &[], control).first;
    let mut sizes = vec![0.0; first.len()];
    first.iter().for_each(|&class| sizes[class as usize] += 1.0);
    first.iter().map(|&class| sizes[class as usize]).collect()
}
