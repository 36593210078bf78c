//! Every triple of a knowledge graph, from both its ends.

use rustc_hash::FxHashMap;

use crate::graph::relations::Relations;

/// The arcs that the overall shares of the kinds may count for, beside those at a vertex.
pub const CONCENTRATIONS: [f32; 6] = [0.5, 2.0, 8.0, 32.0, 256.0, 1e6];

/// A triple, as one of its ends sees it.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub far: u32,
    /// Twice the relation, plus 1 if it runs towards the near end.
    pub kind: u32,
    /// The triples between two vertices share a weight of 1.
    pub weight: f32,
    /// The weight of all links, over that of this kind into the far end.
    pub rarity: f32,
}

#[derive(Debug)]
pub struct Triples {
    offsets: Vec<usize>,
    links: Vec<Link>,
    /// The weight of the links at each vertex, and the share of each kind in all.
    pub degrees: Vec<f32>,
    pub shares: Vec<f32>,
}

impl Triples {
    /// `place` has the solver's number for each of the caller's vertices.
    pub fn new(given: &Relations, place: &[u32]) -> Self {
        let ends = given.triples.iter().filter(|triple| triple[0] != triple[2]).flat_map(
            |&[head, relation, tail]| {
                let (head, tail) = (place[head as usize], place[tail as usize]);
                [[head, tail, 2 * relation], [tail, head, 2 * relation + 1]]
            },
        );
        let mut ends: Vec<[u32; 3]> = ends.collect();
        ends.sort_unstable();
        let (mut links, mut degrees) = (Vec::with_capacity(ends.len()), vec![0.0; place.len()]);
        let (mut shares, mut fans) =
            (vec![1e-6; 2 * given.names.len()], FxHashMap::<[u32; 2], f32>::default());
        for parallel in ends.chunk_by(|x, y| x[..2] == y[..2]) {
            let weight = (parallel.len() as f32).recip();
            degrees[parallel[0][0] as usize] += 1.0;
            for &[_, far, kind] in parallel {
                links.push(Link { far, kind, weight, rarity: 0.0 });
                shares[kind as usize] += weight;
                *fans.entry([far, kind]).or_default() += weight;
            }
        }
        let total = degrees.iter().sum::<f32>().max(1.0);
        shares.iter_mut().for_each(|share| *share /= total);
        // The chance of a link's kind at its far end, without so much of the link itself.
        let chance = |link: &Link, prior: f32, own: f32| {
            let fan = (fans[&[link.far, link.kind]] - own).max(0.0);
            (fan + prior * shares[link.kind as usize]) / (degrees[link.far as usize] - own + prior)
        };
        let nats = |prior: f32| {
            links.iter().map(|link| f64::from(chance(link, prior, 1.0).ln())).sum::<f64>()
        };
        let fits = CONCENTRATIONS.map(|prior| (nats(prior), prior));
        let prior = fits.into_iter().max_by(|x, y| x.0.total_cmp(&y.0)).map_or(1.0, |fit| fit.1);
        for link in &mut links {
            link.rarity = total / (degrees[link.far as usize] * chance(link, prior, 0.0));
        }
        let offsets =
            (0..=place.len() as u32).map(|v| ends.partition_point(|end| end[0] < v)).collect();
        Self { offsets, links, degrees, shares }
    }

    /// The links at a `vertex`.
    #[inline]
    pub fn of(&self, vertex: usize) -> &[Link] {
        &self.links[self.offsets[vertex]..self.offsets[vertex + 1]]
    }

    /// Those of them that lead to `far`.
    #[inline]
    pub fn between(&self, vertex: usize, far: usize) -> impl Iterator<Item = &Link> {
        let links = self.of(vertex);
        let first = links.partition_point(|link| (link.far as usize) < far);
        links[first..].iter().take_while(move |link| link.far as usize == far)
    }
}
