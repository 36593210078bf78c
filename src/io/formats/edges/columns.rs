//! Which column of an edge list holds what.

use std::cell::OnceCell;

use super::doubts;
use super::finder::Finder;
use super::misfits::refuse_other_tables;
use super::start::Start;
use crate::error::{Error, Result};
use crate::io::draft::Draft;
use crate::io::options::ReadOptions;
use crate::io::text::header::{
    is_e_value, is_synaptic, likely_end_columns, relation_column, words,
};
use crate::io::text::{AS_E_VALUES, BIT_SCORE, Row, Table, are_blast_hits, are_e_values};
use crate::options::flag;

/// The layout of an edge list.
#[derive(Default)]
pub struct Columns {
    pub ends: [usize; 2],
    pub weight: Option<usize>,
    /// Whether the user or a heading says that the column `weight` holds weights.
    pub weight_is_named: bool,
    pub e_values: bool,
    pub relation: Option<usize>,
    /// Gephi's column of `Directed` and `Undirected`.
    pub kind: Option<usize>,
    /// A column of arrows between the ends.
    pub arrow: Option<usize>,
    /// Whether this is a connectome's table, of arcs whose counts add up.
    pub synaptic: bool,
    /// Whether `-` stands for an end that has no name, as in BioGRID and MITAB.
    pub dash_is_gap: bool,
    /// The end that is the other's parent, if each vertex has a row. A root has -1 or a gap there.
    pub parent: Option<usize>,
}

impl Columns {
    /// Works out the layout, and notes what it chose. Ends that are `two_sided` share no names.
    pub fn find(
        table: &Table,
        start: &Start,
        options: &ReadOptions,
        two_sided: bool,
        draft: &mut Draft,
    ) -> Result<Self> {
        let (purpose, notes) = (draft.purpose, &mut draft.notes);
        let (header, body) = (start.header.as_ref(), &table.sample[start.skipped..]);
        let width = body.iter().chain(header).map(|row| row.cells.len()).max().unwrap_or(0);
        let relation = find_relation(header, width, options)?;
        let finder = Finder {
            table,
            start,
            body,
            width,
            options,
            two_sided,
            relation,
            sharing: OnceCell::new(),
        };
        let mut found = match header {
            _ if !options.columns.is_empty() => finder.chosen()?,
            Some(header) => finder.named(header, notes)?,
            None => finder.by_place(notes)?,
        };
        found.relation = relation;
        if relation.is_some_and(|c| found.ends.contains(&c) || found.weight == Some(c)) {
            let fault = "the column of the relations cannot also be an end or the weight";
            return Err(Error::input(fault).within(flag("--relation-column")));
        }
        let heading = |column: usize| header.map_or("", |row| row.cell(column));
        let is_named = header.and_then(likely_end_columns).is_some();
        if !is_named && options.named_columns().is_empty() && options.format.is_none() {
            refuse_other_tables(&finder, found.ends, purpose)?;
        }
        found.parent = (0..2).find(|&end| {
            let pair @ [own, parent] = [found.ends[1 - end], found.ends[end]];
            let is_headed = words(heading(parent)).iter().any(|word| word == "parent");
            let is_marked =
                || finder.sharing().is_whole(own) && finder.sharing().holds(parent, "-1");
            let may_be = is_headed || body.iter().any(|row| row.cell(parent) == "-1");
            may_be && finder.sharing().is_tree(pair) && (is_headed || is_marked())
        });
        found.synaptic = is_synaptic(heading(found.ends[0]), heading(found.ends[1]));
        found.dash_is_gap = finder.is_biogrid() || finder.is_mitab();
        let weight =
            found.weight.filter(|&column| column < width && options.weighted != Some(false));
        if let Some(column) = weight {
            let name = table.column_name(header, column);
            let is_blast = column + 1 == BIT_SCORE && are_blast_hits(body);
            found.e_values = is_e_value(heading(column)) || is_blast;
            if found.e_values {
                notes.push(format!("column {name} holds E-values or p-values; {AS_E_VALUES}"));
            } else if header.is_none() && are_e_values(body, column) {
                notes.push(format!(
                    "column {name} is read as weights; if it holds E-values, head it \"evalue\""
                ));
            }
        }
        let used = 2 + [found.weight.filter(|&c| c < width), found.kind, relation]
            .iter()
            .flatten()
            .count();
        let is_guess = found.ends != [0, 1] && !is_named;
        if options.columns.is_empty() && (width > used || is_guess) {
            let [source, target] = found.ends.map(|column| table.column_name(header, column));
            let weights = weight.map_or("no weights".into(), |column| {
                format!("the weights in {}", table.column_name(header, column))
            });
            notes.push(format!(
                "of {width} columns, edges run from {source} to {target}, with {weights} ({} \
                 chooses others)",
                flag("--columns")
            ));
        }
        if !two_sided && found.parent.is_none() {
            notes.extend(
                header.and_then(|row| doubts::two_kinds(row, finder.sharing(), found.ends)),
            );
        }
        Ok(found)
    }
}

/// The column of the relations: the one that the user names, or else the one that a heading does.
fn find_relation(
    header: Option<&Row>,
    width: usize,
    options: &ReadOptions,
) -> Result<Option<usize>> {
    let Some(wanted) = &options.relation_column else {
        let is_free = options.columns.is_empty() && width > 2;
        return Ok(header.filter(|_| is_free).and_then(relation_column));
    };
    let found = Table::chosen_column(header, wanted).and_then(|column| match column {
        _ if width == 0 => Ok(None),
        _ if column < width && width > 2 => Ok(Some(column)),
        _ => Err(Error::input(format!(
            "a table of {width} columns has no column {wanted} beside the two ends"
        ))),
    });
    found.map_err(|error| error.within(flag("--relation-column")))
}
