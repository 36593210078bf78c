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

/// The runs of neighbouring columns that each stand for one category.
pub fn groups(tables: [&Features; 2]) -> Vec<Vec<usize>> {
    let mut groups = blurred(tables);
    let exact = exact(tables).into_iter().filter(|run| !groups.iter().any(|g| g.contains(&run[0])));
    groups.extend(exact.collect::<Vec<_>>());
    groups
}

/// Runs of zeros and ones with noise added: in both graphs a vertex's largest value is about 1 and
/// well above its second. Noise falls below zero too, which shares of a whole never do.
fn blurred(tables: [&Features; 2]) -> Vec<Vec<usize>> {
    let values = |at: usize| numbers(tables[0], at).iter().chain(numbers(tables[1], at));
    let near = |at: usize| {
        matches!(tables[0].columns[at].1, Column::Numbers(_))
            && values(at).all(|x| x.is_nan() || (x - 0.5).abs() < 2.0)
    };
    let columns: Vec<(usize, bool)> =
        (0..tables[0].columns.len()).map(|at| (at, near(at))).collect();
    let runs = columns.chunk_by(|x, y| x.1 && y.1).filter(|run| run.len() >= LEAST_GROUP);
    let runs = runs.map(|run| run.iter().map(|column| column.0).collect::<Vec<_>>());
    let is_peaked = |run: &[usize], table: &Features| {
        let mut tops = vec![[0.0f64; 2]; table.vertices];
        for &at in run {
            for (top, &x) in tops.iter_mut().zip(numbers(table, at)).filter(|(_, x)| !x.is_nan()) {
                *top = [top[0].max(x), top[1].max(top[0].min(x))];
            }
        }
        let peaked = tops.iter().filter(|top| top[0] > 0.6 && top[0] > 1.2 * top[1]).count();
        let total: f64 =
            run.iter().flat_map(|&at| numbers(table, at)).filter(|x| !x.is_nan()).sum();
        peaked as f64 >= 0.8 * tops.len() as f64 && (total / tops.len() as f64 - 1.0).abs() < 0.4
    };
    runs.filter(|run| run.iter().all(|&at| values(at).any(|&x| x < 0.0)))
        .filter(|run| tables.iter().all(|table| is_peaked(run, table)))
        .collect()
}

/// Runs of zeros and ones in which no vertex has two ones.
fn exact(tables: [&Features; 2]) -> Vec<Vec<usize>> {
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

/// The category of each of `vertices`: the column with its largest value. All zeros are a category
/// too, unless there is a gap among them.
pub fn codes(table: &Features, group: &[usize], vertices: &[u32]) -> Vec<f64> {
    let mut best = vec![(0.0, -1.0); table.vertices];
    for &at in group {
        for (best, &value) in best.iter_mut().zip(numbers(table, at)) {
            if value > best.0 {
                *best = (value, at as f64);
            } else if value.is_nan() && best.0 < 0.5 {
                *best = (0.5, f64::NAN);
            }
        }
    }
    vertices.iter().map(|&vertex| best[vertex as usize].1).collect()
}
