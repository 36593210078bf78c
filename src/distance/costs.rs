//! What edits cost, and the whole numbers in which the searches count what a matching saves.
//!
//! Deleting one graph and inserting the other costs a fixed sum. Each pair of vertices in a matching
//! saves a part of it, and so does each edge that the matching conserves: their *gains*.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::options::flag;

/// The most that a matching may gain, in ticks. It leaves room for the searches' sums in an `i32`.
const MOST_TICKS: f64 = (1 << 25) as f64;
/// Costs that differ by less than this share count as equal.
const ROUND_OFF: f64 = 1e-9;

/// The cost of each edit. None is negative, and `f64::INFINITY` forbids an edit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Costs {
    /// To insert or delete a vertex. Its edges are paid for apart.
    pub vertex: f64,
    /// To change the label of a vertex.
    pub relabel_vertex: f64,
    /// To insert or delete an edge.
    pub edge: f64,
    /// To change the label of an edge.
    pub relabel_edge: f64,
}

/// Every edit costs 1.
impl Default for Costs {
    fn default() -> Self {
        [1.0; 4].into()
    }
}

/// In the order of the fields.
impl From<[f64; 4]> for Costs {
    fn from([vertex, relabel_vertex, edge, relabel_edge]: [f64; 4]) -> Self {
        Self { vertex, relabel_vertex, edge, relabel_edge }
    }
}

/// Four numbers between commas, in the order of the fields, such as `1,inf,1,inf`.
impl FromStr for Costs {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|x| x.trim().parse().ok()).collect();
        let four = numbers.and_then(|numbers| <[f64; 4]>::try_from(numbers).ok());
        four.map(Self::from).ok_or_else(|| {
            Error::input(
                "give four numbers, such as 1,1,1,1: to insert or delete a vertex, to relabel one, \
                 and the same for an edge",
            )
        })
    }
}

/// How many vertices, or edges, two graphs have together, and how many pairs of them a matching makes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Count {
    pub all: usize,
    pub matched: usize,
    /// The pairs whose labels are equal.
    pub alike: usize,
}

/// What a pair of vertices, or of edges, gains if their labels differ and if they are equal.
#[derive(Clone, Copy, Debug)]
pub struct Gain {
    pub unlike: i32,
    pub alike: i32,
}

impl Gain {
    #[inline]
    pub fn of(self, are_alike: bool) -> i32 {
        if are_alike { self.alike } else { self.unlike }
    }

    pub fn sum(self, count: Count) -> i64 {
        i64::from(self.alike) * count.alike as i64
            + i64::from(self.unlike) * (count.matched - count.alike) as i64
    }
}

/// The gains for one pair of graphs. Where ticks cannot give them exactly they are rounded up, so a
/// bound on the gain always gives a bound on the distance.
#[derive(Clone, Copy, Debug)]
pub struct Gains {
    /// Only a pair of unlike vertices can gain less than nothing.
    pub vertex: Gain,
    pub edge: Gain,
    tick: f64,
    /// The cost of the empty matching.
    whole: f64,
    /// Only a forbidden edit makes a matching cost this much.
    forbidden: f64,
    /// What every matching that counts costs beyond that.
    aside: f64,
}

impl Costs {
    fn all(self) -> [f64; 4] {
        [self.vertex, self.relabel_vertex, self.edge, self.relabel_edge]
    }

    pub(crate) fn validate(self) -> Result<()> {
        let edits = [
            "inserting or deleting a vertex",
            "relabelling a vertex",
            "inserting or deleting an edge",
            "relabelling an edge",
        ];
        let is_valid =
            |cost: f64| cost == 0.0 || cost == f64::INFINITY || (1e-100..1e100).contains(&cost);
        let Some((cost, edit)) =
            self.all().into_iter().zip(edits).find(|(cost, _)| !is_valid(*cost))
        else {
            return Ok(());
        };
        let fault = if cost < 0.0 { format!("negative ({cost})") } else { format!("{cost:e}") };
        Err(Error::input(format!(
            "{}: the cost of {edit} is {fault}; give 0, a number from 1e-100 to 1e100, or inf to \
             forbid the edit",
            flag("--costs")
        )))
    }

    /// The cost of the edits that a matching with these counts stands for.
    pub(crate) fn of(self, vertices: Count, edges: Count) -> f64 {
        times(self.vertex, vertices.all - 2 * vertices.matched)
            + times(self.relabel_vertex, vertices.matched - vertices.alike)
            + times(self.edge, edges.all - 2 * edges.matched)
            + times(self.relabel_edge.min(2.0 * self.edge), edges.matched - edges.alike)
    }

    /// The least cost of a matching that has at most these counts.
    pub(crate) fn at_least(self, vertices: Count, edges: Count) -> f64 {
        let only_alike = Count { matched: vertices.alike, ..vertices };
        self.of(vertices, edges).min(self.of(only_alike, edges))
    }
}

/// A forbidden edit that is never made costs nothing.
fn times(cost: f64, count: usize) -> f64 {
    if count == 0 { 0.0 } else { cost * count as f64 }
}

/// Costs, with the largest number of which all their gains are multiples.
#[derive(Clone, Copy, Debug)]
pub struct Tariff {
    pub costs: Costs,
    grain: f64,
}

impl Tariff {
    pub fn new(costs: Costs) -> Self {
        let Costs { vertex, relabel_vertex, edge, relabel_edge } = costs;
        let steps = [2.0 * vertex, relabel_vertex, 2.0 * edge, relabel_edge.min(2.0 * edge)];
        let steps = steps.into_iter().filter(|step| step.is_normal());
        let least = ROUND_OFF * steps.clone().fold(f64::MAX, f64::min);
        let common = |mut larger: f64, mut smaller: f64| {
            while smaller > least {
                let rest = larger % smaller;
                (larger, smaller) = (smaller, rest.min(smaller - rest));
            }
            larger
        };
        Self { costs, grain: steps.reduce(common).unwrap_or(1.0) }
    }

    /// The gains for two graphs whose matchings have at most these counts, and may cost a finite sum.
    pub fn gains(self, vertices: Count, edges: Count) -> Gains {
        let Costs { mut vertex, relabel_vertex, mut edge, relabel_edge } = self.costs;
        let finite = |cost: f64| if cost.is_finite() { cost } else { 0.0 };
        // Where the best matching has as many pairs as it can, the number of vertices without a partner
        // is known. Their cost is set aside, so that a huge one does not drown the others.
        let (mut aside, mut unmatched) = (0.0, vertices.all - 2 * vertices.matched);
        if relabel_vertex.is_infinite() || relabel_vertex < 2.0 * vertex {
            if relabel_vertex.is_infinite() {
                unmatched = vertices.all - 2 * vertices.alike;
            }
            let enough = finite(relabel_vertex) / 2.0;
            (aside, vertex) = (times(vertex - enough, unmatched), enough);
        }
        let mut forbidden = f64::INFINITY;
        if edge.is_infinite() {
            forbidden = (2.0 * vertex + finite(relabel_vertex)) * vertices.all as f64
                + finite(relabel_edge) * edges.matched as f64
                + self.grain;
            edge = forbidden;
        }
        let most = 2.0 * (vertex * vertices.matched as f64 + edge * edges.matched as f64);
        let tick = self.grain.max(most.max(2.0 * edge).max(2.0 * vertex) / MOST_TICKS);
        let ticks = |gain: f64| (gain / tick - 1e-6).ceil() as i32;
        let edge_gain =
            Gain { unlike: ticks(2.0 * edge - relabel_edge).max(0), alike: ticks(2.0 * edge) };
        // All the edges together cannot repay this, so a dearer relabelling changes nothing.
        let hopeless = -edge_gain.alike * edges.matched as i32 - 1;
        let unlike = ticks(2.0 * vertex - relabel_vertex).max(hopeless);
        Gains {
            vertex: Gain { unlike, alike: ticks(2.0 * vertex) },
            edge: edge_gain,
            tick,
            whole: vertex * vertices.all as f64 + edge * edges.all as f64,
            forbidden,
            aside,
        }
    }
}

impl Gains {
    /// The least cost of a matching that gains at most `gain`.
    pub fn least_cost(&self, gain: i32) -> f64 {
        let cost = (self.whole - self.tick * f64::from(gain)).max(0.0);
        if cost >= self.forbidden * (1.0 - ROUND_OFF) { f64::INFINITY } else { cost + self.aside }
    }

    /// A gain that every matching exceeds whose cost is below `cost`.
    pub fn floor(&self, cost: f64) -> i32 {
        let gain = self.whole - (cost - self.aside).min(self.forbidden);
        (gain / self.tick + 1e-6).floor().clamp(-1.0, 2.0 * MOST_TICKS) as i32
    }
}
