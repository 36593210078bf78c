//! Finds the member, sheet or variable that a user names.

use super::Part;
use crate::error::{Error, Result};
use crate::io::text::shown;
use crate::options::flag;

/// A message lists this many parts, and counts the rest.
const LISTED: usize = 20;

/// The last piece of a member's path.
pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// The place of `part` among `names`: by its whole name, without its folder, or in another case.
pub fn find(kind: &str, names: &[String], part: &Part) -> Result<usize> {
    let wanted = part.name.trim_start_matches("./");
    let only = |fits: &dyn Fn(&str) -> bool| {
        let mut places = (0..names.len()).filter(|&at| fits(&names[at]));
        places.next().filter(|_| places.next().is_none())
    };
    (names.iter().position(|name| name == wanted))
        .or_else(|| only(&|name| name.strip_suffix(wanted).is_some_and(|to| to.ends_with('/'))))
        .or_else(|| only(&|name| file_name(name).to_lowercase() == wanted.to_lowercase()))
        .ok_or_else(|| {
            let (option, wanted, all) = (flag("--sheet"), shown(wanted), listed(names));
            Error::input(format!("{option}: no single {kind} is called {wanted}; there are {all}"))
        })
}

/// The place of `part`, if one is asked for and is there. It is an error to lack one's own part.
pub fn asked(kind: &str, names: &[String], part: Option<&Part>) -> Result<Option<usize>> {
    match part.map(|part| (find(kind, names, part), part.is_own)) {
        Some((found, true)) => found.map(Some),
        Some((found, false)) => Ok(found.ok()),
        None => Ok(None),
    }
}

/// The error for a file of which any of several parts may be meant.
pub fn undecided(kind: &str, names: &[String]) -> Error {
    Error::input(format!(
        "the file has the {kind}s {}; choose one with {}, or write its name after the file's, as \
         FILE#NAME",
        listed(names),
        flag("--sheet")
    ))
}

/// `names` as a message lists them.
pub fn listed(names: &[String]) -> String {
    let first: Vec<_> = names.iter().take(LISTED).map(|name| shown(name)).collect();
    match names.len() - first.len() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}
