//! From collections to the graphs that the searches read.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::small::Small;
use crate::backend::edits::MAX_VERTICES;
use crate::error::{Error, Result};
use crate::graph::{Collection, Member};
use crate::options::flag;

/// The graphs of both collections, with one number for each label. A graph that is in none of the
/// `pairs` is left empty, so it may have any size.
pub fn graphs(
    graphs: &Collection,
    others: Option<&Collection>,
    pairs: Option<&[(usize, usize)]>,
    notes: &mut Vec<String>,
) -> Result<(Vec<Small>, Option<Vec<Small>>)> {
    let sides = [graphs, others.unwrap_or(graphs)];
    if sides[0].is_directed() != sides[1].is_directed() {
        let [directed, undirected] = ["--directed", "--undirected"].map(flag);
        return Err(Error::input(format!(
            "one collection is directed and the other is not; pass {directed} or {undirected}"
        )));
    }
    let mut used = sides.map(|side| vec![pairs.is_none(); side.names().len()]);
    for &(a, b) in pairs.unwrap_or_default() {
        for (side, graph) in [(0, a), (usize::from(others.is_some()), b)] {
            let count = used[side].len();
            *used[side].get_mut(graph).ok_or_else(|| {
                Error::input(format!("the pair ({a}, {b}) has a graph outside 0..{count}"))
            })? = true;
        }
    }
    let own = convert(graphs, &used[0], |word| word)?;
    let Some(others) = others else { return Ok((own, None)) };
    let unknown = (graphs.words.len() as u32..).zip(&others.words);
    let numbers: Vec<u32> =
        unknown.map(|(new, word)| graphs.find_word(word).unwrap_or(new)).collect();
    notes.extend(strangers(graphs, others));
    Ok((own, Some(convert(others, &used[1], |word| numbers[word as usize])?)))
}

fn convert(
    collection: &Collection,
    used: &[bool],
    number: impl Fn(u32) -> u32 + Sync,
) -> Result<Vec<Small>> {
    let is_large = |&at: &usize| used[at] && collection.members[at].labels.len() > MAX_VERTICES;
    let mut large = (0..used.len()).filter(is_large);
    if let Some(at) = large.next() {
        let (name, size) = (&collection.names()[at], collection.members[at].labels.len());
        let more = Some(large.count()).filter(|&count| count > 0);
        return Err(Error::input(format!(
            "the graph {name:?} has {size} vertices{}, but edit distances take at most {MAX_VERTICES}; \
             match larger graphs with `align`, or leave them out with {}",
            more.map_or(String::new(), |count| format!(" (and {count} more are too large)")),
            flag("--pairs")
        )));
    }
    let small = |(member, &is_used): (&Member, &bool)| {
        let (labels, edges) =
            if is_used { (&*member.labels, &*member.edges) } else { (&[][..], &[][..]) };
        let labels: Vec<_> = labels.iter().map(|&label| number(label)).collect();
        let edges: Vec<_> = edges.iter().map(|&[i, k, label]| [i, k, number(label)]).collect();
        Small::new(&labels, &edges, collection.is_directed())
    };
    Ok(collection.members.par_iter().zip(used).map(small).collect())
}

/// A note if the vertices, or the edges, have labels in only one of the collections.
fn strangers(graphs: &Collection, others: &Collection) -> impl Iterator<Item = String> {
    let sides = [graphs, others].map(|collection| {
        let members = collection.members.iter();
        let vertices: FxHashSet<_> = members.clone().flat_map(|member| &member.labels).collect();
        let edges: FxHashSet<_> =
            members.flat_map(|member| &member.edges).map(|edge| &edge[2]).collect();
        [vertices, edges].map(|words| {
            let mut labels =
                words.into_iter().map(|&word| &collection.words[word as usize]).peekable();
            labels.peek().is_some().then(|| labels.any(|label| !label.is_empty()))
        })
    });
    let differ =
        move |&(at, _): &(usize, &str)| sides[0][at].zip(sides[1][at]).is_some_and(|(x, y)| x != y);
    ["vertices", "edges"].into_iter().enumerate().filter(differ).map(|(_, what)| {
        format!("only one collection has labels on its {what}, so each counts as relabelled")
    })
}
