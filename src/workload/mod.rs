//! A synthetic job of any size, on which benchmarks time the kernels and whole solves.

mod sparse;

use ndarray::Array2;
use rand::RngExt;

pub use self::sparse::SparseWorkload;
use crate::backend::propagation::Links;
use crate::backend::{Device, Gradient, Projection, Sample, Shape, Step, Terms, Workspace};
use crate::control::Control;
use crate::error::Result;
use crate::graph::{Collection, Csr, Graph, perturb};
use crate::paper::sampler::Sampler;
use crate::random;

/// The edges with which a vertex joins the graph.
const ATTACHMENTS: usize = 4;
/// The shares of edges that B gains and loses. Without a loss, an exact search would find A in B.
const ADDED: f64 = 0.1;
const REMOVED: f64 = 0.03;

/// The vertices of a graph whose edit distance is sought.
const SMALL: usize = 20;
/// The most arcs of each graph between which messages pass: 16 million messages in all.
const LINKED_ARCS: usize = 4000;

/// A kind of step. Each ends with the dual map, one sweep and the blend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// That and nothing else.
    Projection,
    /// With [`Operation::EXTRA_SWEEPS`] more sweeps.
    Sweeps,
    /// After the annealing score.
    Likelihood,
    /// After the exact subgradient.
    Subgradient,
    /// After the sampled subgradient.
    Scatter,
    /// After a round of belief propagation among the vertices of highest degree.
    Messages,
}

impl Operation {
    /// The sweeps that set [`Operation::Sweeps`] apart from [`Operation::Projection`].
    pub const EXTRA_SWEEPS: u32 = 16;
    /// Every kind, with its name.
    pub const ALL: [(Self, &str); 6] = [
        (Self::Projection, "projection"),
        (Self::Sweeps, "sweeps"),
        (Self::Likelihood, "likelihood"),
        (Self::Subgradient, "subgradient"),
        (Self::Scatter, "scatter"),
        (Self::Messages, "messages"),
    ];
}

/// A graph with hubs, and a noisy copy of it.
pub struct Workload {
    /// Grown by preferential attachment.
    pub a: Graph,
    /// The same with some other edges, in another order.
    pub b: Graph,
    terms: Terms,
    samples: Vec<Sample>,
    unit: f32,
}

impl Workload {
    /// The job of `size` vertices, which must be at least 2. It is the same in every run.
    pub fn new(size: usize) -> Result<Self> {
        let rng = &mut random::stream(0, "workload");
        let a = with_hubs(size, rng)?;
        let b = perturb(&a, ADDED, REMOVED, 0)?.graph;

        let [(of_a, p), (of_b, q)] = [&a, &b].map(|graph| {
            let sorted = by_falling_degree(graph);
            let degrees = (0..size).map(|i| (sorted.degree(i) as f32).sqrt()).collect();
            (sorted, degrees)
        });
        let terms = Terms {
            channels: vec![(of_a, of_b)],
            inner: Vec::new(),
            factors: vec![(p, q)],
            bonus: Csr::empty(size),
        };
        let (samples, unit) = match Sampler::new(&terms, a.edge_count()).draw(rng) {
            Gradient::Sampled { samples, unit } => (samples.to_vec(), unit),
            _ => unreachable!("a sampler draws samples"),
        };
        Ok(Self { a, b, terms, samples, unit })
    }

    /// A workspace on `device` that is ready for [`Workload::run`].
    pub fn load<'a>(
        &self,
        device: &'a dyn Device,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Workspace + 'a>> {
        let size = self.a.vertex_count();
        let mut space = device.workspace(Shape { rows: size, columns: size }, 0.0, control)?;
        space.load(self.terms.clone(), self.samples.len())?;
        let (a, b) = &self.terms.channels[0];
        space.link(Links {
            a: hubs(a),
            b: hubs(b),
            gains: vec![size as f32],
            penalties: vec![0.0],
        })?;
        Ok(space)
    }

    /// Runs `steps` steps of one kind, and waits for them.
    pub fn run(&self, space: &mut dyn Workspace, kind: Operation, steps: usize) -> Result<()> {
        let gradient = match kind {
            Operation::Projection | Operation::Sweeps => None,
            Operation::Likelihood => {
                Some(Gradient::Likelihood { gain: self.a.vertex_count() as f32, crowding: 0.0 })
            }
            Operation::Messages => Some(Gradient::Messages { blend: 0.5 }),
            Operation::Subgradient => Some(Gradient::Exact),
            Operation::Scatter => {
                Some(Gradient::Sampled { samples: &self.samples, unit: self.unit })
            }
        };
        let sweeps = 1 + if kind == Operation::Sweeps { Operation::EXTRA_SWEEPS } else { 0 };
        // No sweep meets a negative tolerance, so all of them run.
        let projection = Projection { scale: 0.1, carry: 1.0, sweeps, tolerance: -1.0 };
        (0..steps).try_for_each(|_| space.step(&Step { gradient, projection, blend: 0.5 }))?;
        space.readings().map(drop)
    }

    /// The soft matrix after one step of each kind, by which to compare two devices.
    pub fn fingerprint(&self, device: &dyn Device) -> Result<Array2<f32>> {
        let control = Control::unlimited();
        let mut space = self.load(device, &control)?;
        Operation::ALL.iter().try_for_each(|&(kind, _)| self.run(&mut *space, kind, 1))?;
        Ok(space.into_soft()?.0)
    }
}

/// Unrelated graphs without labels, whose edit distances only runs of annealing can find.
pub fn small_graphs(count: usize) -> Result<Collection> {
    let (mut graphs, rng) = (Collection::undirected(), &mut random::stream(0, "workload"));
    for _ in 0..count {
        let graph = with_hubs(SMALL, rng)?;
        let edges = graph.edges().map(|(i, k, _)| (i, k, ""));
        graphs.push("", graph.names().iter().map(|name| (name, "")), edges)?;
    }
    Ok(graphs)
}

/// A graph grown by preferential attachment.
fn with_hubs(size: usize, rng: &mut random::Rng) -> Result<Graph> {
    let mut edges = vec![(0, 1, 1.0)];
    for vertex in 2..size {
        let older = edges.len();
        for _ in 0..ATTACHMENTS {
            let (i, k, _) = edges[rng.random_range(0..older)];
            edges.push((vertex, if rng.random() { i } else { k }, 1.0));
        }
    }
    Graph::undirected(size, edges)
}

/// The arcs among as many of the first vertices as [`LINKED_ARCS`] allows.
fn hubs(graph: &Csr) -> Csr<u32> {
    let mut later_ends: Vec<usize> = graph.entries().map(|(i, k, _)| i.max(k)).collect();
    later_ends.sort_unstable();
    let end = later_ends.get(LINKED_ARCS).copied().unwrap_or(graph.rows());
    let arcs = graph.entries().filter(|&(i, k, _)| i.max(k) < end);
    Csr::from_entries(graph.rows(), arcs.map(|(i, k, _)| (i as u32, k as u32, 0)), u32::max)
}

/// The adjacency matrix in the order in which a solve would hold it.
fn by_falling_degree(graph: &Graph) -> Csr {
    let mut order: Vec<u32> = (0..graph.vertex_count() as u32).collect();
    order.sort_by_cached_key(|&vertex| std::cmp::Reverse(graph.adjacency.degree(vertex as usize)));
    let place = crate::graph::invert(&order, order.len());
    graph.adjacency.map(|_, _, weight| weight as f32).select(&order, &place)
}
