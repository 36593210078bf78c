//! The further layers of graphs, and the arcs between two of them.

use super::held::Held;
use super::labels::places;
use super::names::Names;
use super::options::ReadOptions;
use super::origin::Origin;
use super::pairs::{SIDES, side_name};
use super::read::{GraphFile, Purpose, read_graphs};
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

/// Reads the `layers` of two `graphs`, and the arcs `between` them from A to B and back.
pub fn read_layers<O: Into<Origin> + Copy>(
    mut graphs: [Graph; 2],
    layers: &[[O; 2]],
    between: &[[O; 2]],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Layered> {
    let [layers, between] = [layers, between]
        .map(|pairs| pairs.as_flattened().iter().map(|&one| one.into()).collect::<Vec<_>>());
    let (layers, between) = read_further(&mut graphs, &layers, &between, options, notes)?;
    let ([a, b], mut layers) = (graphs, layers.into_iter());
    let layers = std::iter::from_fn(|| layers.next().zip(layers.next())).collect();
    Ok(Layered { a, b, layers, between })
}

/// Reads `layers`, which go round the `graphs`, and the arcs `between` the first two. The graphs gain
/// the vertices that only those name.
pub fn read_further(
    graphs: &mut [Graph],
    layers: &[Origin],
    between: &[Origin],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(Vec<Graph>, Vec<Between>)> {
    if layers.is_empty() && between.is_empty() {
        return Ok(Default::default());
    }
    let mut vertices = Vertices(graphs.iter().map(|graph| Names::of(&graph.names)).collect());
    let mut further = Vec::new();
    for origins in layers.chunks(graphs.len()) {
        for (side, mut file) in
            read_graphs(Purpose::Layer, origins, options)?.into_iter().enumerate()
        {
            notes.append(&mut file.notes);
            vertices.growing(&origins[side], notes, |all, notes| {
                if let Some([size, _]) = origins[side].held().and_then(Held::bare_shape) {
                    all.check_order(side, ("rows", size), notes)?;
                    file.graph.names = all.0[side].list().to_vec();
                }
                all.add_layer(side, &file.graph)
            })?;
            further.push(file.graph);
        }
    }
    let mut arcs = Vec::new();
    for (origin, side) in between.iter().zip([0, 1].into_iter().cycle()) {
        let own = options.for_side(side);
        let file = read_graphs(Purpose::Between, std::slice::from_ref(origin), &own)?.remove(0);
        notes.extend_from_slice(&file.notes);
        arcs.push(vertices.growing(origin, notes, |all, notes| {
            let Some([rows, columns]) = origin.held().and_then(Held::bare_shape) else {
                return all.add_arcs(side, &file, graphs[0].directed);
            };
            let of_rows = side ^ usize::from(options.transpose);
            all.check_order(of_rows, ("rows", rows), notes)?;
            all.check_order(1 - of_rows, ("columns", columns), notes)?;
            Ok(file.graph.entries().collect())
        })?);
    }
    let sides = (0..graphs.len()).cycle();
    for (graph, side) in graphs.iter_mut().chain(&mut further).zip(sides) {
        let names = &vertices.0[side];
        let place: Vec<u32> = graph.names.iter().filter_map(|name| names.get(name)).collect();
        *graph = graph.moved(names.list().to_vec(), &place);
    }
    let size = |side: usize| vertices.0[side].count();
    let joined =
        |[ab, ba]: &mut [Arcs; 2]| Between::new(size(0), size(1), ab.drain(..), ba.drain(..));
    Ok((further, arcs.as_chunks_mut().0.iter_mut().map(joined).collect::<Result<_>>()?))
}

/// The names of each graph's vertices.
struct Vertices(Vec<Names>);

impl Vertices {
    /// Runs `add` for the input from `origin`, and notes the vertices that it brings.
    fn growing<T>(
        &mut self,
        origin: &Origin,
        notes: &mut Vec<String>,
        add: impl FnOnce(&mut Self, &mut Vec<String>) -> Result<T>,
    ) -> Result<T> {
        let (before, mut own) = (self.0.iter().map(Names::count).collect::<Vec<_>>(), Vec::new());
        let added = add(self, &mut own).map_err(|error| error.within(origin))?;
        for (side, (names, before)) in self.0.iter().zip(before).enumerate() {
            if let (old, new @ [first, ..]) = names.list().split_at(before) {
                let (graph, names) =
                    (side_name(side, self.0.len()), counted(new.len(), "new name"));
                let (hint, first) = (Names::of(old).case_hint(first), shown(first));
                own.push(format!("added {names} to {graph}, such as {first}{hint}"));
            }
        }
        notes.extend(own.iter().map(|note| format!("{origin}: {note}")));
        Ok(added)
    }

    /// Refuses an `axis` without labels, unless its `size` is that of `side`.
    fn check_order(
        &self,
        side: usize,
        (axis, size): (&str, usize),
        notes: &mut Vec<String>,
    ) -> Result<()> {
        places(&self.0[side], &side_name(side, self.0.len()), (axis, size), &[], notes).map(drop)
    }

    fn knows(&self, side: usize, name: &str) -> bool {
        self.0[side].get(name).is_some()
    }

    fn add_layer(&mut self, side: usize, layer: &Graph) -> Result<()> {
        let shares = |&side: &usize| layer.names.iter().any(|name| self.knows(side, name));
        if let Some(other) = (!shares(&side)).then(|| (0..self.0.len()).find(shares)).flatten() {
            let [own, other, first] = [side, other, 0].map(|side| side_name(side, self.0.len()));
            return Err(Error::input(format!(
                "this layer of {own} names vertices of {other} only; give {first}'s file first"
            )));
        }
        self.0[side].insert_all(layer.names.iter().map(String::as_str));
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
}
