//! Pajek networks: vertices, arcs, edges, their list forms, and a matrix.

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::matrix::Matrix;
use crate::io::positions::AXES;
use crate::io::text::{Row, Rows, Separator, is_number, number};

enum Section {
    /// Before `*Vertices`.
    Preamble,
    Vertices,
    Pairs(Direction),
    Lists(Direction),
    /// The matrix, and the number of its entries that have been read.
    Matrix(Matrix, usize),
    /// What follows the first network of a project file.
    Ignored,
}

/// Reads the first network in `text`.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let mut reader = Reader {
        draft,
        section: Section::Preamble,
        labels: Vec::new(),
        first_mode: 0,
        titles: <_>::default(),
        relation: None,
    };
    Rows::new(text, Separator::Blanks).for_each(|row| match row.cell(0).strip_prefix('*') {
        Some(keyword) => reader.open(&keyword.to_lowercase(), row),
        None => reader.take(row),
    })?;
    if matches!(reader.section, Section::Preamble) {
        return Err(Error::input("there is no *Vertices line, so this is not a Pajek network"));
    }
    reader.enter(Section::Ignored)?;
    reader.draft.prefer_labels(reader.labels);
    Ok(())
}

struct Reader<'d> {
    draft: &'d mut Draft,
    section: Section,
    labels: Vec<String>,
    /// In a two-mode network, the number of vertices of the first kind. Else 0.
    first_mode: usize,
    /// The name of each relation by its number, and the relation of the current section.
    titles: FxHashMap<String, String>,
    relation: Option<u32>,
}

impl Reader<'_> {
    fn open(&mut self, keyword: &str, row: &Row) -> Result<()> {
        let size = self.labels.len();
        let next = match (&self.section, keyword) {
            (Section::Ignored, _) | (Section::Preamble, "network") | (_, "description") => {
                return Ok(());
            }
            (Section::Preamble, "vertices") => {
                let count = row.count(1, "the number of vertices")?;
                self.draft.budget.check_graph(count.saturating_mul(2), 0)?;
                self.draft.number_vertices(count, 1)?;
                self.labels.clone_from(&self.draft.names);
                self.first_mode =
                    row.cell(2).parse().ok().filter(|&mode| mode < count).unwrap_or(0);
                Section::Vertices
            }
            (Section::Preamble, _) => return Err(Error::input("*Vertices must come first")),
            (_, "arcs") => Section::Pairs(Direction::OneWay),
            (_, "edges") => Section::Pairs(Direction::BothWays),
            (_, "arcslist") => Section::Lists(Direction::OneWay),
            (_, "edgeslist") => Section::Lists(Direction::BothWays),
            (_, "matrix") => {
                let rows = if self.first_mode > 0 { self.first_mode } else { size };
                Section::Matrix(
                    Matrix::new(
                        rows,
                        size - self.first_mode,
                        self.draft.role(),
                        self.draft.budget,
                    )?,
                    0,
                )
            }
            (_, "network" | "partition" | "vector" | "permutation" | "cluster" | "hierarchy") => {
                let line = row.line;
                self.draft
                    .notes
                    .push(format!("the first network ends at line {line}; the rest is ignored"));
                Section::Ignored
            }
            _ => return Err(Error::input(format!("{} is not a known section", row.shown()))),
        };
        self.enter(next)?;
        // A section may start as `*Arcs :2 "fears"` or `*Arcs : 2 "fears"`.
        let words: Vec<_> = row.cells[1..].iter().filter(|word| *word != ":").collect();
        self.relation = None;
        if let ([number, title @ ..], true) = (&words[..], row.cell(1).starts_with(':')) {
            let number = number.trim_start_matches(':');
            self.titles.extend(title.first().map(|title| (number.into(), title.to_string())));
            self.relation = self.numbered(number);
        }
        Ok(())
    }

    fn numbered(&mut self, number: &str) -> Option<u32> {
        self.draft.relation(self.titles.get(number).map_or(number, |title| title))
    }

    fn enter(&mut self, next: Section) -> Result<()> {
        if let Section::Matrix(matrix, _) = &self.section {
            for &(i, k, _) in &matrix.entries {
                let ends = [i, k + self.first_mode as u32];
                let [head, tail] = if self.draft.transpose { [ends[1], ends[0]] } else { ends };
                self.draft.relate(head, self.relation, tail);
            }
        }
        match std::mem::replace(&mut self.section, next) {
            Section::Matrix(matrix, seen) if seen != matrix.rows.saturating_mul(matrix.columns) => {
                Err(Error::input(format!(
                    "the *Matrix of {} x {} vertices has {seen} entries",
                    matrix.rows, matrix.columns
                )))
            }
            Section::Matrix(matrix, _) if self.first_mode > 0 => {
                matrix.add_all(self.first_mode, Direction::BothWays, self.draft)
            }
            Section::Matrix(mut matrix, _) => {
                matrix.orient(self.draft);
                matrix.add_edges(self.draft)
            }
            _ => Ok(()),
        }
    }

    fn take(&mut self, row: &Row) -> Result<()> {
        let size = self.labels.len();
        // A line may start with the number of its relation, as in `2: 1 5`.
        let own = row.cell(0).strip_suffix(':');
        let (first, relation) = own.map_or((0, self.relation), |own| (1, self.numbered(own)));
        let vertex = |column| row.index(column, size).map(|index| index as u32);
        match &mut self.section {
            Section::Preamble | Section::Ignored => Ok(()),
            Section::Vertices => {
                let index = row.index(0, size)?;
                if row.cells.len() > 1 {
                    row.cell(1).clone_into(&mut self.labels[index]);
                }
                let point = row.cells.iter().skip(2).take_while(|cell| is_number(cell));
                AXES.into_iter().zip(point).for_each(|(axis, x)| self.draft.draw(index, axis, x));
                Ok(())
            }
            Section::Pairs(direction) => {
                // Without a weight, attributes such as `c Blue` may follow the ends at once.
                let (cell, attribute) = (row.cell(first + 2), row.cells.len() > first + 3);
                let weighed = !cell.is_empty() && (is_number(cell) || !attribute);
                let weight = if weighed { self.draft.weight(number(cell))? } else { 1.0 };
                let label = row.cells.windows(2).skip(first + 2).find(|pair| pair[0] == "l");
                let relation = relation.or_else(|| self.draft.relation(&label?[1]));
                let (from, to) = (vertex(first)?, vertex(first + 1)?);
                self.draft.relate(from, relation, to);
                self.draft.push(from, to, weight, *direction)
            }
            Section::Lists(direction) => {
                let from = vertex(first)?;
                (first + 1..row.cells.len()).try_for_each(|column| {
                    self.draft.relate(from, relation, vertex(column)?);
                    self.draft.push(from, vertex(column)?, 1.0, *direction)
                })
            }
            Section::Matrix(matrix, seen) => row.cells.iter().try_for_each(|cell| {
                let width = matrix.columns.max(1);
                matrix.push(*seen / width, *seen % width, number(cell)?)?;
                *seen += 1;
                Ok(())
            }),
        }
    }
}
