//! Which way the arcs of a matrix run, as the words around its labels tell.

use super::text::header::words;
use super::text::shown;
use crate::options::flag;

const TAILS: &str = "pre presyn presynaptic source sources from regulator regulators tf tfs \
    sender senders sending origin origins";
const HEADS: &str = "post postsyn postsynaptic target targets to receiver receivers receiving \
    recipient recipients destination destinations";

/// The texts of a matrix that are neither labels nor entries.
#[derive(Default)]
pub struct Captions {
    /// Comments and titles.
    pub titles: Vec<String>,
    /// The cells where the labels of the rows meet those of the columns.
    pub corner: String,
    /// The headings above the labels of the columns.
    pub above: String,
    /// The headings to the left of the labels of the rows.
    pub beside: String,
}

/// A sign that the arcs run from the columns to the rows, with the text that gives it.
enum Backward<'a> {
    /// It tells of both axes, or names the axis that it tells of.
    Sure(&'a str),
    Likely(&'a str),
}

#[derive(Clone, Copy, PartialEq)]
enum Word {
    Tails,
    Heads,
    Rows,
    Columns,
}

fn telling_words(text: &str) -> Vec<Word> {
    let is_in = |list: &str, word: &str| list.split_whitespace().any(|known| known == word);
    let meaning = |word: String| match &*word {
        "row" | "rows" => Some(Word::Rows),
        "column" | "columns" | "col" | "cols" => Some(Word::Columns),
        _ if is_in(TAILS, &word) => Some(Word::Tails),
        _ => is_in(HEADS, &word).then_some(Word::Heads),
    };
    let pieces = text.split_whitespace().take(100).flat_map(words);
    let mut found: Vec<_> = pieces.filter_map(meaning).collect();
    found.dedup();
    found
}

/// Whether `text`, such as `targets in rows` or `from columns to rows`, says that arcs run backward.
fn spelt_out(text: &str) -> Option<bool> {
    use Word::{Columns, Heads, Rows, Tails};
    let is_backward = |pair: &[Word]| match pair {
        [Heads, Rows] | [Rows, Heads] | [Tails, Columns] | [Columns, Tails] => Some(true),
        [Tails, Rows] | [Rows, Tails] | [Heads, Columns] | [Columns, Heads] => Some(false),
        _ => None,
    };
    let words = telling_words(text);
    let mut verdicts = words.chunks(2).map(is_backward);
    let first = verdicts.next()??;
    // In prose, one `to` or `from` beside `rows` says nothing.
    let is_telling = words.len() == 4 || text.split_whitespace().count() <= 4;
    (is_telling && verdicts.all(|verdict| verdict == Some(first))).then_some(first)
}

impl Captions {
    /// If they suggest that arcs run from the columns to the rows: whether that is sure, and a note.
    pub fn verdict(&self) -> Option<(bool, String)> {
        let option = flag("--transpose");
        Some(match self.backward()? {
            Backward::Sure(text) => (
                true,
                format!(
                    "the heading {} says that arcs run from the columns to the rows, so they are read \
                 so, as with {option}; remove it if it is wrong",
                    shown(text)
                ),
            ),
            Backward::Likely(text) => (
                false,
                format!(
                    "warning: arcs are read from the rows to the columns, but the heading {} suggests \
                 the reverse; if so, pass {option}",
                    shown(text)
                ),
            ),
        })
    }

    fn backward(&self) -> Option<Backward<'_>> {
        let mut texts = [&self.corner, &self.above].into_iter().chain(&self.titles);
        if let Some((text, is_backward)) = texts.find_map(|text| Some((text, spelt_out(text)?))) {
            return is_backward.then_some(Backward::Sure(text));
        }
        let is_short = |text: &&String| text.split_whitespace().count() <= 6;
        let [corner, above, beside] = [&self.corner, &self.above, &self.beside]
            .map(|text| Some(text).filter(is_short).map_or(Vec::new(), |text| telling_words(text)));
        match (&corner[..], &above[..], &beside[..]) {
            // The rows are named first, as in `post\pre`.
            ([Word::Heads, Word::Tails], ..) if self.corner.contains('\\') => {
                Some(Backward::Sure(&self.corner))
            }
            ([Word::Heads], [Word::Tails], _) | (_, [Word::Tails], [Word::Heads]) => {
                Some(Backward::Sure(&self.above))
            }
            ([Word::Heads, Word::Tails] | [Word::Heads], ..) => {
                Some(Backward::Likely(&self.corner))
            }
            ([], [Word::Tails], []) => Some(Backward::Likely(&self.above)),
            ([], [], [Word::Heads]) => Some(Backward::Likely(&self.beside)),
            _ => None,
        }
    }
}
