//! Finds where the edges of an edge list start, and its header.

use super::sharing::Sharing;
use crate::io::labels::is_numbering;
use crate::io::options::ReadOptions;
use crate::io::text::header::{is_relation, is_row_number, likely_end_columns};
use crate::io::text::{
    Row, Separator, Table, end_columns, is_number, lines, place_of, weight_column,
};
use crate::options::flag;

/// What stands above the first edge.
pub struct Start<'t> {
    /// The rows to skip: a title, a header.
    pub skipped: usize,
    /// With a cell for each column.
    pub header: Option<Row<'t>>,
    /// Whether the header comes from a comment.
    pub is_comment: bool,
}

impl<'t> Start<'t> {
    /// Each row that is left out as a title or a doubtful header is noted.
    pub fn find(table: &Table<'t>, options: &ReadOptions, notes: &mut Vec<String>) -> Self {
        if options.header == Some(false) {
            return Self { skipped: 0, header: None, is_comment: false };
        }
        let by_name = options.named_columns().iter().any(|column| column.parse::<usize>().is_err());
        let commented = commented(table, options);
        let title = commented.as_ref().map_or_else(|| title_rows(table), |(title, _)| *title);
        if title > 0 {
            notes.push(format!(
                "skipped {} as a title, up to line {} ({} reads every line as data)",
                table.sample[0].shown(),
                table.sample[title - 1].line,
                flag("--no-header")
            ));
        }
        if let Some((skipped, header)) = commented {
            return Self { skipped, header: Some(header), is_comment: true };
        }
        let header = table.sample.get(title).filter(|_| {
            options.header.unwrap_or_else(|| by_name || is_header(table, title, notes))
        });
        let (skipped, mut header) = (title + usize::from(header.is_some()), header.cloned());
        if let Some(header) = header.as_mut().filter(|row| has_row_names(table, skipped, row)) {
            header.cells.insert(0, "".into());
        }
        let second = header.as_mut().zip(table.sample.get(skipped));
        let has_second = second.is_some_and(|(header, row)| take_second_row(header, row, notes));
        Self { skipped: skipped + usize::from(has_second), header, is_comment: false }
    }
}

/// Takes `row` as more of `header` if it has words, but none below the ends, as units and pandas's
/// `sum` and `mean` stand.
fn take_second_row(header: &mut Row, row: &Row, notes: &mut Vec<String>) -> bool {
    let (source, target) = likely_end_columns(header).unwrap_or((0, 1));
    if !row.cell(source).is_empty()
        || !row.cell(target).is_empty()
        || row.cells.iter().any(|cell| is_number(cell))
    {
        return false;
    }
    let upper = header.cells.clone();
    header.cells.resize(upper.len().max(row.cells.len()), "".into());
    for (heading, lower) in
        header.cells.iter_mut().zip(&row.cells).filter(|(_, lower)| !lower.is_empty())
    {
        if heading.is_empty() || upper.iter().filter(|other| *other == heading).count() > 1 {
            *heading = format!("{heading} {lower}").trim_start().to_owned().into();
        }
    }
    notes.push(format!(
        "lines {} and {} are read as the two rows of a header",
        header.line, row.line
    ));
    true
}

/// A header that starts with `#`, and the number of rows of any title above it.
pub fn commented<'t>(table: &Table<'t>, options: &ReadOptions) -> Option<(usize, Row<'t>)> {
    let usual = table.usual_width();
    let is_narrow =
        |row: &&Row| 2 * row.cells.iter().filter(|cell| !cell.is_empty()).count() <= usual;
    let title = table.top().iter().take_while(is_narrow).count();
    let (at, header) = [title, 0].into_iter().find_map(|at| {
        let header = table.commented_header_above(at)?;
        table.sample[..at].iter().all(|row| row.line < header.line).then_some((at, header))
    })?;
    let first = &table.sample[at];
    let is_apart = || !recurs(table, at, [first.cell(0), first.cell(1)], [0, 1]);
    let has_own = !first.cells.iter().any(|cell| is_number(cell))
        && (end_columns(first).is_some() || (options.header.is_some() && is_apart()));
    let named = options.named_columns();
    let mut names = named.iter().filter(|column| column.parse::<usize>().is_err()).peekable();
    if names.peek().is_some() {
        let has_all = names.all(|name| place_of(name, &header.cells).is_some());
        return (has_all && !has_own && !names_values(table, at)).then_some((at, header));
    }
    // Prose has blanks between its words, and may have as many words as there are columns.
    let is_prose = table.rows.separator == Separator::Blanks || header.cells.len() <= 3;
    let fits = match likely_end_columns(&header) {
        Some((0, 1)) => true,
        Some(ends) if is_prose => {
            let sharing = Sharing::of(table, at);
            sharing.share(ends.into()) > sharing.share([0, 1])
                || (ends == (1, 0) && weight_column(&header).is_some())
        }
        Some(_) => true,
        None => {
            let is_over_numbers = |column: usize| is_number(first.cell(column));
            let is_tabbed = table.rows.separator == Separator::TAB
                && lines(table.rows.rest())
                    .nth(header.line - 1)
                    .is_some_and(|(text, _)| text.contains('\t'));
            let is_words =
                header.cells.len() > 2 && !header.cells.iter().any(|cell| is_number(cell));
            is_words
                && (is_tabbed || (!is_prose && weight_column(&header).is_some()))
                && (0..header.cells.len()).any(is_over_numbers)
        }
    };
    (fits && !has_own && !names_values(table, at)).then_some((at, header))
}

/// Whether each row starts with a name of its own, which R writes without a heading.
fn has_row_names(table: &Table, skipped: usize, header: &Row) -> bool {
    let body = &table.sample[skipped..];
    if !header.lacks_a_cell_of(body) {
        return false;
    }
    let sharing = Sharing::of(table, skipped);
    let (source, target) = likely_end_columns(header).unwrap_or((0, 1));
    let counts = body.iter().zip(1..).all(|(row, number)| row.cell(0).parse() == Ok(number));
    let (shifted, wordy) = ([source + 1, target + 1], !sharing.is_numeric(header.cells.len()));
    let is_quoted = table.rows.rest().starts_with('"') && sharing.is_numeric(0);
    let shares_more = sharing.share(shifted) > sharing.share([source, target]);
    let differs = sharing.is_numeric(0) != sharing.is_numeric(1);
    let only_shifted = sharing.share([source, target]) == 0.0 && !sharing.is_numeric(source + 1);
    // pandas counts from 0, and leaves a blank where the heading of its index would be.
    let starts_blank = |row: &Row| {
        table.rows.rest().lines().nth(row.line - 1).is_some_and(|text| text.starts_with(' '))
    };
    let is_indented = starts_blank(header) && body.first().is_some_and(|row| !starts_blank(row));
    let is_from_pandas = (is_indented && sharing.is_unique(0))
        || (sharing.counts_up()
            && !sharing.is_unique(source + 1)
            && sharing.share(shifted) >= sharing.share([source, target]).max(0.6));
    counts
        || is_from_pandas
        || sharing.is_unique(0)
            && (is_quoted
                || (shares_more
                    && (wordy
                        || only_shifted
                        || differs
                        || sharing.ascends() && header.cells.len() > 2))
                || (sharing.ascends() && differs && !sharing.is_numeric(2)))
}

/// Whether `cell` is a number or a dictionary of attributes.
pub fn is_value(cell: &str) -> bool {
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
    let indexed = is_row_number(row.cell(0)) && row.cells.len() > 2;
    if indexed || (ends.is_some() && weight_column(row).is_some()) {
        return true;
    }
    let (line, text) = (row.line, row.shown());
    let as_header = format!(
        "line {line}, {text}, is read as a header ({} reads it as an edge)",
        flag("--no-header")
    );
    let is_lone = |c: usize| body.iter().all(|other| other.cell(c) != row.cell(c));
    let over_kinds =
        row.cells.len() > 2 && (0..3).all(is_lone) && (1..3).any(|c| is_relation(row.cell(c)));
    let over_digits = |column: usize| {
        let is_digits =
            |row: &Row| row.cell(column).starts_with(|c: char| c.is_ascii_digit() || c == '-');
        !body.is_empty() && body.iter().all(is_digits)
    };
    let is_words = row.cells.len() > 2
        && row.cells.iter().all(|cell| cell.starts_with(char::is_alphabetic) && !is_number(cell));
    // R and pandas number the columns that have no names, and R quotes them.
    let is_counting = |cell: &str| {
        cell.trim_start_matches('V').parse::<u64>().is_ok()
            && cell.starts_with('V') == row.cell(0).starts_with('V')
    };
    let is_default = row.cells.len() > 1
        && ["V1", "0"].contains(&row.cell(0))
        && is_numbering(&row.cells)
        && body.len() > 1
        && !body.iter().any(|other| (0..2).any(|column| is_counting(other.cell(column))));
    let is_from_r = table.rows.rest().starts_with('"')
        && body.len() > 1
        && row.cells.len() > 1
        && row.lacks_a_cell_of(body);
    let is_likely = is_default
        || is_from_r
        || over_kinds
        || (is_words && (0..3).all(is_lone) && (0..2).any(over_digits));
    if names_values(table, at) || (is_likely && !recurs(table, at, [row.cell(0); 2], [0, 1])) {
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
    // Between blanks, a header mostly stands in a comment, and names such as `v17` are no headings.
    let is_bare = table.rows.separator == Separator::Blanks
        && (body.len() < 3 || names.iter().any(|name| name.contains(char::is_numeric)));
    if !likely && is_bare {
        return false;
    }
    let apart = !recurs(table, at, names, [source, target]);
    if likely && apart {
        notes.push(as_header);
    } else if likely || apart {
        notes.push(format!(
            "line {line}, {text}, is read as an edge ({} skips it)",
            flag("--header")
        ));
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
