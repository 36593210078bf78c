//! The data behind the page's table of matches.
//!
//! Every match has its row. What a match shows when it is opened takes the neighbours of its vertex
//! and of each candidate, so in a large graph only the least sure matches get that.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::Page;
use crate::graph::{Csr, Graph};
use crate::settings::Settings;

/// The most candidates and neighbours that a page lists, at about seven bytes each.
const MOST_ENTRIES: usize = 1_000_000;

/// A matching, and what explains it.
#[derive(Clone, Copy)]
pub struct Matches<'a> {
    /// A and B.
    pub graphs: [&'a Graph; 2],
    /// For the seeds, the positions, the layers and the arcs between the graphs.
    pub known: &'a Settings,
    /// As in [`Alignment`](crate::Alignment).
    pub partners: &'a [Option<usize>],
    /// As in [`Alignment`](crate::Alignment).
    pub confidence: &'a [f64],
    /// As in [`Alignment`](crate::Alignment); both may be empty.
    pub absent: [&'a [f64]; 2],
    /// As in [`Alignment`](crate::Alignment); it may be empty.
    pub candidates: &'a [Vec<(usize, f64)>],
    /// The true pairs.
    pub truth: Option<&'a [(usize, usize)]>,
}

/// One way in which vertices have neighbours, in A and in B.
struct Way<'a> {
    label: String,
    /// Whether the neighbours lie in the other graph.
    crossed: bool,
    arcs: [Cow<'a, Csr<f64>>; 2],
}

impl Matches<'_> {
    /// About the most memory that the page of these `graphs` takes, beside its heatmap.
    pub fn page_bytes(graphs: [&Graph; 2], known: &Settings) -> u64 {
        let layers = known.layers.iter().flat_map(|(a, b)| [a, b]);
        let entries: usize =
            graphs.into_iter().chain(layers).map(|graph| 2 * graph.edge_count()).sum();
        let names: usize =
            graphs.iter().flat_map(|graph| graph.names()).map(|name| 200 + 4 * name.len()).sum();
        let labels: usize =
            graphs.into_iter().flat_map(labels).map(|text| 16 + 4 * text.len()).sum();
        (names + labels + 6 * entries + 48 * entries.min(MOST_ENTRIES)) as u64
    }

    pub(super) fn json(&self) -> serde_json::Result<String> {
        self.json_within(MOST_ENTRIES)
    }

    fn json_within(&self, most_entries: usize) -> serde_json::Result<String> {
        let ways = self.ways();
        let opened = self.opened(&ways, most_entries);
        let listed = |&i: &usize| (i, self.listed(i).map(|(j, p)| (j, rounded(p))).collect());
        let candidates: BTreeMap<usize, Vec<_>> = opened[0].iter().map(listed).collect();
        let confidence: Vec<_> = self.confidence.iter().copied().map(rounded).collect();
        let seeds: Vec<_> = self.known.seeds.iter().map(|seed| seed.0).collect();
        let ways: Vec<_> = ways.iter().map(|way| way.json(&opened)).collect();
        // One by one, because a `Value` for each of a million names would take much memory.
        let fields = [
            ("a", serde_json::to_string(self.graphs[0].names())?),
            ("b", serde_json::to_string(self.graphs[1].names())?),
            ("labels", serde_json::to_string(&self.graphs.map(labels))?),
            ("partner", serde_json::to_string(self.partners)?),
            ("confidence", serde_json::to_string(&confidence)?),
            ("truth", serde_json::to_string(&self.truth)?),
            ("seeds", serde_json::to_string(&seeds)?),
            ("candidates", serde_json::to_string(&candidates)?),
            ("ways", format!("[{}]", ways.join(","))),
        ];
        Ok(format!("{{{}}}", fields.map(|(key, value)| format!("\"{key}\":{value}")).join(",")))
    }

    /// The partner of `i`, and its runners-up.
    fn listed(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        let partner = self.partners[i];
        let others = self.candidates.get(i).into_iter().flatten().copied();
        let others = others.filter(move |other| Some(other.0) != partner);
        partner.map(|j| (j, self.confidence[i])).into_iter().chain(others).take(Page::CANDIDATES)
    }

    /// The vertices of A that can be opened, and their candidates in B.
    fn opened(&self, ways: &[Way], most_entries: usize) -> [BTreeSet<usize>; 2] {
        let degree =
            |side: usize, v| ways.iter().map(|way| way.arcs[side].degree(v)).sum::<usize>();
        let mut order: Vec<usize> = (0..self.partners.len()).collect();
        // Doubtful matches first, and last the vertices that have none.
        let doubt = |i: usize| self.partners[i].map_or(f64::INFINITY, |_| self.confidence[i]);
        order.sort_by(|&i, &k| doubt(i).total_cmp(&doubt(k)));
        let (mut opened, mut room) = ([BTreeSet::new(), BTreeSet::new()], most_entries);
        for i in order {
            let cost = |(j, _)| 2 + if opened[1].contains(&j) { 0 } else { degree(1, j) };
            let entries = 1 + degree(0, i) + self.listed(i).map(cost).sum::<usize>();
            if let Some(rest) = room.checked_sub(entries) {
                room = rest;
                opened[0].insert(i);
                opened[1].extend(self.listed(i).map(|(j, _)| j));
            }
        }
        opened
    }

    fn ways(&self) -> Vec<Way<'_>> {
        let mut ways = Vec::new();
        let layers = self.known.layers.iter().map(|(a, b)| [a, b]);
        for (at, graphs) in [self.graphs].into_iter().chain(layers).enumerate() {
            let layer = if at == 0 { String::new() } else { format!("layer {} ", at + 1) };
            let mut add = |arrow: &str, arcs| {
                ways.push(Way { label: format!("{layer}{arrow}"), crossed: false, arcs });
            };
            let directed = graphs.iter().any(|graph| graph.is_directed());
            add(
                if directed { "→ " } else { "" },
                graphs.map(|graph| Cow::Borrowed(&graph.adjacency)),
            );
            if directed {
                add(
                    "← ",
                    graphs
                        .map(|graph| Cow::Owned(graph.adjacency.transposed(graph.vertex_count()))),
                );
            }
        }
        for arcs in &self.known.between {
            let (ab, ba) = (&arcs.ab, &arcs.ba);
            let (out, into) = (
                [ab, ba].map(Cow::Borrowed),
                [ba.transposed(ab.rows()), ab.transposed(ba.rows())].map(Cow::Owned),
            );
            ways.push(Way { label: "across → ".into(), crossed: true, arcs: out });
            ways.push(Way { label: "across ← ".into(), crossed: true, arcs: into });
        }
        ways
    }
}

impl Way<'_> {
    /// The `opened` rows of each side: the neighbours, each followed by its weight if there are any.
    fn json(&self, opened: &[BTreeSet<usize>; 2]) -> String {
        let weighted = self.arcs.iter().any(|arcs| arcs.values.iter().any(|&weight| weight != 1.0));
        let entry = |(k, weight): (usize, f64)| match weighted {
            true => format!("{k},{}", significant(weight)),
            false => k.to_string(),
        };
        let [a, b] = [0, 1].map(|side| {
            let filled = opened[side].iter().filter(|&&v| self.arcs[side].degree(v) > 0);
            let row = |&v| {
                format!(
                    r#""{v}":[{}]"#,
                    Vec::from_iter(self.arcs[side].row(v).map(entry)).join(",")
                )
            };
            Vec::from_iter(filled.map(row)).join(",")
        });
        let (label, crossed) = (Value::from(&*self.label), self.crossed);
        format!(
            r#"{{"label":{label},"crossed":{crossed},"weighted":{weighted},"rows":[{{{a}}},{{{b}}}]}}"#
        )
    }
}

/// The preferred label of each vertex, if any has one.
fn labels(graph: &Graph) -> Vec<&str> {
    (0..graph.labels().len()).map(|vertex| graph.label(vertex)).collect()
}

fn rounded(chance: f64) -> f64 {
    (chance * 1e4).round() / 1e4
}

/// A count as it is, and any other weight to three digits.
fn significant(weight: f64) -> Value {
    if weight.fract() == 0.0 && weight.abs() < 1e15 {
        return (weight as i64).into();
    }
    format!("{weight:.2e}").parse().unwrap_or(weight).into()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_page_that_cannot_hold_all_opens_the_least_sure_matches() {
        let ring = Graph::undirected(100, (0..100).map(|i| (i, (i + 1) % 100, 1.0))).unwrap();
        let partners: Vec<_> = (0..100).map(Some).collect();
        let confidence: Vec<_> = (0..100).map(|i| f64::from(100 - i) / 100.0).collect();
        let matches = Matches {
            graphs: [&ring; 2],
            known: &Settings::default(),
            partners: &partners,
            confidence: &confidence,
            absent: [&[]; 2],
            candidates: &[],
            truth: None,
        };
        let data: Value = serde_json::from_str(&matches.json_within(15).unwrap()).unwrap();
        assert_eq!(data["candidates"], json!({ "98": [[98, 0.02]], "99": [[99, 0.01]] }));
        assert_eq!(data["ways"][0]["rows"][1], json!({ "98": [97, 99], "99": [0, 98] }));
        assert_eq!(data["partner"].as_array().unwrap().len(), 100);
    }
}
