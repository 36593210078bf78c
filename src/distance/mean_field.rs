//! Graduated assignment: a soft matching that sharpens as it cools.
//!
//! It finds a graph in a noisy copy of itself where neither labels nor the linear program point the way.

use ndarray::{Array1, Array2, Axis};

use super::small::{Pair, Small};

const STEPS: usize = 32;
/// The temperature starts at one edge, and falls by this factor.
const COOLING: f32 = 8.0;
/// Sinkhorn's sweeps in a step.
const SWEEPS: usize = 6;
/// How far a step moves the soft matching. The whole way would make it oscillate.
const BLEND: f32 = 0.7;

/// The mean of the soft matchings on the way down from `shares`, which is soft where they disagree.
pub fn anneal(pair: &Pair<'_>, mut shares: Array2<f32>) -> Array2<f32> {
    let ((rows, columns), unit) = (shares.dim(), pair.gains.edge.alike.max(1) as f32);
    let own = Array2::from_shape_fn((rows, columns), |(i, j)| pair.own(i, j) as f32 / unit);
    let (mut mean, mut scalings) = (Array2::zeros((rows, columns)), Array1::<f32>::ones(columns));
    for step in 0..STEPS {
        let beta = COOLING.powf(step as f32 / STEPS as f32);
        let mut kernel = &own * beta;
        for way in 0..=u16::from(pair.a.is_directed) {
            kernel.scaled_add(beta, &spread(pair.b, way, &spread(pair.a, way, &shares)));
        }
        for mut row in kernel.rows_mut() {
            let best = row.fold(f32::MIN, |best, &exponent| best.max(exponent));
            row.mapv_inplace(|exponent| (exponent - best).max(-40.0).exp());
        }
        for _ in 0..SWEEPS {
            // The columns that no row takes share a row of ones.
            let mut sums = Array1::from_elem(columns, (columns - rows) as f32 / scalings.sum());
            kernel
                .rows()
                .into_iter()
                .for_each(|row| sums.scaled_add(1.0 / row.dot(&scalings), &row));
            scalings = sums.mapv(|sum| sum.recip().clamp(1e-9, 1e9));
        }
        kernel *= &scalings;
        kernel /= &kernel.sum_axis(Axis(1)).insert_axis(Axis(1));
        shares.zip_mut_with(&kernel, |share, fresh| *share += BLEND * (fresh - *share));
        mean.scaled_add(1.0 / STEPS as f32, &shares);
    }
    mean
}

/// The transpose of the product of the graph's arcs of one `way` with `matrix`.
fn spread(graph: &Small, way: u16, matrix: &Array2<f32>) -> Array2<f32> {
    let mut product = Array2::zeros(matrix.dim());
    for (i, mut row) in product.rows_mut().into_iter().enumerate() {
        for arc in graph.arcs_of(i).iter().filter(|arc| arc.way == way) {
            row += &matrix.row(arc.head.into());
        }
    }
    product.t().as_standard_layout().into_owned()
}
