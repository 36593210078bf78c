//! Notes on edge lists that may mean something other than what is read.

use super::columns::Columns;
use super::declaration::Declaration;
use super::sharing::Sharing;
use crate::io::text::header::{likely_end_columns, words};
use crate::io::text::{Row, Table, shown};
use crate::options::flag;

/// Points out rows without a header that look like `head relation tail`.
pub fn triples(table: &Table, sharing: &Sharing, found: &Columns) -> Option<String> {
    let option = flag(&format!("--relation-column {}", table.column_number(1)));
    if found.ends == [0, 2] && found.arrow.is_none() && sharing.distinct(1) > 1 {
        return Some(format!("the second column is left out; {option} reads it as relations"));
    }
    let largest = [0, 1, 2].map(|column| sharing.largest(column));
    let are_whole =
        found.ends == [0, 1] && table.usual_width() == 3 && (0..3).all(|c| sharing.is_whole(c));
    // Weights seldom range just as the names of the vertices do.
    let are_names = largest[0].max(largest[2]) <= 1.25 * largest[0].min(largest[2])
        && sharing.share([0, 2]) >= 0.1
        && 2 * sharing.distinct(1) <= sharing.distinct(2)
        && sharing.distinct(2) >= 8;
    let (kind, sign) = match are_names {
        true => {
            ("warning: ", ", but the third looks like the first, and the second has few values")
        }
        false => ("", ""),
    };
    (are_whole && (are_names || !Declaration::of(table).weighted)).then(|| {
        format!(
            "{kind}the three columns are read as source, target and weight{sign}; if they are head, \
             relation and tail, pass {option}"
        )
    })
}

/// Points out ends whose headings name two kinds of thing, if some names stand under both.
pub fn two_kinds(header: &Row, sharing: &Sharing, ends: [usize; 2]) -> Option<String> {
    let stem = |column: usize| {
        let is_telling = |word: &String| {
            word.len() > 2 && word.parse::<u64>().is_err() && !["name", "idx"].contains(&&**word)
        };
        words(header.cell(column)).into_iter().filter(is_telling).collect::<Vec<_>>()
    };
    let [one, other] = ends.map(stem);
    // A follower and a followee are of one kind.
    let is_kin = |word: &String| other.iter().any(|o| o.chars().take(4).eq(word.chars().take(4)));
    let are_two = !one.is_empty()
        && !other.is_empty()
        && !one.iter().any(is_kin)
        && likely_end_columns(header) != Some(ends.into());
    let share_numbers = sharing.is_numeric(ends[0]) && sharing.share(ends) > 0.0;
    (are_two && share_numbers).then(|| {
        let [one, other] = ends.map(|column| shown(header.cell(column)));
        format!(
            "a number that stands under both {one} and {other} is read as one vertex; if they are \
             two kinds of thing, pass {}",
            flag("--bipartite")
        )
    })
}
