//! The columns of an edge list that only number its rows, as the index of a data frame does.

use super::sharing::Sharing;
use crate::io::text::header::{is_edge_id, is_row_number, plain, weight_column, words};
use crate::io::text::{Row, Table};
use crate::options::flag;

/// So many rows that count up, beside two columns that share their names, are no accident.
const MANY_ROWS: usize = 30;

/// Whether `heading` is what pandas or R write over an index that was saved, read and saved again.
fn is_saved_index(heading: &str) -> bool {
    let number = heading.strip_prefix("Unnamed: ").or(heading.strip_prefix("..."));
    number.is_some_and(|number| number.parse::<f64>().is_ok())
}

/// Whether `heading` can only stand over the numbers of the rows or the edges.
fn names_rows(heading: &str) -> bool {
    let (words, things) = (words(heading), ["edge", "interaction", "link", "row", "record"]);
    let ends_in_id = matches!(&words[..], [.., thing, last]
        if things.contains(&&**thing) && ["id", "no", "number", "index"].contains(&&**last));
    ends_in_id
        || (is_edge_id(heading) && plain(heading) != "id")
        || ["idx", "level0"].contains(&&*plain(heading))
        || ["X", "X.1"].contains(&heading)
}

/// The columns at the start of a table that are no part of its edges.
pub struct Index {
    /// Those that may be an index: they have no heading, or one that tells of rows.
    pub levels: usize,
    /// Whether they are known to hold no end, as an unheaded index of pandas may.
    pub is_sure: bool,
}

impl Index {
    pub fn of(header: &Row, sharing: &Sharing) -> Self {
        let others = header.cells.len() - usize::from(weight_column(header).is_some());
        let leaves_two = |column: usize| column + 3 <= others;
        let is_named = |column: usize| {
            let heading = header.cell(column);
            let fits = match heading {
                "X" => sharing.numbers_rows(column),
                _ => sharing.is_whole(column) || plain(heading).ends_with("id"),
            };
            // In a tree, each vertex has a row with its number and its parent.
            let is_told =
                names_rows(heading) && fits && !plain(header.cell(column + 1)).contains("parent");
            leaves_two(column) && is_told && sharing.is_unique(column)
        };
        let is_level = |&column: &usize| {
            let heading = header.cell(column);
            is_row_number(heading) || is_saved_index(heading) || is_named(column)
        };
        let levels = (0..header.cells.len()).take_while(is_level).count();
        let is_serial = |column: usize| {
            is_named(column)
                || sharing.numbers_rows(column)
                || (sharing.is_unique(column) && header.cell(column).starts_with("Unnamed: 0"))
        };
        let is_sure = levels > 0
            && leaves_two(levels - 1)
            && (is_named(levels - 1) || (levels > 1 && (1..levels).all(is_serial)));
        Self { levels, is_sure }
    }
}

/// Whether the first column of a table without a header is an index. It may as well be an end, as
/// in a tree with a row for each vertex, so a doubt gets a note.
pub fn is_unheaded_index(table: &Table, sharing: &Sharing, notes: &mut Vec<String>) -> bool {
    let are_alike = (sharing.is_whole(1) && sharing.is_whole(2))
        || !(sharing.is_numeric(1) || sharing.is_numeric(2));
    if sharing.rows() < 4 || !sharing.counts_up() || !are_alike || sharing.is_unique(1) {
        return false;
    }
    let (share, names) = (sharing.share([1, 2]), sharing.union([1, 2]));
    let is_sure = sharing.rows() >= MANY_ROWS && share >= 0.6 && 2 * sharing.rows() >= 3 * names;
    let option = |ends: [usize; 2]| {
        let [source, target] = ends.map(|column| table.column_number(column));
        flag(&format!("--columns {source},{target}"))
    };
    if is_sure {
        notes.push(format!(
            "the first column counts the rows, so it is taken for a data frame's index ({} reads \
             it as an end)",
            option([0, 1])
        ));
    } else if sharing.is_numeric(1) == (share >= 0.2) {
        notes.push(format!(
            "warning: the first column counts the rows, but is read as an end; if it is a data \
             frame's index, pass {}",
            option([1, 2])
        ));
    }
    is_sure
}
