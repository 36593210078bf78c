//! A matrix as any format gives it, on its way to a graph or a similarity.

use super::draft::{Direction, Draft, checked_weight};
use super::limits::Budget;
use super::names::{Names, are_distinct};
use super::text::shown;
use crate::error::{Error, Result};
use crate::graph::Csr;

/// Mirrored entries that differ by this share or less differ by rounding alone.
const ROUNDING: f64 = 1e-12;

/// What the entries of a matrix stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The weights of edges.
    Weights,
    /// An edge wherever they are not zero.
    Pattern,
    /// Similarities.
    Scores,
}

/// The entries that are not zero, with the labels if there are any.
pub struct Matrix {
    pub rows: usize,
    pub columns: usize,
    pub row_labels: Vec<String>,
    pub column_labels: Vec<String>,
    pub entries: Vec<(u32, u32, f64)>,
    role: Role,
    budget: Budget,
}

impl Matrix {
    /// A matrix of zeros, if a graph with so many vertices fits in memory.
    pub fn new(rows: usize, columns: usize, role: Role, budget: Budget) -> Result<Self> {
        budget.check_graph(rows.max(columns), 0)?;
        if rows != columns && role != Role::Scores {
            return Err(Error::input(format!(
                "the matrix is {rows} x {columns}, but an adjacency matrix is square"
            )));
        }
        let (row_labels, column_labels, entries) = Default::default();
        Ok(Self { rows, columns, row_labels, column_labels, entries, role, budget })
    }

    /// Sets an entry. Rows and columns count from 0.
    #[inline]
    pub fn push(&mut self, row: usize, column: usize, value: f64) -> Result<()> {
        if row >= self.rows || column >= self.columns {
            let (rows, columns) = (self.rows, self.columns);
            return Err(Error::input(format!(
                "an entry lies outside the {rows} x {columns} matrix"
            )));
        }
        let value = match self.role {
            _ if value == 0.0 => return Ok(()),
            Role::Weights => checked_weight(Ok(value))?,
            Role::Pattern => 1.0,
            Role::Scores => checked_score(value)?,
        };
        self.entries.push((row as u32, column as u32, value));
        self.budget.check_growth(self.rows, self.entries.len())
    }

    /// Makes `draft` the graph of this matrix. Without labels, vertices are numbered from `first`.
    pub fn into_graph(mut self, first: usize, draft: &mut Draft) -> Result<()> {
        match self.take_names()? {
            Some(names) => draft.names = names,
            None => draft.number_vertices(self.rows, first)?,
        }
        self.add_edges(draft)
    }

    /// Adds arcs to `draft` if the matrix is asymmetric, and else each edge once.
    pub fn add_edges(self, draft: &mut Draft) -> Result<()> {
        let symmetric = self.is_symmetric();
        let direction = if symmetric { Direction::BothWays } else { Direction::OneWay };
        let mut edges = self.entries.into_iter().filter(|&(i, k, _)| !symmetric || i <= k);
        edges.try_for_each(|(i, k, weight)| draft.push(i, k, weight, direction))
    }

    fn is_symmetric(&self) -> bool {
        let matrix = Csr::from_entries(self.rows, self.entries.iter().copied(), f64::max);
        let agree = |x: f64, y: f64| (x - y).abs() <= ROUNDING * x.abs();
        matrix.entries().all(|(i, k, x)| matrix.get(k, i).is_some_and(|y| agree(x, y)))
    }

    /// The names of the vertices, with the rows put in the order of the columns.
    fn take_names(&mut self) -> Result<Option<Vec<String>>> {
        let rows = std::mem::take(&mut self.row_labels);
        let columns = std::mem::take(&mut self.column_labels);
        if [&rows, &columns].iter().any(|labels| !are_distinct(labels)) {
            return Err(Error::input("a label of the matrix is empty or repeated"));
        }
        let index = Names::of(&columns);
        let places: std::result::Result<Vec<u32>, &String> =
            rows.iter().map(|label| index.get(label).ok_or(label)).collect();
        match places {
            _ if rows.is_empty() => Ok(Some(columns).filter(|labels| !labels.is_empty())),
            Ok(places) => {
                self.entries.iter_mut().for_each(|entry| entry.0 = places[entry.0 as usize]);
                Ok(Some(columns))
            }
            Err(_) if is_numbering(&columns) => Ok(Some(rows)),
            Err(_) if is_numbering(&rows) => Ok(Some(columns)),
            Err(label) => Err(Error::input(format!(
                "the row {} has no column of that name; label rows and columns alike, or pass \
                 --format edgelist if the rows are edges",
                shown(label)
            ))),
        }
    }
}

/// Refuses a similarity that is not finite.
pub fn checked_score(score: f64) -> Result<f64> {
    let finite = Some(score).filter(|score| score.is_finite());
    finite.ok_or_else(|| Error::input(format!("the score {score} is not finite; correct it")))
}

/// Whether `labels` merely count from 0 or 1, as pandas's do, or from `V1`, as R's do.
pub fn is_numbering(labels: &[impl AsRef<str>]) -> bool {
    let numbers = labels.iter().map(|label| label.as_ref().trim_start_matches('V').parse().ok());
    (0..2).any(|first| numbers.clone().eq((first..first + labels.len()).map(Some)))
}
