//! Finds the ends and the weight of an edge list: by the user's choice, by heading or by place.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::columns::Columns;
use super::doubts;
use super::indices::{Index, is_unheaded_index};
use super::misfits::refuse_ragged;
use super::sharing::{Rival, Sharing};
use super::start::{Start, is_value};
use crate::error::{Error, Result};
use crate::io::options::ReadOptions;
use crate::io::positions::axes;
use crate::io::text::header::{
    best_measure, is_edge_id, is_relation, is_time, is_time_or_id, likely_end_columns,
    likely_weight_columns, tree_columns, weight_column,
};
use crate::io::text::{BIT_SCORE, Row, Table, are_blast_hits, is_number, plain, shown};
use crate::options::flag;

/// The table whose columns are sought.
pub struct Finder<'f, 't> {
    pub table: &'f Table<'t>,
    pub start: &'f Start<'t>,
    pub body: &'f [Row<'t>],
    pub width: usize,
    pub options: &'f ReadOptions,
    pub two_sided: bool,
    pub relation: Option<usize>,
    pub sharing: OnceCell<Sharing<'t>>,
}

impl<'t> Finder<'_, 't> {
    pub fn sharing(&self) -> &Sharing<'t> {
        self.sharing.get_or_init(|| Sharing::of(self.table, self.start.skipped))
    }

    pub fn chosen(&self) -> Result<Columns> {
        let places = self.table.chosen_columns(self.start.header.as_ref(), &self.options.columns);
        let (ends, weight) = places.map_err(|error| error.within(flag("--columns")))?;
        Ok(Columns { ends, weight, weight_is_named: true, ..Columns::default() })
    }

    pub fn is_biogrid(&self) -> bool {
        let is_own = |cell: &Cow<str>| {
            plain(cell).contains("biogrid") || plain(cell) == "officialsymbolinteractora"
        };
        self.start.header.as_ref().is_some_and(|row| row.cells.iter().take(64).any(is_own))
    }

    pub fn is_mitab(&self) -> bool {
        let is_term = |cell: &str| cell.starts_with("psi-mi:") || cell.starts_with("MI:");
        self.width >= 15 && self.body.iter().any(|row| is_term(row.cell(6)))
    }

    fn has_numbers(&self, column: usize) -> bool {
        self.body.iter().any(|row| is_number(row.cell(column)))
    }

    /// How many columns at the start only label the rows. An index may also hold the sources, or
    /// both ends.
    fn row_labels(&self, header: &Row) -> usize {
        let Index { levels, is_sure } = Index::of(header, self.sharing());
        let holds_an_end = || {
            let sharing = self.sharing();
            levels > 1
                || (header.cells.len() == 3 && weight_column(header).is_some())
                || !(sharing.is_numeric(0) || sharing.is_unique(0))
                    && sharing.share([0, 1]) > sharing.share([1, 2])
        };
        if levels > 0 && !is_sure && likely_end_columns(header).is_none() && holds_an_end() {
            0
        } else {
            levels
        }
    }

    pub fn named(&self, header: &Row, notes: &mut Vec<String>) -> Result<Columns> {
        let first = self.row_labels(header);
        let all = first..header.cells.len().min(256);
        let is_open = |column: &usize| Some(*column) != self.relation;
        let open: Vec<_> = all.clone().filter(is_open).collect();
        let ends = match (likely_end_columns(header), &open[..]) {
            (Some((source, target)), _) if is_open(&source) && is_open(&target) => [source, target],
            (_, &[source, target]) => [source, target],
            (_, [] | [_]) => [first, first + 1],
            _ => match tree_columns(header).filter(|&ends| self.sharing().is_tree(ends)) {
                Some(ends) => ends,
                None => self.unnamed_ends(header, open)?,
            },
        };
        let others = (Index::of(header, self.sharing()).levels..all.end)
            .filter(|c| !ends.contains(c) && is_open(c));
        // Numbers of the rows are an index, whatever it is called. After the ends, those from 1 may
        // be ranks.
        let is_index = |column: usize| {
            let sharing = self.sharing();
            sharing.numbers_rows(column)
                && (column < ends[0].min(ends[1])
                    || sharing.largest(column) < sharing.rows() as f64)
        };
        let is_kind =
            |row: &Row, column: usize| row.cell(column).to_lowercase().ends_with("directed");
        let kind = others.clone().find(|&column| {
            header.cell(column).eq_ignore_ascii_case("type")
                && self.body.iter().any(|row| is_kind(row, column))
        });
        let mut found = Columns { ends, kind, ..Columns::default() };
        // BioGRID's scores are each experiment's own, and most rows have none.
        if self.is_biogrid() || self.is_mitab() || self.options.weighted == Some(false) {
            return Ok(found);
        }
        let numeric = others
            .clone()
            .filter(|&c| !is_time_or_id(header.cell(c)) && !is_index(c) && self.has_numbers(c));
        let numeric: Vec<_> = numeric.collect();
        let named = weight_column(header).filter(|c| !ends.contains(c) && is_open(c));
        found.weight = match (named, &likely_weight_columns(header, &numeric)[..]) {
            (Some(column), _) | (None, &[column]) => Some(column),
            (None, &[one, other, ..]) => {
                return Err(Error::input(format!(
                    "both {} and {} may hold the weights; name the ends and the weights with {}, \
                     or pass {}",
                    shown(header.cell(one)),
                    shown(header.cell(other)),
                    flag("--columns"),
                    flag("--unweighted")
                ))
                .at_line(header.line));
            }
            (None, []) => None,
        };
        found.weight_is_named = found.weight.is_some();
        // A comment only describes the columns, so the third holds weights as it would without one.
        let has_third =
            self.body.iter().any(|row| is_value(row.cell(2))) && !is_time_or_id(header.cell(2));
        if self.start.is_comment && ends == [0, 1] && has_third && is_open(&2) {
            found.weight.get_or_insert(2);
        }
        let measure = best_measure(numeric.iter().map(|&column| header.cell(column)));
        if let (None, Some(column)) = (found.weight, measure.map(|at| numeric[at])) {
            let (heading, alone) = (shown(header.cell(column)), others.count() == 1);
            notes.push(if alone {
                format!(
                    "the column {heading} is read as weights ({} ignores it)",
                    flag("--unweighted")
                )
            } else {
                format!(
                    "no column is called weight; {} can take {heading} for that",
                    flag("--columns")
                )
            });
            found.weight = alone.then_some(column);
        }
        Ok(found)
    }

    /// The ends among three or more `columns` whose headings do not name them.
    fn unnamed_ends(&self, header: &Row, mut columns: Vec<usize>) -> Result<[usize; 2]> {
        let sharing = self.sharing();
        let mut usual = [columns[0], columns[1]];
        let weight = weight_column(header).filter(|&column| sharing.is_numeric(column));
        columns.retain(|&column| Some(column) != weight);
        let is_aside =
            |&column: &usize| is_time(header.cell(column)) || is_relation(header.cell(column));
        let fit: Vec<_> = columns.iter().copied().filter(|column| !is_aside(column)).collect();
        match fit[..] {
            [one, other, ..] if sharing.is_numeric(one) == sharing.is_numeric(other) => {
                (usual, columns) = ([one, other], fit);
            }
            _ if weight == Some(usual[0]) => usual = [columns[0], columns[1]],
            _ => {}
        }
        // In a tree, each vertex has a row with its id and its parent.
        let is_id =
            is_edge_id(header.cell(usual[0])) && !plain(header.cell(usual[1])).contains("parent");
        let ends = self.settle(sharing, usual, &columns, is_id)?;
        // Rows that have an id of their own leave no sign of where the ends are.
        let is_rows_id =
            is_id && ends == usual && sharing.numbers_rows(usual[0]) && sharing.share(usual) == 0.0;
        let follows_id = usual[0] > 0 && !header.cell(0).is_empty() && columns.len() > 4;
        if (is_rows_id && columns.len() > 2 && axes(&header.cells).is_none())
            || (follows_id && sharing.share(ends) == 0.0 && Index::of(header, sharing).is_sure)
        {
            return Err(Error::input(format!(
                "{} numbers the rows, and no two other columns look like the ends of edges; name \
                 them with {}",
                shown(header.cell(if is_rows_id { usual[0] } else { 0 })),
                flag("--columns")
            ))
            .at_line(header.line));
        }
        Ok(ends)
    }

    /// The `usual` ends, unless two others of the `open` columns share their names far better.
    fn settle(
        &self,
        sharing: &Sharing,
        usual: [usize; 2],
        open: &[usize],
        is_id: bool,
    ) -> Result<[usize; 2]> {
        let is_copy = |[one, other]: [usize; 2]| {
            self.body.len() > 1 && self.body.iter().all(|row| row.cell(one) == row.cell(other))
        };
        match sharing.rival(usual, open, is_id) {
            Some(Rival::Sure(ends)) if is_copy(ends) => Err(Error::input(format!(
                "no two columns look like the ends of edges; name them with {}",
                flag("--columns")
            ))),
            Some(Rival::Sure(ends)) if !self.two_sided || sharing.is_arrow(usual[1]) => Ok(ends),
            Some(Rival::Likely(ends)) if !self.two_sided => {
                let option = |ends: [usize; 2]| {
                    let [source, target] = ends.map(|column| self.table.column_number(column));
                    flag(&format!("--columns {source},{target}"))
                };
                Err(Error::input(format!(
                    "it is not clear which columns hold the ends of the edges; pass {} or {}, and \
                     then any column of weights",
                    option(ends),
                    option(usual)
                )))
            }
            _ => Ok(usual),
        }
    }

    pub fn by_place(&self, notes: &mut Vec<String>) -> Result<Columns> {
        let mut found = Columns { ends: [0, 1], weight: Some(2), ..Columns::default() };
        if self.width <= 2 {
            return Ok(found);
        } else if let Some(relation) = self.relation {
            let [source, target, third] = [0, 1, 2].map(|at| at + usize::from(at >= relation));
            let weight = self.body.iter().any(|row| is_value(row.cell(third))).then_some(third);
            return Ok(Columns { ends: [source, target], weight, ..found });
        } else if self.is_mitab() {
            return Ok(Columns { weight: None, ..found });
        } else if are_blast_hits(self.body) {
            notes.push("the rows are hits as BLAST writes them, weighted by bit score".into());
            return Ok(Columns { weight: Some(BIT_SCORE), weight_is_named: true, ..found });
        }
        let sharing = self.sharing();
        found.arrow = sharing.is_arrow(1).then_some(1);
        let third = 2 + usize::from(found.arrow.is_some());
        refuse_ragged(self.table, self.body, third, self.options.format.is_some())?;
        let mut doubt = Vec::new();
        found.ends = match is_unheaded_index(self.table, sharing, &mut doubt) {
            true => [1, 2],
            false => self.settle(sharing, [0, 1], &(0..self.width).collect::<Vec<_>>(), false)?,
        };
        doubt.retain(|note| found.ends[0] == 0 || !note.starts_with("warning"));
        notes.extend(doubt.pop().or_else(|| doubts::triples(self.table, sharing, &found)));
        let has_values = |&column: &usize| self.body.iter().any(|row| is_value(row.cell(column)));
        // A first column that is no end holds times or row numbers.
        let others = (1..self.width.min(256)).filter(|column| !found.ends.contains(column));
        found.weight = match others.filter(has_values).collect::<Vec<_>>()[..] {
            [2, ..] if found.ends == [0, 1] => Some(2),
            [column] if found.ends != [0, 1] => Some(column),
            _ => None,
        };
        Ok(found)
    }
}
