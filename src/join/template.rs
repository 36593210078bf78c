//! Some graphs as one network, whose vertices are their groups.

mod edges;
mod frame;
mod traits;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

pub use self::edges::{Strengths, shares};
use super::Network;
use super::groups::{Groups, Member, Vertex};

/// One graph's part in a template.
pub struct Part<'a> {
    network: &'a Network,
    members: &'a [Member],
    /// The template's vertex for each of its own.
    place: Vec<u32>,
}

pub struct Template<'a> {
    pub network: Cow<'a, Network>,
    /// The graphs that it is made of.
    pub graphs: Vec<usize>,
    /// The label of the group that each vertex stands for.
    pub labels: Vec<usize>,
    /// The vertex of each label.
    pub places: FxHashMap<usize, usize>,
    /// The member of each group that has only one.
    pub loners: Vec<Option<Vertex>>,
}

impl<'a> Template<'a> {
    /// The template of one or more `graphs`. That of one is the graph itself.
    pub fn new(groups: &Groups<'a>, graphs: &[usize]) -> Self {
        let (places, labels) = groups.numbered(graphs);
        let (mut loners, mut is_seen) = (vec![None; labels.len()], vec![false; labels.len()]);
        for (&g, place) in graphs.iter().zip(&places) {
            for (v, &x) in place.iter().enumerate() {
                let is_first = !std::mem::replace(&mut is_seen[x as usize], true);
                loners[x as usize] = is_first.then_some((g, v));
            }
        }
        let part = |(&g, place): (&usize, _)| Part {
            network: &groups.networks[g],
            members: &groups.members[g],
            place,
        };
        let network = match graphs {
            &[only] => Cow::Borrowed(&groups.networks[only]),
            _ => {
                let parts: Vec<_> = graphs.iter().zip(places).map(part).collect();
                Cow::Owned(combine(&parts, labels.len()))
            }
        };
        let places = labels.iter().copied().zip(0..).collect();
        Self { network, graphs: graphs.to_vec(), labels, places, loners }
    }
}

fn combine(parts: &[Part<'_>], size: usize) -> Network {
    let mut layers = edges::consensus(parts, size);
    Network {
        graph: layers.remove(0),
        layers,
        features: traits::features(parts, size),
        types: traits::types(parts, size),
        positions: frame::positions(parts, size),
    }
}
