//! Numbers the vertices in order of first appearance.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHasher};

use super::text::{is_formula, is_gap, shown};

/// The names seen so far. A name is text: `007` is not `7`, and a large number costs nothing.
#[derive(Default)]
pub struct Names {
    list: Vec<String>,
    /// Most names fit in a key, which saves a cache miss on every look-up.
    short: FxHashMap<Packed, u32>,
    long: FxHashMap<Box<str>, u32>,
    /// The one name, if there is only one, that each text in lower case stands for. It is made when
    /// it is first needed.
    caseless: OnceLock<FxHashMap<String, Option<u32>>>,
}

impl Names {
    /// An index of `names`, which must all differ for their places to be kept.
    pub fn of(names: &[String]) -> Self {
        let mut index = Self::default();
        for name in names {
            index.insert(name);
        }
        index
    }

    /// The number of different names.
    pub fn count(&self) -> usize {
        self.list.len()
    }

    /// The number of `name`, if it was seen.
    #[inline]
    pub fn get(&self, name: &str) -> Option<u32> {
        match packed(name) {
            Some(key) => self.short.get(&key).copied(),
            None => self.long.get(name).copied(),
        }
    }

    /// The number of `name` as another file may spell it. A spreadsheet may have dropped the quotes
    /// of a name that we guarded with an apostrophe, and pandas writes 7 as `7.0` beside a gap.
    #[inline]
    pub fn find(&self, name: &str) -> Option<u32> {
        let unguarded = || name.strip_prefix('\'').filter(|name| is_formula(name));
        let respelt = || unguarded().or_else(|| whole_number(name)).map(Cow::from);
        self.get(name).or_else(|| self.get(&respelt().or_else(|| Some(in_full(name)?.into()))?))
    }

    /// The number of the one name that is `name` in any letter case.
    pub fn find_in_any_case(&self, name: &str) -> Option<u32> {
        let caseless = self.caseless.get_or_init(|| {
            let mut all = FxHashMap::default();
            for (name, number) in self.list.iter().zip(0..) {
                all.entry(name.to_lowercase())
                    .and_modify(|only| *only = None)
                    .or_insert(Some(number));
            }
            all
        });
        *caseless.get(&name.to_lowercase())?
    }

    /// The number of `name`, in another letter case if need be.
    pub fn find_loosely(&self, name: &str) -> Option<u32> {
        self.find(name).or_else(|| self.find_in_any_case(name))
    }

    /// What a message adds about an unknown `name`, if only its letter case is wrong.
    pub fn case_hint(&self, name: &str) -> String {
        self.find_in_any_case(name).map_or(String::new(), |number| {
            format!(", though {} differs only in letter case", shown(&self.list[number as usize]))
        })
    }

    /// The number of `name`, which is the next free one if the name is new.
    #[inline]
    pub fn insert(&mut self, name: &str) -> u32 {
        self.get(name).unwrap_or_else(|| {
            let number = self.list.len() as u32;
            self.list.push(name.to_owned());
            self.caseless.take();
            match packed(name) {
                Some(key) => self.short.insert(key, number),
                None => self.long.insert(name.into(), number),
            };
            number
        })
    }

    /// The number of each of `names`, as [`Names::insert`] would give them one by one.
    ///
    /// In a large graph each look-up misses the cache. In a loop that does nothing else, the
    /// processor waits for several of them at once.
    pub fn insert_all<'a>(&mut self, names: impl Iterator<Item = &'a str> + Clone) -> Vec<u32> {
        let keys: Vec<_> = names.clone().map(packed).collect();
        let known: Vec<_> = keys.iter().map(|key| self.short.get(key.as_ref()?).copied()).collect();
        names.zip(known).map(|(name, known)| known.unwrap_or_else(|| self.insert(name))).collect()
    }

    pub fn list(&self) -> &[String] {
        &self.list
    }

    /// The names, in order.
    pub fn into_list(self) -> Vec<String> {
        self.list
    }
}

/// A name of up to 12 bytes, padded with a byte that UTF-8 never uses.
type Packed = (u32, u32, u32);

#[inline]
fn packed(name: &str) -> Option<Packed> {
    let mut key = [0xff_u8; 12];
    key.get_mut(..name.len())?.copy_from_slice(name.as_bytes());
    Some(bytemuck::cast::<_, [u32; 3]>(key).into())
}

/// The `7` of `7.0`.
pub fn whole_number(text: &str) -> Option<&str> {
    text.strip_suffix(".0").filter(|whole| whole.parse::<i64>().is_ok())
}

/// The `100000` of `1e+05`, which R writes where it is shorter.
pub fn in_full(text: &str) -> Option<String> {
    let (digits, power) = text.split_once("e+")?;
    let value: f64 = text.parse().ok().filter(|_| power.len() == 2 && !digits.ends_with('0'))?;
    (value.fract() == 0.0 && value.abs() < 1e18).then(|| value.to_string())
}

/// Whether `labels` can name vertices: none is empty, and no two are the same.
pub fn are_distinct(labels: &[String]) -> bool {
    let mut seen = rustc_hash::FxHashSet::from_iter([""]);
    labels.iter().all(|label| seen.insert(label))
}

/// Notes on names that may not be meant as vertices of their own.
pub fn oddities(names: &[String]) -> impl Iterator<Item = String> {
    let accent = mixed_accent(names).map(|name| {
        format!(
            "{} spells an accent apart from its letter, unlike other names; names that are spelt \
             differently are different vertices",
            shown(name)
        )
    });
    let gap = names.iter().find(|name| is_gap(name) || ["None", "-"].contains(&&***name));
    let gap = gap.map(|name| {
        format!("{} is read as a name; if it marks a missing one, remove its rows", shown(name))
    });
    let twins = near_twins(names).map(|[one, other]| {
        let (one, other) = (shown(one), shown(other));
        format!(
            "{one} and {other} differ only in case, width or a final stop, but are two vertices"
        )
    });
    let wholes: rustc_hash::FxHashSet<_> =
        names.iter().filter_map(|name| whole_number(name)).collect();
    let floated = names.iter().find(|name| !wholes.is_empty() && wholes.contains(&***name));
    let floated =
        floated.map(|name| format!("names are text, so {name} and {name}.0 are two vertices"));
    let is_dated = |name: &&String| matches!(name.split_once('-'), Some((day, "Mar" | "Sep" | "Oct" | "Dec")) if day.parse::<u8>().is_ok());
    let dated = names.iter().find(is_dated).map(|name| {
        format!("warning: {} may be a gene that a spreadsheet has made a date of", shown(name))
    });
    [accent, gap, twins, floated, dated].into_iter().flatten()
}

/// A name with an accent as a character of its own, if other names have theirs built in. One name
/// may then be two vertices that look the same.
fn mixed_accent(names: &[String]) -> Option<&String> {
    let mut accented = names.iter().filter(|name| !name.is_ascii());
    let built_in = accented.clone().any(|name| name.contains(|c| matches!(c, 'À'..='ž')));
    accented.find(|name| built_in && name.contains(|c| matches!(c, '\u{300}'..='\u{36f}')))
}

/// Two names that differ as slips of typing do, unless so many do that it must be meant.
fn near_twins(names: &[String]) -> Option<[&String; 2]> {
    if names.iter().all(|name| folded(name).eq(name.chars())) {
        return None;
    }
    let digest = |name: &str| {
        let mut hasher = FxHasher::default();
        folded(name).for_each(|c| c.hash(&mut hasher));
        hasher.finish()
    };
    let mut sorted: Vec<_> = names.iter().map(|name| digest(name)).zip(0_usize..).collect();
    sorted.sort_unstable();
    let equal = sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    let pairs = equal.map(|pair| [&names[pair[0].1], &names[pair[1].1]]);
    let mut twins = pairs.filter(|[one, other]| folded(one).eq(folded(other)));
    twins.next().filter(|_| twins.count() < (names.len() / 10).max(5))
}

/// `name` in lower case and narrow letters, without a final stop or invisible characters.
fn folded(name: &str) -> impl Iterator<Item = char> {
    let narrow = |c: char| match c {
        '！'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        '\u{3000}' | '\u{a0}' => ' ',
        _ => c,
    };
    let letters = name.strip_suffix(['.', '。', '．']).unwrap_or(name).chars();
    letters
        .filter(|c| !matches!(c, '\u{200b}' | '\u{feff}'))
        .map(narrow)
        .flat_map(char::to_lowercase)
}
