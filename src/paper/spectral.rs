//! Umeyama's spectral method: vertices match if the eigenvectors have like magnitudes at them.

mod eigen;

use nalgebra::{Complex, ComplexField, DMatrix};
use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, Axis, s};
use rayon::prelude::*;

use self::eigen::{Spectrum, decompose};
use crate::assign;
use crate::control::Control;
use crate::error::Result;
use crate::graph::Side;
use crate::problem::Problem;

/// The rows of the product that one task makes. It is fixed, so that round-off is too.
const BLOCK: usize = 256;
/// The share of the result that lies on Umeyama's matching. Above a half, nothing can outweigh it.
const MATCHING_SHARE: f32 = 0.6;

/// The peak memory of [`umeyama`], which decomposes both graphs at once.
pub fn umeyama_bytes(sizes: [usize; 2], directed: bool) -> u64 {
    // The reduced matrix beside the eigenvectors; the magnitudes and the scores come after it.
    let entry = 2 * if directed { size_of::<Complex<f32>>() } else { size_of::<f32>() };
    let bytes = |size: usize| (size as u64).pow(2).saturating_mul(entry as u64);
    bytes(sizes[0]).saturating_add(bytes(sizes[1]))
}

/// A soft matrix whose best assignment is that of `|U_A| |U_B|'`. It is flat if told to stop.
///
/// The scores themselves are no soft matching, so the result mixes their best assignment with the
/// scores shifted and scaled to rows of sum 1. A smaller A counts as padded with isolated vertices.
///
/// # Errors
/// If an eigendecomposition does not converge.
pub fn umeyama(problem: &Problem, control: &Control) -> Result<Array2<f32>> {
    let shape = (problem.a.size(), problem.b.size());
    let scores = if shape.0 == 0 { None } else { scores(problem, control)? };
    let Some(mut soft) = scores else {
        return Ok(Array2::from_elem(shape, 1.0 / shape.1 as f32));
    };
    control.report("spectral", 0.9);
    let partner = assign::dense(soft.view(), control);
    soften(&mut soft, &partner);
    Ok(soft)
}

/// `|U_A| |U_B|'` with the bonuses, or `None` if told to stop.
fn scores(problem: &Problem, control: &Control) -> Result<Option<Array2<f32>>> {
    control.report("spectral", 0.0);
    let (a, b) = rayon::join(|| spectrum(&problem.a, control), || spectrum(&problem.b, control));
    let (Some(a), Some(b)) = (a?, b?) else { return Ok(None) };

    // Padding would add zero eigenvalues, whose vectors vanish on the real vertices of A.
    let (rows, columns) = (problem.a.size(), problem.b.size());
    let (low, high) = (a.negatives, columns - rows + a.negatives);
    let mut scores = Array2::zeros((rows, columns));
    let blocks = scores.axis_chunks_iter_mut(Axis(0), BLOCK);
    let blocks: Vec<_> = blocks.zip(a.magnitudes.axis_chunks_iter(Axis(0), BLOCK)).collect();
    blocks.into_par_iter().filter(|_| !control.should_stop()).for_each(|(mut block, of_a)| {
        for (in_a, in_b) in [(0..low, 0..low), (low..rows, high..columns)] {
            let (of_a, of_b) = (of_a.slice(s![.., in_a]), b.magnitudes.slice(s![.., in_b]));
            general_mat_mul(1.0, &of_a, &of_b.t(), 1.0, &mut block);
        }
    });

    // A perfect partner scores 1 here, and earns the objective a row of A's squared weights.
    let weights = problem.a.out.values.iter().chain(&problem.a.loops);
    let earned = (weights.map(|&w| f64::from(w * w)).sum::<f64>() / rows as f64).max(1.0) as f32;
    problem.bonus.entries().for_each(|(i, j, bonus)| scores[[i, j]] += bonus / earned);
    Ok((!control.should_stop()).then_some(scores))
}

/// Turns `scores` into a soft matching that favours `partner`.
fn soften(scores: &mut Array2<f32>, partner: &[u32]) {
    for axis in [Axis(0), Axis(1)] {
        let means = scores.mean_axis(axis).expect("not empty").insert_axis(axis);
        *scores -= &means;
    }
    let lowest = scores.fold(-f32::EPSILON, |lowest, &score| lowest.min(score));
    let flat = (1.0 - MATCHING_SHARE) / scores.ncols() as f32;
    scores.mapv_inplace(|score| flat * (1.0 - score / lowest));
    partner.iter().enumerate().for_each(|(i, &j)| scores[[i, j as usize]] += MATCHING_SHARE);
}

/// The eigenvectors of a graph, or `None` if told to stop.
fn spectrum(side: &Side, control: &Control) -> Result<Option<Spectrum>> {
    if side.into.is_some() {
        // Umeyama's Hermitian form: the symmetric part, plus i times the antisymmetric part.
        decompose(matrix(side, |ik, ki| Complex::new(ik + ki, ik - ki) / 2.0), control)
    } else {
        decompose(matrix(side, |ik, _| ik), control)
    }
}

/// The matrix of `entry(A[i,k], A[k,i])`.
fn matrix<T: ComplexField + Copy>(side: &Side, entry: fn(f32, f32) -> T) -> DMatrix<T> {
    let mut matrix = DMatrix::zeros(side.size(), side.size());
    for (i, k, weight) in side.out.entries() {
        let value = entry(weight, side.out.get(k, i).unwrap_or(0.0));
        (matrix[(i, k)], matrix[(k, i)]) = (value, value.conjugate());
    }
    side.loops.iter().enumerate().for_each(|(i, &weight)| matrix[(i, i)] = entry(weight, weight));
    matrix
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::control::Unobserved;
    use crate::problem::examples::{adjacency, plain, random_side, side};
    use crate::random::{permutation, stream};

    fn scores_of(a: &Side, b: &Side) -> Array2<f32> {
        scores(&plain(a.clone(), b.clone()), &Control::unlimited()).unwrap().unwrap()
    }

    #[test]
    fn the_scores_of_a_path_agree_with_its_known_eigenvectors() {
        let path = side(Array2::from_shape_fn((9, 9), |(i, k)| (i.abs_diff(k) == 1).into()), false);
        let wave = |i: usize, k: usize| (((i + 1) * k) as f64 * std::f64::consts::PI / 10.0).sin();
        for ((i, j), &score) in scores_of(&path, &path).indexed_iter() {
            let exact: f64 = (1..=9).map(|k| (wave(i, k) * wave(j, k)).abs() / 5.0).sum();
            assert!((f64::from(score) - exact).abs() < 1e-4, "{score} against {exact}");
        }
    }

    #[test]
    fn a_smaller_graph_counts_as_padded() {
        let rng = &mut stream(1, "padded");
        let [a, b] = [10, 14].map(|size| random_side(size, 0.8, 9, true, rng));
        let padded = scores_of(&side(adjacency(&a, 14), true), &b);
        assert!(scores_of(&a, &b).iter().zip(padded).all(|(x, y)| (x - y).abs() < 1e-3));
    }

    #[test]
    fn a_relabelling_is_recovered_as_a_soft_matching_on_any_thread_count() {
        let rng = &mut stream(2, "relabelled");
        for directed in [false, true] {
            let (b, truth) = (random_side(270, 0.1, 9, directed, rng), permutation(270, rng));
            let problem = plain(b.induced(&truth), b);
            let [soft, again] = [1, 3].map(|threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| umeyama(&problem, &Control::unlimited()).unwrap())
            });
            assert_eq!(soft, again);
            assert_eq!(assign::dense(soft.view(), &Control::unlimited()), truth);
            assert!(soft.iter().all(|&entry| entry >= 0.0));
            let sums = soft.sum_axis(Axis(0)).into_iter().chain(soft.sum_axis(Axis(1)));
            assert!(sums.into_iter().all(|sum| (sum - 1.0).abs() < 1e-4));
        }
    }

    #[test]
    fn a_stopped_run_gives_the_flat_matrix() {
        let [a, b] = [3, 4].map(|size| random_side(size, 0.5, 1, false, &mut stream(3, "stop")));
        let soft = umeyama(&plain(a, b), &Control::new(&Unobserved, Some(Duration::ZERO)));
        assert_eq!(soft.unwrap(), Array2::from_elem((3, 4), 0.25));
    }
}
