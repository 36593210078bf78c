//! The nearest graphs to each, without solving most pairs.
//!
//! A graph's candidates are tried in the order of a rough bound, until that reaches the distance of the
//! last neighbour so far. That distance is also the cutoff for the pairs that are tried, which mostly
//! ends their search at its first bound. Many graphs take their turns together, to make up a batch.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::Distance;
use super::batch::{Batcher, Job, Request};
use crate::error::Result;

/// The graphs that take their turns together: at first, and at most.
const TOGETHER: [usize; 2] = [16, 1024];
/// The most candidates that they hold.
const CANDIDATES: usize = 1 << 22;

/// The search for one graph's neighbours.
struct Query {
    graph: usize,
    /// The bits of each one's bound, which order as the bound does, and its place.
    candidates: BinaryHeap<Reverse<(u64, usize)>>,
    tried: usize,
    /// From the nearest on.
    found: Vec<Distance>,
}

impl Query {
    fn new(job: &Job<'_>, graph: usize, skips_itself: bool) -> Self {
        let others = (0..job.sides[1].len()).filter(|&other| !skips_itself || other != graph);
        let candidates =
            others.map(|other| Reverse((job.rough_bound(graph, other).abs().to_bits(), other)));
        Self { graph, candidates: candidates.collect(), tried: 0, found: Vec::new() }
    }

    /// The next candidate, unless none can be among the `count` nearest.
    fn next(&self, count: usize) -> Option<Request> {
        let &Reverse((bound, b)) = self.candidates.peek()?;
        let last = self.found.get(count - 1).map(|last| last.distance);
        let request = Request { a: self.graph, b, cutoff: last.unwrap_or(f64::INFINITY) };
        last.is_none_or(|last| f64::from_bits(bound) < last).then_some(request)
    }

    /// The pairs of one turn. Turns grow with those before them, so that few are tried in vain.
    fn turn(&mut self, count: usize) -> Vec<Request> {
        let most = count.saturating_sub(self.tried).max(self.tried / 4).max(1);
        let next = || self.next(count).inspect(|_| _ = self.candidates.pop());
        let requests: Vec<_> = std::iter::from_fn(next).take(most).collect();
        self.tried += requests.len();
        requests
    }

    fn take(&mut self, distance: Distance, count: usize) {
        let place = self.found.partition_point(|known| known.distance <= distance.distance);
        self.found.insert(place, distance);
        self.found.truncate(count);
    }
}

/// Sends the `count` nearest of each graph in order. After a stop, graphs that were not done are missing.
pub fn find(
    batcher: &mut Batcher<'_>,
    count: usize,
    skips_itself: bool,
    send: &dyn Fn(Vec<Distance>),
) -> Result<()> {
    let (job, mut first, mut together) = (batcher.job, 0, TOGETHER[0]);
    let [graphs, others] = job.sides.map(<[_]>::len);
    while first < graphs && !job.control.should_stop() {
        let end = graphs.min(first + together.min(CANDIDATES / others.max(1)).max(1));
        let query = |graph| Query::new(&job, graph, skips_itself);
        let mut queries: Vec<Query> = (first..end).into_par_iter().map(query).collect();
        let mut is_done = vec![false; queries.len()];
        while is_done.contains(&false) && !job.control.should_stop() {
            let requests: Vec<_> = queries.iter_mut().flat_map(|query| query.turn(count)).collect();
            batcher.solve(requests.into_iter(), None, |batch| {
                batch.into_iter().for_each(|found| queries[found.a - first].take(found, count));
            })?;
            if !job.control.should_stop() {
                is_done = queries.iter().map(|query| query.next(count).is_none()).collect();
            }
            let done = first + is_done.iter().filter(|&&is_done| is_done).count();
            job.control.report("nearest", done as f64 / graphs as f64);
        }
        let done = queries.into_iter().zip(is_done).filter(|(_, is_done)| *is_done);
        send(done.flat_map(|(query, _)| query.found).collect());
        (first, together) = (end, TOGETHER[1].min(2 * together));
    }
    Ok(())
}
