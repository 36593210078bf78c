//! How programs write the cells of an edge.

use crate::io::names::whole_number;
use crate::io::text::{Row, is_gap};

/// The end that is written `7.0` where the other is written `7`, as by pandas beside a gap.
pub fn floated_end(body: &[Row], ends: [usize; 2]) -> Option<usize> {
    let all = |end: usize, test: fn(&str) -> bool| {
        let mut cells =
            body.iter().map(|row| row.cell(ends[end])).filter(|cell| !is_gap(cell)).peekable();
        cells.peek().is_some() && cells.all(test)
    };
    (0..2).find(|&end| {
        all(end, |cell| whole_number(cell).is_some())
            && all(1 - end, |cell| cell.parse::<i64>().is_ok())
    })
}

/// Whether `cell` is what a root has for its parent.
pub fn is_no_parent(cell: &str) -> bool {
    is_gap(cell) || ["-1", "-1.0", "-", "None", "none"].contains(&cell)
}

/// The weight in a cell, which may be networkx's `{'weight': 2.5}` or MITAB's `score:0.5`.
#[inline]
pub fn weight_text(cell: &str) -> &str {
    if !cell.starts_with('{') {
        let scored =
            Some(cell).filter(|cell| cell.len() > 6).and_then(|cell| cell.rsplit_once("score:"));
        return scored.map_or(cell, |(_, rest)| rest.split('|').next().unwrap_or(rest));
    }
    let after = ["'weight':", "\"weight\":"].iter().find_map(|key| Some(cell.split_once(key)?.1));
    let value = after.and_then(|rest| rest.split([',', '}', ')']).next()).unwrap_or("");
    // NumPy's numbers are written as `np.float64(2.5)`.
    value.rsplit('(').next().unwrap_or(value).trim_matches([' ', '\'', '"'])
}

/// Whether `value` is a time from 1980 to 2100, in seconds or a thousandth, millionth or billionth.
#[inline]
pub fn is_timestamp(value: f64) -> bool {
    [1.0, 1e3, 1e6, 1e9].iter().any(|unit| (3.15e8 * unit..4.1e9 * unit).contains(&value))
}
