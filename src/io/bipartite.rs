//! Graphs whose edges join two kinds of vertex, which may share names.

use crate::graph::Graph;

type Types = Vec<Option<String>>;

/// What starts the names of the two kinds: the `headings` of their columns, or else the `numbers`.
pub fn prefixes(headings: [&str; 2], numbers: [usize; 2]) -> [String; 2] {
    // A name's first colon ends its kind.
    let headings = headings.map(|heading| heading.trim_matches(':').replace(':', "_"));
    let are_usable = headings[0] != headings[1] && !headings.contains(&String::new());
    let kinds = if are_usable { headings } else { numbers.map(|number| number.to_string()) };
    kinds.map(|kind| kind + ":")
}

fn kind(name: &str) -> &str {
    name.split_once(':').map_or("", |(kind, _)| kind)
}

/// The value for [`Settings::types`](crate::Settings::types) by which only like columns are
/// matched, for graphs that were read with [`ReadOptions::bipartite`](crate::ReadOptions::bipartite).
///
/// Columns are alike if they have the same heading, and else if they are the same end of the edges.
/// Any `types` that the vertices have already must then agree too.
pub fn bipartite_types(a: &Graph, b: &Graph, types: Option<(Types, Types)>) -> (Types, Types) {
    // The first vertex of a graph is one of its first column.
    let kinds = |graph: &'_ Graph| -> [String; 2] {
        let mut all = graph.names.iter().map(|name| kind(name));
        let first = all.next().unwrap_or("");
        [first, all.find(|kind| *kind != first).unwrap_or("")].map(str::to_owned)
    };
    let (here, mut there) = (kinds(a), kinds(b));
    let are_same = |i: usize, j: usize| {
        here[i].eq_ignore_ascii_case(&there[j]) && here[i].contains(char::is_alphabetic)
    };
    if are_same(0, 1) || are_same(1, 0) {
        there.reverse();
    }
    let typed = |graph: &Graph, kinds: &[String; 2], own: Option<Types>| {
        let own = own.into_iter().flatten().chain(std::iter::repeat(None));
        let of_vertex = |(name, own): (&String, Option<String>)| {
            let Some(at) = kinds.iter().position(|known| known == kind(name)) else { return own };
            Some(own.map_or_else(|| here[at].clone(), |own| format!("{}:{own}", here[at])))
        };
        graph.names.iter().zip(own).map(of_vertex).collect()
    };
    let (of_a, of_b) = types.unzip();
    (typed(a, &here, of_a), typed(b, &there, of_b))
}
