//! Numbers as people write them.

use super::shown;
use crate::error::{Error, Result};

/// Whether `cell` stands for a missing value.
pub fn is_gap(cell: &str) -> bool {
    ["", "NA", "<NA>", "N/A", "n/a", "#N/A", "NaN", "nan", "NAN", "NULL", "null"].contains(&cell)
}

/// Whether `cell` is a number, with either decimal mark.
pub fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() || with_comma(cell).is_some() || with_minus_sign(cell).is_some()
}

/// Reads a number with either decimal mark, and with thousands marked if that leaves no doubt.
pub fn number(cell: &str) -> Result<f64> {
    let value = cell.parse().ok().or_else(|| with_comma(cell)).or_else(|| with_groups(cell));
    value
        .or_else(|| with_minus_sign(cell))
        .ok_or_else(|| Error::input(format!("{} is not a number", shown(cell))))
}

pub fn with_comma(cell: &str) -> Option<f64> {
    let (whole, fraction) = cell.split_once(',').filter(|parts| !parts.1.is_empty())?;
    format!("{whole}.{fraction}").parse().ok()
}

/// Reads a number with the minus sign of typesetting.
fn with_minus_sign(cell: &str) -> Option<f64> {
    let digits = cell.strip_prefix('\u{2212}')?;
    digits.parse().ok().or_else(|| with_comma(digits)).map(|value| -value)
}

/// Reads `1,234.5`, `1.234,5`, `1,234,567` or `1 234`.
fn with_groups(cell: &str) -> Option<f64> {
    let mark = cell.chars().find(|c| ",.' \u{a0}\u{202f}".contains(*c))?;
    let (whole, fraction) =
        cell.split_once(|c| c != mark && ",.".contains(c)).unwrap_or((cell, "0"));
    let mut groups = whole.split(mark);
    let regular = (1..=3).contains(&groups.next()?.len()) && groups.all(|group| group.len() == 3);
    format!("{}.{fraction}", whole.replace(mark, "")).parse().ok().filter(|_| regular)
}

/// Whether `cell` reads like `12,345`, with `mark` for the comma.
pub fn may_be_thousands(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(head, tail)| {
        let digits = head.bytes().chain(tail.bytes()).all(|byte| byte.is_ascii_digit());
        digits && (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3
    })
}
