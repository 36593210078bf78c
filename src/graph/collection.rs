//! Many small graphs with labels on their vertices and edges.

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::options::flag;

/// Named graphs whose vertices and edges have labels, for [`distance`](crate::distance()). A label is
/// text, and the empty one is a label like any other.
///
/// ```
/// let mut molecules = softmatch::Collection::undirected();
/// molecules.push("water", [("o", "O"), ("h1", "H"), ("h2", "H")], [(0, 1, "single"), (0, 2, "single")])?;
/// assert_eq!(molecules.vertex_names(0), ["o", "h1", "h2"]);
/// # Ok::<(), softmatch::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Collection {
    is_directed: bool,
    names: Vec<String>,
    pub(crate) members: Vec<Member>,
    /// Each vertex's name and each label once, and its place in that list.
    pub(crate) words: Vec<String>,
    places: FxHashMap<String, u32>,
}

/// One graph, with places in the collection's words for all text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Member {
    pub names: Vec<u32>,
    pub labels: Vec<u32>,
    /// Tail, head and label.
    pub edges: Vec<[u32; 3]>,
}

impl Collection {
    /// An empty collection of undirected graphs.
    pub fn undirected() -> Self {
        let (names, members, words, places) = Default::default();
        Self { is_directed: false, names, members, words, places }
    }

    /// An empty collection of directed graphs.
    pub fn directed() -> Self {
        Self { is_directed: true, ..Self::undirected() }
    }

    /// Adds a graph. A vertex is `(name, label)`, and an edge is `(tail, head, label)`, with its ends as
    /// places in `vertices`. An edge may be a self-loop, and may be listed again with the same label.
    ///
    /// # Errors
    /// If an end is no vertex, or an edge has two labels.
    pub fn push(
        &mut self,
        name: impl Into<String>,
        vertices: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        edges: impl IntoIterator<Item = (usize, usize, impl AsRef<str>)>,
    ) -> Result<()> {
        let (name, mut member) = (name.into(), Member::default());
        for (vertex, label) in vertices {
            member.names.push(self.word(vertex.as_ref()));
            member.labels.push(self.word(label.as_ref()));
        }
        for (tail, head, label) in edges {
            let size = member.names.len();
            if tail.max(head) >= size {
                let fault = format!("the edge ({tail}, {head}) has an end outside 0..{size}");
                return Err(Error::input(fault).within(format_args!("graph {name:?}")));
            }
            member.edges.push([tail as u32, head as u32, self.word(label.as_ref())]);
        }
        self.add(name, member).map_err(|(_, error)| error)
    }

    /// Adds a graph whose ends are vertices. An error comes with the place of the edge at fault.
    pub(crate) fn add(
        &mut self,
        name: String,
        mut member: Member,
    ) -> std::result::Result<(), (usize, Error)> {
        let is_directed = self.is_directed;
        let turned = |[i, k, label]: [u32; 3]| {
            if is_directed || i < k { [i, k, label] } else { [k, i, label] }
        };
        let mut edges: Vec<_> = member.edges.iter().copied().map(turned).zip(0..).collect();
        edges.sort_unstable();
        edges.dedup_by_key(|(edge, _)| *edge);
        if let Some(&[([i, k, one], here), ([_, _, other], there)]) =
            edges.windows(2).find(|pair| pair[0].0[..2] == pair[1].0[..2])
        {
            let [i, k, one, other] =
                [member.names[i as usize], member.names[k as usize], one, other]
                    .map(|word| &self.words[word as usize]);
            let or = format!(", or pass {} if they are arcs each way", flag("--directed"));
            let fault = format!(
                "graph {name:?}: the edge from {i:?} to {k:?} has the labels {one:?} and {other:?}; \
                 give it one{}",
                if is_directed { "" } else { &or }
            );
            return Err((usize::max(here, there), Error::input(fault)));
        }
        member.edges = edges.into_iter().map(|(edge, _)| edge).collect();
        self.names.push(name);
        self.members.push(member);
        Ok(())
    }

    /// The place of `text` among the words, to which it is added if it is new.
    pub(crate) fn word(&mut self, text: &str) -> u32 {
        self.find_word(text).unwrap_or_else(|| {
            self.places.insert(text.to_owned(), self.words.len() as u32);
            self.words.push(text.to_owned());
            self.words.len() as u32 - 1
        })
    }

    pub(crate) fn find_word(&self, text: &str) -> Option<u32> {
        self.places.get(text).copied()
    }

    /// The name of each graph, in the order in which they were added.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The names of the vertices of the graph at this place.
    ///
    /// # Panics
    /// If there is no such graph.
    pub fn vertex_names(&self, graph: usize) -> Vec<&str> {
        self.members[graph].names.iter().map(|&word| &*self.words[word as usize]).collect()
    }

    /// Whether its edges have a direction.
    pub fn is_directed(&self) -> bool {
        self.is_directed
    }
}
