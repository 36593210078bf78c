//! Many graphs at once: which vertices of all of them are the same.
//!
//! The vertices are sorted into *groups*, with at most one vertex of each graph. The groups of some
//! graphs, with the edges that those graphs have between them, are their *template*. Each graph is
//! aligned to the template of the others, by the solver of [`align`](crate::align). Graphs that turn
//! out to be related are a *family*, and only a family shares a template.

mod groups;
mod mirror;
mod network;
mod order;
mod schedule;
mod step;
mod template;

pub use self::network::{Network, line_up_features};
use crate::control::{Observer, Status, Unobserved};
use crate::error::Result;
use crate::graph::Graph;
use crate::settings::Settings;

/// The vertices of many graphs, sorted into groups that stand for one vertex each.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Joined {
    /// For each graph, the group of each vertex. Groups count from 0 in order of first appearance.
    /// A group holds at most one vertex of each graph.
    pub groups: Vec<Vec<usize>>,
    /// For each graph, the estimated chance that each vertex belongs with the rest of its group.
    /// For a vertex that is alone, it is the chance that no other graph has it; in an unrelated
    /// graph nothing tells that, and it is 0.
    pub confidence: Vec<Vec<f64>>,
    /// The graph of the groups, named by their numbers from 1. An edge's weight is the share of the
    /// graphs that have it.
    pub template: Graph,
    /// The graphs that have no more in common with most of the others than chance explains.
    pub unrelated: Vec<usize>,
    /// Whether the work was cut short.
    pub status: Status,
    /// Choices that were made for the caller, in sentences for people. Graphs count from 1 there.
    pub notes: Vec<String>,
    /// Reasons to distrust the groups, likewise.
    pub warnings: Vec<String>,
    pub(crate) cost: Cost,
}

/// What a join took.
#[derive(Clone, Debug, Default)]
pub struct Cost {
    /// The times that a graph was aligned to a template.
    pub alignments: usize,
    /// The adapter that ran the kernels of any of them.
    pub adapter: Option<String>,
    pub threads: usize,
}

impl Joined {
    /// For each group, its vertex in each graph.
    pub fn members(&self) -> Vec<Vec<Option<usize>>> {
        let mut members = vec![vec![None; self.groups.len()]; self.template.vertex_count()];
        for (graph, groups) in self.groups.iter().enumerate() {
            for (vertex, &group) in groups.iter().enumerate() {
                members[group][graph] = Some(vertex);
            }
        }
        members
    }
}

/// Finds which vertices of two or more networks are the same.
///
/// Each of `seeds` is a known group, with a vertex or a gap for each network. The order of the
/// networks does not matter. The `settings` govern each alignment, but the limits of time and memory
/// hold for the whole, and what describes one pair (seeds, features, layers) must be left unset.
///
/// ```
/// use softmatch::{Graph, Network, Settings, join};
///
/// let path = |[u, v, w]: [usize; 3]| Graph::undirected(3, [(u, v, 1.0), (v, w, 5.0)]);
/// let networks = [path([0, 1, 2])?, path([2, 0, 1])?, path([1, 2, 0])?].map(Network::from);
/// let seeds = [vec![Some(0), Some(2), Some(1)]];
///
/// let joined = join(&networks, &seeds, &Settings::default())?;
/// assert_eq!(joined.groups, [[0, 1, 2], [1, 2, 0], [2, 0, 1]]);
/// # Ok::<(), softmatch::Error>(())
/// ```
///
/// # Errors
/// If the networks are not described alike, the seeds contradict each other or the types, or for
/// the reasons of [`align`](crate::align).
pub fn join(
    networks: &[Network],
    seeds: &[Vec<Option<usize>>],
    settings: &Settings,
) -> Result<Joined> {
    join_with(networks, seeds, settings, &Unobserved)
}

/// [`join`], with an observer that sees the progress and may cancel.
///
/// # Errors
/// As for [`join`]. Cancelling is no error: see [`Joined::status`].
pub fn join_with(
    networks: &[Network],
    seeds: &[Vec<Option<usize>>],
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Joined> {
    network::validate(networks)?;
    let groups = groups::Groups::new(networks, seeds)?;
    schedule::run(groups, step::Solver::new(networks, settings, observer)?)
}
