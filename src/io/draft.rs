//! A graph as its file lists it, and the rules that turn that into a [`Graph`].

use rustc_hash::FxHashSet;

use super::attributes::Attributes;
use super::costs::is_distance_table;
use super::edge_fields::EdgeFields;
use super::flows::are_flows;
use super::labels::is_numbering;
use super::limits::Budget;
use super::matrix::Role;
use super::names::{Names, are_distinct, in_full, oddities};
use super::options::{ReadOptions, Repeats};
use super::read::Purpose;
use super::text::counted;
use crate::error::{Error, Result};
use crate::graph::{Graph, stronger};
use crate::knowledge::Positions;
use crate::options::flag;

/// What a file says of the direction of one edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Nothing: it is an arc as listed only if the graph is read as directed.
    Unstated,
    /// It is an arc, and so the graph is directed.
    OneWay,
    /// It is undirected: two arcs if the graph is read as directed.
    BothWays,
}

/// What a parser collects.
pub struct Draft {
    pub names: Vec<String>,
    /// Whether the format has numbered the vertices.
    is_numbered: bool,
    /// Whether the file says that the graph is directed.
    pub directed: bool,
    pub notes: Vec<String>,
    pub budget: Budget,
    pub purpose: Purpose,
    /// What the file says of its vertices, if that is wanted.
    pub attributes: Option<Attributes>,
    /// The coordinates at which the file draws its vertices, if attributes are wanted.
    pub drawing: Attributes,
    /// Where the vertices of a map lie.
    pub positions: Option<Positions>,
    /// A vertex, the rank of one of its labels, and that label.
    texts: Vec<(u32, u8, String)>,
    /// Whether the order of an edge's ends may mean something.
    pub is_ordered: bool,
    /// Whether the user says that a matrix's arcs run from its columns to its rows.
    pub transpose: bool,
    /// Whether the user says that the two ends are of different kinds.
    pub bipartite: bool,
    /// Whether the file held a matrix.
    pub is_matrix: bool,
    /// Whether it lists only edges, and so may lack the vertices that have none.
    pub is_list: bool,
    pub fields: EdgeFields,
    repeats: Option<Repeats>,
    as_listed: Vec<(u32, u32, f64)>,
    both_ways: Vec<(u32, u32, f64)>,
    zeros: usize,
    unweighted: bool,
    /// The names of the relations, unless they are to be ignored.
    relations: Option<Names>,
    triples: Vec<[u32; 3]>,
}

impl Draft {
    pub fn new(options: &ReadOptions) -> Self {
        Self {
            names: Vec::new(),
            is_numbered: false,
            directed: false,
            notes: Vec::new(),
            budget: Budget(options.max_memory),
            purpose: Purpose::Graph,
            attributes: None,
            drawing: Attributes::default(),
            positions: None,
            texts: Vec::new(),
            is_ordered: options.directed != Some(false),
            transpose: options.transpose,
            bipartite: options.bipartite,
            is_matrix: false,
            is_list: false,
            fields: EdgeFields::new(options),
            repeats: options.repeats,
            as_listed: Vec::new(),
            both_ways: Vec::new(),
            zeros: 0,
            relations: (!options.no_relations).then(Names::default),
            triples: Vec::new(),
            unweighted: options.weighted == Some(false),
        }
    }

    /// Whether the edges run from the vertices of one graph to those of another.
    pub fn joins_graphs(&self) -> bool {
        self.purpose == Purpose::Between
    }

    /// The number of edges listed so far, with repeats.
    pub fn listed(&self) -> usize {
        self.as_listed.len() + self.both_ways.len() + self.zeros
    }

    /// Whether the file calls any edge undirected.
    pub fn has_undirected_edges(&self) -> bool {
        !self.both_ways.is_empty()
    }

    /// The weight to use for a value that was read, or failed to be.
    #[inline]
    pub fn weight(&self, value: Result<f64>) -> Result<f64> {
        if self.unweighted { Ok(1.0) } else { checked_weight(value) }
    }

    /// What the entries of a matrix stand for.
    pub fn role(&self) -> Role {
        if self.unweighted { Role::Pattern } else { Role::Weights }
    }

    /// Whether repeats add up where the format means them to.
    pub fn adds_counts(&self) -> bool {
        self.repeats != Some(Repeats::Max) && !self.unweighted
    }

    /// Says that the weights are counts, so that those of a repeated edge add up.
    pub fn holds_counts(&mut self) {
        if self.adds_counts() {
            self.repeats = Some(Repeats::Sum);
        }
    }

    /// Whether the file says nothing of direction, but has a weight for each way of its edges.
    pub fn has_flows(&self) -> bool {
        let is_open = self.is_ordered && !self.directed && self.both_ways.is_empty();
        is_open && self.repeats.is_none() && are_flows(&self.as_listed)
    }

    /// Gives `vertex` a label. That of the lowest `rank` is preferred.
    pub fn label(&mut self, vertex: usize, rank: u8, text: String) {
        self.texts.extend((!text.is_empty()).then_some((vertex as u32, rank, text)));
    }

    /// Records one coordinate of `vertex` in a drawing, if attributes are wanted.
    pub fn draw(&mut self, vertex: usize, axis: &str, value: impl ToString) {
        if self.attributes.is_some() {
            self.drawing.set(vertex, axis, &value.to_string());
        }
    }

    /// Records the `value` of an attribute of `vertex`, if it is a label or attributes are wanted.
    pub fn describe(&mut self, vertex: usize, key: &str, value: &str) {
        if let Some(rank) = ["label", "name"].iter().position(|own| own.eq_ignore_ascii_case(key)) {
            self.label(vertex, rank as u8, value.to_owned());
        }
        if let Some(attributes) = self.attributes.as_mut().filter(|_| !key.is_empty()) {
            attributes.set(vertex, key, value);
        }
    }

    /// Gives a direction to the graph, and to the edges that were pushed without one.
    pub fn declare(&mut self, direction: Direction) {
        self.directed |= direction == Direction::OneWay;
        if direction == Direction::BothWays {
            self.both_ways.append(&mut self.as_listed);
        }
    }

    /// Adds an edge whose weight has passed [`Draft::weight`].
    #[inline]
    pub fn push(&mut self, from: u32, to: u32, weight: f64, direction: Direction) -> Result<()> {
        self.directed |= direction == Direction::OneWay;
        match direction {
            _ if weight == 0.0 => self.zeros += 1,
            Direction::BothWays => self.both_ways.push((from, to, weight)),
            _ => self.as_listed.push((from, to, weight)),
        }
        self.budget.check_growth(from.max(to) as usize + 1, self.listed())
    }

    /// The number of the relation called `name`, unless relations are ignored.
    #[inline]
    pub fn relation(&mut self, name: &str) -> Option<u32> {
        Some(self.relations.as_mut()?.insert(if name.is_empty() { "(none)" } else { name }))
    }

    /// Says that the edge from `head` to `tail` stands for `relation`, if there is one.
    #[inline]
    pub fn relate(&mut self, head: u32, relation: Option<u32>, tail: u32) {
        self.triples.extend(relation.map(|relation| [head, relation, tail]));
    }

    /// Names `count` vertices by numbers from `first`, if so many fit in memory.
    pub fn number_vertices(&mut self, count: usize, first: usize) -> Result<()> {
        self.budget.check_graph(count, 0)?;
        self.is_numbered = true;
        self.names = (first..first + count).map(|number| number.to_string()).collect();
        Ok(())
    }

    /// Keeps the `labels` of the vertices beside their names.
    pub fn keep_labels(&mut self, labels: Vec<String>) {
        labels.into_iter().enumerate().for_each(|(vertex, text)| self.label(vertex, 0, text));
    }

    /// Names the vertices by their `labels`, if each has its own.
    pub fn prefer_labels(&mut self, labels: Vec<String>) {
        if labels.len() == self.names.len() && are_distinct(&labels) {
            self.names = labels;
        } else if labels.iter().any(|label| !label.is_empty()) {
            self.notes.push("labels are missing or repeated, so vertices are named by id".into());
            self.keep_labels(labels);
        }
    }

    /// Names the vertices by their `labels`, if their ids are mere numbers such as `7` or `n7`.
    pub fn prefer_labels_to_numbers(&mut self, labels: Vec<String>) {
        let is_number = |id: &String| id.strip_prefix('n').unwrap_or(id).parse::<f64>().is_ok();
        let take =
            if self.names.iter().all(is_number) { Self::prefer_labels } else { Self::keep_labels };
        take(self, labels);
    }

    /// Makes one vertex of R's `1e+05` and `100000`.
    pub fn spell_numbers_in_full(&mut self) {
        let Some(short) = self.names.iter().find(|name| in_full(name).is_some()) else { return };
        if !self.names.iter().any(|name| name.parse::<i64>().is_ok()) {
            return;
        }
        self.notes
            .push(format!("names such as {short} are read as whole numbers, as R means them"));
        let mut names = Names::default();
        let number = |name: &String| names.insert(in_full(name).as_ref().unwrap_or(name));
        let place: Vec<_> = self.names.iter().map(number).collect();
        let edges = self.as_listed.iter_mut().chain(&mut self.both_ways).map(|(i, k, _)| [i, k]);
        for end in edges.chain(self.triples.iter_mut().map(|[i, _, k]| [i, k])).flatten() {
            *end = place[*end as usize];
        }
        self.names = names.into_list();
    }

    /// Builds the graph, and gives it with all notes.
    pub fn finish(mut self, directed: bool) -> Result<(Graph, Vec<String>)> {
        self.budget.check_listed(self.names.len(), self.listed())?;
        let keeps_order = !directed && self.is_ordered && self.both_ways.is_empty();
        let mut edges = self.as_listed;
        if directed && !self.both_ways.is_empty() {
            let reversed = self.both_ways.iter().filter(|edge| edge.0 != edge.1);
            edges.extend(reversed.map(|&(from, to, weight)| (to, from, weight)));
            self.notes.push("each edge that the file calls undirected is read as two arcs".into());
        }
        edges.extend(self.both_ways);
        let (merge, rule): (fn(f64, f64) -> f64, _) = match self.repeats.unwrap_or(Repeats::Max) {
            Repeats::Max => (
                stronger,
                format!("each keeps its largest weight ({} adds them)", flag("--repeats sum")),
            ),
            Repeats::Sum => (|x, y| x + y, "their weights were added".into()),
        };
        let relations = self.relations.unwrap_or_default();
        let listed = edges.len();
        let graph = Graph::assemble(self.names, &edges, directed || keeps_order, merge);
        drop(edges);
        let graph = if keeps_order { graph.folded(merge) } else { graph };
        if !self.fields.keeps(relations.count(), self.triples.len(), &mut self.notes) {
            self.triples = Vec::new();
        }
        let mut graph = graph.related(relations.list(), self.triples);
        graph.is_named = !(self.is_numbered && is_numbering(&graph.names));
        (graph.labels, graph.positions) = (labels(self.texts, &graph.names), self.positions);
        if graph.adjacency.values.iter().chain(&graph.loops).any(|weight| weight.is_infinite()) {
            return Err(Error::input(format!(
                "a sum of repeated weights overflows; pass {}",
                flag("--repeats max")
            )));
        }

        self.fields.finish(!self.unweighted, &mut self.notes)?;
        if is_distance_table(&graph) {
            self.notes.push(
                "every two vertices are joined, and the weights look like distances; they are \
                 compared as they stand, so give both graphs in one unit"
                    .into(),
            );
        }
        let loops = graph.loop_count();
        let mut merged = listed - graph.edge_count() - loops;
        if let Some(relations) = graph.relations() {
            self.notes.push(format!(
                "read {} in {} ({} ignores the relations)",
                counted(relations.names.len(), "relation"),
                counted(relations.triples.len(), "triple"),
                flag("--no-relations")
            ));
            // Two relations between two vertices repeat nothing, unless weights had to be merged.
            if !graph.is_weighted() {
                merged = merged.min(listed.saturating_sub(relations.triples.len()));
            }
        }
        if merged > 0 {
            let how = if directed { "" } else { ", in either direction," };
            let listings = counted(merged, "repeated listing");
            self.notes.push(format!("merged {listings}{how} of edges; {rule}"));
        }
        if self.zeros > 0 {
            let edges = counted(self.zeros, "edge");
            self.notes.push(format!(
                "left out {edges} of weight 0 ({} keeps them)",
                flag("--unweighted")
            ));
        }
        if loops > 0 {
            let loops = counted(loops, "self-loop");
            self.notes.push(format!("kept {loops}, which edge counts leave out"));
        }
        self.notes.extend(oddities(&graph.names));
        Ok((graph, self.notes))
    }
}

/// The different `texts` of each vertex by rank, without its name. Empty if no vertex has any.
fn labels(mut texts: Vec<(u32, u8, String)>, names: &[String]) -> Vec<Vec<String>> {
    texts.retain(|(vertex, _, text)| *text != names[*vertex as usize]);
    texts.sort_by_key(|text| (text.0, text.1));
    let mut seen = FxHashSet::default();
    let mut labels = vec![Vec::new(); if texts.is_empty() { 0 } else { names.len() }];
    for (vertex, _, text) in texts.iter().filter(|text| seen.insert((text.0, &text.2))) {
        labels[*vertex as usize].push(text.clone());
    }
    labels
}

/// Refuses a weight that is not finite or no number at all.
#[inline]
pub fn checked_weight(value: Result<f64>) -> Result<f64> {
    let fault = match value {
        Ok(weight) if weight.is_finite() => return Ok(weight),
        Ok(weight) => format!("the weight {weight} is not finite"),
        Err(error) => format!("bad weight: {error}"),
    };
    Err(Error::input(format!(
        "{fault}; correct it, or pass {} to ignore the weights",
        flag("--unweighted")
    )))
}
