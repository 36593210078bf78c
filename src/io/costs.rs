//! Costs and distances, of which the smallest are the best.

use super::text::header::words;
use crate::graph::Graph;

const COSTS: &str = "cost costs dist dists distance distances dissimilarity dissimilarities \
    divergence penalty rmsd rmse mse error loss euclidean manhattan hamming levenshtein \
    difference mismatches rank";
/// Words that show that a cost has been turned round already.
const TURNED: &str = "neg negative negated minus inv inverse inverted reciprocal exp score scores \
    sim similarity similarities kernel affinity";
/// The triangles that are tried in a table of distances.
const TRIANGLES: usize = 2000;

/// Whether `heading` stands over numbers of which the smallest mean the most alike.
pub fn is_cost(heading: &str) -> bool {
    let is_subtracted = heading.trim_start_matches(['1', ' ']).starts_with('-');
    let is_compound =
        |word: &String| ["dist", "distance", "cost"].iter().any(|end| word.ends_with(end));
    (has_any(heading, COSTS) || words(heading).iter().any(is_compound))
        && !is_turned(heading)
        && !is_subtracted
}

/// Whether `heading` plainly stands over numbers of which the largest mean the most alike.
pub fn is_turned(heading: &str) -> bool {
    has_any(heading, TURNED)
}

fn has_any(heading: &str, list: &str) -> bool {
    words(heading).iter().any(|word| list.split(' ').any(|known| known == word))
}

/// Turns `costs` into similarities, of which the worst is 0, as is that of a pair that has none.
/// Costs that are all negative have been turned already.
pub fn to_scores<'a>(costs: impl Iterator<Item = &'a mut f64>, what: &str) -> Option<String> {
    let costs: Vec<_> = costs.collect();
    let worst = costs.iter().fold(0.0, |worst, cost| cost.max(worst));
    (worst > 0.0).then(|| {
        costs.into_iter().for_each(|cost| *cost = worst - *cost);
        format!(
            "{what} tells of a cost or a distance, so smaller is more alike: each counts as its \
             gap to the largest, {worst} (under the heading \"score\" they count as they are)"
        )
    })
}

/// Whether `graph` joins all its vertices, by weights that obey the triangle inequality as only
/// distances do.
pub fn is_distance_table(graph: &Graph) -> bool {
    let (size, weights) = (graph.vertex_count(), &graph.adjacency.values);
    if graph.directed || size < 5 || weights.len() != size * (size - 1) || graph.loop_count() > 0 {
        return false;
    }
    let (least, most) = weights.iter().fold((f64::MAX, 0.0), |(l, m), &w| (w.min(l), w.max(m)));
    let side = |i: usize, k: usize| graph.adjacency.get(i % size, k % size).unwrap_or(0.0);
    let is_triangle = |at: usize| {
        let (i, k, l) = (at, at / size + 7 * at + 1, at / 3 + 13 * at + 2);
        side(i, l) <= side(i, k) + side(k, l) + 0.02 * most
    };
    // Weights within a factor of two obey it whatever they mean.
    least > 0.0 && most > 3.0 * least && (0..TRIANGLES).all(is_triangle)
}
