//! One graph that has just the symmetries which its layers, types and features share.

use rustc_hash::FxHashMap;

use crate::graph::Graph;
use crate::knowledge::Column;
use crate::settings::Settings;

/// `graph`, which is A (side 0) or B (side 1), with a weight for each combination of weights in the
/// layers. Self-loops stand for the types and features too. `None` if there is nothing to combine.
pub fn combined(graph: &Graph, side: usize, settings: &Settings) -> Option<Graph> {
    let layers = settings.layers.iter().map(|pair| pick(pair, side));
    let layers: Vec<_> = [graph].into_iter().chain(layers).collect();
    let types = settings.types.as_ref().map(|pair| pick(pair, side));
    let columns = settings.features.as_ref().map_or(&[][..], |pair| &pick(pair, side).columns);
    if layers.len() == 1 && types.is_none() && columns.is_empty() {
        return None;
    }
    let mut codes = Codes::default();
    for layer in &layers {
        codes.refine(layer.entries().map(|(i, k, weight)| ((i, k), weight.to_bits())));
    }
    let diagonal = || (0..graph.vertex_count()).map(|i| (i, i));
    types.inspect(|types| codes.refine(diagonal().zip(*types)));
    for (_, column) in columns {
        match column {
            Column::Categories(all) => codes.refine(diagonal().zip(all)),
            Column::Numbers(all) => {
                let exact = |x: &f64| (!x.is_nan()).then(|| (x + 0.0).to_bits());
                codes.refine(diagonal().zip(all.iter().map(exact)));
            }
        }
    }
    let edges = codes.of.into_iter().map(|((i, k), code)| (i as u32, k as u32, code as f64));
    let directed = layers.iter().any(|layer| layer.directed);
    Some(Graph::assemble(graph.names.clone(), &edges.collect::<Vec<_>>(), directed, f64::max))
}

fn pick<T>(pair: &(T, T), side: usize) -> &T {
    [&pair.0, &pair.1][side]
}

/// A number from 1 for each entry of a matrix. Entries share it while all their values agree.
#[derive(Default)]
struct Codes {
    of: FxHashMap<(usize, usize), usize>,
    used: usize,
}

impl Codes {
    fn refine<T: Eq + std::hash::Hash>(
        &mut self,
        values: impl Iterator<Item = ((usize, usize), T)>,
    ) {
        let mut fresh = FxHashMap::default();
        for (entry, value) in values {
            let (code, next) = (self.of.entry(entry).or_default(), self.used + fresh.len() + 1);
            *code = *fresh.entry((*code, value)).or_insert(next);
        }
        self.used += fresh.len();
    }
}
