//! What a caller can set.

use std::time::Duration;

use rustc_hash::FxHashSet;

use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::knowledge::{Between, Features, Positions, Similarity};
use crate::options::{flag, named_options};
use crate::problem::places::earth::charts;

named_options! {
    /// The first stage, which makes a soft matching. A named method takes the paper's settings.
    Relax {
        /// None, unless [`Mode::Dense`] asks for a short NWDA run.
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
        /// The cheapest methods first, and costlier ones while the evidence is poor.
        Auto = "auto",
        /// Annealing alone.
        Anneal = "anneal",
        /// Frank-Wolfe steps on the non-convex relaxation.
        FrankWolfe = "fw",
        /// Harden the first stage's matrix as it is.
        None = "none",
        /// Belief propagation on pairs of arcs.
        Propagate = "propagate",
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
        /// A hardware GPU when the job is large enough, else the CPU.
        Auto = "auto",
        /// A GPU, or a software adapter. It never falls back to the CPU.
        Gpu = "gpu",
        /// The CPU.
        Cpu = "cpu",
    }
}

named_options! {
    /// What the matching is to maximise.
    Objective {
        /// The likelihood where the graphs turn out to be related, and the overlap where not.
        Auto = "auto",
        /// The number of true pairs to expect, under a fitted model of the noise.
        Likelihood = "likelihood",
        /// The sum over conserved edges of the product of the two weights.
        Overlap = "overlap",
        /// The sum over A's arcs of the smaller of the two weights.
        Min = "min",
        /// The symmetric substructure score.
        S3 = "s3",
    }
}

named_options! {
    /// What is known of the map between the frames of the positions.
    Frame {
        /// Nothing: the simplest map that fits is taken.
        Auto = "auto",
        /// Both graphs have the same coordinates.
        Same = "same",
        /// One is turned and shifted against the other, but neither scaled nor mirrored.
        Rigid = "rigid",
        /// Any map but a mirror image.
        Unmirrored = "unmirrored",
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
    /// What the largest similarity score is worth, in conserved edges of mean weight. Default:
    /// fitted for the likelihood, and else 1.
    pub similarity_weight: Option<f64>,
    /// Whether the result holds the soft matrix. Default: false.
    pub keep_soft: bool,
    /// What to maximise. Default: [`Objective::Auto`].
    pub objective: Objective,
    /// The features of A's vertices and of B's. Default: none.
    pub features: Option<(Features, Features)>,
    /// The type of each vertex of A and of B. Only like types are matched; a vertex without one
    /// may be matched to any. Default: none.
    pub types: Option<(Types, Types)>,
    /// Pairs `(vertex of A, vertex of B)`. A vertex of A that is listed may take only its listed
    /// partners. Default: none.
    pub allowed: Vec<(usize, usize)>,
    /// Pairs `(vertex of A, vertex of B)` that may not be matched. `None` stands for every vertex,
    /// and so says that the other has no partner. Default: none.
    pub forbid: Vec<(Option<usize>, Option<usize>)>,
    /// Where the vertices of A and of B lie. The map between the two frames is fitted. Default:
    /// the graphs' own, if both are maps or sets of points.
    pub positions: Option<(Positions, Positions)>,
    /// The maps to consider. Default: [`Frame::Auto`].
    pub frame: Frame,
    /// Further pairs of graphs on the vertices of A and of B. Default: none.
    pub layers: Vec<(Graph, Graph)>,
    /// The arcs between A and B, layer by layer. Default: none.
    pub between: Vec<Between>,
    /// The likeliest partners to list for each vertex in
    /// [`Alignment::candidates`](crate::Alignment::candidates). Default: 0.
    pub top: usize,
    /// Whether the names of the vertices and of the relations are no evidence. Labels still are.
    /// Default: false.
    pub ignore_names: bool,
    /// Whether the labels are no evidence either.
    pub(crate) ignore_labels: bool,
    /// For each vertex of B, the names that stand for its own. It may be empty.
    pub(crate) aliases: Vec<Vec<String>>,
    /// For each vertex of B, the nats by which it is likelier than most to have a partner. It may be empty.
    pub(crate) presence: Vec<f32>,
    /// Whether a soft matrix that is kept serves only a picture, so that it need not be filled in.
    pub(crate) sparse_soft: bool,
}

type Types = Vec<Option<String>>;

impl Default for Settings {
    fn default() -> Self {
        Self {
            ignore_names: false,
            ignore_labels: false,
            aliases: Vec::new(),
            presence: Vec::new(),
            sparse_soft: false,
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
            similarity_weight: None,
            keep_soft: false,
            objective: Objective::Auto,
            features: None,
            types: None,
            allowed: Vec::new(),
            forbid: Vec::new(),
            positions: None,
            frame: Frame::Auto,
            layers: Vec::new(),
            between: Vec::new(),
            top: 0,
        }
    }
}

/// The most edge pairs in one step of S-NWDA.
const MAX_BATCH: usize = 1 << 24;
/// More threads than this are a slip of the keyboard.
const MAX_THREADS: usize = 4096;
/// The most candidates for one vertex.
const MAX_TOP: usize = 1000;

impl Settings {
    /// The first rule that the settings break by themselves. It begins with the setting's name.
    pub(crate) fn broken_rule(&self) -> Option<&'static str> {
        let within = |count: Option<usize>, most| count.is_none_or(|c| (1..=most).contains(&c));
        let rules = [
            (self.step.is_none_or(|c| (1e-9..=1e9).contains(&c)), "step must be from 1e-9 to 1e9"),
            (within(self.batch, MAX_BATCH), "batch must be from 1 to 16777216"),
            (within(self.threads, MAX_THREADS), "threads must be from 1 to 4096"),
            (self.top <= MAX_TOP, "top must be at most 1000"),
            (self.restarts > 0, "restarts must be at least 1"),
            ((0.0..=1.0).contains(&self.min_confidence), "min-confidence must be from 0 to 1"),
            (
                self.similarity_weight.is_none_or(|weight| (0.0..=1e12).contains(&weight)),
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
        let needed = (a.vertex_count(), b.vertex_count());
        if let Some((what, given)) = self.sizes().find(|(_, given)| *given != needed) {
            return Err(Error::input(format!(
                "{what} {} x {}, but the graphs have {} and {} vertices",
                given.0, given.1, needed.0, needed.1
            )));
        }
        if let Some(difference) = self.features.as_ref().and_then(|(a, b)| a.first_difference(b)) {
            return Err(Error::input(format!(
                "the features are unlike: {difference}; give both graphs the same columns"
            )));
        }
        if let Some((i, j)) = self.allowed.iter().find(|&&(i, j)| i >= needed.0 || j >= needed.1) {
            return Err(Error::input(format!(
                "allowed: the pair ({i}, {j}) is outside graphs of {} and {} vertices",
                needed.0, needed.1
            )));
        }
        self.validate_positions(self.positions_of(a, b))?;
        self.validate_forbid(a, b)
    }

    /// Where the vertices of `a` and of `b` lie.
    pub(crate) fn positions_of<'a>(
        &'a self,
        a: &'a Graph,
        b: &'a Graph,
    ) -> Option<[&'a Positions; 2]> {
        let given = self.positions.as_ref().map(|(here, there)| (here, there));
        given.or(a.positions.as_ref().zip(b.positions.as_ref())).map(Into::into)
    }

    fn validate_positions(&self, positions: Option<[&Positions; 2]>) -> Result<()> {
        let frame = flag(&format!("--frame {}", self.frame));
        let is_mixed = |both| charts(both).iter().flatten().count() == 1;
        Err(Error::input(match positions {
            None if self.frame != Frame::Auto => {
                format!(
                    "{frame} needs positions; give {} or {}",
                    flag("--positions"),
                    flag("--points")
                )
            }
            Some([here, there]) if here.dimensions != there.dimensions => format!(
                "the positions have {} coordinates in A and {} in B; give both the same number",
                here.dimensions, there.dimensions
            ),
            Some(both) if self.frame == Frame::Same && is_mixed(both) => format!(
                "only one graph has longitudes and latitudes, so the frames differ; leave out {frame}"
            ),
            _ => return Ok(()),
        }))
    }

    fn validate_forbid(&self, a: &Graph, b: &Graph) -> Result<()> {
        let (rows, columns) = (a.vertex_count(), b.vertex_count());
        for &(i, j) in &self.forbid {
            if i.is_none() && j.is_none() {
                return Err(Error::input("forbid: a pair must name at least one vertex"));
            } else if i.is_some_and(|i| i >= rows) || j.is_some_and(|j| j >= columns) {
                let [i, j] = [i, j].map(|end| end.map_or("*".into(), |end| end.to_string()));
                return Err(Error::input(format!(
                    "forbid: the pair ({i}, {j}) is outside graphs of {rows} and {columns} vertices"
                )));
            }
        }
        let forbidden: FxHashSet<_> = self.forbid.iter().copied().collect();
        let is_forbidden = |&&(i, j): &&(usize, usize)| {
            let rules = [(Some(i), Some(j)), (Some(i), None), (None, Some(j))];
            i < rows && j < columns && rules.iter().any(|rule| forbidden.contains(rule))
        };
        self.seeds.iter().find(is_forbidden).map_or(Ok(()), |&(i, j)| {
            Err(Error::input(format!(
                "the pair {:?} and {:?} is both a seed and forbidden; leave it out of one of them",
                a.names[i], b.names[j]
            )))
        })
    }

    /// The numbers of vertices for which each further input was made.
    fn sizes(&self) -> impl Iterator<Item = (&'static str, (usize, usize))> {
        let similarity = self.similarity.iter().map(|s| (s.scores.rows(), s.columns));
        let features = self.features.iter().map(|(a, b)| (a.vertices, b.vertices));
        let types = self.types.iter().map(|(a, b)| (a.len(), b.len()));
        let positions = self.positions.iter().map(|(a, b)| (a.vertices(), b.vertices()));
        let layers = self.layers.iter().map(|(a, b)| (a.vertex_count(), b.vertex_count()));
        let between = self.between.iter().map(|arcs| (arcs.ab.rows(), arcs.ba.rows()));
        (similarity.map(|size| ("the similarity is", size)))
            .chain(features.map(|size| ("the features are for", size)))
            .chain(types.map(|size| ("the types are for", size)))
            .chain(positions.map(|size| ("the positions are for", size)))
            .chain(layers.map(|size| ("a layer is for", size)))
            .chain(between.map(|size| ("the arcs between the graphs are for", size)))
    }
}
