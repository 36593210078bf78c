//! The relations of a knowledge graph: the kinds of edge that join two vertices.

use rustc_hash::FxHashMap;

use super::Graph;
use crate::error::{Error, Result};

/// Which relations each edge stands for. An edge may have several, and they add no weight.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Relations {
    /// The name of each relation. Every one is in some triple.
    pub names: Vec<String>,
    /// Head, relation and tail: sorted, each once, and directed even if the graph is not. The
    /// graph has an edge from each head to its tail, or a self-loop where they are one vertex.
    pub triples: Vec<[u32; 3]>,
}

impl Graph {
    /// Says what the edges stand for, as `(head, relation, tail)`. Two vertices may be joined by
    /// several relations, and a relation keeps its direction in an undirected graph.
    ///
    /// Two graphs need not name their relations alike: which answers to which is learnt.
    ///
    /// ```
    /// # use softmatch::Graph;
    /// let graph = Graph::undirected(3, [(0, 1, 1.0), (1, 2, 1.0)])?
    ///     .with_relations([(0, "lives in", 1), (0, "was born in", 1), (2, "contains", 1)])?;
    /// assert_eq!(graph.edge_count(), 2);
    /// # Ok::<(), softmatch::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the graph has no edge from a head to its tail.
    pub fn with_relations(
        self,
        triples: impl IntoIterator<Item = (usize, impl AsRef<str>, usize)>,
    ) -> Result<Self> {
        let (mut names, mut numbers, mut numbered) = (Vec::new(), FxHashMap::default(), Vec::new());
        for (head, name, tail) in triples {
            let name = name.as_ref();
            if head.max(tail) >= self.vertex_count() || !self.joins(head, tail) {
                return Err(Error::input(format!(
                    "the relation {name:?} runs from {head} to {tail}, but no edge does"
                )));
            }
            let number = numbers.get(name).copied().unwrap_or_else(|| {
                numbers.insert(name.to_owned(), names.len() as u32);
                names.push(name.to_owned());
                names.len() as u32 - 1
            });
            numbered.push([head as u32, number, tail as u32]);
        }
        Ok(self.related(&names, numbered))
    }

    /// The graph with those of `triples` that lie on its edges. Their relations index `names`.
    pub(crate) fn related(mut self, names: &[String], mut triples: Vec<[u32; 3]>) -> Self {
        triples.retain(|&[head, _, tail]| self.joins(head as usize, tail as usize));
        let (mut numbers, mut used) = (vec![None; names.len()], Vec::new());
        for [_, relation, _] in &mut triples {
            let old = *relation as usize;
            *relation = *numbers[old].get_or_insert_with(|| {
                used.push(names[old].clone());
                used.len() as u32 - 1
            });
        }
        triples.sort_unstable();
        triples.dedup();
        self.relations = (!triples.is_empty()).then_some(Relations { names: used, triples });
        self
    }

    /// The relations, if any edge has one.
    pub(crate) fn relations(&self) -> Option<&Relations> {
        self.relations.as_ref()
    }

    fn joins(&self, head: usize, tail: usize) -> bool {
        if head == tail {
            self.loops[head] != 0.0
        } else {
            self.adjacency.get(head, tail).is_some()
        }
    }
}
