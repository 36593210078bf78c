//! Two matched graphs as SVG, with partners in the same place and conserved edges marked.

use super::escape;
use crate::differences::owners;
use crate::graph::Graph;

/// Larger graphs would be a blot.
const MOST_VERTICES: usize = 400;
const MOST_EDGES: usize = 2500;
const SIDE: f64 = 520.0;
const BORDER: f64 = 12.0;
const LAYOUT_STEPS: usize = 250;
/// The pull of an edge that only one graph has, so that noise does not tangle the picture.
const STRAY_PULL: f64 = 0.08;
/// The pull towards the centre, which keeps components together.
const GRAVITY: f64 = 0.25;

type Position = [f64; 2];

/// An `svg` element for each graph, or `None` if they are too large to see.
///
/// The page styles the classes `conserved` and `stray` of edges, and `matched` and `unmatched` of
/// vertices.
pub fn aligned_graphs(a: &Graph, b: &Graph, partners: &[Option<usize>]) -> Option<[String; 2]> {
    if [a, b].iter().any(|g| g.vertex_count() > MOST_VERTICES || g.edge_count() > MOST_EDGES) {
        return None;
    }
    let owners = owners(partners, b.vertex_count());
    // A pair shares one spot: that of its vertex of A.
    let mut fresh = a.vertex_count()..;
    let spots = owners.iter().filter_map(|owner| owner.or_else(|| fresh.next())).collect();
    let halves = [
        Half { graph: a, other: b, partners, spots: (0..a.vertex_count()).collect() },
        Half { graph: b, other: a, partners: &owners, spots },
    ];
    let pull = |(u, v, conserved)| (u, v, if conserved { 0.5 } else { STRAY_PULL });
    let springs: Vec<_> = halves.iter().flat_map(Half::edges).map(pull).collect();
    let positions = fitted(layout(fresh.start, &springs));
    Some(halves.map(|half| half.svg(&positions)))
}

/// One of the two graphs.
struct Half<'a> {
    graph: &'a Graph,
    other: &'a Graph,
    partners: &'a [Option<usize>],
    /// The spot of each vertex in the layout.
    spots: Vec<usize>,
}

impl Half<'_> {
    /// The spots of each edge's ends, and whether it is conserved.
    fn edges(&self) -> impl Iterator<Item = (usize, usize, bool)> {
        self.graph.edges().map(|(i, k, _)| {
            let image = self.partners[i].zip(self.partners[k]);
            let conserved = image.is_some_and(|(j, l)| self.other.adjacency.get(j, l).is_some());
            (self.spots[i], self.spots[k], conserved)
        })
    }

    fn svg(&self, positions: &[Position]) -> String {
        let mut svg = format!(r#"<svg viewBox="0 0 {SIDE} {SIDE}" role="img">"#);
        for (class, wanted) in [("stray", false), ("conserved", true)] {
            svg += &format!(r#"<path class="{class}" d=""#);
            for (u, v, _) in self.edges().filter(|edge| edge.2 == wanted) {
                let ([x, y], [to_x, to_y]) = (positions[u], positions[v]);
                svg += &format!("M{x:.1} {y:.1}L{to_x:.1} {to_y:.1}");
            }
            svg += "\"/>";
        }
        let radius = (40.0 / (positions.len() as f64).sqrt()).clamp(2.5, 7.0);
        for ((name, partner), &spot) in self.graph.names.iter().zip(self.partners).zip(&self.spots)
        {
            let (class, title) = match *partner {
                Some(j) => ("matched", format!("{name} \u{2194} {}", self.other.names[j])),
                None => ("unmatched", name.clone()),
            };
            let ([x, y], title) = (positions[spot], escape(&title));
            svg += &format!(
                r#"<circle class="{class}" cx="{x:.1}" cy="{y:.1}" r="{radius:.1}"><title>{title}</title></circle>"#
            );
        }
        svg + "</svg>"
    }
}

/// Fruchterman and Reingold's layout, from a spiral: all spots repel, and `springs` pull.
fn layout(spots: usize, springs: &[(usize, usize, f64)]) -> Vec<Position> {
    let on_spiral = |at: usize| {
        let (sine, cosine) = (2.4 * at as f64).sin_cos();
        [cosine, sine].map(|direction| direction * (at as f64).sqrt())
    };
    let mut positions: Vec<Position> = (0..spots).map(on_spiral).collect();
    for step in 0..LAYOUT_STEPS {
        let mut forces: Vec<Position> = positions.iter().map(|p| p.map(|c| -GRAVITY * c)).collect();
        let mut push_apart = |u: usize, v: usize, strength: &dyn Fn(f64) -> f64| {
            let [x, y] = [0, 1].map(|c| positions[u][c] - positions[v][c]);
            let push = strength(x * x + y * y + 1e-9);
            forces[u] = [forces[u][0] + x * push, forces[u][1] + y * push];
            forces[v] = [forces[v][0] - x * push, forces[v][1] - y * push];
        };
        for u in 0..spots {
            (0..u).for_each(|v| push_apart(u, v, &f64::recip));
        }
        for &(u, v, pull) in springs {
            push_apart(u, v, &|square| -0.3 * pull * square.sqrt());
        }
        let cooling = 1.0 - step as f64 / LAYOUT_STEPS as f64;
        let reach = 0.5 * (spots as f64).sqrt() * cooling * cooling;
        for (position, force) in positions.iter_mut().zip(forces) {
            let share = (reach / force[0].hypot(force[1])).min(1.0);
            *position = [0, 1].map(|c| position[c] + share * force[c]);
        }
    }
    positions
}

/// Stretches the positions to fill the picture.
fn fitted(mut positions: Vec<Position>) -> Vec<Position> {
    for c in 0..2 {
        let low = positions.iter().map(|position| position[c]).fold(f64::MAX, f64::min);
        let high = positions.iter().map(|position| position[c]).fold(f64::MIN, f64::max);
        let scale = (SIDE - 2.0 * BORDER) / (high - low).max(1.0);
        for position in &mut positions {
            position[c] = SIDE / 2.0 + (position[c] - (low + high) / 2.0) * scale;
        }
    }
    positions
}
