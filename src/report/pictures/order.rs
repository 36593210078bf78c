//! An order of a soft matrix's rows and columns in which classes show as blocks on the diagonal.
//!
//! Each column stands where its partner's row does, so only the rows need ordering. They are
//! clustered by single linkage: first within the classes of A's colour refinement, which hold its
//! orbits, and then by the weight that one row puts on another's partner.

use crate::alignment::SoftMatrix;
use crate::graph::symmetry::colours;
use crate::graph::{Components, Graph, NONE, Side, invert};

/// The links that a row keeps, so that their number follows the vertices.
const LINKS_PER_ROW: usize = 4;
/// An entry below this share of its row's largest is background, and links nothing.
const FAINT: f32 = 0.05;

/// The vertices of A from the top down, and those of B from the left. Matched ones come first.
pub struct Order {
    pub rows: Vec<u32>,
    pub columns: Vec<u32>,
    /// For each matched place, the weight that its row puts both on its partner and on another's.
    pub shared: Vec<f32>,
}

impl Order {
    pub fn new(soft: &SoftMatrix, a: &Graph, partners: &[Option<usize>]) -> Self {
        let (size, width) = soft.shape();
        let partner = completed(soft, partners);
        let owner = invert(&partner, width);
        let links = links(soft, &owner);
        let mut rows = cluster(a, &links);
        rows.sort_by_cached_key(|&i| partner[i as usize] == NONE);

        let mut shared = vec![0.0; size];
        links.iter().rev().for_each(|link| shared[link.row as usize] = link.weight);
        let matched = rows.iter().map(|&i| i as usize).filter(|&i| partner[i] != NONE);
        let own = |i: usize| soft.row(i).find(|e| e.0 == partner[i] as usize).map_or(0.0, |e| e.1);
        let spare = (0..width as u32).filter(|&j| owner[j as usize] == NONE);
        Self {
            columns: matched.clone().map(|i| partner[i]).chain(spare).collect(),
            shared: matched.map(|i| shared[i].min(own(i))).collect(),
            rows,
        }
    }

    /// The first of the `length` matched places in a row that share the most weight.
    pub fn most_shared(&self, length: usize) -> usize {
        let sums = self.shared.windows(length).map(|window| window.iter().sum::<f32>());
        sums.enumerate().min_by(|x, y| y.1.total_cmp(&x.1)).map_or(0, |(first, _)| first)
    }
}

/// The matching, with the heaviest free column for each row that it left out as doubtful.
fn completed(soft: &SoftMatrix, partners: &[Option<usize>]) -> Vec<u32> {
    let mut taken = vec![false; soft.shape().1];
    partners.iter().flatten().for_each(|&j| taken[j] = true);
    let mut heaviest_free = |i: usize| {
        let (j, _) = soft.row(i).filter(|&(j, _)| !taken[j]).max_by(|x, y| x.1.total_cmp(&y.1))?;
        taken[j] = true;
        Some(j)
    };
    let chosen = partners.iter().enumerate().map(|(i, j)| j.or_else(|| heaviest_free(i)));
    chosen.map(|j| j.map_or(NONE, |j| j as u32)).collect()
}

/// The `weight` that `row` puts on the partner of the row `other`.
#[derive(Clone)]
struct Link {
    row: u32,
    other: u32,
    weight: f32,
}

/// The strongest links of every row, from the heaviest down.
fn links(soft: &SoftMatrix, owner: &[u32]) -> Vec<Link> {
    let heaviest_first = |x: &Link, y: &Link| y.weight.total_cmp(&x.weight);
    let (mut links, mut found) = (Vec::new(), Vec::new());
    for row in 0..soft.shape().0 as u32 {
        let entries = || soft.row(row as usize);
        let faint = FAINT * entries().fold(0.0, |largest, (_, weight)| weight.max(largest));
        entries().for_each(|(j, weight)| {
            if weight > faint && owner[j] != NONE && owner[j] != row {
                found.push(Link { row, other: owner[j], weight });
            }
        });
        if found.len() > LINKS_PER_ROW {
            found.select_nth_unstable_by(LINKS_PER_ROW, heaviest_first);
        }
        links.extend(found.drain(..).take(LINKS_PER_ROW));
    }
    links.sort_by(|x, y| y.weight.total_cmp(&x.weight));
    links
}

/// The vertices of `a`, with each cluster in one stretch and clusters with hubs first.
fn cluster(a: &Graph, links: &[Link]) -> Vec<u32> {
    let loops = a.loops.iter().map(|&weight| weight as f32).collect();
    let side = Side::new(a.adjacency.map(|_, _, weight| weight as f32), loops, a.directed);
    let colour = colours(&side, &vec![0; side.size()]);
    let mut by_rank: Vec<u32> = (0..side.size() as u32).collect();
    by_rank
        .sort_by_cached_key(|&i| (u32::MAX - side.degree(i as usize) as u32, colour[i as usize]));
    let rank = invert(&by_rank, by_rank.len());

    let alike = |pair: &[u32; 2]| colour[pair[0] as usize] == colour[pair[1] as usize];
    let linked = links.iter().map(|link| [link.row, link.other]);
    let neighbours = by_rank.windows(2).map(|pair| [pair[0], pair[1]]);
    let within_classes = linked.clone().chain(neighbours.clone()).filter(alike);
    let mut chains = Chains::new(side.size());
    for pair in within_classes.chain(linked).chain(neighbours) {
        chains.join(pair.map(|i| rank[i as usize] as usize));
    }
    chains.first().map(|rank| by_rank[rank]).collect()
}

/// Lists of `0..size` that are only ever joined end to end. Each begins with its smallest member.
struct Chains {
    members: Components,
    next: Vec<Option<usize>>,
    /// The last member of the list that each first member begins.
    last: Vec<usize>,
}

impl Chains {
    fn new(size: usize) -> Self {
        Self { members: Components::new(size), next: vec![None; size], last: (0..size).collect() }
    }

    fn join(&mut self, pair: [usize; 2]) {
        let [u, v] = pair.map(|member| self.members.root(member));
        let (front, back) = (u.min(v), u.max(v));
        if front != back {
            self.next[self.last[front]] = Some(back);
            self.last[front] = self.last[back];
            self.members.join(front, back);
        }
    }

    /// The list that begins with 0.
    fn first(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(0), |&member| self.next[member])
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::alignment::Soft;

    /// A cycle has one colour, so only the soft matrix can show these interleaved classes.
    #[test]
    fn rows_that_share_columns_form_a_block_even_where_unmatched() {
        let cycle = Graph::undirected(12, (0..12).map(|i| (i, (i + 1) % 12, 1.0))).unwrap();
        let in_block = |(i, j): (usize, usize)| i % 3 == (j + 1) % 3;
        let matrix = Array2::from_shape_fn((12, 12), |at| if in_block(at) { 0.25 } else { 0.0 });
        let partners: Vec<_> = (0..12).map(|i| (i > 3).then_some((i + 2) % 12)).collect();
        let order = Order::new(&SoftMatrix(Soft::Dense(matrix)), &cycle, &partners);
        assert_eq!((order.rows.len(), order.columns.len()), (12, 12));
        for (y, &i) in order.rows.iter().enumerate() {
            for (x, &j) in order.columns.iter().enumerate() {
                assert_eq!(in_block((i as usize, j as usize)), x / 4 == y / 4, "at {x}, {y}");
            }
        }
    }
}
