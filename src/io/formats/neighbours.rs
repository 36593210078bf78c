//! Formats that give a vertex and its neighbours together: adjacency lists, SIF and LGL.

use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::names::Names;
use crate::io::text::{Row, Separator, Table, end_columns, is_number, lines, number};
use crate::options::flag;

/// The kinds of interaction that Cytoscape's manual lists.
pub const INTERACTIONS: &[&str] = &["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"];

/// Reads lines of `vertex neighbour...`, or of `vertex: neighbour...`.
pub fn parse_adjacency(text: &str, draft: &mut Draft) -> Result<()> {
    parse(&Table::new(text), 1, draft)
}

/// Reads lines of `vertex interaction neighbour...`. Names may hold spaces if tabs separate.
pub fn parse_sif(text: &str, draft: &mut Draft) -> Result<()> {
    let tabs = Table::with_separator(text, Separator::TAB);
    let kinds: Vec<_> =
        tabs.sample.iter().filter(|row| row.cells.len() > 2).map(|row| row.cell(1)).collect();
    let is_whole = |row: &Row| match row.cells.len() {
        1 => row
            .cell(0)
            .split_whitespace()
            .nth(1)
            .is_none_or(|word| !kinds.contains(&word) && !INTERACTIONS.contains(&word)),
        cells => cells > 2 && !row.cell(1).is_empty(),
    };
    if !kinds.is_empty() && tabs.sample.iter().all(is_whole) {
        return parse(&tabs, 2, draft);
    }
    let table = Table::new(text);
    let splits = table.sample.iter().all(|row| row.cells.len() != 2);
    parse(&if splits { table } else { Table::with_separator(text, Separator::Blanks) }, 2, draft)
}

/// Whether `text` is LGL, and not an edge list with comments: a `# vertex` was a neighbour earlier
/// or is one later, and no vertex has itself or another twice as a neighbour.
pub fn is_lgl(text: &str) -> bool {
    let (mut hubs, mut neighbours) = (Vec::new(), Vec::new());
    // Where the neighbours of the current vertex start.
    let mut start = 0;
    for (line, _) in lines(text).take(1000).filter(|(line, _)| !line.is_empty()) {
        let is_new = |name| {
            hubs.last().is_some_and(|&hub| hub != name) && !neighbours[start..].contains(&name)
        };
        match line.split_whitespace().take(3).collect::<Vec<_>>()[..] {
            ["#", hub] => {
                hubs.push(hub);
                start = neighbours.len();
            }
            [name] if is_new(name) => neighbours.push(name),
            [name, weight] if is_new(name) && is_number(weight) => neighbours.push(name),
            _ => return false,
        }
    }
    start > 0 && hubs.iter().any(|hub| neighbours.contains(hub))
}

/// Reads LGL: a line `# vertex`, and then a line for each neighbour, with any weight.
pub fn parse_lgl(text: &str, draft: &mut Draft) -> Result<()> {
    let (mut names, mut hub) = (Names::default(), None);
    for (text, line) in lines(text).filter(|(text, _)| !text.is_empty()) {
        let words: Vec<_> = text.trim_start_matches('#').split_whitespace().take(3).collect();
        let taken = match (text.starts_with('#'), hub, &words[..]) {
            (true, _, [name]) => {
                hub = Some(names.insert(name));
                draft.budget.check_growth(names.count(), names.count())
            }
            (false, Some(hub), [name, rest @ ..]) if rest.len() < 2 => {
                let weight = rest.first().map_or(Ok(1.0), |text| draft.weight(number(text)));
                weight.and_then(|weight| {
                    draft.push(hub, names.insert(name), weight, Direction::Unstated)
                })
            }
            _ => Err(Error::input("expected `# vertex`, or below it `neighbour weight`")),
        };
        taken.map_err(|error| error.at_line(line))?;
    }
    draft.names = names.into_list();
    Ok(())
}

/// Reads lines whose neighbours start in the column `first`.
fn parse(table: &Table, first: usize, draft: &mut Draft) -> Result<()> {
    let mut names = Names::default();
    let mut rows = table.rows.clone();
    if let Some(row) = table.sample.first().filter(|row| end_columns(row) == Some((0, 2))) {
        draft.notes.push(format!("line {}, {}, is read as a header", row.line, row.shown()));
        rows.skip_rows(1)?;
    }
    let mut linked = table.sample.iter().filter(|row| row.cells.len() > 2).peekable();
    if first == 2 && linked.peek().is_some() && linked.all(|row| is_number(row.cell(1))) {
        draft.notes.push(format!(
            "the numbers in the middle column are kinds of interaction, not weights; {} with {} \
             reads them as weights",
            flag("--format edgelist"),
            flag("--columns 1,3,2")
        ));
    }
    let has_colons = first == 1
        && table.sample.iter().all(|row| row.cell(0).len() > 1 && row.cell(0).ends_with(':'));
    rows.for_each(|row| {
        if row.cell(0).is_empty() {
            return Err(Error::input("the first name is missing"));
        }
        if first == 2 && row.cells.len() == 2 {
            return Err(Error::input(format!(
                "a SIF line is `source interaction target`; pass {} for two columns",
                flag("--format edgelist")
            )));
        }
        let from = names.insert(
            row.cell(0)
                .strip_suffix(':')
                .filter(|name| has_colons && !name.is_empty())
                .unwrap_or(row.cell(0)),
        );
        draft.budget.check_growth(names.count(), names.count())?;
        let mut neighbours = row.cells.iter().skip(first).filter(|name| !name.is_empty());
        let relation = if first == 2 { draft.relation(row.cell(1)) } else { None };
        neighbours.try_for_each(|name| {
            let to = names.insert(name);
            draft.relate(from, relation, to);
            draft.push(from, to, 1.0, Direction::Unstated)
        })
    })?;
    draft.names = names.into_list();
    draft.spell_numbers_in_full();
    Ok(())
}
