//! Columns of zeros and ones that together spell one category.

use crate::knowledge::{Column, Features};

/// The fewest columns of a group. Two serve as well apart.
const LEAST_GROUP: usize = 3;

fn numbers(table: &Features, at: usize) -> &[f64] {
    match &table.columns[at].1 {
        Column::Numbers(all) => all,
        Column::Categories(_) => &[],
    }
}

/// The runs of neighbouring columns of zeros and ones in which no vertex has two ones.
pub fn groups(tables: [&Features; 2]) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = vec![Vec::new()];
    // The number of groups when each vertex last had a one.
    let mut marks = vec![0; tables[0].vertices + tables[1].vertices];
    for at in 0..tables[0].columns.len() {
        let values = numbers(tables[0], at).iter().chain(numbers(tables[1], at));
        let binary = matches!(tables[0].columns[at].1, Column::Numbers(_))
            && values.clone().all(|&x| x == 0.0 || x == 1.0 || x.is_nan());
        if !binary || values.clone().zip(&marks).any(|(&x, &mark)| x == 1.0 && mark == groups.len())
        {
            groups.push(Vec::new());
        }
        if binary {
            let count = groups.len();
            values.zip(&mut marks).filter(|(x, _)| **x == 1.0).for_each(|(_, mark)| *mark = count);
            groups[count - 1].push(at);
        }
    }
    groups.retain(|group| group.len() >= LEAST_GROUP);
    groups
}

/// The category of each of `vertices`: the column with its one. All zeros are a category too.
pub fn codes(table: &Features, group: &[usize], vertices: &[u32]) -> Vec<f64> {
    let mut codes = vec![-1.0; table.vertices];
    for &at in group {
        for (code, &value) in codes.iter_mut().zip(numbers(table, at)) {
            if value == 1.0 {
                *code = at as f64;
            } else if value.is_nan() && *code < 0.0 {
                *code = f64::NAN;
            }
        }
    }
    vertices.iter().map(|&vertex| codes[vertex as usize]).collect()
}
