//! What a caller can set, and what a caller can know in advance.

use std::time::Duration;

use crate::error::{Error, Result};
use crate::graph::{Csr, Graph};
use crate::options::named_options;

named_options! {
    /// The first stage, which makes a soft matching. A named method takes the paper's settings.
    Relax {
        /// A short NWDA run.
        Auto = "auto",
        /// The L-relaxation, by Nesterov's weighted dual averaging with the exact subgradient.
        Nwda = "nwda",
        /// The L-relaxation, with sampled subgradients.
        SampledNwda = "s-nwda",
        /// The convex quadratic relaxation, by Frank-Wolfe.
        ConvexFrankWolfe = "fw-c",
        /// Umeyama's eigenvector method.
        Spectral = "spectral",
        /// Start from the flat matrix.
        None = "none",
    }
}

named_options! {
    /// The second stage, which sharpens the soft matching.
    Refine {
        /// Annealing, repair of regions that went wrong, and local search.
        Auto = "auto",
        /// Annealing alone.
        Anneal = "anneal",
        /// Frank-Wolfe steps on the non-convex relaxation.
        FrankWolfe = "fw",
        /// Harden the first stage's matrix as it is.
        None = "none",
    }
}

named_options! {
    /// The weights of edges in the total-variation term of the L-relaxation.
    EdgeWeights {
        /// A graph's own weights; else Jaccard, or RDD where there are next to no triangles.
        Auto = "auto",
        /// The Jaccard similarity of the two ends' closed neighbourhoods.
        Jaccard = "jaccard",
        /// A weight that falls with the relative difference of the two ends' degrees.
        Rdd = "rdd",
        /// Only the graph's own weights.
        None = "none",
    }
}

named_options! {
    /// How the soft matching is stored.
    Mode {
        /// Choose by size and free memory.
        Auto = "auto",
        /// A full matrix.
        Dense = "dense",
        /// A few candidates for each vertex, so that time and memory follow the edges.
        Sparse = "sparse",
    }
}

named_options! {
    /// Where the kernels run.
    Backend {
        /// A hardware GPU when the job repays it, else the CPU.
        Auto = "auto",
        /// A GPU, or a software adapter. It never falls back to the CPU.
        Gpu = "gpu",
        /// The CPU.
        Cpu = "cpu",
    }
}

/// Scores that say how alike a vertex of A and a vertex of B are. Larger means more alike.
#[derive(Clone, Debug, PartialEq)]
pub struct Similarity {
    pub(crate) scores: Csr<f64>,
    pub(crate) columns: usize,
}

impl Similarity {
    /// Scores for graphs of `a_vertices` and `b_vertices` vertices, from `(a, b, score)`.
    ///
    /// A pair that is not listed scores zero, and a repeated pair keeps its largest score.
    ///
    /// # Errors
    /// If a vertex is out of range or a score is not finite.
    pub fn new(
        a_vertices: usize,
        b_vertices: usize,
        scores: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        if a_vertices.max(b_vertices) > crate::graph::MAX_VERTICES {
            return Err(Error::too_large("the similarity is larger than any graph can be"));
        }
        let mut entries = Vec::new();
        for (i, j, score) in scores {
            if i >= a_vertices || j >= b_vertices {
                return Err(Error::input(format!(
                    "the similarity pair ({i}, {j}) is outside a {a_vertices} x {b_vertices} matrix"
                )));
            }
            if !score.is_finite() {
                return Err(Error::input(format!(
                    "the similarity of ({i}, {j}) is {score}; scores must be finite"
                )));
            }
            if score != 0.0 {
                entries.push((i as u32, j as u32, score));
            }
        }
        let scores = Csr::from_entries(a_vertices, entries.iter().copied(), f64::max);
        Ok(Self { scores, columns: b_vertices })
    }
}

/// The settings of [`align`](crate::align). The defaults serve every graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The first stage. Default: [`Relax::Auto`].
    pub relax: Relax,
    /// The second stage. Default: [`Refine::Auto`].
    pub refine: Refine,
    /// The most steps of the first stage. Default: 2,000 for NWDA and S-NWDA, 200 for FW-C.
    pub iters: Option<usize>,
    /// The most steps of the second stage. Default: 2 for Frank-Wolfe; annealing stops by itself.
    pub refine_iters: Option<usize>,
    /// NWDA's step parameter `c`. Default: 0.175 for NWDA, 0.25 for S-NWDA.
    pub step: Option<f64>,
    /// The edge pairs that S-NWDA samples in a step. Default: the smaller graph's edge count.
    pub batch: Option<usize>,
    /// The edge weights of the L-relaxation. Default: [`EdgeWeights::Auto`].
    pub edge_weights: EdgeWeights,
    /// Dense or sparse. Default: [`Mode::Auto`].
    pub mode: Mode,
    /// GPU or CPU. Default: [`Backend::Auto`].
    pub backend: Backend,
    /// A part of the name of the GPU adapter to use. Default: the fastest kind present.
    pub adapter: Option<String>,
    /// The number of CPU threads. Default: all cores. It never changes the result.
    pub threads: Option<usize>,
    /// The seed of every random choice. Default: 0.
    pub seed: u64,
    /// When to stop and return the best matching so far. Default: no limit.
    pub time_limit: Option<Duration>,
    /// The most memory to use, in bytes. Default: what the machine and its cgroup have free.
    pub max_memory: Option<u64>,
    /// The number of different runs, of which the best is kept. Default: 1.
    pub restarts: usize,
    /// Matches of lower confidence are left out. Default: 0.
    pub min_confidence: f64,
    /// Known pairs `(vertex of A, vertex of B)`. They are always kept. Default: none.
    pub seeds: Vec<(usize, usize)>,
    /// A matching to start from, whole or in part. The result is never worse. Default: none.
    pub init: Vec<(usize, usize)>,
    /// Vertex scores to maximise beside the overlap. Default: none.
    pub similarity: Option<Similarity>,
    /// What the largest similarity score is worth, in conserved edges of mean weight. Default: 1.
    pub similarity_weight: f64,
    /// Whether the result holds the soft matrix. Default: false.
    pub keep_soft: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            relax: Relax::Auto,
            refine: Refine::Auto,
            iters: None,
            refine_iters: None,
            step: None,
            batch: None,
            edge_weights: EdgeWeights::Auto,
            mode: Mode::Auto,
            backend: Backend::Auto,
            adapter: None,
            threads: None,
            seed: 0,
            time_limit: None,
            max_memory: None,
            restarts: 1,
            min_confidence: 0.0,
            seeds: Vec::new(),
            init: Vec::new(),
            similarity: None,
            similarity_weight: 1.0,
            keep_soft: false,
        }
    }
}

/// The most edge pairs in one step of S-NWDA.
const MAX_BATCH: usize = 1 << 24;
/// More threads than this are a slip of the keyboard.
const MAX_THREADS: usize = 4096;

impl Settings {
    /// The first rule that the settings break by themselves. It begins with the setting's name.
    pub(crate) fn broken_rule(&self) -> Option<&'static str> {
        let within = |count: Option<usize>, most| count.is_none_or(|c| (1..=most).contains(&c));
        let rules = [
            (self.step.is_none_or(|c| (1e-9..=1e9).contains(&c)), "step must be from 1e-9 to 1e9"),
            (within(self.batch, MAX_BATCH), "batch must be from 1 to 16777216"),
            (within(self.threads, MAX_THREADS), "threads must be from 1 to 4096"),
            (self.restarts > 0, "restarts must be at least 1"),
            ((0.0..=1.0).contains(&self.min_confidence), "min-confidence must be from 0 to 1"),
            (
                (0.0..=1e12).contains(&self.similarity_weight),
                "similarity-weight must be from 0 to 1e12",
            ),
        ];
        rules.into_iter().find(|(holds, _)| !holds).map(|(_, rule)| rule)
    }

    /// Checks the settings, alone and against the two graphs.
    pub(crate) fn validate(&self, a: &Graph, b: &Graph) -> Result<()> {
        if a.vertex_count() == 0 || b.vertex_count() == 0 {
            return Err(Error::input("each graph needs at least one vertex"));
        }
        if let Some(rule) = self.broken_rule() {
            return Err(Error::input(rule));
        }
        if let Some(similarity) = &self.similarity {
            let given = (similarity.scores.rows(), similarity.columns);
            let needed = (a.vertex_count(), b.vertex_count());
            if given != needed {
                return Err(Error::input(format!(
                    "the similarity is {} x {}, but the graphs have {} and {} vertices",
                    given.0, given.1, needed.0, needed.1
                )));
            }
        }
        Ok(())
    }
}
