//! The features, types and texts of a template's vertices, from those of their members.

use std::cmp::Reverse;

use super::Part;
use crate::graph::Graph;
use crate::knowledge::{Column, Features};

/// A column of numbers holds copies, such as a year or a code, if the members of over this share of
/// the groups repeat a value.
const COPIED: f64 = 0.5;

pub fn types(parts: &[Part<'_>], size: usize) -> Option<Vec<Option<String>>> {
    let columns = parts.iter().map(|part| part.network.types.as_deref());
    Some(labels(parts, &columns.collect::<Option<Vec<_>>>()?, size))
}

/// The names of each group's members, or nothing if no graph has any.
pub fn names(parts: &[Part<'_>], size: usize) -> Vec<Vec<String>> {
    texts(parts, size, |graph, v| &graph.names[v..v + usize::from(graph.is_named)])
}

/// Their labels likewise.
pub fn synonyms(parts: &[Part<'_>], size: usize) -> Vec<Vec<String>> {
    texts(parts, size, |graph, v| graph.labels.get(v).map_or(&[], |own| own))
}

fn texts(parts: &[Part<'_>], size: usize, of: fn(&Graph, usize) -> &[String]) -> Vec<Vec<String>> {
    let mut all: Vec<Vec<String>> = Vec::new();
    for Part { network, place, .. } in parts {
        for (v, &x) in place.iter().enumerate() {
            for text in of(&network.graph, v) {
                all.resize(size, Vec::new());
                if !all[x as usize].contains(text) {
                    all[x as usize].push(text.clone());
                }
            }
        }
    }
    all
}

pub fn features(parts: &[Part<'_>], size: usize) -> Option<Features> {
    let tables = parts.iter().map(|part| part.network.features.as_ref());
    let tables = tables.collect::<Option<Vec<_>>>()?;
    let column = |(at, (heading, _)): (usize, &(String, Column))| {
        let (mut numeric, mut categorical) = (Vec::new(), Vec::new());
        tables.iter().for_each(|table| match &table.columns[at].1 {
            Column::Numbers(all) => numeric.push(&all[..]),
            Column::Categories(all) => categorical.push(&all[..]),
        });
        let column = if numeric.is_empty() {
            Column::Categories(labels(parts, &categorical, size))
        } else {
            Column::Numbers(numbers(parts, &numeric, size))
        };
        (heading.clone(), column)
    };
    Some(Features {
        vertices: size,
        columns: tables[0].columns.iter().enumerate().map(column).collect(),
    })
}

fn labels(parts: &[Part<'_>], columns: &[&[Option<String>]], size: usize) -> Vec<Option<String>> {
    let values = parts.iter().zip(columns).flat_map(|(part, column)| {
        part.place.iter().zip(*column).filter_map(|(&x, label)| Some((x, label.as_ref()?)))
    });
    votes(values, size).iter().map(|vote| vote.commonest.cloned()).collect()
}

/// The commonest value of each group if the values are copies. Else their mean, after every graph's
/// column is brought to the graphs' mean centre and spread.
fn numbers(parts: &[Part<'_>], columns: &[&[f64]], size: usize) -> Vec<f64> {
    let known = |at: usize| {
        let values = parts[at].place.iter().copied().zip(columns[at].iter().copied());
        values.filter(|value| !value.1.is_nan())
    };
    let bits = (0..parts.len()).flat_map(known).map(|(x, value)| (x, value.to_bits()));
    let votes = votes(bits, size);
    let count = |rule: fn(&&Vote<u64>) -> bool| votes.iter().filter(rule).count() as f64;
    if count(|vote| vote.repeats > 1) > COPIED * count(|vote| vote.values > 1) {
        return votes.iter().map(|vote| vote.commonest.map_or(f64::NAN, f64::from_bits)).collect();
    }
    let scales: Vec<_> = (0..parts.len()).map(|at| scale(known(at).map(|value| value.1))).collect();
    let usable = || scales.iter().flatten();
    let share = 1.0 / usable().count().max(1) as f64;
    let centre: f64 = usable().map(|scale| scale.0 * share).sum();
    let spread: f64 = usable().map(|scale| scale.1 * share).sum();
    let mut sums = vec![(0.0, 0.0); size];
    for ((part, column), scale) in parts.iter().zip(columns).zip(&scales) {
        for (v, &value) in column.iter().enumerate().filter(|value| !value.1.is_nan()) {
            let value = scale.map_or(value, |own| centre + spread * ((value - own.0) / own.1));
            let (sum, weight) = &mut sums[part.place[v] as usize];
            (*sum, *weight) = (*sum + part.say(v) * value, *weight + part.say(v));
        }
    }
    let means = sums.into_iter().map(|(sum, weight)| sum / weight);
    means.map(|mean| if mean.is_finite() { mean } else { f64::NAN }).collect()
}

/// The mean and the standard deviation of values that vary.
fn scale(values: impl Iterator<Item = f64> + Clone) -> Option<(f64, f64)> {
    let count = values.clone().count() as f64;
    let mean = values.clone().sum::<f64>() / count;
    let deviation = (values.map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
    deviation.is_normal().then_some((mean, deviation))
}

/// What the members of a group say.
#[derive(Clone, Copy)]
struct Vote<T> {
    /// Of values that are equally common, that of the earliest graph.
    commonest: Option<T>,
    repeats: usize,
    values: usize,
}

/// The vote of each of `size` groups, from `(group, value)`.
fn votes<T: Copy + Ord>(values: impl Iterator<Item = (u32, T)>, size: usize) -> Vec<Vote<T>> {
    let mut all: Vec<_> = values.zip(0_usize..).collect();
    all.sort_unstable();
    let mut votes = vec![Vote { commonest: None, repeats: 0, values: 0 }; size];
    for group in all.chunk_by(|x, y| x.0.0 == y.0.0) {
        let runs = group.chunk_by(|x, y| x.0 == y.0);
        if let Some(run) = runs.min_by_key(|run| (Reverse(run.len()), run[0].1)) {
            let (x, value) = run[0].0;
            votes[x as usize] =
                Vote { commonest: Some(value), repeats: run.len(), values: group.len() };
        }
    }
    votes
}
