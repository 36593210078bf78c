//! The names and labels of the caller's vertices, as evidence.

use std::slice;

use super::{Job, oriented};
use crate::graph::Graph;
use crate::problem::texts::{Limits, Texts, are_serial};
use crate::settings::Settings;

impl Job {
    /// Compares the names, and the labels. Those that nothing speaks for are left out, so that they can
    /// change no result.
    pub fn add_texts(&mut self, graphs: [&Graph; 2], settings: &Settings, limits: &mut Limits<'_>) {
        let (graphs, is_swapped) =
            (oriented(graphs, self.problem.is_swapped), self.problem.is_swapped);
        let aliases = oriented([&[][..], &settings.aliases], is_swapped);
        let listed = |side: usize, texts: &dyn Fn(usize) -> _| {
            Vec::from_iter(self.origins[side].iter().map(|&v| texts(v as usize)))
        };
        let names = [0, 1].map(|side| {
            listed(side, &|v| match aliases[side].get(v) {
                _ if settings.ignore_names => &[][..],
                Some(own) => &own[..],
                None if graphs[side].is_named => slice::from_ref(&graphs[side].names[v]),
                None => &[],
            })
        });
        let has_labels =
            !settings.ignore_labels && graphs.iter().any(|graph| !graph.labels.is_empty());
        // A name in words stands in for a label that is missing.
        let labels = has_labels.then(|| {
            [0, 1].map(|side| {
                let mut own =
                    listed(side, &|v| graphs[side].labels.get(v).map_or(&[], |own| &own[..]));
                let lacking = own.iter_mut().zip(&names[side]).filter(|(own, _)| own.is_empty());
                if !are_serial(&names[side]) {
                    lacking.for_each(|(own, name)| *own = name);
                }
                own
            })
        });
        for (kind, lists) in [("names", Some(names)), ("labels", labels)] {
            let has_texts = |lists: &Vec<&[String]>| lists.iter().any(|own| !own.is_empty());
            let Some([a, b]) = lists.filter(|both| both.iter().all(has_texts)) else { continue };
            let texts = Texts::new(kind, [&a, &b], (&self.problem, &self.seeds), limits);
            self.problem.texts.push(texts.into());
        }
    }
}
