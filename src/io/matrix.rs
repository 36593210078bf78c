//! A matrix as any format gives it, on its way to a graph or a similarity.

use super::bipartite::prefixes;
use super::draft::{Direction, Draft, checked_weight};
use super::labels::{Vertices, check_distinct, vertices};
use super::limits::Budget;
use super::orientation::Captions;
use super::text::counted;
use crate::error::{Error, Result};
use crate::graph::{Csr, stronger};

/// Mirrored entries that differ by this share or less differ by rounding alone.
const ROUNDING: f64 = 1e-12;
/// In a narrower type, they may differ by this many of its smallest steps.
const STEPS: f64 = 4.0;

/// What the entries of a matrix stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The weights of edges.
    Weights,
    /// An edge wherever they are not zero.
    Pattern,
    /// Similarities.
    Scores,
    /// Costs of pairs, among which 0 is the best and no gap.
    Costs,
}

/// The entries that are not zero, with the labels if there are any.
pub struct Matrix {
    pub rows: usize,
    pub columns: usize,
    pub row_labels: Vec<String>,
    pub column_labels: Vec<String>,
    /// Whether the labels are names as they stand, which no export can have changed or made up.
    pub has_exact_labels: bool,
    pub entries: Vec<(u32, u32, f64)>,
    /// Whether the file lists the entries with their places, so that one can come twice.
    pub is_listed: bool,
    /// The step from 1 to the next number of the stored type. Text has none.
    pub precision: Option<f64>,
    /// The line that states the size.
    pub size_line: Option<usize>,
    pub captions: Box<Captions>,
    role: Role,
    budget: Budget,
}

impl Matrix {
    /// A matrix of zeros, if a graph with so many vertices fits in memory.
    pub fn new(rows: usize, columns: usize, role: Role, budget: Budget) -> Result<Self> {
        budget.check_graph(rows.max(columns), 0)?;
        let (row_labels, column_labels, entries, is_listed, precision, size_line) =
            Default::default();
        Ok(Self {
            rows,
            columns,
            row_labels,
            column_labels,
            has_exact_labels: false,
            entries,
            is_listed,
            precision,
            size_line,
            captions: Box::default(),
            role,
            budget,
        })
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
            Role::Costs => checked_score(value)?,
            _ if value == 0.0 => return Ok(()),
            Role::Weights => checked_weight(Ok(value))?,
            Role::Pattern => 1.0,
            Role::Scores => checked_score(value)?,
        };
        self.entries.push((row as u32, column as u32, value));
        self.budget.check_growth(self.rows, self.entries.len())
    }

    /// Adds up the entries that are listed more than once, as SciPy does.
    pub fn add_repeats(&mut self, notes: &mut Vec<String>) -> Result<()> {
        if !self.is_listed {
            return Ok(());
        }
        let sums = Csr::from_entries(self.rows, self.entries.iter().copied(), |x, y| x + y);
        if sums.values.iter().any(|sum| sum.is_infinite()) {
            return Err(Error::input("a sum of repeated entries overflows"));
        } else if sums.entry_count() < self.entries.len() {
            let listings = counted(self.entries.len() - sums.entry_count(), "repeated listing");
            notes.push(format!("added up {listings} of entries, as SciPy does"));
            let left = sums.entries().filter(|entry| entry.2 != 0.0);
            self.entries = left.map(|(i, k, sum)| (i as u32, k as u32, sum)).collect();
        }
        Ok(())
    }

    /// Makes `draft` the graph of this matrix. Without labels, vertices are numbered from `first`.
    pub fn into_graph(mut self, first: usize, draft: &mut Draft) -> Result<()> {
        if draft.adds_counts() {
            self.add_repeats(&mut draft.notes)?;
        }
        self.orient(draft);
        if draft.bipartite {
            return self.into_two_kinds(first, draft);
        }
        match vertices(&mut self, draft.joins_graphs(), &mut draft.notes)? {
            Vertices::Numbered => draft.number_vertices(self.rows, first)?,
            Vertices::Named(names) => draft.names = names,
            Vertices::TwoSided(names) => {
                (draft.names, draft.is_ordered) = (names, false);
                return self.add_all(0, Direction::Unstated, draft);
            }
        }
        if draft.joins_graphs() {
            self.add_all(0, Direction::OneWay, draft)
        } else {
            self.add_edges(draft)
        }
    }

    /// Turns the matrix round if the user or its captions say that arcs run from columns to rows.
    pub fn orient(&mut self, draft: &mut Draft) {
        draft.is_matrix = true;
        let matters = || {
            self.rows != self.columns
                || self.row_labels != self.column_labels
                || !self.is_symmetric()
        };
        let told = self.captions.verdict().filter(|_| !draft.transpose && matters());
        let (is_backward, note) = told.unzip();
        draft.notes.extend(note);
        if !is_backward.unwrap_or(draft.transpose) {
            return;
        }
        (self.rows, self.columns) = (self.columns, self.rows);
        std::mem::swap(&mut self.row_labels, &mut self.column_labels);
        self.entries.iter_mut().for_each(|entry| (entry.0, entry.1) = (entry.1, entry.0));
    }

    /// Makes the rows one kind of vertex and the columns another, whatever their labels.
    fn into_two_kinds(self, first: usize, draft: &mut Draft) -> Result<()> {
        draft.budget.check_graph(self.rows + self.columns, 0)?;
        let axes =
            [(&self.row_labels, self.rows, "row"), (&self.column_labels, self.columns, "column")];
        for ((labels, size, line), prefix) in axes.into_iter().zip(prefixes(["", ""], [1, 2])) {
            check_distinct(labels, line)?;
            draft.names.extend((0..size).map(|at| match labels.get(at) {
                Some(label) => format!("{prefix}{label}"),
                None => format!("{prefix}{}", first + at),
            }));
        }
        let rows = self.rows;
        draft.is_ordered = false;
        self.add_all(rows, Direction::Unstated, draft)
    }

    /// Adds arcs to `draft` if the matrix is asymmetric, and else each edge once.
    pub fn add_edges(mut self, draft: &mut Draft) -> Result<()> {
        if !self.is_symmetric() {
            return self.add_all(0, Direction::OneWay, draft);
        }
        self.entries.retain(|&(i, k, _)| i <= k);
        self.add_all(0, Direction::BothWays, draft)
    }

    /// Adds an edge to `draft` for each entry. The first column is the vertex `offset`.
    pub fn add_all(self, offset: usize, direction: Direction, draft: &mut Draft) -> Result<()> {
        let mut edges = self.entries.into_iter();
        edges.try_for_each(|(i, k, weight)| draft.push(i, k + offset as u32, weight, direction))
    }

    /// Whether mirrored entries differ by no more than the rounding of their type.
    fn is_symmetric(&self) -> bool {
        let matrix = Csr::from_entries(self.rows, self.entries.iter().copied(), stronger);
        // A small entry that comes from a difference of large ones has their error.
        let sample = matrix.values.iter().step_by(1 + matrix.entry_count() / 1000);
        let mut sizes: Vec<_> = sample.map(|value| value.abs()).collect();
        sizes.sort_unstable_by(f64::total_cmp);
        let usual = sizes.get(sizes.len().saturating_sub(1) / 2).copied().unwrap_or(0.0);
        let within = |share: f64| {
            let agree = |x: f64, y: f64| (x - y).abs() <= share * x.abs().max(usual);
            // Row after row, the mirror images come up in the order of their own rows.
            let mut mirrors: Vec<_> = (0..self.rows).map(|k| matrix.row(k)).collect();
            matrix.entries().all(|(i, k, x)| {
                mirrors
                    .get_mut(k)
                    .and_then(Iterator::next)
                    .is_some_and(|(at, y)| at == i && agree(x, y))
            })
        };
        // Text shows its type only in its digits.
        let is_single =
            |&x: &f64| f64::from(x as f32) == x || (x as f32).to_string().parse() == Ok(x);
        let step = self.precision.unwrap_or(f32::EPSILON.into());
        within(ROUNDING)
            || (within(STEPS * step)
                && matrix.values.iter().any(|value| value.fract() != 0.0)
                && (self.precision.is_some() || matrix.values.iter().all(is_single)))
    }
}

/// Refuses a similarity that is not finite.
pub fn checked_score(score: f64) -> Result<f64> {
    let finite = Some(score).filter(|score| score.is_finite());
    finite.ok_or_else(|| Error::input(format!("the score {score} is not finite; correct it")))
}
