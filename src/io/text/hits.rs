//! BLAST's tabular output, which DIAMOND and MMseqs2 write too, and E-values.

use super::{Row, Table, shown};
use crate::error::{Error, Result};

/// The columns of the E-value and of the bit score in BLAST's default layout.
const E_VALUE: usize = 10;
pub const BIT_SCORE: usize = 11;
/// What the notes say of a column of E-values.
pub const AS_E_VALUES: &str = "they count as their negative logarithm, and as 0 from 1 up";

/// Whether `rows` are hits in the twelve default columns, with or without further ones.
pub fn are_blast_hits(rows: &[Row]) -> bool {
    let is_hit = |row: &Row| {
        let value = |column: usize| row.cell(column).parse().unwrap_or(f64::NAN);
        (0.0..=100.0).contains(&value(2))
            && (3..E_VALUE).all(|column| row.cell(column).parse::<u64>().is_ok())
            && value(4) < value(3)
            && (6..E_VALUE).all(|column| value(column) > 0.0)
            && value(E_VALUE) >= 0.0
            && value(BIT_SCORE) > 0.0
    };
    let is_whole = |row: &Row| [2, E_VALUE].iter().all(|&c| row.cell(c).parse::<u64>().is_ok());
    rows.iter().all(is_hit) && !rows.iter().all(is_whole)
}

/// Whether `column` looks like E-values: none large, over many powers of ten, and with few digits.
pub fn are_e_values(rows: &[Row], column: usize) -> bool {
    let (mut least, mut most) = (f64::INFINITY, 0.0_f64);
    for cell in rows.iter().map(|row| row.cell(column)) {
        let digits = cell.split(['e', 'E']).next().unwrap_or("").trim_matches(['0', '.']);
        match cell.parse::<f64>() {
            Ok(0.0) => {}
            Ok(value) if value > 0.0 && digits.len() <= 5 => {
                (least, most) = (least.min(value), most.max(value));
            }
            _ => return false,
        }
    }
    most <= 100.0 && least < 1e-12 * most.min(1.0)
}

/// What the E-value in `cell` counts as. BLAST writes 0 for the strongest hits.
pub fn e_value_score(table: &Table, cell: &str) -> Result<f64> {
    // Old versions write 1e-120 without the 1.
    let bare = cell.strip_prefix("e-").and_then(|power| format!("1e-{power}").parse().ok());
    match bare.map_or_else(|| table.number(cell), Ok)? {
        value if value >= 0.0 => Ok((-value.max(f64::MIN_POSITIVE).log10()).max(0.0)),
        _ => Err(Error::input(format!("{} is no E-value", shown(cell)))),
    }
}
