//! The words by which headers name their columns.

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
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("bait", "prey"),
    ("caller", "callee"),
    ("pre", "post"),
    ("presynaptic", "postsynaptic"),
    ("presyn", "postsyn"),
    ("parent", "child"),
    ("regulator", "target"),
    ("tf", "target"),
    ("citing", "cited"),
    ("subject", "object"),
    ("qseqid", "sseqid"),
    ("qacc", "sacc"),
    ("qaccver", "saccver"),
    ("query", "subject"),
    ("query", "target"),
];
/// These name the ends only if nothing else does, since they often stand over times or places.
const LAST_ENDS: (&str, &str) = ("start", "end");
/// The source is whichever comes first: an arc starts at its tail, but a triple at its head.
const EITHER_WAY: &[(&str, &str)] = &[
    ("tail", "head"),
    ("winner", "loser"),
    ("follower", "followee"),
    ("follower", "followed"),
    ("predator", "prey"),
    ("exporter", "importer"),
    ("lender", "borrower"),
    ("ego", "alter"),
];
/// After a word for a vertex, these name the ends.
const ORDINALS: &[(&str, &str)] = &[("1", "2"), ("a", "b")];
/// Words for a vertex.
const VERTICES: &str = "node nodeid vertex id name protein gene interactor user person actor \
    author character column col participant";
/// More such words. With a number after them, they are as likely to be a vertex as a heading.
const MORE_VERTICES: &str = "neuron cell body root skeleton skid segment symbol uid acc uniprot";
/// Words that make a heading describe an end, and not name it.
const ASPECTS: &str = "organism taxid taxon tax species type class group alt alias aliases \
    synonyms role count score weight degree size length time date position xref annotation \
    feature checksum stoichiometry method";
/// Headings of a weight, from the most telling to the least.
const WEIGHTS: &str = "weight weights edgeweight w value strength score combinedscore count";
/// Headings of a weight, if they stand over numbers.
const MORE_WEIGHTS: &str = "syncount synapses synapsecount nsynapses numsynapses nsyn nbr counts \
    bitscore bits evalue similarity correlation confidence frequency";
/// Headings of a similarity, from the most telling to the least.
const SCORES: &str = "score similarity sim bitscore bits combinedscore confidence weight evalue \
    evalues eval expect value probability pident identity";
/// Headings of numbers of which the smallest are the strongest.
const E_VALUES: &str =
    "evalue evalues eval expect pvalue pval qvalue qval fdr padj padjust adjpval";
/// Headings of what joins the two ends.
const RELATIONS: &str = "relation relationship interaction interactiontype predicate type edgetype";

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// A heading in lower case, without spaces and punctuation.
pub fn plain(cell: &str) -> String {
    cell.chars().take(64).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a heading, in lower case: `bodyId_pre2` has `body`, `id`, `pre` and `2`.
pub fn words(cell: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for next in cell.chars().take(64) {
        let goes_on = last.is_alphanumeric()
            && last.is_numeric() == next.is_numeric()
            && !(last.is_lowercase() && next.is_uppercase());
        match words.last_mut() {
            _ if !next.is_alphanumeric() => {}
            Some(word) if goes_on => word.extend(next.to_lowercase()),
            _ => words.push(next.to_lowercase().collect()),
        }
        last = next;
    }
    words
}

fn headings(row: &Row) -> Vec<String> {
    row.cells.iter().take(256).map(|cell| plain(cell)).collect()
}

/// The columns that `row` names as the source and the target, so plainly that it may be a header.
pub fn end_columns(row: &Row) -> Option<(usize, usize)> {
    ends(row, false)
}

/// The columns of the source and the target, in a `row` that is known to be a header.
pub fn likely_end_columns(row: &Row) -> Option<(usize, usize)> {
    ends(row, true)
}

fn ends(row: &Row, is_header: bool) -> Option<(usize, usize)> {
    let headings = headings(row);
    if headings.iter().filter(|heading| heading.contains(char::is_alphabetic)).count() < 2 {
        return None;
    }
    let find = |prefix: &str, suffix: &str| {
        headings.iter().position(|heading| heading.strip_prefix(prefix) == Some(suffix))
    };
    let by_role = |(source, target): &(&str, &str)| {
        let mut suffixes = [""].into_iter().chain(VERTICES.split(' '));
        suffixes.find_map(|suffix| Some((find(source, suffix)?, find(target, suffix)?)))
    };
    // Neo4j's bulk import may name a group of ids, as in `:START_ID(Person)`.
    let starting = |word: &str| row.cells.iter().take(256).position(|cell| cell.contains(word));
    let by_ordinal =
        |word| ORDINALS.iter().find_map(|(one, two)| Some((find(word, one)?, find(word, two)?)));
    (ENDS.iter().find_map(by_role))
        .or_else(|| VERTICES.split(' ').find_map(by_ordinal))
        .or_else(|| twin_headings(row, is_header))
        .or_else(|| by_role(&LAST_ENDS))
        .or_else(|| Some((starting(":START_ID")?, starting(":END_ID")?)))
        .or_else(|| Some((find("official", "symbol")?, find("chemical", "name")?)))
        .or_else(|| EITHER_WAY.iter().find_map(by_role).map(|(i, k)| (i.min(k), i.max(k))))
}

/// Two headings that differ in one word for an end, as `pre_root_id` and `post_root_id` do.
fn twin_headings(row: &Row, is_header: bool) -> Option<(usize, usize)> {
    let all: Vec<_> = row.cells.iter().take(64).map(|cell| words(cell)).collect();
    let mut twins = Vec::new();
    for (source, heading) in all.iter().enumerate() {
        for (at, word) in heading.iter().enumerate() {
            let stem = || heading[..at].iter().chain(&heading[at + 1..]);
            let has = |list: &str| stem().any(|word| is_in(list, word));
            let roles = ENDS.iter().chain(ORDINALS).enumerate();
            for (role, (_, other)) in roles.filter(|(_, (one, _))| one == word) {
                let is_role = role < ENDS.len();
                let rank = match () {
                    () if !is_role && !is_header && heading.len() < 3 => continue,
                    () if has("official") => 0,
                    () if has("root") && !has(ASPECTS) => 1,
                    () if (has(VERTICES) || has(MORE_VERTICES)) && !has(ASPECTS) => 2,
                    () if is_role && is_header && source == 0 => 3,
                    () => continue,
                };
                let mut twin = heading.clone();
                twin[at] = (*other).to_owned();
                let target = all.iter().position(|heading| *heading == twin);
                twins.extend(target.map(|target| (rank, role, source, target)));
            }
        }
    }
    twins.into_iter().min().map(|(.., source, target)| (source, target))
}

/// Whether two headings are those of a connectome's table.
pub fn is_synaptic(source: &str, target: &str) -> bool {
    let has = |cell: &str, list: &str| words(cell).iter().any(|word| is_in(list, word));
    has(source, "pre presyn presynaptic") && has(target, "post postsyn postsynaptic")
}

/// The column of `row` that comes first in `list`, among those that are `fit`.
fn first_of(list: &str, row: &Row, fit: impl Fn(usize) -> bool) -> Option<usize> {
    let headings = headings(row);
    list.split(' ').find_map(|word| (0..headings.len()).find(|&c| headings[c] == word && fit(c)))
}

/// The column that `row` names as the weight.
pub fn weight_column(row: &Row) -> Option<usize> {
    first_of(WEIGHTS, row, |_| true)
}

/// The `numeric` columns whose headings suggest a weight. More than one leaves the choice open.
pub fn likely_weight_columns(row: &Row, numeric: &[usize]) -> Vec<usize> {
    let with = |list: &str| {
        let has = |column: &usize| words(row.cell(*column)).iter().any(|word| is_in(list, word));
        Some(numeric.iter().copied().filter(has).collect::<Vec<_>>()).filter(|all| !all.is_empty())
    };
    let named = || Some(vec![first_of(MORE_WEIGHTS, row, |column| numeric.contains(&column))?]);
    with("weight weights").or_else(named).or_else(|| with("score")).unwrap_or_default()
}

/// The one of the `numeric` columns that `row` names as a similarity.
pub fn score_column(row: &Row, numeric: &[usize]) -> Option<usize> {
    first_of(SCORES, row, |column| numeric.contains(&column))
}

/// Whether `heading` stands over numbers of which the smallest are the strongest.
pub fn is_e_value(heading: &str) -> bool {
    is_in(E_VALUES, &plain(heading))
}

/// Whether `heading` stands over the kinds of edge.
pub fn is_relation(heading: &str) -> bool {
    is_in(RELATIONS, &plain(heading))
}

/// The column that `row` plainly names as that of a knowledge graph's relations.
pub fn relation_column(row: &Row) -> Option<usize> {
    first_of("relation predicate", row, |_| true)
}

/// Whether `heading` stands over the names of vertices.
pub fn names_vertices(heading: &str) -> bool {
    let heading = plain(heading);
    let word = ["id", "name"].iter().find_map(|end| heading.strip_suffix(end)).unwrap_or(&heading);
    [&*heading, word].iter().any(|word| is_in(VERTICES, word) || is_in(MORE_VERTICES, word))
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

/// Whether `heading` stands over times.
pub fn is_time(heading: &str) -> bool {
    let times = "time timestamp date datetime year day";
    is_in("t ts", &plain(heading)) || words(heading).iter().any(|word| is_in(times, word))
}

/// Whether `heading` may stand over the edges' own numbers.
pub fn is_edge_id(heading: &str) -> bool {
    let heading = plain(heading);
    is_in(
        "id edge link row interaction key index no",
        heading.strip_suffix("id").filter(|word| !word.is_empty()).unwrap_or(&heading),
    )
}

/// Whether `heading` stands over numbers that are surely no weights.
pub fn is_time_or_id(heading: &str) -> bool {
    let ids = "id ids uuid osmid edgeid linkid objectid fid gid pmid suid";
    let (is_id, heading) =
        (words(heading).last().is_some_and(|word| is_in(ids, word)), plain(heading));
    ["time", "date", "year"].iter().any(|word| heading.contains(word))
        || is_in("key index label type t ts", &heading)
        || is_id
}

/// Which of `headings`, all over numbers, most likely measures an edge: the first, unless one says so.
pub fn best_measure<'h>(headings: impl Iterator<Item = &'h str>) -> Option<usize> {
    let measures = "length len distance dist cost duration capacity amount volume flow";
    let is_other = |heading: &str| !words(heading).iter().any(|word| is_in(measures, word));
    Some(headings.enumerate().min_by_key(|(_, heading)| is_other(heading))?.0)
}

/// The columns of a vertex and of its parent, if `row` heads a table with a row for each vertex.
pub fn tree_columns(row: &Row) -> Option<[usize; 2]> {
    let headings = headings(row);
    let is_parent = |heading: &str| is_in("parent parentid parentnode parentnodeid", heading);
    let parent = headings.iter().position(|heading| is_parent(heading) || heading == "link")?;
    let is_own = |heading: &String| match headings[parent] == "link" {
        true => heading == "rowid",
        false => names_vertices(heading) || is_in("n treenodeid pointno sampleid", heading),
    };
    Some([headings.iter().position(is_own)?, parent])
}
