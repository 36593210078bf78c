//! Some graphs as one network, whose vertices are their groups.

mod edges;
mod frame;
mod traits;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

pub use self::edges::{Strengths, shares};
use super::Network;
use super::groups::{Groups, Member, Vertex};
use crate::settings::Frame;

/// What a member counts for beside its chance, so that a group of doubtful ones has a mean too.
const LEAST_SAY: f64 = 0.05;

/// One graph's part in a template.
pub struct Part<'a> {
    network: &'a Network,
    members: &'a [Member],
    /// The template's vertex for each of its own.
    place: Vec<u32>,
}

impl Part<'_> {
    /// What vertex `v` counts for in the means of its group: the more, the surer it belongs there.
    fn say(&self, v: usize) -> f64 {
        f64::from(self.members[v].chance) + LEAST_SAY
    }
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
    /// For each group, the nats by which a further graph is likelier to have it than most.
    pub presence: Vec<f32>,
    /// The names of each group's members. It is empty for one graph, which has its own.
    pub aliases: Vec<Vec<String>>,
}

impl<'a> Template<'a> {
    /// The template of one or more `graphs`. That of one is the graph itself.
    pub fn new(groups: &Groups<'a>, graphs: &[usize], frame: Frame) -> Self {
        let (places, labels) = groups.numbered(graphs);
        let (mut loners, mut sizes) = (vec![None; labels.len()], vec![0; labels.len()]);
        for (&g, place) in graphs.iter().zip(&places) {
            for (v, &x) in place.iter().enumerate() {
                sizes[x as usize] += 1;
                loners[x as usize] = (sizes[x as usize] == 1).then_some((g, v));
            }
        }
        let part = |(&g, place): (&usize, _)| Part {
            network: &groups.networks[g],
            members: &groups.members[g],
            place,
        };
        let (network, aliases) = match graphs {
            &[only] => (Cow::Borrowed(&groups.networks[only]), Vec::new()),
            _ => {
                let parts: Vec<_> = graphs.iter().zip(places).map(part).collect();
                (
                    Cow::Owned(combine(&parts, labels.len(), frame)),
                    traits::names(&parts, labels.len()),
                )
            }
        };
        let places = labels.iter().copied().zip(0..).collect();
        Self {
            network,
            graphs: graphs.to_vec(),
            labels,
            places,
            loners,
            aliases,
            presence: presence(&sizes, graphs.len()),
        }
    }
}

/// A group that `size` of some `graphs` have is in one more with the chance `size / (graphs + 1)`, as
/// in the Indian buffet process. Without that, a group that has split in two would stay so.
fn presence(sizes: &[usize], graphs: usize) -> Vec<f32> {
    let nats = |&size: &usize| (size as f32 / (graphs + 1 - size) as f32).ln();
    let mean = sizes.iter().map(|size| *size as f32 * nats(size)).sum::<f32>()
        / sizes.iter().sum::<usize>() as f32;
    sizes.iter().map(|size| nats(size) - mean).collect()
}

fn combine(parts: &[Part<'_>], size: usize, frame: Frame) -> Network {
    let mut layers = edges::consensus(parts, size);
    layers[0].labels = traits::synonyms(parts, size);
    Network {
        graph: layers.remove(0),
        layers,
        features: traits::features(parts, size),
        types: traits::types(parts, size),
        positions: frame::positions(parts, size, frame),
    }
}
