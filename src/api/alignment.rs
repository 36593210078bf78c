//! The result of a solve.

use ndarray::Array2;

use crate::control::Status;
use crate::graph::{Csr, Metrics};
use crate::settings::{Mode, Objective};
use crate::transform::Transform;

/// A matching of the vertices of A to those of B.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Alignment {
    /// For each vertex of A, its partner in B.
    pub partners: Vec<Option<usize>>,
    /// For each vertex of A, the estimated chance that its partner is right. Zero without one.
    pub confidence: Vec<f64>,
    /// How well the matching conserves the edges.
    pub metrics: Metrics,
    /// The last soft matrix before hardening, if [`Settings::keep_soft`](crate::Settings) is set.
    pub soft: Option<SoftMatrix>,
    /// Whether the solve was cut short.
    pub status: Status,
    /// The steps that the relaxation and the refinement took together.
    pub steps: usize,
    /// Choices that were made for the caller, in sentences for people.
    pub notes: Vec<String>,
    /// Reasons to distrust the matching, in sentences for people.
    pub warnings: Vec<String>,
    /// For each vertex of A, its [`Settings::top`](crate::Settings) likeliest partners with their
    /// chances, or fewer if no more are known. Its partner comes first, unless a clearly likelier
    /// one went to another vertex. Empty if none were asked for.
    pub candidates: Vec<Vec<(usize, f64)>>,
    /// What was maximised: never [`Objective::Auto`].
    pub objective: Objective,
    /// If another matching fits nearly as well: a few vertices of A, the true partner of any of
    /// which would settle it.
    pub deciders: Vec<usize>,
    /// For each vertex of A and of B, the chance that the other graph lacks it. This chance and
    /// the confidence of the vertex's match sum to at most 1.
    pub absent: (Vec<f64>, Vec<f64>),
    /// The expected number of true pairs.
    pub shared_vertices: f64,
    /// The relations of A and of B that answer to each other, most edges first. Empty unless both
    /// graphs have relations.
    pub relations: Vec<RelationMatch>,
    /// The map between the frames of the positions. `None` if there are none, or no map fits them.
    pub frame: Option<Transform>,
    /// What the names, the labels and the similarity turned out to be worth.
    pub evidence: Evidence,
    pub(crate) run: Run,
}

/// The fitted weight of each kind of score: its mean log-likelihood ratio over the matched pairs, in
/// nats. It is zero for names or labels that nothing speaks for, and `None` for what was not weighed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Evidence {
    /// That of the names of the vertices.
    pub names: Option<f64>,
    /// That of their labels.
    pub labels: Option<f64>,
    /// That of the similarity, unless the caller has set its weight.
    pub similarity: Option<f64>,
}

/// A relation of A, and a relation of B that the matching finds on the same edges.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RelationMatch {
    /// The relation's name in A.
    pub a: String,
    /// The relation's name in B.
    pub b: String,
    /// Whether B's arcs run the other way, as `parent of` does to `child of`.
    pub reversed: bool,
    /// The share of the conserved edges of `a` that have the relation `b`.
    pub share: f64,
    /// The number of those edges.
    pub edges: usize,
}

impl Alignment {
    /// The matched pairs `(vertex of A, vertex of B)`.
    pub fn pairs(&self) -> Vec<(usize, usize)> {
        self.partners.iter().enumerate().filter_map(|(i, j)| Some((i, (*j)?))).collect()
    }
}

/// The weight of matching each vertex of A (a row) to each vertex of B (a column).
#[derive(Clone, Debug)]
pub struct SoftMatrix(pub(crate) Soft);

#[derive(Clone, Debug)]
pub enum Soft {
    /// In row-major order.
    Dense(Array2<f32>),
    Sparse {
        weights: Csr,
        columns: usize,
    },
}

impl SoftMatrix {
    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        match &self.0 {
            Soft::Dense(matrix) => matrix.dim(),
            Soft::Sparse { weights, columns } => (weights.rows(), *columns),
        }
    }

    /// Every entry, row after row, unless the solve was sparse.
    pub fn as_dense(&self) -> Option<&[f32]> {
        match &self.0 {
            Soft::Dense(matrix) => matrix.as_slice(),
            Soft::Sparse { .. } => None,
        }
    }

    /// The stored entries of one row, as `(column, weight)`. All others are zero.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f32)> + '_ {
        let (dense, sparse) = match &self.0 {
            Soft::Dense(matrix) => (Some(matrix.row(row).into_iter().copied().enumerate()), None),
            Soft::Sparse { weights, .. } => (None, Some(weights.row(row))),
        };
        dense.into_iter().flatten().chain(sparse.into_iter().flatten())
    }
}

/// How a solve went, for the summary and the report.
#[derive(Clone, Debug)]
pub struct Run {
    /// The adapter that ran the kernels, or `None` for the CPU.
    pub adapter: Option<String>,
    pub threads: usize,
    /// Dense or sparse, never auto.
    pub mode: Mode,
    pub seconds: f64,
    /// The part of the time inside operations of the backend, which a GPU would take over.
    pub kernel_share: f64,
    /// Whether the evidence shows that the graphs are related.
    pub is_proven: bool,
    /// In order of first use.
    pub stages: Vec<Stage>,
}

/// One stage of a solve. A stage that ran several times has their totals, and its first curve.
#[derive(Clone, Debug, Default)]
pub struct Stage {
    pub name: &'static str,
    pub seconds: f64,
    pub steps: usize,
    /// What the curve measures, such as `objective`.
    pub measure: &'static str,
    /// `(step, value)`; empty for a stage that does not iterate.
    pub curve: Vec<(usize, f64)>,
    pub traffic: Traffic,
}

/// What a GPU was asked to do. All zero on the CPU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    pub dispatches: u64,
    pub submits: u64,
    /// Times that the host waited for the device.
    pub waits: u64,
    pub bytes_to_device: u64,
    pub bytes_from_device: u64,
}
