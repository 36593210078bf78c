//! The vertices of each graph where they lie, coloured by group, as SVG.

use std::fmt::Write;

use super::JoinPage;
use crate::knowledge::Positions;
use crate::report::pictures::escape;

const WIDTH: f64 = 520.0;
const BORDER: f64 = 8.0;
/// Of a larger graph, only some groups are drawn.
const MOST_VERTICES: usize = 4000;

/// An `svg` element for each graph, if they have positions. `sizes` has the vertices of each group.
///
/// A group's colour follows its place in the first graph that has one for it, so that like regions
/// look alike and a stray vertex stands out.
pub fn pictures(page: &JoinPage<'_>, sizes: &[usize]) -> Vec<String> {
    let largest = page.groups.iter().map(Vec::len).max().unwrap_or(0);
    let stride = largest.div_ceil(MOST_VERTICES).max(1);
    let mut colours: Vec<Option<String>> = vec![None; sizes.len()];
    let picture = |(g, positions): (usize, &&Positions)| {
        let (points, groups) = (flattened(positions), &page.groups[g]);
        let depth = points.iter().map(|point| point.1[1]).fold(1e-9, f64::max);
        let scale = WIDTH - 2.0 * BORDER;
        let radius = (60.0 / ((points.len() / stride) as f64).sqrt()).clamp(1.5, 6.0);
        let mut svg = format!(r#"<svg viewBox="0 0 {WIDTH} {:.0}">"#, depth * scale + 2.0 * BORDER);
        for (v, [x, y]) in points.into_iter().filter(|point| groups[point.0] % stride == 0) {
            let (group, name) = (groups[v], escape(&page.names[g][v]));
            let colour = colours[group].get_or_insert_with(|| match sizes[group] {
                1 => "none".into(),
                _ => format!("hsl({:.0} 75% {:.0}%)", 300.0 * x, 30.0 + 40.0 * y / depth),
            });
            let ([x, y], number) = ([x, y].map(|share| BORDER + share * scale), group + 1);
            let _ = write!(
                svg,
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{colour}" data-group="{number}"><title>{name}, group {number}</title></circle>"#
            );
        }
        svg + "</svg>"
    };
    page.positions.iter().enumerate().map(picture).collect()
}

/// The vertices that have a position, along its two widest axes, the wider scaled to run from 0 to 1.
fn flattened(positions: &Positions) -> Vec<(usize, [f64; 2])> {
    let points = positions.coordinates.chunks(positions.dimensions).enumerate();
    let points = points.filter(|point| !point.1[0].is_nan());
    let extent = |axis: usize| {
        // Halves, so that no width overflows.
        let values = points.clone().map(|point| point.1[axis] / 2.0);
        let least = values.clone().fold(f64::INFINITY, f64::min);
        (axis, least, values.fold(least, f64::max) - least)
    };
    let mut axes: Vec<_> = (0..positions.dimensions).map(extent).collect();
    axes.sort_by(|x, y| y.2.total_cmp(&x.2));
    let width = axes[0].2.max(f64::MIN_POSITIVE);
    let placed = |point: &[f64]| [0, 1].map(|at| (point[axes[at].0] / 2.0 - axes[at].1) / width);
    points.map(|(v, point)| (v, placed(point))).collect()
}
