//! Finds where the edges of an edge list start, and which column holds what.

use crate::error::{Error, Result};
use crate::io::options::ReadOptions;
use crate::io::text::{
    Row, Separator, Table, end_columns, is_number, is_time_or_id, shown, weight_column,
};

/// The layout of an edge list.
pub struct Columns<'t> {
    /// The rows above the first edge: a title, a header.
    pub skipped: usize,
    pub header: Option<&'t Row<'t>>,
    pub source: usize,
    pub target: usize,
    pub weight: Option<usize>,
    /// Whether the user or a heading says that the column `weight` holds weights.
    pub weight_is_named: bool,
    /// Gephi's column of `Directed` and `Undirected`.
    pub kind: Option<usize>,
}

impl<'t> Columns<'t> {
    /// Works out the layout. Each row that is left out as a title or a doubtful header is noted.
    pub fn find(table: &'t Table, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Self> {
        let title = if options.header == Some(false) { 0 } else { title_rows(table) };
        if title > 0 {
            let first = &table.sample[0];
            notes.push(format!(
                "skipped {} as a title, up to line {} (--no-header reads every line as data)",
                first.shown(),
                table.sample[title - 1].line
            ));
        }
        let by_name = options.columns.iter().any(|column| column.parse::<usize>().is_err());
        let header = table.sample.get(title).filter(|_| {
            options.header.unwrap_or_else(|| by_name || is_header(table, title, notes))
        });
        let skipped = title + usize::from(header.is_some());
        let body = &table.sample[skipped..];
        let mut columns = Self {
            skipped,
            header,
            source: 0,
            target: 1,
            weight: None,
            weight_is_named: false,
            kind: None,
        };
        match header {
            _ if !options.columns.is_empty() => columns.take_chosen(&options.columns)?,
            Some(header) => columns.take_named(header, body, notes),
            None => columns.take_by_place(table, body, options, notes)?,
        }
        Ok(columns)
    }

    fn take_chosen(&mut self, chosen: &[String]) -> Result<()> {
        let place = |wanted: &String| {
            let mut headings = self.header.into_iter().flat_map(|row| &row.cells);
            let named = headings.position(|h| h.to_lowercase() == wanted.trim().to_lowercase());
            named.or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1)).ok_or_else(|| {
                let header = self.header.map_or("none".into(), Row::shown);
                Error::input(format!("--columns: no column is {wanted:?}; the header is {header}"))
            })
        };
        (self.source, self.target, self.weight) =
            match chosen.iter().map(place).collect::<Result<Vec<_>>>()?[..] {
                [source, target] if source != target => (source, target, None),
                [source, target, weight] if source != target => (source, target, Some(weight)),
                _ => return Err(Error::input("--columns takes SOURCE,TARGET or those and WEIGHT")),
            };
        self.weight_is_named = true;
        Ok(())
    }

    fn take_named(&mut self, header: &Row, body: &[Row], notes: &mut Vec<String>) {
        let all = |test: &dyn Fn(&Row) -> bool| !body.is_empty() && body.iter().all(test);
        // R writes row numbers without a heading above them; pandas leaves their heading empty.
        let numbered = body.iter().zip(1..).all(|(row, number)| row.cell(0).parse() == Ok(number));
        let shift = usize::from(numbered && all(&|row| row.cells.len() == header.cells.len() + 1));
        let first = usize::from(header.cell(0).is_empty());
        let (source, target) = end_columns(header).unwrap_or((first, first + 1));
        if end_columns(header).is_none() && header.cells.len() > first + 2 {
            let (source, target) = (shown(header.cell(source)), shown(header.cell(target)));
            notes.push(format!("edges run from {source} to {target} (--columns chooses others)"));
        }
        (self.source, self.target) = (source + shift, target + shift);

        let others = (first..header.cells.len()).filter(|&c| c != source && c != target);
        let is_kind = |&c: &usize| header.cell(c).eq_ignore_ascii_case("type");
        self.kind = others.clone().find(is_kind).map(|column| column + shift);
        let named = weight_column(header).filter(|&column| column != source && column != target);
        self.weight_is_named = named.is_some();
        let weight = named.or_else(|| {
            let numeric = |&c: &usize| body.iter().any(|row| is_number(row.cell(c + shift)));
            let column = others.filter(|&c| !is_time_or_id(header.cell(c))).find(numeric)?;
            let (heading, alone) = (shown(header.cell(column)), header.cells.len() == first + 3);
            notes.push(if alone {
                format!("the column {heading} is read as weights (--unweighted ignores it)")
            } else {
                format!("no column is called weight; --columns can take {heading} for that")
            });
            alone.then_some(column)
        });
        self.weight = weight.map(|column| column + shift);
    }

    fn take_by_place(
        &mut self,
        table: &Table,
        body: &[Row],
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<()> {
        let edges = || body.iter().filter(|row| row.cells.len() > 1);
        let mut widths: Vec<_> = edges().map(|row| row.cells.len()).collect();
        widths.sort_unstable();
        widths.dedup();
        let wordy = edges().find(|row| row.cells.len() > 2 && !is_value(row.cell(2)));
        let split_names =
            table.rows.separator == Separator::Blanks && widths.len() > 1 && wordy.is_some();
        if split_names || (widths.len() > 2 && options.format.is_none()) {
            let odd = wordy.or(edges().find(|row| row.cells.len() != table.usual_width()));
            return Err(Error::input(
                "the rows differ in length. Put names with spaces in quotes, or pass --format \
                 adjlist for lists of neighbours, or --columns 1,2 to ignore the other columns",
            )
            .at_line(odd.map_or(1, |row| row.line)));
        }
        match wordy {
            Some(row) if !edges().any(|row| is_value(row.cell(2))) => notes.push(format!(
                "column 3 holds text, such as {}, and is ignored (--columns chooses others)",
                shown(row.cell(2))
            )),
            _ => self.weight = Some(2),
        }
        Ok(())
    }
}

/// Whether `cell` is a number or a dictionary of attributes.
fn is_value(cell: &str) -> bool {
    is_number(cell) || cell.starts_with('{')
}

/// The number of rows at the top that do not have the shape of the table below them.
fn title_rows(table: &Table) -> usize {
    let width = table.usual_width();
    let is_prose = |row: &Row| match row.cells.len() {
        1 => row.cell(0).contains(' '),
        cells => {
            table.rows.separator == Separator::Blanks
                && cells > width.max(2)
                && !is_value(row.cell(2))
        }
    };
    let top = table.top();
    let above_header = top.iter().position(|row| end_columns(row).is_some()).filter(|&header| {
        let is_apart = |at: usize| !recurs(table, at, [top[at].cell(0), top[at].cell(1)], [0, 1]);
        let is_title = |at: usize| top[at].cells.len() == 1 || is_prose(&top[at]) || is_apart(at);
        (0..header).all(is_title)
            && (header == 0 || names_values(table, header) || is_apart(header))
    });
    let prose = top.iter().take_while(|row| is_prose(row)).count();
    // A lone word is an isolated vertex, unless a header follows.
    let lone = top.iter().take_while(|row| row.cells.len() == 1).count();
    let over_headings = lone > 0 && lone < top.len() && names_values(table, lone);
    above_header.unwrap_or(match prose {
        _ if over_headings => lone,
        _ if prose == top.len() || width == 1 => 0,
        _ => prose,
    })
}

/// Whether row `at` has a word above a column of numbers, past the first two.
fn names_values(table: &Table, at: usize) -> bool {
    let (row, body) = (&table.sample[at], &table.sample[at + 1..]);
    let missing = ["", "na", "n/a", "null", "none", "-", "?"];
    (2..row.cells.len().min(256)).any(|column| {
        let heading = row.cell(column);
        let is_word = heading.starts_with(char::is_alphabetic)
            && !is_number(heading)
            && !missing.contains(&&*heading.to_lowercase());
        let mut below = body.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty());
        let numbers = below.clone().filter(|cell| is_number(cell)).count();
        is_word && 2 * numbers > below.clone().count() && below.all(|cell| cell != heading)
    })
}

/// Whether row `at` names the columns. A row whose names occur again as vertices is an edge.
fn is_header(table: &Table, at: usize, notes: &mut Vec<String>) -> bool {
    let (row, body) = (&table.sample[at], &table.sample[at + 1..]);
    let ends = end_columns(row);
    let indexed = row.cell(0).is_empty() && row.cells.len() > 2;
    if indexed || (ends.is_some() && weight_column(row).is_some()) {
        return true;
    }
    let (line, text) = (row.line, row.shown());
    let as_header =
        format!("line {line}, {text}, is read as a header (--no-header reads it as an edge)");
    if names_values(table, at) {
        notes.push(as_header);
        return true;
    }
    let (source, target) = ends.unwrap_or((0, 1));
    let names = [row.cell(source), row.cell(target)];
    if names.iter().any(|name| name.is_empty() || is_number(name)) || is_number(row.cell(2)) {
        return false;
    }
    let numbered = |row: &Row| is_number(row.cell(0)) && is_number(row.cell(1));
    let likely = ends.is_some() || (!body.is_empty() && body.iter().all(numbered));
    let spreadsheet = [Separator::COMMA, Separator::SEMICOLON].contains(&table.rows.separator);
    if !likely && !spreadsheet {
        return false;
    }
    let apart = !recurs(table, at, names, [source, target]);
    if likely && apart {
        notes.push(as_header);
    } else if likely || apart {
        notes.push(format!("line {line}, {text}, is read as an edge (--header skips it)"));
    }
    likely && apart
}

/// Whether a later row, other than a copy of row `at`, has one of `names` in one of `columns`.
fn recurs(table: &Table, at: usize, names: [&str; 2], columns: [usize; 2]) -> bool {
    let mut rows = table.rows.clone();
    // A fault here is reported when the edges are read.
    if rows.skip_rows(at + 1).is_err() || !names.iter().any(|name| rows.rest().contains(name)) {
        return false;
    }
    while let Ok(Some(row)) = rows.advance() {
        let is_named = |cell: &str| !cell.is_empty() && names.contains(&cell);
        let named = columns.iter().any(|&column| is_named(row.cell(column)));
        if named && row.cells != table.sample[at].cells {
            return true;
        }
    }
    false
}
