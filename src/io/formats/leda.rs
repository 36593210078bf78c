//! LEDA's native format, as network aligners use it.

use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::text::{Row, Rows, Separator, is_number, number, shown};

/// Labels hold any character, so lines are taken whole. No text has a zero byte.
const WHOLE_LINES: Separator = Separator::Byte(0);

/// Reads the header, the vertices and the edges.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let mut rows = Rows::new(text, WHOLE_LINES);
    take(&mut rows, "LEDA.GRAPH", |line| match line.eq_ignore_ascii_case("LEDA.GRAPH") {
        true => Ok(()),
        false => Err(Error::input(format!("expected LEDA.GRAPH, found {}", shown(line)))),
    })?;
    take(&mut rows, "the type of the vertices", |_| Ok(()))?;
    let numeric = take(&mut rows, "the type of the edges", |line| Ok(line != "string"))?;
    // Old files have no line for the direction.
    let direction = take(&mut rows.clone(), "the number of vertices", |line| match line {
        "-1" => Ok(Direction::OneWay),
        "-2" => Ok(Direction::BothWays),
        _ => Ok(Direction::Unstated),
    })?;
    rows.skip_rows(usize::from(direction != Direction::Unstated))?;

    let vertices = take(&mut rows, "the number of vertices", count)?;
    draft.budget.check_graph(vertices.saturating_mul(2), 0)?;
    let labels = (0..vertices)
        .map(|_| take(&mut rows, "the last vertex", |line| Ok(split_value(line)?.1.to_owned())))
        .collect::<Result<_>>()?;
    draft.number_vertices(vertices, 1)?;
    draft.prefer_labels(labels);

    let edges = take(&mut rows, "the number of edges", count)?;
    draft.budget.check_graph(vertices, edges)?;
    // Converters write `|{0}|` on every edge of a graph that has no weights.
    let weighted = numeric && has_weights(rows.clone());
    let mut ends = Row::default();
    for _ in 0..edges {
        take(&mut rows, "the last edge", |line| {
            let (numbers, value) = split_value(line)?;
            ends.cells =
                numbers.split_whitespace().take(2).map(|end| end.to_owned().into()).collect();
            let weight =
                if weighted && !value.is_empty() { draft.weight(number(value))? } else { 1.0 };
            let (from, to) = (ends.index(0, vertices)?, ends.index(1, vertices)?);
            draft.push(from as u32, to as u32, weight, direction)
        })?;
    }
    draft.declare(direction);
    rows.for_each(|_| Err(Error::input(format!("there are more than the {edges} edges declared"))))
}

/// Reads the next line with `read`. `what` is what a file that ends here lacks.
fn take<T>(rows: &mut Rows, what: &str, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let row =
        rows.advance()?.ok_or_else(|| Error::input(format!("the file ends before {what}")))?;
    read(row.cell(0)).map_err(|error| error.at_line(row.line))
}

fn count(line: &str) -> Result<usize> {
    line.parse().map_err(|_| Error::input(format!("expected a count, found {}", shown(line))))
}

/// Splits `before |{value}|`.
fn split_value(line: &str) -> Result<(&str, &str)> {
    let parts = line.strip_suffix("}|").and_then(|line| line.split_once("|{"));
    let missing = || Error::input(format!("expected a value in |{{ }}|, found {}", shown(line)));
    parts.map(|(before, value)| (before, value.trim())).ok_or_else(missing)
}

/// Whether any of the edges in `rows` has a number other than zero.
fn has_weights(mut rows: Rows) -> bool {
    while let Ok(Some(row)) = rows.advance() {
        let value = split_value(row.cell(0)).map_or("", |parts| parts.1);
        if is_number(value) && number(value).is_ok_and(|weight| weight != 0.0) {
            return true;
        }
    }
    false
}
