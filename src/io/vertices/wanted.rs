//! Which columns of a file are taken as features, or as types.

use crate::error::{Error, Result};
use crate::io::positions::coordinate_columns;
use crate::io::text::{place_of, plain, shown};
use crate::options::flag;

/// Headings of a type, from the most telling to the least.
const TYPES: &[&str] = &["type", "nodetype", "vertextype", "celltype", "class", "kind", "category"];

/// Which columns to take.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// Those named, or else all.
    Features(&'a [String]),
    /// The one named, or else the one that holds types. It is read as text.
    Type(&'a [String]),
    /// The coordinates. A row for an unknown vertex is then an error.
    Position,
}

impl<'a> Wanted<'a> {
    /// The columns that the user has named.
    pub fn chosen(self) -> &'a [String] {
        let (Self::Features(chosen) | Self::Type(chosen)) = self else { return &[] };
        chosen
    }

    /// The places in `headings` of the columns to take, among those `offered`.
    pub fn choose(
        self,
        headings: &[String],
        offered: Vec<usize>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<usize>> {
        let place = |wanted: &str, option: &str| {
            let place = place_of(wanted, headings).filter(|place| *place < headings.len());
            place.ok_or_else(|| {
                let (option, all) = (flag(option), shown(&headings.join(" ")));
                Error::input(format!("{option}: no column is {wanted:?}; the columns are {all}"))
            })
        };
        match self {
            _ if offered.is_empty() && self.chosen().is_empty() => {
                Err(Error::input("there are no values beside the names"))
            }
            Self::Position => Ok(coordinate_columns(headings, offered, notes)),
            Self::Features([]) => Ok(offered),
            Self::Features(all) => all.iter().map(|one| place(one, "--feature-columns")).collect(),
            Self::Type([one, ..]) => Ok(vec![place(one, "--type-column")?]),
            Self::Type([]) if offered.len() == 1 => Ok(offered),
            Self::Type([]) => {
                let option = flag("--type-column");
                let find = |word: &&str| offered.iter().find(|&&c| plain(&headings[c]) == *word);
                let &column = TYPES.iter().find_map(find).ok_or_else(|| {
                    let all: Vec<_> = offered.iter().map(|&column| &*headings[column]).collect();
                    let all = shown(&all.join(" "));
                    Error::input(format!("any of {all} may hold the types; name one with {option}"))
                })?;
                let heading = shown(&headings[column]);
                notes
                    .push(format!("the types are the column {heading} ({option} chooses another)"));
                Ok(vec![column])
            }
        }
    }
}
