//! All that belongs to one graph of a join.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::knowledge::{Column, Features, Positions};

/// A name, an offset, a self-loop, and a group with its chances.
const VERTEX_BYTES: u64 = 96;
/// A column and a weight.
const ENTRY_BYTES: u64 = 12;
/// A short label.
const LABEL_BYTES: u64 = 56;

/// A graph with what describes its vertices. What one network of a join has, all must have.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Network {
    /// The vertices and their edges.
    pub graph: Graph,
    /// Further graphs on the same vertices.
    pub layers: Vec<Graph>,
    /// The features of the vertices.
    pub features: Option<Features>,
    /// The type of each vertex. A group holds only like types, and vertices without one.
    pub types: Option<Vec<Option<String>>>,
    /// Where the vertices lie, in this graph's own frame.
    pub positions: Option<Positions>,
}

impl From<Graph> for Network {
    fn from(graph: Graph) -> Self {
        Self { graph, layers: Vec::new(), features: None, types: None, positions: None }
    }
}

impl Network {
    /// The graph, and then its further layers.
    pub(crate) fn all_layers(&self) -> impl Iterator<Item = &Graph> + Clone {
        std::iter::once(&self.graph).chain(&self.layers)
    }

    pub(crate) fn type_of(&self, vertex: usize) -> Option<&str> {
        self.types.as_ref()?[vertex].as_deref()
    }

    /// About the memory that it takes during a join.
    pub(crate) fn bytes(&self) -> u64 {
        let columns = self.features.iter().flat_map(|table| &table.columns);
        let cells = columns.map(|(_, column)| match column {
            Column::Numbers(_) => size_of::<f64>() as u64,
            Column::Categories(_) => LABEL_BYTES,
        });
        let per_vertex = cells.sum::<u64>()
            + self.types.as_ref().map_or(0, |_| LABEL_BYTES)
            + self.positions.as_ref().map_or(0, |_| size_of::<[f64; 3]>() as u64);
        self.graph.vertex_count() as u64 * per_vertex + self.all_layers().map(bytes_of).sum::<u64>()
    }

    /// The first part that was made for another number of vertices.
    fn misfit(&self) -> Option<(&'static str, usize)> {
        (self.layers.iter().map(|layer| ("a layer is", layer.vertex_count())))
            .chain(self.features.iter().map(|table| ("the features are", table.vertices)))
            .chain(self.types.iter().map(|types| ("the types are", types.len())))
            .chain(self.positions.iter().map(|all| ("the positions are", all.vertices())))
            .find(|part| part.1 != self.graph.vertex_count())
    }

    /// What must be the same in all networks, in words.
    fn outline(&self) -> Vec<String> {
        let mut outline = vec![
            format!("{} further layers", self.layers.len()),
            self.types.as_ref().map_or("no types", |_| "types").into(),
            self.positions.as_ref().map_or("no positions".into(), |positions| {
                format!("positions in {} dimensions", positions.dimensions)
            }),
            self.features.as_ref().map_or("no features".into(), |table| {
                format!("{} columns of features", table.columns.len())
            }),
        ];
        let columns = self.features.iter().flat_map(|table| &table.columns);
        outline.extend(columns.map(|(heading, column)| match column {
            Column::Numbers(_) => format!("the numbers {heading:?}"),
            Column::Categories(_) => format!("the categories {heading:?}"),
        }));
        outline
    }
}

/// About the memory that one layer of a network takes during a join.
pub fn bytes_of(graph: &Graph) -> u64 {
    graph.vertex_count() as u64 * VERTEX_BYTES + graph.adjacency.entry_count() as u64 * ENTRY_BYTES
}

/// Puts the columns of features that were read one by one in the first network's order, and gives a
/// column of gaps the kind that it has elsewhere. What then still differs, a join refuses.
pub fn line_up_features(networks: &mut [Network]) {
    let mut tables: Vec<_> =
        networks.iter_mut().filter_map(|network| network.features.as_mut()).collect();
    let Some(first) = tables.first() else { return };
    let order: FxHashMap<String, usize> =
        first.columns.iter().map(|column| column.0.clone()).zip(0..).collect();
    let mut labelled = FxHashSet::default();
    for table in &mut tables {
        table.columns.sort_by_cached_key(|column| order.get(&column.0).copied());
        let categories = table.columns.iter().filter(|c| matches!(c.1, Column::Categories(_)));
        labelled.extend(categories.map(|column| column.0.clone()));
    }
    for (heading, column) in tables.into_iter().flat_map(|table| &mut table.columns) {
        if let Column::Numbers(all) = column
            && labelled.contains(heading)
            && all.iter().all(|x| x.is_nan())
        {
            *column = Column::Categories(vec![None; all.len()]);
        }
    }
}

/// Checks that there are enough networks, each sound and all described alike.
pub fn validate(networks: &[Network]) -> Result<()> {
    let [first, _, ..] = networks else {
        let count = networks.len();
        return Err(Error::input(format!("a join needs at least two graphs, but got {count}")));
    };
    let model = first.outline();
    for (number, network) in (1..).zip(networks) {
        let vertices = network.graph.vertex_count();
        if vertices == 0 {
            return Err(Error::input(format!("graph {number} has no vertices")));
        } else if let Some((what, size)) = network.misfit() {
            return Err(Error::input(format!(
                "graph {number} has {vertices} vertices, but {what} for {size}"
            )));
        }
        if let Some((own, other)) = network.outline().iter().zip(&model).find(|(x, y)| x != y) {
            return Err(Error::input(format!(
                "graph {number} has {own} where graph 1 has {other}; describe all graphs alike"
            )));
        }
    }
    Ok(())
}
