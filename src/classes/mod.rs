//! Invariance classes: the vertices that the structure of a graph cannot tell apart.

mod combined;
#[cfg(test)]
mod tests;

use std::time::Instant;

use self::combined::combined;
use crate::alignment::Alignment;
use crate::assign;
use crate::control::{Control, Observer, Status, Unobserved};
use crate::error::{ErrorKind, Result};
use crate::graph::symmetry::{Orbits, colours, orbits};
use crate::graph::{Csr, Graph, NONE, Side, invert};
use crate::settings::{Mode, Refine, Relax, Settings};
use crate::solve::align_with;

/// The steps of NWDA behind the proposals. More would let round-off part the rows of one class.
const PROPOSAL_STEPS: usize = 10;
/// The largest graph that is relaxed. Beyond it, the soft matrix costs far more than the search.
const MOST_VERTICES: usize = 1000;
/// The same for its edges, with whose square a step of NWDA grows.
const MOST_EDGES: usize = 5000;
/// Rows of the soft matrix, each of sum 1, are close if they differ by less than this in all.
const CLOSE: f32 = 0.01;

/// The invariance class of one vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Class {
    /// Within a graph, vertices share an id only if verified automorphisms exchange them.
    pub id: usize,
    /// Whether the class is known to be a whole orbit. If not, an orbit may hold several classes.
    pub confirmed: bool,
}

/// The result of [`classes`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Classes {
    /// The class of each vertex of A. Ids count from 0, in order of first appearance.
    pub a: Vec<Class>,
    /// The class of each vertex of B. Empty if there is no B.
    pub b: Vec<Class>,
    /// Whether the work was cut short.
    pub status: Status,
    /// Reasons to distrust the matching that paired the classes, in sentences for people.
    pub warnings: Vec<String>,
}

/// Finds the orbits of the automorphisms of `a`, and of `b`. Weights, direction and loops count,
/// and so do the layers, types and features in `settings`.
///
/// Two graphs are also aligned under `settings`, and classes that the matching pairs share an id.
///
/// ```
/// use softmatch::{Graph, Settings, classes};
///
/// let path = Graph::undirected(3, [(0, 1, 1.0), (1, 2, 1.0)])?;
/// let found = classes(&path, None, &Settings::default())?;
/// assert_eq!(found.a.iter().map(|class| class.id).collect::<Vec<_>>(), [0, 1, 0]);
/// # Ok::<(), softmatch::Error>(())
/// ```
///
/// # Errors
/// As for [`align`](crate::align).
pub fn classes(a: &Graph, b: Option<&Graph>, settings: &Settings) -> Result<Classes> {
    classes_with(a, b, settings, &Unobserved)
}

/// [`classes`], with an observer that sees the progress and may cancel.
///
/// # Errors
/// As for [`classes`]. Cancelling is no error: see [`Classes::status`].
pub fn classes_with(
    a: &Graph,
    b: Option<&Graph>,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Classes> {
    settings.validate(a, b.unwrap_or(a))?;
    let control = Control::new(observer, settings.time_limit);
    let task = Task { settings, observer, control, start: Instant::now() };
    let (of_a, count) = numbered(&task.orbits(a, 0)?, Vec::new(), 0);
    let (mut of_b, mut warnings) = (Vec::new(), Vec::new());
    if let Some(b) = b {
        let orbits = task.orbits(b, 1)?;
        let alignment = task.align(a, b, Settings { keep_soft: false, ..settings.clone() })?;
        (of_b, _) = numbered(&orbits, paired_ids(&of_a, &orbits, &alignment), count);
        warnings = alignment.warnings;
    }
    Ok(Classes { a: of_a, b: of_b, status: task.control.status(), warnings })
}

/// The solves and searches of one call, which share a time limit.
struct Task<'a> {
    settings: &'a Settings,
    observer: &'a dyn Observer,
    control: Control<'a>,
    start: Instant,
}

impl Task<'_> {
    fn orbits(&self, graph: &Graph, side: usize) -> Result<Orbits> {
        let combined = combined(graph, side, self.settings);
        let graph = combined.as_ref().unwrap_or(graph);
        let side = exact_side(graph);
        let proposals = match self.relaxation(graph) {
            Err(error) if error.kind() == ErrorKind::TooLarge => Vec::new(),
            soft => soft?.map_or_else(Vec::new, |soft| proposals(&side, &soft)),
        };
        self.control.report("orbits", 0.0);
        Ok(orbits(&side, &proposals, &self.control))
    }

    /// The soft matrix of the L-relaxation of `graph` against itself, if the graph is small.
    fn relaxation(&self, graph: &Graph) -> Result<Option<Vec<f32>>> {
        if graph.vertex_count() > MOST_VERTICES || graph.edge_count() > MOST_EDGES {
            return Ok(None);
        }
        // What the caller knows about a pair of graphs says nothing about one graph's symmetry.
        let settings = Settings {
            relax: Relax::Nwda,
            refine: Refine::None,
            mode: Mode::Dense,
            iters: Some(PROPOSAL_STEPS),
            keep_soft: true,
            restarts: 1,
            seeds: Vec::new(),
            init: Vec::new(),
            similarity: None,
            features: None,
            types: None,
            allowed: Vec::new(),
            forbid: Vec::new(),
            positions: None,
            layers: Vec::new(),
            between: Vec::new(),
            ..self.settings.clone()
        };
        let soft = self.align(graph, graph, settings)?.soft;
        Ok(soft.and_then(|soft| soft.as_dense().map(<[f32]>::to_vec)))
    }

    fn align(&self, a: &Graph, b: &Graph, settings: Settings) -> Result<Alignment> {
        let time_limit =
            settings.time_limit.map(|limit| limit.saturating_sub(self.start.elapsed()));
        // Classes are those of the structure, which texts would split.
        let settings = Settings { time_limit, ignore_names: true, ignore_labels: true, ..settings };
        let alignment = align_with(a, b, &settings, self.observer)?;
        if alignment.status != Status::Finished {
            // Asking makes our own control record why.
            self.control.should_stop();
        }
        Ok(alignment)
    }
}

/// `graph` with a different f32 for each different weight, however close two weights are.
fn exact_side(graph: &Graph) -> Side {
    let weights = graph.entries().map(|(.., weight)| weight);
    let mut distinct: Vec<f64> =
        weights.filter(|&weight| weight != 1.0).chain([0.0, 1.0]).collect();
    distinct.sort_unstable_by(f64::total_cmp);
    distinct.dedup();
    let label = |weight: f64| {
        let rank = distinct.partition_point(|&other| other < weight);
        f32::from_bits(f32::MIN_POSITIVE.to_bits() + rank as u32)
    };
    let loops = graph.loops.iter().map(|&weight| label(weight)).collect();
    Side::new(graph.adjacency.map(|_, _, weight| label(weight)), loops, graph.directed)
}

/// Pairs each vertex with the first of its colour whose row of `soft` is close to its own.
fn proposals(side: &Side, soft: &[f32]) -> Vec<[u32; 2]> {
    let size = side.size();
    let row = |vertex: u32| &soft[vertex as usize * size..][..size];
    let close = |u, v| row(u).iter().zip(row(v)).map(|(x, y)| (x - y).abs()).sum::<f32>() < CLOSE;
    let mut leaders = vec![Vec::new(); size];
    let mut pairs = Vec::new();
    for (vertex, colour) in (0..).zip(colours(side, &vec![0; size])) {
        let leaders = &mut leaders[colour as usize];
        match leaders.iter().find(|&&leader| close(leader, vertex)) {
            Some(&leader) => pairs.push([leader, vertex]),
            None => leaders.push(vertex),
        }
    }
    pairs
}

/// At the first vertex of each class of B, the id of its class in A, or [`NONE`].
///
/// Noise can spread one class over several, so classes pair off to agree with the most matches.
fn paired_ids(of_a: &[Class], of_b: &Orbits, alignment: &Alignment) -> Vec<u32> {
    let pairs = alignment.pairs();
    let votes = pairs.iter().map(|&(i, j)| (of_a[i].id as u32, of_b.first[j], 1.0));
    let votes = Csr::from_entries(of_a.len(), votes, |x, y| x + y);
    invert(&assign::sparse(&votes, of_b.first.len(), &Control::unlimited()), of_b.first.len())
}

/// Gives each orbit the id that `ids` holds for it, or else the next one. Returns the next unused.
fn numbered(orbits: &Orbits, mut ids: Vec<u32>, mut next: u32) -> (Vec<Class>, u32) {
    ids.resize(orbits.first.len(), NONE);
    let class = |(&first, &confirmed): (&u32, &bool)| {
        let id = &mut ids[first as usize];
        if *id == NONE {
            (*id, next) = (next, next + 1);
        }
        Class { id: *id as usize, confirmed }
    };
    (orbits.first.iter().zip(&orbits.settled).map(class).collect(), next)
}
