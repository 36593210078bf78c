//! The words by which headers name the columns of an edge list.

use super::Row;

/// The two ends of an edge, from the most telling to the least.
const ENDS: &[(&str, &str)] = &[
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "trg"),
    ("src", "tgt"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("start", "end"),
    ("tail", "head"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("bait", "prey"),
    ("pre", "post"),
    ("parent", "child"),
];
/// Words for a vertex. They name the ends with `1` and `2`, `a` and `b`, or after a word above.
const VERTICES: &[&str] = &[
    "node",
    "nodeid",
    "vertex",
    "id",
    "name",
    "protein",
    "gene",
    "interactor",
    "user",
    "person",
    "actor",
    "author",
    "character",
    "column",
    "col",
];
const WEIGHTS: &[&str] = &[
    "weight",
    "weights",
    "edgeweight",
    "w",
    "value",
    "strength",
    "score",
    "combinedscore",
    "count",
];

/// A heading in lower case, without spaces and punctuation.
pub fn plain(cell: &str) -> String {
    cell.chars().take(64).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn headings(row: &Row) -> Vec<String> {
    row.cells.iter().take(256).map(|cell| plain(cell)).collect()
}

/// The columns that `row` names as the source and the target.
pub fn end_columns(row: &Row) -> Option<(usize, usize)> {
    let headings = headings(row);
    let find = |prefix: &str, suffix: &str| {
        headings.iter().position(|heading| heading.strip_prefix(prefix) == Some(suffix))
    };
    let by_role = ENDS.iter().find_map(|(source, target)| {
        let mut suffixes = [""].iter().chain(VERTICES);
        suffixes.find_map(|suffix| find(source, suffix).zip(find(target, suffix)))
    });
    by_role.or_else(|| {
        VERTICES.iter().find_map(|word| {
            find(word, "1").zip(find(word, "2")).or(find(word, "a").zip(find(word, "b")))
        })
    })
}

/// The column that `row` names as the weight.
pub fn weight_column(row: &Row) -> Option<usize> {
    let headings = headings(row);
    WEIGHTS.iter().find_map(|word| headings.iter().position(|heading| heading == word))
}

/// Whether `heading` stands over the names of vertices.
pub fn names_vertices(heading: &str) -> bool {
    let heading = plain(heading);
    let word = ["id", "name"].iter().find_map(|end| heading.strip_suffix(end)).unwrap_or(&heading);
    [&*heading, word].iter().any(|word| VERTICES.contains(word) || ["root", "body"].contains(word))
}

/// Whether `heading` is what pandas and R put over their row numbers.
pub fn is_row_number(heading: &str) -> bool {
    ["", "Unnamed: 0", "...1"].contains(&heading)
}

/// The column that a user calls `wanted`: one of `headings`, or a number from 1.
pub fn place_of(wanted: &str, headings: &[impl AsRef<str>]) -> Option<usize> {
    let (wanted, headings) = (wanted.trim(), headings.iter().map(AsRef::as_ref));
    let lower = wanted.trim_start_matches('#').to_lowercase();
    let exact = headings.clone().position(|heading| heading == wanted);
    let named = exact.or_else(|| headings.clone().position(|h| h.to_lowercase() == lower));
    named.or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1))
}

/// Whether `heading` stands over numbers that are surely no weights.
pub fn is_time_or_id(heading: &str) -> bool {
    let heading = plain(heading);
    ["time", "date", "year"].iter().any(|word| heading.contains(word))
        || ["id", "edgeid", "key", "index", "label", "type", "t", "ts"].contains(&&*heading)
}
