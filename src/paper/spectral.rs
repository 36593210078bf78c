//! Umeyama's spectral method: vertices match if the eigenvectors have like magnitudes at them.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::traits::math_utils::{abs, real};
use faer::{Accum, Mat, MatMut, Par, c32};
use ndarray::{Array2, Axis};
use rayon::prelude::*;

use crate::assign;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::graph::Side;
use crate::problem::Problem;

/// The rows of the product that one task makes. It is fixed, so that round-off is too.
const BLOCK: usize = 256;
/// The share of the result that lies on Umeyama's matching. Above a half, nothing can outweigh it.
const MATCHING_SHARE: f32 = 0.6;

/// The peak memory of [`umeyama`], which decomposes both graphs at once.
pub fn umeyama_bytes(sizes: [usize; 2], directed: bool) -> u64 {
    fn bytes<T: ComplexField>(size: usize) -> u64 {
        let scratch = self_adjoint_evd_scratch::<T>(size, VECTORS, Par::Seq, Default::default());
        let matrices = (size as u64).pow(2).saturating_mul(2 * size_of::<T>() as u64);
        let scratch = scratch.layout().map_or(u64::MAX, |layout| layout.size() as u64);
        matrices.saturating_add(scratch)
    }
    let bytes = if directed { bytes::<c32> } else { bytes::<f32> };
    bytes(sizes[0]).saturating_add(bytes(sizes[1]))
}

/// A soft matrix whose best assignment is that of `|U_A| |U_B|'`. It is flat if told to stop.
///
/// The scores themselves are no soft matching, so the result mixes their best assignment with the
/// scores shifted and scaled to rows of sum 1. A smaller A counts as padded with isolated vertices.
///
/// # Errors
/// If an eigendecomposition does not converge, or no thread can be started for it.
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
    let first = start(&problem.a)?;
    let second = (rayon::current_num_threads() > 1).then(|| start(&problem.b)).transpose()?;
    let Some(a) = wait(&first, control)? else { return Ok(None) };
    let second = second.map_or_else(|| start(&problem.b), Ok)?;
    let Some(b) = wait(&second, control)? else { return Ok(None) };

    // Padding would add zero eigenvalues, whose vectors vanish on the real vertices of A.
    let (rows, columns) = (problem.a.size(), problem.b.size());
    let b_low = b.magnitudes.subcols(0, a.negatives);
    let b_high = b.magnitudes.subcols(columns - rows + a.negatives, rows - a.negatives);
    let mut scores = Array2::zeros((rows, columns));
    let blocks = scores.as_slice_mut().expect("row-major order").par_chunks_mut(BLOCK * columns);
    blocks.enumerate().filter(|_| !control.should_stop()).for_each(|(at, block)| {
        let height = block.len() / columns;
        let mut block = MatMut::from_row_major_slice_mut(block, height, columns);
        let (a_low, a_high) = a.magnitudes.subrows(at * BLOCK, height).split_at_col(a.negatives);
        for (a, b) in [(a_low, b_low), (a_high, b_high)] {
            matmul(block.as_mut(), Accum::Add, a, b.transpose(), 1.0, Par::Seq);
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

/// The eigenvectors of a graph, in ascending order of their values.
struct Spectrum {
    magnitudes: Mat<f32>,
    /// How many eigenvalues are below zero.
    negatives: usize,
}

const VECTORS: ComputeEigenvectors = ComputeEigenvectors::Yes;

/// Starts a decomposition. It cannot be interrupted, so it gets a thread that can be abandoned.
fn start(side: &Side) -> Result<Receiver<Option<Spectrum>>> {
    let (sender, receiver) = channel();
    let side = side.clone();
    let work = move || {
        let spectrum = if side.into.is_some() {
            // Umeyama's Hermitian form: the symmetric part, plus i times the antisymmetric part.
            decompose(&side, |ik, ki| c32::new((ik + ki) / 2.0, (ik - ki) / 2.0))
        } else {
            decompose(&side, |ik, _| ik)
        };
        // Nobody listens once the solve has been stopped.
        sender.send(spectrum).ok();
    };
    let thread = std::thread::Builder::new().name("eigenvectors".into()).spawn(work);
    thread.map_err(|error| Error::system(format!("cannot start a thread: {error}")))?;
    Ok(receiver)
}

fn wait(result: &Receiver<Option<Spectrum>>, control: &Control) -> Result<Option<Spectrum>> {
    while !control.should_stop() {
        match result.recv_timeout(Duration::from_millis(20)) {
            Ok(Some(spectrum)) => return Ok(Some(spectrum)),
            Err(RecvTimeoutError::Timeout) => {}
            _ => {
                return Err(Error::system(
                    "the eigenvectors did not converge; try another --relax",
                ));
            }
        }
    }
    Ok(None)
}

/// Decomposes the matrix of `entry(A[i,k], A[k,i])`, on one thread so that round-off never varies.
fn decompose<T: ComplexField<Real = f32>>(
    side: &Side,
    entry: fn(f32, f32) -> T,
) -> Option<Spectrum> {
    let size = side.size();
    let mut matrix = Mat::zeros(size, size);
    for (i, k, weight) in side.out.entries() {
        let back = side.out.get(k, i).unwrap_or(0.0);
        (matrix[(i, k)], matrix[(k, i)]) = (entry(weight, back), entry(back, weight));
    }
    side.loops.iter().enumerate().for_each(|(i, &weight)| matrix[(i, i)] = entry(weight, weight));

    let (mut values, mut vectors) = (Diag::zeros(size), Mat::zeros(size, size));
    let scratch = self_adjoint_evd_scratch::<T>(size, VECTORS, Par::Seq, Default::default());
    self_adjoint_evd(
        matrix.as_ref(),
        values.as_mut(),
        Some(vectors.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .ok()?;
    drop(matrix);
    Some(Spectrum {
        magnitudes: Mat::from_fn(size, size, |i, k| abs(&vectors[(i, k)])),
        negatives: values.column_vector().iter().filter(|value| real(*value) < 0.0).count(),
    })
}

#[cfg(test)]
mod tests {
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
