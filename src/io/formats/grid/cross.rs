//! Cross tables: matrices of any shape, which only their labels tell from other tables.

use super::{Grid, is_label};
use crate::io::labels::is_numbering;
use crate::io::names::are_distinct;
use crate::io::text::{Row, Table, end_columns, is_number, weight_column};

/// At most this many columns of group headings stand before the labels of the rows.
const MAX_MARGIN: usize = 4;

impl<'t> Grid<'t> {
    /// A matrix whose labels have the headings of groups, or nothing, to their left.
    pub fn framed(table: &'t Table) -> Option<Self> {
        (1..=MAX_MARGIN).find_map(|margin| {
            let has_entries =
                |row: &Row| row.cells.iter().skip(margin + 1).any(|cell| is_number(cell));
            let start = table
                .sample
                .iter()
                .position(|row| is_label(row.cell(margin)) && has_entries(row))?;
            let title = table.top().iter().take(start).rposition(|row| {
                row.cells.len() > margin + 2
                    && row.cells[margin + 1..].iter().all(|cell| is_label(cell))
            })?;
            let (header, body) = (&table.sample[title], &table.sample[title + 1..]);
            let (corner, labels) = header.cells.split_at(margin + 1);
            let is_row = |row: &&Row| {
                let mut entries = row.cells.iter().skip(margin + 1).take(labels.len());
                is_label(row.cell(margin)) && entries.all(|cell| !is_label(cell))
            };
            let rows = body.iter().filter(is_row);
            let shared = rows.clone().filter(|row| labels.contains(&row.cells[margin])).count();
            let is_bare =
                corner.iter().all(|cell| cell.is_empty()) && end_columns(header).is_none();
            (2 * rows.count() > body.len() && (shared > 1 || is_bare)).then_some(Self {
                table,
                title,
                header: Some(header),
                margin,
                row_labels: true,
                rows: body.len(),
                columns: labels.len(),
            })
        })
    }

    /// Whether the labels show a matrix of any shape: `None` if its rows may as well be edges.
    pub fn is_cross_table(&self) -> Option<bool> {
        let (Some(header), true) = (self.header, self.row_labels && self.columns > 1) else {
            return Some(false);
        };
        let rows: Vec<_> = self.first_row_labels().map(str::to_owned).collect();
        let columns: Vec<_> = self.column_labels().collect();
        let is_named = rows.iter().all(|label| is_label(label));
        let is_keyed = columns.iter().all(|label| is_number(label)) && !is_numbering(&columns);
        let is_headed = end_columns(header).is_some() && header.cells.len() <= 4;
        if !are_distinct(&rows) || !(is_named || is_keyed) || is_headed {
            return Some(false);
        }
        let cells = (0..self.body().len()).flat_map(|i| (0..self.columns).map(move |k| (i, k)));
        let is_zero =
            |&(i, k): &(usize, usize)| self.table.number(self.entry(i, k)).unwrap_or(0.0) == 0.0;
        let is_sparse = 5 * cells.clone().filter(is_zero).count() >= cells.count();
        match header.cell(0).is_empty() || header.cells.len() == self.columns || is_keyed {
            true => Some(true),
            false if self.columns == 2 || self.rows < 3 || weight_column(header).is_some() => {
                Some(false)
            }
            false => (is_sparse || self.columns > 4).then_some(true),
        }
    }
}
