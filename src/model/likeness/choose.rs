//! The law of one feature that best explains some pairs.

use super::Pair;
use super::law::{Bell, Law, Line};
use crate::graph::NONE;
use crate::problem::traits::{GAP, Reading, Trait};

/// The nats by which the pairs must speak against the presumed law before it is given up.
const HEAD_START: f32 = 2.0;
/// The fewest pairs through which a line is drawn.
const LEAST_POINTS: usize = 6;
/// The least noise of a line, over the spread of the values. An f32 resolves no less.
const LEAST_NOISE: f64 = 1e-4;

/// The best of the useless law, the `presumed` one, and some fitted ones, which pay for their
/// parameters as in the Bayesian information criterion.
pub fn law(column: &Trait, presumed: &Law, pairs: &[Pair]) -> Law {
    let [x, y] = column.sides.each_ref().map(|side| &side.read[0]);
    let known = |&(i, j, _): &Pair| x[i as usize] != GAP && y[j as usize] != GAP;
    let pairs: Vec<Pair> = pairs.iter().copied().filter(known).collect();
    let mass: f32 = pairs.iter().map(|pair| pair.2).sum();
    if mass < 1e-3 {
        return presumed.clone();
    }
    let ratios = |bell: Option<&Bell>| -> Vec<[f32; 2]> {
        let of_pair = |&(i, j, _): &Pair| {
            let near = bell.map_or(0.0, |bell| bell.ratio(column, i as usize, j as usize));
            [copied(column, i as usize, j as usize), near]
        };
        pairs.iter().map(of_pair).collect()
    };
    let gain = |law: &Law, ratios: &[[f32; 2]]| -> f32 {
        ratios.iter().zip(&pairs).map(|(&ratios, pair)| pair.2 * law.term(ratios)).sum()
    };

    let mut best = (0.0, Law::default());
    let kept = gain(presumed, &ratios(presumed.bell.as_ref())) + HEAD_START;
    if kept > 0.0 {
        best = (kept, presumed.clone());
    }
    let lines = if column.categorical { Vec::new() } else { lines(column, &pairs) };
    let bells = lines.into_iter().map(|line| Some(Bell::new(column, line)));
    for bell in std::iter::once(None).chain(bells) {
        let ratios = ratios(bell.as_ref());
        let parameters = if bell.is_some() { 3.0 } else { 1.0 };
        let price = 2.0 + parameters * (1.0 + mass).ln() / 2.0;
        for mut law in mixtures(bell, &ratios, &pairs) {
            let gain = gain(&law, &ratios);
            law.weight = gain / mass;
            if gain - price > best.0 {
                best = (gain - price, law);
            }
        }
    }
    best.1
}

/// `1 / p(x)` if the values of a pair are equal, else 0.
fn copied(column: &Trait, i: usize, j: usize) -> f32 {
    let (twin, y) = (column.twin[i], &column.sides[1].read[Reading::Ranked as usize]);
    if twin != NONE && y[twin as usize] == y[j] { column.share[i].recip() } else { 0.0 }
}

/// The weights of the three parts, by expectation-maximisation. A wide bell is hard to tell from
/// no relation, so the same law with next to no rest is offered too.
fn mixtures(bell: Option<Bell>, ratios: &[[f32; 2]], pairs: &[Pair]) -> Vec<Law> {
    let mut weights = if bell.is_some() { [0.2, 0.75, 0.05] } else { [0.5, 0.0, 0.5] };
    let mut total = 1.0;
    for _ in 0..12 {
        let mut counts = [0.0, 0.0, 0.5];
        for (&[copied, near], pair) in ratios.iter().zip(pairs) {
            let near = if copied > 0.0 { near.min(copied) } else { near };
            let parts = [weights[0] * copied, weights[1] * near, weights[2]];
            let scale = pair.2 / (parts[0] + parts[1] + parts[2]);
            (0..3).for_each(|part| counts[part] += parts[part] * scale);
        }
        total = counts.iter().sum();
        weights = counts.map(|count| count / total);
    }
    let [copy, near, _] = weights;
    let firm = bell.clone().map(|bell| Law {
        copy,
        near: (1.0 - copy - 0.5 / total).max(0.0),
        bell: Some(bell),
        weight: 0.0,
    });
    firm.into_iter().chain([Law { copy, near, bell, weight: 0.0 }]).collect()
}

/// In each reading, the line through all the pairs, and one that ignores copies and outliers.
fn lines(column: &Trait, pairs: &[Pair]) -> Vec<Line> {
    let mut lines = Vec::new();
    for reading in [Reading::Ranked, Reading::Linear] {
        let [x, y] = column.sides.each_ref().map(|side| &side.read[reading as usize]);
        let point = |&(i, j, weight): &Pair| [x[i as usize], y[j as usize], weight];
        lines.extend(least_squares(reading, pairs.iter().map(point)));
        let unequal =
            pairs.iter().filter(|&&(i, j, _)| copied(column, i as usize, j as usize) == 0.0);
        lines.extend(trimmed(reading, &unequal.map(point).collect::<Vec<_>>()));
    }
    lines
}

/// The line through the points `[x, y, weight]`, if it rises. One that falls would take the mirror
/// image of a matching for the truth.
fn least_squares(reading: Reading, points: impl Iterator<Item = [f32; 3]>) -> Option<Line> {
    let (mut sums, mut count) = ([0.0; 6], 0);
    for [x, y, weight] in points.map(|point| point.map(f64::from)) {
        let terms = [1.0, x, y, x * x, x * y, y * y];
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
        count += 1;
    }
    let [_, x, y, xx, xy, yy] = sums.map(|sum| sum / sums[0]);
    let slope = (xy - x * y) / (yy - y * y);
    let left = (xx - x * x - slope * (xy - x * y)).max(0.0);
    // A small shift is more likely that of a matching, along a grid, than that of a scale.
    let shift = x - slope * y;
    let (shift, left) =
        if shift * shift < left { (0.0, left + shift * shift) } else { (shift, left) };
    // Few points understate the error of a prediction.
    let noise = (left * (sums[0] + 2.0) / (sums[0] - 2.0)).sqrt().max(LEAST_NOISE);
    (count >= LEAST_POINTS && sums[0] > 3.0 && yy - y * y > 1e-9 && (1e-6..1e6).contains(&slope))
        .then_some(Line { reading, slope: slope as f32, shift: shift as f32, noise: noise as f32 })
}

/// The line through most of the points: the closer half pulls it in, then all that lie near it.
fn trimmed(reading: Reading, points: &[[f32; 3]]) -> Option<Line> {
    if points.len() < 2 * LEAST_POINTS {
        return None;
    }
    let mut line = Line { reading, slope: 1.0, shift: 0.0, noise: 1.0 };
    // Multiples of the median miss. For normal noise, 4.5 of them are 3 standard deviations.
    for reach in [1.0, 1.0, 1.0, 4.5, 4.5] {
        let miss = move |[x, y, _]: &[f32; 3]| (x - line.slope * y - line.shift).abs();
        let mut misses: Vec<f32> = points.iter().map(miss).collect();
        let limit = reach * *misses.select_nth_unstable_by(points.len() / 2, f32::total_cmp).1;
        line = least_squares(reading, points.iter().copied().filter(|point| miss(point) <= limit))?;
    }
    Some(line)
}
