//! A graph as SVG, with its vertices where they lie.

use rustc_hash::FxHashSet;

use super::escape;
use crate::graph::Graph;
use crate::knowledge::Positions;

const WIDTH: f64 = 520.0;
const BORDER: f64 = 12.0;
/// More vertices than this get no names, and only one is drawn in each square unit.
const MOST_NAMED: usize = 3_000;
/// More edges than this would hide the vertices, and swell the page.
const MOST_EDGES: usize = 10_000;

type Spot = [f64; 2];

/// An `svg` element of `graph`, or `None` if no vertex has a position. Three dimensions are seen
/// along the axis in which the vertices spread least.
///
/// `fill` gives each vertex its CSS colour, or none for a hollow dot. `title` gives the text that
/// shows under the pointer. The page styles the classes `link` and `hollow`.
pub fn located_graph(
    graph: &Graph,
    positions: &Positions,
    fill: &dyn Fn(usize) -> Option<String>,
    title: &dyn Fn(usize) -> String,
) -> Option<String> {
    let (spots, height) = projected(positions)?;
    let mut svg = format!(r#"<svg class="located" viewBox="0 0 {WIDTH} {height:.0}" role="img">"#);
    if graph.edge_count() <= MOST_EDGES {
        svg += r#"<path class="link" d=""#;
        for ([x, y], [to_x, to_y]) in graph.edges().filter_map(|(u, v, _)| spots[u].zip(spots[v])) {
            svg += &format!("M{x:.1} {y:.1}L{to_x:.1} {to_y:.1}");
        }
        svg += "\"/>";
    }
    let radius = (0.13 * (WIDTH * height / spots.len() as f64).sqrt()).clamp(1.4, 6.0);
    let mut covered = FxHashSet::default();
    for (vertex, spot) in spots.iter().enumerate() {
        let Some([x, y]) = *spot else { continue };
        let title = if spots.len() <= MOST_NAMED {
            format!("<title>{}</title>", escape(&title(vertex)))
        } else if covered.insert([x, y].map(|c| (c / (2.0 * radius)) as u32)) {
            String::new()
        } else {
            continue;
        };
        let paint = fill(vertex).map_or(r#"class="hollow""#.into(), |c| format!(r#"fill="{c}""#));
        svg +=
            &format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" {paint}>{title}</circle>"#);
    }
    Some(svg + "</svg>")
}

/// The spot of each vertex in the picture, and the picture's height. Both axes have one scale.
fn projected(positions: &Positions) -> Option<(Vec<Option<Spot>>, f64)> {
    let Positions { dimensions, coordinates, .. } = positions;
    // Halves, so that no difference of two finite numbers overflows.
    let range = |axis: usize| {
        let halves = coordinates.iter().skip(axis).step_by(*dimensions).map(|c| c / 2.0);
        let (low, high) = (halves.clone().reduce(f64::min)?, halves.reduce(f64::max)?);
        (!low.is_nan()).then_some((axis, low, high - low))
    };
    let mut axes: Vec<(usize, f64, f64)> = (0..*dimensions).map(range).collect::<Option<_>>()?;
    if axes.len() > 2 {
        let thinnest = (0..axes.len()).rev().min_by(|&x, &y| axes[x].2.total_cmp(&axes[y].2))?;
        axes.remove(thinnest);
    }
    // A degree of longitude is the shorter, the further from the equator.
    let latitude = if positions.is_geographic { 2.0 * axes[1].1 + axes[1].2 } else { 0.0 };
    let units = [latitude.to_radians().cos(), 1.0];
    let (longest, room) =
        ((axes[0].2 * units[0]).max(axes[1].2).max(f64::MIN_POSITIVE), WIDTH - 2.0 * BORDER);
    let [width, height] = [0, 1].map(|at| axes[at].2 * units[at] / longest * room);
    let spot = |point: &[f64]| {
        let [x, y] =
            [0, 1].map(|at| (point[axes[at].0] / 2.0 - axes[at].1) * units[at] / longest * room);
        (!x.is_nan()).then_some([(WIDTH - width) / 2.0 + x, BORDER + height - y])
    };
    Some((coordinates.chunks(*dimensions).map(spot).collect(), height + 2.0 * BORDER))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_thinnest_axis_is_dropped_and_the_others_keep_their_proportions() {
        let points = [[0.0, 7.0, 0.0], [400.0, 8.0, 0.0], [f64::NAN; 3], [0.0, 7.0, 100.0]];
        let positions = Positions::new(3, points.concat()).unwrap();
        let (spots, height) = projected(&positions).unwrap();
        let corners = [Some([12.0, 136.0]), Some([508.0, 136.0]), None, Some([12.0, 12.0])];
        assert_eq!((&spots[..], height), (&corners[..], 148.0));
    }

    #[test]
    fn extreme_positions_stay_in_the_picture() {
        for points in [[1e308, -1e308, -1e308, 1e308], [5.0; 4]] {
            let (spots, height) = projected(&Positions::new(2, points).unwrap()).unwrap();
            let is_inside = |[x, y]: Spot| (0.0..WIDTH).contains(&x) && (0.0..height).contains(&y);
            assert!(spots.iter().all(|spot| spot.is_some_and(is_inside)), "{spots:?}");
        }
        assert!(projected(&Positions::new(2, [f64::NAN; 4]).unwrap()).is_none());
    }
}
