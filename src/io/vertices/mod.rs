//! What is known of each vertex: features, types and labels.

mod agreement;
mod edgeless;
mod layout;
mod sheet;
mod stored;
mod texts;
mod types;
mod wanted;

use self::agreement::{harmonise, same_case};
pub use self::edgeless::add_edgeless;
pub(super) use self::sheet::Sheet;
use self::sheet::Values;
pub use self::texts::read_labels;
pub use self::types::read_types;
pub(super) use self::wanted::Wanted;
use super::options::ReadOptions;
use super::origin::Origin;
use super::text::{plain, shown};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::knowledge::{Column, Features};
use crate::options::flag;

/// Reads the features of two graphs. `chosen` names the columns to take; if empty, all are taken.
pub fn read_features(
    origins: [impl Into<Origin>; 2],
    graphs: [&Graph; 2],
    chosen: &[String],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(Features, Features)> {
    let origins = origins.map(Into::into);
    let read = |side: usize| {
        let (wanted, mut notes) = (Wanted::Features(chosen), Vec::new());
        let sheet = Sheet::read(&origins[side], graphs[side], wanted, options, &mut notes);
        (sheet, notes)
    };
    let [a, b] = options.for_both([0, 1], read).map(|(sheet, own)| {
        notes.extend(own);
        sheet
    });
    let (mut a, mut b) = (a?, b?);
    line_up(&mut a, &mut b, !chosen.is_empty())?;
    let (mut here, mut there) = (Vec::new(), Vec::new());
    for (mut x, mut y) in a.columns.into_iter().zip(b.columns) {
        let heading = if a.headed { &x.heading } else { &y.heading };
        let note = harmonise(heading, &mut x.column, &mut y.column);
        notes.extend(note.map(|note| format!("{} and {}: {note}", a.name, b.name)));
        agree(&mut x, &a.name, &mut y, &b.name)?;
        agree(&mut y, &b.name, &mut x, &a.name)?;
        let heading = if a.headed { x.heading } else { y.heading };
        here.push((heading.clone(), x.column));
        there.push((heading, y.column));
    }
    Ok((Features::new(graphs[0].names.len(), here)?, Features::new(graphs[1].names.len(), there)?))
}

/// Puts B's columns in the order of A's: by heading if both have them, and else as they stand.
fn line_up(a: &mut Sheet, b: &mut Sheet, chosen: bool) -> Result<()> {
    let remedy =
        format!("give both the same columns, or choose some with {}", flag("--feature-columns"));
    if a.headed && b.headed && !chosen {
        for sheet in [&mut *a, &mut *b] {
            sheet.columns.sort_by_cached_key(|values| plain(&values.heading));
        }
        for (has, lacks) in [(&*a, &*b), (&*b, &*a)] {
            let known: Vec<_> = lacks.columns.iter().map(|values| plain(&values.heading)).collect();
            let is_lone = |values: &&Values| known.binary_search(&plain(&values.heading)).is_err();
            if let Some(lone) = has.columns.iter().find(is_lone) {
                return Err(Error::input(format!(
                    "{}: {}the column {} is missing from {}; {remedy}",
                    has.name,
                    has.top_line.map_or(String::new(), |line| format!("line {line}: ")),
                    shown(&lone.heading),
                    lacks.name
                )));
            }
        }
        // Back to the order of A's file.
        a.columns.iter().zip(&mut b.columns).for_each(|(x, y)| y.place = x.place);
        [&mut *a, &mut *b].into_iter().for_each(|sheet| sheet.columns.sort_by_key(|c| c.place));
    }
    let (here, there) = (a.columns.len(), b.columns.len());
    if here != there {
        let (a, b) = (&a.name, &b.name);
        return Err(Error::input(format!(
            "{a} has {here} columns of features, but {b} has {there}; {remedy}"
        )));
    }
    Ok(())
}

/// Refuses `words` that stand where the other file has `numbers`. A column of gaps suits any kind.
fn agree(words: &mut Values, file: &str, numbers: &mut Values, other: &str) -> Result<()> {
    let (Some(word), Column::Categories(_), Column::Numbers(all)) =
        (&words.first_word, &words.column, &numbers.column)
    else {
        return Ok(());
    };
    if all.iter().all(|x| x.is_nan()) {
        numbers.column = Column::Categories(vec![None; all.len()]);
        return Ok(());
    }
    Err(Error::input(format!(
        "{file}: {word} is not a number, but the column {} holds only numbers in {other}; correct \
         it, or write NA for a gap",
        shown(&words.heading)
    )))
}
