//! A pair of graphs with its further layers, and the arcs between the two.

use std::path::Path;

use super::names::Names;
use super::options::ReadOptions;
use super::pairs::SIDES;
use super::read::{GraphFile, Purpose, parse_for, read_pair_for};
use super::source::Source;
use super::text::{counted, shown};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::knowledge::Between;

type Arcs = Vec<(usize, usize, f64)>;

/// Graphs that all have the vertices of A, or of B, in one order.
pub struct Layered {
    /// The first graph, with any vertices that only the other files name at its end.
    pub a: Graph,
    /// The second graph, likewise.
    pub b: Graph,
    /// The further pairs of graphs.
    pub layers: Vec<(Graph, Graph)>,
    /// The arcs between A and B.
    pub between: Vec<Between>,
}

/// Reads the `layers` of `a` and `b`, and the arcs `between` them from A to B and back.
pub fn read_layers(
    [a, b]: [Graph; 2],
    layers: &[[&Path; 2]],
    between: &[[&Path; 2]],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Layered> {
    if layers.is_empty() && between.is_empty() {
        return Ok(Layered { a, b, layers: Vec::new(), between: Vec::new() });
    }
    let mut vertices = Vertices([Names::of(&a.names), Names::of(&b.names)]);
    let mut further = Vec::new();
    for paths in layers {
        let files = read_pair_for(Purpose::Layer, *paths, options)?;
        for (side, file) in files.iter().enumerate() {
            notes.extend_from_slice(&file.notes);
            vertices.growing(paths[side], notes, |all| all.add_layer(side, &file.graph))?;
        }
        further.push(files.map(|file| file.graph));
    }
    let mut arcs = Vec::new();
    for paths in between {
        let mut read = |side: usize| {
            let source = Source::open(paths[side], options)?;
            let file = parse_for(Purpose::Between, source, &options.for_side(side))?;
            notes.extend_from_slice(&file.notes);
            vertices.growing(paths[side], notes, |all| all.add_arcs(side, &file, a.directed))
        };
        arcs.push((read(0)?, read(1)?));
    }
    let (a, b) = (vertices.spread(0, &a), vertices.spread(1, &b));
    let between =
        arcs.into_iter().map(|(ab, ba)| Between::new(a.names.len(), b.names.len(), ab, ba));
    let between = between.collect::<Result<_>>()?;
    let layers = further.iter().map(|[a, b]| (vertices.spread(0, a), vertices.spread(1, b)));
    Ok(Layered { a, b, layers: layers.collect(), between })
}

/// Reads the layers of one `graph`, and adds to it the vertices that only they name.
pub fn read_own_layers(
    graph: &mut Graph,
    paths: &[&Path],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<Graph>> {
    if paths.is_empty() {
        return Ok(Vec::new());
    }
    let (mut vertices, mut layers) =
        (Vertices([Names::of(&graph.names), Names::default()]), vec![]);
    for path in paths {
        let source = Source::open(path, options)?;
        let (file, before) = (parse_for(Purpose::Layer, source, options)?, vertices.0[0].count());
        vertices.add_layer(0, &file.graph)?;
        notes.extend(file.notes);
        if let new @ [first, ..] = &vertices.0[0].list()[before..] {
            let (path, names, first) =
                (path.display(), counted(new.len(), "new name"), shown(first));
            notes.push(format!("{path}: added {names} to its graph, such as {first}"));
        }
        layers.push(file.graph);
    }
    *graph = vertices.spread(0, graph);
    Ok(layers.iter().map(|layer| vertices.spread(0, layer)).collect())
}

/// The names of A's vertices and of B's.
struct Vertices([Names; 2]);

impl Vertices {
    /// Runs `add` for the file at `path`, and notes the vertices that it brings.
    fn growing<T>(
        &mut self,
        path: &Path,
        notes: &mut Vec<String>,
        add: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let before = self.0.each_ref().map(Names::count);
        let added = add(self).map_err(|error| error.within(path.display()))?;
        for side in 0..2 {
            if let new @ [first, ..] = &self.0[side].list()[before[side]..] {
                let (path, names) = (path.display(), counted(new.len(), "new name"));
                let hint = Names::of(&self.0[side].list()[..before[side]]).case_hint(first);
                let (graph, first) = (SIDES[side], shown(first));
                notes.push(format!("{path}: added {names} to {graph}, such as {first}{hint}"));
            }
        }
        Ok(added)
    }

    fn knows(&self, side: usize, name: &str) -> bool {
        self.0[side].get(name).is_some()
    }

    fn add_layer(&mut self, side: usize, layer: &Graph) -> Result<()> {
        let shares = |side| layer.names.iter().any(|name| self.knows(side, name));
        if !shares(side) && shares(1 - side) {
            return Err(Error::input(format!(
                "this layer of {} names vertices of {} only; give A's file first",
                SIDES[side],
                SIDES[1 - side]
            )));
        }
        for name in &layer.names {
            self.0[side].insert(name);
        }
        Ok(())
    }

    /// The arcs of `file`, whose tails are vertices of `side` and whose heads are the other's.
    fn add_arcs(&mut self, side: usize, file: &GraphFile, directed: bool) -> Result<Arcs> {
        let (graph, may_mirror) = (&file.graph, file.has_undirected_edges || !directed);
        let only_in = |side: usize, vertex: usize| {
            self.knows(side, &graph.names[vertex]) && !self.knows(1 - side, &graph.names[vertex])
        };
        let mut arcs = Vec::new();
        for (tail, head, weight) in graph.entries() {
            let (bad_tail, bad_head) = (only_in(1 - side, tail), only_in(side, head));
            let is_backward =
                (bad_tail || bad_head) && !only_in(side, tail) && !only_in(1 - side, head);
            // An edge that the file calls undirected has come as two arcs, of which one is meant.
            if is_backward && may_mirror && graph.adjacency.get(head, tail).is_some() {
                continue;
            } else if is_backward && !directed {
                arcs.push((head, tail, weight));
            } else if is_backward {
                return Err(Error::input(format!(
                    "the arc from {} to {} should run from {} to {}; give the arcs from A to B \
                     first, and those from B to A second",
                    shown(&graph.names[tail]),
                    shown(&graph.names[head]),
                    SIDES[side],
                    SIDES[1 - side]
                )));
            } else {
                arcs.push((tail, head, weight));
            }
        }
        let mut number = |side: usize, at: usize| self.0[side].insert(&graph.names[at]) as usize;
        Ok(arcs.into_iter().map(|(i, k, w)| (number(side, i), number(1 - side, k), w)).collect())
    }

    /// `graph` on all the vertices of `side`.
    fn spread(&self, side: usize, graph: &Graph) -> Graph {
        let names = &self.0[side];
        let place: Vec<u32> = graph.names.iter().filter_map(|name| names.get(name)).collect();
        graph.moved(names.list().to_vec(), &place)
    }
}
