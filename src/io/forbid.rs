//! Lists of pairs that may not be matched, in which `*` stands for every vertex.

use rustc_hash::FxHashMap;

use super::limits::Budget;
use super::listing::Listing;
use super::options::ReadOptions;
use super::origin::Origin;
use super::pairs::{SIDES, Sides, comment_note};
use super::source::Source;
use super::text::{Row, counted, shown};
use crate::error::Result;
use crate::graph::Graph;

const EVERY: &str = "*";

/// A vertex of A and one of B. `None` is every vertex.
type Forbidden = (Option<usize>, Option<usize>);

/// Reads two columns of names, of which one may be `*`. No row may rule out one of the `seeds`.
pub fn read_forbid(
    origin: &Origin,
    graphs @ [a, b]: [&Graph; 2],
    seeds: &[(usize, usize)],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<Forbidden>> {
    let (source, budget) = (Source::open(origin, options)?, Budget(options.max_memory));
    let rules = |&(i, j): &(usize, usize)| {
        [(Some(i), Some(j)), (Some(i), None), (None, Some(j))].map(|rule| (rule, [i, j]))
    };
    let ruled_out: FxHashMap<Forbidden, [usize; 2]> = seeds.iter().flat_map(rules).collect();
    source.attribute(notes, |notes| {
        let (text, mut sides) = (source.text(budget, notes)?, Sides::new(a, b, false));
        let table = sides.table(&text)?.without_empty_columns(&[]);
        let mut of_headings = Vec::new();
        let mut listing = Listing::find(&table, &sides, ("", &[]), &mut of_headings)?;
        // A row with a star is no heading, however unknown its name.
        let has_star = |row: &Row| row.cells.iter().any(|cell| cell == EVERY);
        match table.sample[..listing.skipped].iter().position(has_star) {
            Some(first) => listing.skipped = first,
            None => notes.append(&mut of_headings),
        }
        listing.note(&table, None, None, notes);
        let (mut forbidden, mut halves) = (Vec::new(), 0);
        let mut rows = table.body(listing.skipped, listing.header_line())?;
        rows.for_each(|row| {
            if listing.repeats_header(&table, row) {
                return Ok(());
            } else if row.width > 1 && listing.names.iter().any(|&at| row.cell(at).is_empty()) {
                halves += 1;
            } else if let Some(pair) = look_up(row, listing.names, &mut sides) {
                if let Some(seed) = ruled_out.get(&pair) {
                    let [u, v] = [0, 1].map(|side| shown(&graphs[side].names[seed[side]]));
                    let fault = format!("is in the pair {u} and {v}, both a seed and forbidden");
                    sides.fault(row, listing.names[usize::from(pair.0.is_none())], &fault);
                }
                forbidden.push(pair);
            }
            budget.check_growth(0, forbidden.len())
        })?;
        notes.extend(rows.doubtful_comment.map(comment_note));
        if halves > 0 {
            let rows = counted(halves, "row");
            notes.push(format!("skipped {rows} with an empty name; write * for \"no partner\""));
        }
        for side in (0..2).filter(|&side| sides.knows(side, EVERY)) {
            let graph = SIDES[side];
            notes.push(format!("warning: * means every vertex, not {graph}'s vertex of that name"));
        }
        sides.finish().map(|()| forbidden)
    })
}

/// What `row` forbids, unless it has a fault.
fn look_up(row: &Row, columns: [usize; 2], sides: &mut Sides) -> Option<Forbidden> {
    let named = match columns.map(|column| row.cell(column)) {
        [EVERY, EVERY] => Err((0, "twice forbids every pair; name a vertex in one column".into())),
        [_, ""] => Err((0, "stands alone; add its wrong partner, or * if it has none".into())),
        [name, EVERY] => known(sides, 0, name).map(|i| (Some(i), None)),
        [EVERY, name] => known(sides, 1, name).map(|j| (None, Some(j))),
        _ => {
            let [i, j] = sides.look_up(row, columns)?;
            Ok((Some(i as usize), Some(j as usize)))
        }
    };
    named.map_err(|(side, fault)| sides.fault(row, columns[side], &fault)).ok()
}

/// The vertex of `side` that is called `name`, or that side and the fault.
fn known(sides: &Sides, side: usize, name: &str) -> std::result::Result<usize, (usize, String)> {
    let vertex = sides.names[side].find(name).map(|vertex| vertex as usize);
    vertex.ok_or_else(|| (side, format!("is unknown: no vertex of {}", SIDES[side])))
}
