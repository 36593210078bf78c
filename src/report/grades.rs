//! The candidates and the confidences, held against a truth. Seeds were given, so they never count.

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

/// The candidates of each vertex that a solve must list for its ranking to be graded.
pub const RANKS_GRADED: usize = 10;
/// The confidence at which each band of the calibration begins.
const BANDS: [f64; 7] = [0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99];

type Pair = (usize, usize);

/// The pairs of `truth` of which neither vertex is in a seed.
pub fn unseeded(truth: &[Pair], seeds: &[Pair]) -> Vec<Pair> {
    let (rows, columns): (FxHashSet<_>, FxHashSet<_>) = seeds.iter().copied().unzip();
    truth.iter().copied().filter(|(i, j)| !rows.contains(i) && !columns.contains(j)).collect()
}

/// Where the true partners stand among the `top` candidates. One that is not listed counts zero.
pub fn ranking(candidates: &[Vec<(usize, f64)>], top: usize, truth: &[Pair]) -> Option<Value> {
    if truth.is_empty() || candidates.is_empty() || top < RANKS_GRADED {
        return None;
    }
    let place = |&(i, j): &Pair| candidates[i].iter().position(|candidate| candidate.0 == j);
    let ranks: Vec<usize> = truth.iter().filter_map(place).map(|place| place + 1).collect();
    let share = |sum: f64| sum / truth.len() as f64;
    let hits = |within| share(ranks.iter().filter(|&&rank| rank <= within).count() as f64);
    Some(json!({
        "pairs": truth.len(),
        "top": top,
        "hits_at_1": hits(1),
        "hits_at_5": hits(5),
        "hits_at_10": hits(10),
        "mean_reciprocal_rank": share(ranks.iter().fold(0.0, |sum, &rank| sum + 1.0 / rank as f64)),
    }))
}

/// The mean confidence and the share that is right, in each band of confidence that has matches.
///
/// A truth may be partial, so a match is judged only if the truth knows its vertex of A.
pub fn calibration(partners: &[Option<usize>], confidence: &[f64], truth: &[Pair]) -> Value {
    let mut bands = [(0_usize, 0.0, 0_usize); BANDS.len()];
    let mut judged =
        Vec::from_iter(truth.iter().copied().filter(|pair| partners[pair.0].is_some()));
    judged.sort_unstable();
    for pairs in judged.chunk_by(|x, y| x.0 == y.0) {
        let i = pairs[0].0;
        let band = BANDS[1..].partition_point(|&least| least <= confidence[i]);
        let (matches, claimed, right) = &mut bands[band];
        *matches += 1;
        *claimed += confidence[i];
        *right += usize::from(pairs.iter().any(|pair| partners[i] == Some(pair.1)));
    }
    let filled = bands.into_iter().enumerate().filter(|(_, band)| band.0 > 0);
    let band = |(at, (matches, claimed, right)): (usize, (usize, f64, usize))| {
        json!({
            "from": BANDS[at],
            "to": BANDS.get(at + 1).unwrap_or(&1.0),
            "matches": matches,
            "claimed": claimed / matches as f64,
            "observed": right as f64 / matches as f64,
        })
    };
    filled.map(band).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_count_from_one_and_leave_out_the_seeds() {
        let listed: Vec<_> = (0..10).map(|j| (j, 0.1)).collect();
        // At the ranks 1, 5 and 8, not listed, and two that seeds have settled.
        let truth = [(0, 0), (1, 4), (2, 7), (3, 11), (4, 1), (5, 2)];
        let truth = unseeded(&truth, &[(4, 1), (6, 2)]);
        let expected = json!({
            "pairs": 4, "top": 10, "hits_at_1": 0.25, "hits_at_5": 0.5, "hits_at_10": 0.75,
            "mean_reciprocal_rank": (1.0 + 0.2 + 0.125) / 4.0,
        });
        assert_eq!(ranking(&vec![listed.clone(); 7], 10, &truth), Some(expected));
        assert_eq!(ranking(&[listed], 10, &[]), None);
    }

    #[test]
    fn each_judged_match_falls_in_one_band() {
        let partners = [Some(0), Some(1), Some(2), None, Some(4), Some(5)];
        let confidence = [1.0, 0.5, 0.625, 0.0, 0.0, 0.95];
        let expected = json!([
            { "from": 0.0, "to": 0.1, "matches": 1, "claimed": 0.0, "observed": 0.0 },
            { "from": 0.5, "to": 0.7, "matches": 2, "claimed": 0.5625, "observed": 0.5 },
            { "from": 0.99, "to": 1.0, "matches": 1, "claimed": 1.0, "observed": 1.0 },
        ]);
        let truth = [(0, 0), (1, 1), (2, 4), (3, 3), (4, 2)];
        assert_eq!(calibration(&partners, &confidence, &truth), expected);
    }
}
