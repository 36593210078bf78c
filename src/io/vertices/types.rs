//! The types of the vertices of several graphs.

use rustc_hash::FxHashMap;

use super::{Sheet, Wanted, same_case};
use crate::error::Result;
use crate::graph::Graph;
use crate::io::options::ReadOptions;
use crate::io::origin::Origin;
use crate::io::pairs::side_name;
use crate::io::text::shown;
use crate::knowledge::Column;

/// A note names this many types.
const SHOWN: usize = 8;

type Types = Vec<Option<String>>;

/// Reads the type of each vertex of each of `graphs`, from the column `chosen` if there is one.
pub fn read_types(
    origins: &[Origin],
    graphs: &[&Graph],
    chosen: &[String],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<Types>> {
    let mut all: Vec<Types> = Vec::new();
    for (origin, graph) in origins.iter().zip(graphs) {
        let mut sheet = Sheet::read(origin, graph, Wanted::Type(chosen), options, notes)?;
        let mut own = match sheet.columns.swap_remove(0).column {
            Column::Categories(types) => types,
            Column::Numbers(all) => {
                all.iter().map(|x| (!x.is_nan()).then(|| x.to_string())).collect()
            }
        };
        let note = all.first_mut().and_then(|first| same_case(first, &mut own));
        notes.extend(note.map(|note| format!("among the types, {note}")));
        all.push(own);
    }
    notes.extend(lone_types(&all).filter(|_| all.len() > 1));
    Ok(all)
}

/// For each graph that has types of its own, a note that names the commonest.
fn lone_types(all: &[Types]) -> impl Iterator<Item = String> {
    // The one graph that has each type, if it is only one, and its number of vertices.
    let mut owners = FxHashMap::default();
    for (side, types) in all.iter().enumerate() {
        for kind in types.iter().flatten() {
            let (owner, count) = owners.entry(kind).or_insert((Some(side), 0_usize));
            (*owner, *count) = (owner.filter(|&owner| owner == side), *count + 1);
        }
    }
    (0..all.len()).filter_map(move |side| {
        let own = owners.iter().filter(|(_, (owner, _))| *owner == Some(side));
        let mut own: Vec<_> =
            own.map(|(kind, (_, count))| (std::cmp::Reverse(*count), *kind)).collect();
        own.sort_unstable();
        let named =
            own.iter().take(SHOWN).map(|(count, kind)| format!("{} ({})", shown(kind), count.0));
        let more = (own.len() > SHOWN).then(|| format!("and {} more", own.len() - SHOWN));
        let (graph, named) =
            (side_name(side, all.len()), named.chain(more).collect::<Vec<_>>().join(", "));
        (!own.is_empty()).then(|| {
            format!("the types that only {graph} has, with their numbers of vertices: {named}")
        })
    })
}
