//! The state of a join: the group of every vertex.
//!
//! The vertices of a seed never part, so they move from group to group as one.

use rustc_hash::FxHashMap;

use super::Network;
use crate::error::{Error, Result};
use crate::graph::{cells, merged_groups};

/// A graph, and one of its vertices.
pub type Vertex = (usize, usize);

/// What is known of one vertex.
#[derive(Clone, Copy)]
pub struct Member {
    /// A label that is never used for another group.
    pub group: usize,
    /// The chance that it belongs with the rest of the group, and that no other graph has it.
    pub chance: f32,
    pub absent: f32,
    seed: Option<u32>,
}

pub struct Groups<'a> {
    pub networks: &'a [Network],
    /// By graph and vertex.
    pub members: Vec<Vec<Member>>,
    /// For each graph, its vertex in each group that has one.
    occupants: Vec<FxHashMap<usize, u32>>,
    /// The vertices of each seed that has two or more.
    pub seeds: Vec<Vec<Vertex>>,
    labels: usize,
}

impl<'a> Groups<'a> {
    /// A group for each of the `seeds`, and one for each other vertex.
    pub fn new(networks: &'a [Network], seeds: &[Vec<Option<usize>>]) -> Result<Self> {
        let (members, occupants, no_seeds) = Default::default();
        let mut groups = Self { networks, members, occupants, seeds: no_seeds, labels: 0 };
        for network in networks {
            let labels = groups.labels..groups.labels + network.graph.vertex_count();
            let alone = |group| Member { group, chance: 0.0, absent: 0.0, seed: None };
            groups.labels = labels.end;
            groups.members.push(labels.clone().map(alone).collect());
            groups.occupants.push(labels.zip(0..).collect());
        }
        let graphs: Vec<_> = networks.iter().map(|network| &network.graph).collect();
        for seed in merged_groups(&graphs, seeds, |at| format!("seed {}", at + 1))? {
            groups.plant(cells(&seed).collect())?;
        }
        Ok(groups)
    }

    fn plant(&mut self, seed: Vec<Vertex>) -> Result<()> {
        if let Some([one, other]) = self.unlike_types(seed.iter().copied()) {
            let (one, other) = (self.name(one), self.name(other));
            return Err(Error::input(format!(
                "a seed holds {one} and {other}, whose types differ; correct the seed or a type"
            )));
        }
        for &(g, v) in &seed {
            self.members[g][v].seed = Some(self.seeds.len() as u32);
        }
        let first = seed[0];
        self.seeds.push(seed);
        self.isolate(first);
        Ok(())
    }

    fn name(&self, (g, v): Vertex) -> String {
        format!("{:?} of graph {}", self.networks[g].graph.names[v], g + 1)
    }

    fn unlike_types(&self, vertices: impl Iterator<Item = Vertex>) -> Option<[Vertex; 2]> {
        let mut typed = vertices.filter_map(|(g, v)| Some(((g, v), self.networks[g].type_of(v)?)));
        let first = typed.next()?;
        typed.find(|other| other.1 != first.1).map(|other| [first.0, other.0])
    }

    /// The vertices of the seed of `vertex`, or none.
    pub fn seed_of(&self, (g, v): Vertex) -> &[Vertex] {
        self.members[g][v].seed.map_or(&[], |seed| &self.seeds[seed as usize])
    }

    /// The vertices that move with `vertex`, itself among them.
    fn companions(&self, vertex: Vertex) -> Vec<Vertex> {
        match self.seed_of(vertex) {
            [] => vec![vertex],
            seed => seed.to_vec(),
        }
    }

    fn occupants(&self, group: usize) -> impl Iterator<Item = Vertex> + '_ {
        let graphs = self.occupants.iter().enumerate();
        graphs.filter_map(move |(g, occupants)| Some((g, *occupants.get(&group)? as usize)))
    }

    fn put(&mut self, vertices: &[Vertex], group: usize, chance: f32) {
        for &(g, v) in vertices {
            let member = &mut self.members[g][v];
            self.occupants[g].remove(&member.group);
            self.occupants[g].insert(group, v as u32);
            (member.group, member.chance) = (group, chance);
        }
    }

    /// Moves `vertex` to a new group.
    pub fn isolate(&mut self, vertex: Vertex) {
        let chance = if self.seed_of(vertex).is_empty() { 0.0 } else { 1.0 };
        self.put(&self.companions(vertex), self.labels, chance);
        self.labels += 1;
    }

    /// Moves an isolated `vertex` to `group`, unless it or the rest of its seed would clash there.
    /// Returns whether it moved.
    pub fn enter(&mut self, vertex @ (g, _): Vertex, group: usize, chance: f32) -> bool {
        let (movers, is_seeded) = (self.companions(vertex), !self.seed_of(vertex).is_empty());
        let all = || self.occupants(group).chain(movers.iter().copied());
        if movers.iter().any(|&(h, _)| self.occupants[h].contains_key(&group))
            || (self.networks[g].types.is_some() && self.unlike_types(all()).is_some())
        {
            return false;
        }
        // Two seeds that meet are pinned to each other from then on, so it must be likely.
        let meets_seed = is_seeded && self.occupants(group).any(|v| !self.seed_of(v).is_empty());
        if meets_seed && chance <= 0.5 {
            return false;
        }
        self.put(&movers, group, if is_seeded && !meets_seed { 1.0 } else { chance });
        true
    }

    /// Isolates every vertex whose chance is below `least`.
    pub fn release_doubtful(&mut self, least: f64) {
        for g in 0..self.members.len() {
            for v in 0..self.members[g].len() {
                if f64::from(self.members[g][v].chance) < least {
                    self.isolate((g, v));
                }
            }
        }
    }

    /// The groups of the vertices of `graphs`, numbered in order of first appearance, and the label
    /// of each number.
    pub fn numbered(&self, graphs: &[usize]) -> (Vec<Vec<u32>>, Vec<usize>) {
        let (mut numbers, mut labels) = (FxHashMap::default(), Vec::new());
        let mut number = |member: &Member| {
            *numbers.entry(member.group).or_insert_with(|| {
                labels.push(member.group);
                labels.len() as u32 - 1
            })
        };
        let places = graphs.iter().map(|&g| self.members[g].iter().map(&mut number).collect());
        (places.collect(), labels)
    }
}
