//! Makes the two graphs' values comparable where they are only written differently.

use rustc_hash::FxHashMap;

use crate::io::dates::{DAY_FIRST, MONTH_FIRST, day_number};
use crate::io::text::shown;
use crate::knowledge::Column;

/// The numbers that a spreadsheet gives to the days from 1927 to 2173.
const SPREADSHEET_DAYS: std::ops::Range<f64> = 10_000.0..100_000.0;

/// Turns a feature's dates into numbers, or else spells its categories alike. Gives a note if it
/// did either, or found dates that it cannot read.
pub fn harmonise(heading: &str, a: &mut Column, b: &mut Column) -> Option<String> {
    let heading = shown(heading);
    let both = |order| Some([as_days(a, order)?, as_days(b, order)?]);
    let first_label = |column: &Column| match column {
        Column::Categories(all) => all.iter().flatten().next().map(|label| shown(label)),
        Column::Numbers(_) => None,
    };
    let example = first_label(a).or_else(|| first_label(b))?;
    let differ = |x: &[Vec<f64>; 2], y: &[Vec<f64>; 2]| {
        x.iter().flatten().zip(y.iter().flatten()).any(|(x, y)| x.total_cmp(y).is_ne())
    };
    match (both(DAY_FIRST), both(MONTH_FIRST)) {
        (Some(one), Some(other)) if differ(&one, &other) => Some(format!(
            "warning: the dates of {heading}, such as {example}, may start with the day or the \
             month, so they only count where they are equal; write them as 2008-04-24"
        )),
        (Some([here, there]), _) | (_, Some([here, there])) => {
            (*a, *b) = (Column::Numbers(here), Column::Numbers(there));
            Some(format!(
                "{heading} holds dates, such as {example}, which count as numbers of days"
            ))
        }
        (None, None) => {
            let (Column::Categories(here), Column::Categories(there)) = (a, b) else { return None };
            let all = || here.iter().chain(&*there).flatten();
            let is_date = |label: &&String| {
                [DAY_FIRST, MONTH_FIRST].iter().any(|&o| day_number(label, o).is_some())
                    || has_short_year(label)
            };
            if 2 * all().filter(is_date).count() > all().count() {
                return Some(format!(
                    "warning: not all the dates of {heading} can be read, so they only count where \
                     they are equal; write them as 2008-04-24, and NA for a gap"
                ));
            }
            same_case(here, there).map(|note| format!("in {heading}, {note}"))
        }
    }
}

/// Whether `label` reads like `24/04/08`, in which any number may be the year.
fn has_short_year(label: &str) -> bool {
    let mut pieces = label.split('/');
    pieces.clone().count() == 3
        && pieces.all(|piece| piece.len() <= 2 && piece.parse::<u8>().is_ok())
}

/// `column` as numbers of days, if it holds nothing but dates.
fn as_days(column: &Column, order: &str) -> Option<Vec<f64>> {
    match column {
        Column::Categories(all) => {
            let day = |label: &Option<String>| {
                label.as_ref().map_or(Some(f64::NAN), |label| day_number(label, order))
            };
            all.iter().map(day).collect()
        }
        Column::Numbers(all) => {
            all.iter().all(|x| x.is_nan() || SPREADSHEET_DAYS.contains(x)).then(|| all.clone())
        }
    }
}

/// Respells each label that the other graph has only in another letter case, and gives a note.
///
/// Where the other graph has several spellings, as of the genotypes `Aa` and `AA`, case counts.
pub fn same_case(a: &mut [Option<String>], b: &mut [Option<String>]) -> Option<String> {
    let (of_b, of_a) = (respell(b, a), respell(a, b));
    let [from, to] = of_b.or(of_a)?.map(|label| shown(&label));
    Some(format!("{from} and {to} differ only in letter case, so such labels count as one"))
}

/// Spells `labels` as `model` does, and gives one that has changed, before and after.
fn respell(labels: &mut [Option<String>], model: &[Option<String>]) -> Option<[String; 2]> {
    let mut spellings = FxHashMap::default();
    for label in model.iter().flatten() {
        let only = spellings.entry(label.to_lowercase()).or_insert(Some(label));
        *only = only.filter(|only| *only == label);
    }
    let mut example = None;
    for label in labels.iter_mut().flatten() {
        if let Some(&Some(other)) = spellings.get(&label.to_lowercase())
            && other != label
        {
            let old = std::mem::replace(label, other.clone());
            example.get_or_insert_with(|| [old, other.clone()]);
        }
    }
    example
}
