//! Inputs that a program holds in memory. They meet the rules for files without becoming text.

use super::draft::{Direction, Draft};
use super::limits::Budget;
use super::matrix::{Matrix, Role};
use super::names::Names;
use super::options::ReadOptions;
use super::text::shown;
use crate::error::{Error, Result};
use crate::knowledge::Column;
use crate::options::flag;

/// The content of an input.
#[cfg_attr(not(feature = "internals"), expect(dead_code, reason = "the bindings make them"))]
pub enum Held {
    /// What a file would hold.
    Bytes(Vec<u8>),
    /// Rows with tabs between their cells, and the rules for them if they are a graph's edges.
    Table(String, Option<ReadOptions>),
    /// A matrix.
    Matrix {
        /// The numbers of rows and columns.
        shape: [usize; 2],
        /// A row, a column and a value each.
        entries: Vec<(u32, u32, f64)>,
        /// The names of the rows and of the columns. Without them, they are the vertices in order.
        labels: [Vec<String>; 2],
        /// What the two axes are called.
        captions: [String; 2],
        /// The step from 1 to the next number of the stored type.
        precision: f64,
    },
    /// Another library's graph.
    Edges {
        /// Those of the vertices.
        names: Vec<String>,
        /// Two vertices and a weight each.
        edges: Vec<(usize, usize, f64)>,
        /// That of each edge, or none.
        relations: Vec<String>,
        /// Whether the edges are arcs.
        directed: bool,
    },
    /// Values of vertices.
    Columns {
        /// The number of rows.
        rows: usize,
        /// The names of the rows. Without them, they are the vertices in order.
        names: Vec<String>,
        /// Each heading, with a column for each place of the vectors below it.
        columns: Vec<(String, Vec<Column>)>,
        /// Whether the headings tell which columns of two tables belong together.
        headed: bool,
    },
}

impl Held {
    /// The error for content that is not the `needed` kind.
    pub(super) fn misfit(needed: &str) -> Error {
        Error::input(format!("{needed} is needed here"))
    }

    /// The shape, if this is a matrix without labels.
    pub(super) fn bare_shape(&self) -> Option<[usize; 2]> {
        let Self::Matrix { shape, labels, .. } = self else { return None };
        labels.iter().all(Vec::is_empty).then_some(*shape)
    }

    /// What the axes of a matrix are called.
    pub(super) fn captions(&self) -> &[String] {
        if let Self::Matrix { captions, .. } = self { captions } else { &[] }
    }

    pub(super) fn matrix(&self, role: Role, budget: Budget) -> Result<Matrix> {
        let Self::Matrix { shape, entries, labels, captions, precision } = self else {
            return Err(Self::misfit("a matrix"));
        };
        let mut matrix = Matrix::new(shape[0], shape[1], role, budget)?;
        [matrix.row_labels, matrix.column_labels] = labels.clone();
        [matrix.captions.corner, matrix.captions.above] = captions.clone();
        (matrix.precision, matrix.has_exact_labels) = (Some(*precision), true);
        matrix.entries.reserve_exact(entries.len());
        for &(i, k, value) in entries {
            matrix
                .push(i as usize, k as usize, value)
                .map_err(|error| error.within(format!("entry ({i}, {k})")))?;
        }
        Ok(matrix)
    }

    /// Makes `draft` this graph.
    pub(super) fn graph(&self, draft: &mut Draft) -> Result<()> {
        let Self::Edges { names, edges, relations, directed } = self else {
            return self.matrix(draft.role(), draft.budget)?.into_graph(0, draft);
        };
        if draft.bipartite {
            let (option, types) = (flag("--bipartite"), flag("--types"));
            return Err(Error::input(format!(
                "{option} needs an edge list or a matrix; give a graph's two kinds with {types}"
            )));
        }
        let direction = if *directed { Direction::OneWay } else { Direction::BothWays };
        let mut known = Names::default();
        let place = known.insert_all(names.iter().map(String::as_str));
        (draft.names, draft.is_ordered) = (known.into_list(), false);
        draft.declare(direction);
        for (at, &(i, k, weight)) in edges.iter().enumerate() {
            let edge = || format!("the edge from {} to {}", shown(&names[i]), shown(&names[k]));
            let weight = draft.weight(Ok(weight)).map_err(|error| error.within(edge()))?;
            let relation = relations.get(at).and_then(|name| draft.relation(name));
            draft.relate(place[i], relation, place[k]);
            draft.push(place[i], place[k], weight, direction)?;
        }
        Ok(())
    }
}
