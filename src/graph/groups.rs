//! Known groups: vertices of many graphs that are the same.

use rustc_hash::FxHashMap;

use super::{Components, Graph};
use crate::error::{Error, Result};

/// A vertex or a gap for each graph.
pub type Group = Vec<Option<usize>>;

/// The groups of two or more vertices that `rows` state. Rows that share a vertex are one group.
/// `place` says where a row stands, for errors.
pub fn merged_groups(
    graphs: &[&Graph],
    rows: &[Group],
    place: impl Fn(usize) -> String,
) -> Result<Vec<Group>> {
    let (mut linked, mut first_rows) = (Components::new(rows.len()), FxHashMap::default());
    for (at, row) in rows.iter().enumerate() {
        if row.len() != graphs.len() {
            let (cells, graphs) = (row.len(), graphs.len());
            let fault =
                format!("{cells} cells for {graphs} graphs; give a vertex or a gap for each");
            return Err(Error::input(fault).within(place(at)));
        }
        for (g, v) in cells(row) {
            if v >= graphs[g].vertex_count() {
                let fault = format!("graph {} has no vertex {v}", g + 1);
                return Err(Error::input(fault).within(place(at)));
            }
            linked.join(at, *first_rows.entry((g, v)).or_insert(at));
        }
    }
    let mut groups = rows.to_vec();
    for (at, row) in rows.iter().enumerate() {
        let root = linked.root(at);
        groups[at].fill(None);
        for (g, v) in cells(row) {
            if let Some(other) = groups[root][g].replace(v).filter(|&other| other != v) {
                let names = graphs[g].names();
                return Err(Error::input(format!(
                    "{}: this puts two vertices of graph {} in one group, {:?} and {:?} ({}); a \
                     group holds at most one of each graph, so correct or remove a row",
                    place(at),
                    g + 1,
                    names[v],
                    names[other],
                    place(first_rows[&(g, other)])
                )));
            }
        }
    }
    groups.retain(|group| cells(group).count() > 1);
    Ok(groups)
}

/// The graph and the vertex of each cell that is no gap.
pub fn cells(group: &[Option<usize>]) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
    group.iter().enumerate().filter_map(|(g, vertex)| Some((g, (*vertex)?)))
}
