//! What a matching shows to be the same, new, gone or changed.

mod merged;

pub use merged::{Merged, MergedEdge, MergedVertex};

use crate::alignment::Alignment;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::knowledge::Positions;

/// What became of one vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct VertexMatch {
    /// Its partner in the other graph.
    pub partner: Option<usize>,
    /// The chance that the partner is right. Zero without one.
    pub confidence: f64,
    /// The chance that the other graph lacks the vertex.
    pub absent: f64,
    /// Its edges that the matching conserves. Arcs count in both directions, and self-loops do not.
    pub kept: usize,
    /// Its other edges.
    pub lost: usize,
    /// In a word.
    pub status: VertexStatus,
}

/// Whether a vertex has a partner, and whether that has its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VertexStatus {
    /// Its partner has its name.
    Same,
    /// Its partner has another name.
    Matched,
    /// It is a vertex of A without a partner.
    Gone,
    /// It is a vertex of B without a partner.
    New,
}

impl VertexStatus {
    /// As the table of vertices spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Same => "same",
            Self::Matched => "matched",
            Self::Gone => "gone",
            Self::New => "new",
        }
    }
}

impl Alignment {
    /// What became of each vertex of `a`, and of each vertex of `b`.
    ///
    /// ```
    /// use softmatch::{Graph, Settings, align};
    ///
    /// let a = Graph::undirected(3, [(0, 1, 1.0), (1, 2, 1.0), (2, 0, 1.0)])?;
    /// let b = Graph::undirected(3, [(0, 1, 1.0), (1, 2, 1.0)])?;
    /// let (of_a, _) = align(&a, &b, &Settings::default())?.vertices(&a, &b)?;
    /// assert_eq!(of_a.iter().filter(|vertex| vertex.lost == 1).count(), 2);
    /// # Ok::<(), softmatch::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the graphs are not of the sizes that were aligned.
    pub fn vertices(&self, a: &Graph, b: &Graph) -> Result<(Vec<VertexMatch>, Vec<VertexMatch>)> {
        self.check_fits(a, b)?;
        let absent = [&self.absent.0[..], &self.absent.1];
        Ok(vertex_matches([a, b], &self.partners, &self.confidence, absent).into())
    }

    /// `a` and `b` as one graph, in which a matched pair is one vertex.
    ///
    /// # Errors
    /// If the graphs are not of the sizes that were aligned.
    pub fn merged(&self, a: &Graph, b: &Graph) -> Result<Merged> {
        self.merged_at(a, b, None)
    }

    /// As [`Alignment::merged`], with the vertices at these `positions` in place of the graphs' own.
    ///
    /// # Errors
    /// If the graphs are not of the sizes that were aligned.
    pub fn merged_at(
        &self,
        a: &Graph,
        b: &Graph,
        positions: Option<&(Positions, Positions)>,
    ) -> Result<Merged> {
        self.check_fits(a, b)?;
        let own = [a, b].map(|graph| graph.positions.as_ref());
        let [here, there] = positions.map_or(own, |(a, b)| [Some(a), Some(b)]);
        let carried = self.frame.as_ref().and_then(|frame| frame.carry_back([here?, there?]));
        let positions = [here, carried.as_ref().or(there)];
        Ok(Merged::new([a, b], &self.partners, &self.confidence, positions))
    }

    fn check_fits(&self, a: &Graph, b: &Graph) -> Result<()> {
        let (rows, columns) = (a.vertex_count(), b.vertex_count());
        let fits = [self.partners.len(), self.confidence.len(), self.absent.0.len()] == [rows; 3]
            && self.absent.1.len() == columns
            && self.partners.iter().flatten().all(|&j| j < columns);
        fits.then_some(()).ok_or_else(|| {
            Error::input(format!(
                "the alignment is not one of graphs with {rows} and {columns} vertices; give the \
                 graphs that were aligned, A first"
            ))
        })
    }
}

/// For each of B's `vertices`, its partner in A.
pub fn owners(partners: &[Option<usize>], vertices: usize) -> Vec<Option<usize>> {
    let mut owners = vec![None; vertices];
    partners.iter().enumerate().for_each(|(i, j)| j.iter().for_each(|&j| owners[j] = Some(i)));
    owners
}

/// The vertices of A and of B. A chance that `absent` does not hold counts as zero.
pub fn vertex_matches(
    graphs: [&Graph; 2],
    partners: &[Option<usize>],
    confidence: &[f64],
    absent: [&[f64]; 2],
) -> [Vec<VertexMatch>; 2] {
    let across = [partners, &owners(partners, graphs[1].vertex_count())];
    let directed = graphs.iter().any(|graph| graph.directed);
    [0, 1].map(|side| {
        let vertex = |(v, &partner): (usize, &Option<usize>)| VertexMatch {
            partner,
            confidence: partner.map_or(0.0, |w| confidence[[v, w][side]]),
            absent: absent[side].get(v).copied().unwrap_or(0.0),
            kept: 0,
            lost: 0,
            status: match partner {
                Some(w) if graphs[side].names[v] == graphs[1 - side].names[w] => VertexStatus::Same,
                Some(_) => VertexStatus::Matched,
                None => [VertexStatus::Gone, VertexStatus::New][side],
            },
        };
        let mut vertices: Vec<_> = across[side].iter().enumerate().map(vertex).collect();
        for (u, v, _) in graphs[side].adjacency.entries().filter(|&(u, v, _)| directed || u < v) {
            let image = across[side][u].zip(across[side][v]);
            let kept = image.is_some_and(|(x, y)| graphs[1 - side].adjacency.get(x, y).is_some());
            for end in [u, v] {
                vertices[end].kept += usize::from(kept);
                vertices[end].lost += usize::from(!kept);
            }
        }
        vertices
    })
}
