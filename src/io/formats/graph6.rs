//! nauty's graph6, sparse6 and digraph6: a whole graph on one line, six bits to a character.

use super::records::stated;
use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::text::{is_comment, lines};

const BANNERS: [&str; 3] = [">>graph6<<", ">>sparse6<<", ">>digraph6<<"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Triangle,
    Sparse,
    Directed,
}

/// One line.
struct Code<'a> {
    kind: Kind,
    vertices: usize,
    data: &'a [u8],
}

impl<'a> Code<'a> {
    fn of(line: &'a str) -> Result<Self> {
        let line = BANNERS.iter().fold(line, |line, banner| line.trim_start_matches(banner));
        let (kind, bytes) = match line.as_bytes() {
            [b':', rest @ ..] => (Kind::Sparse, rest),
            [b'&', rest @ ..] => (Kind::Directed, rest),
            all => (Kind::Triangle, all),
        };
        if !bytes.iter().all(|byte| (b'?'..=b'~').contains(byte)) {
            return Err(Error::input("graph6 has only the characters from ? to ~"));
        }
        let split = match bytes {
            [b'~', b'~', rest @ ..] => rest.split_at_checked(6),
            [b'~', rest @ ..] => rest.split_at_checked(3),
            _ => bytes.split_at_checked(1),
        };
        let (size, data) =
            split.ok_or_else(|| Error::input("the number of vertices is cut short"))?;
        let vertices =
            size.iter().fold(0_u128, |number, byte| number << 6 | u128::from(byte - b'?'));
        let needed = match kind {
            Kind::Triangle => (vertices * vertices.saturating_sub(1) / 2).div_ceil(6),
            Kind::Directed => (vertices * vertices).div_ceil(6),
            Kind::Sparse => data.len() as u128,
        };
        if needed != data.len() as u128 {
            return Err(Error::input(format!(
                "{vertices} vertices need {needed} characters of graph6, but there are {}",
                data.len()
            )));
        }
        Ok(Self { kind, vertices: vertices.try_into().unwrap_or(usize::MAX), data })
    }

    fn bits(&self) -> impl Iterator<Item = bool> {
        self.data.iter().flat_map(|byte| (0..6).rev().map(move |bit| (byte - b'?') >> bit & 1 == 1))
    }

    fn add_edges(&self, draft: &mut Draft) -> Result<()> {
        let size = self.vertices as u32;
        draft.directed = self.kind == Kind::Directed;
        if self.kind == Kind::Sparse {
            return self.add_listed_edges(draft);
        }
        let (directed, mut bits) = (draft.directed, self.bits());
        for i in 0..size {
            for k in (0..if directed { size } else { i }).filter(|_| bits.next() == Some(true)) {
                draft.push(i, k, 1.0, stated(directed))?;
            }
        }
        Ok(())
    }

    /// Each step is a bit that moves on to the next vertex, and then a vertex to jump or link to.
    fn add_listed_edges(&self, draft: &mut Draft) -> Result<()> {
        let width = self.vertices.next_power_of_two().ilog2().max(1);
        let (mut bits, mut current) = (self.bits(), 0);
        while let Some(moves_on) = bits.next() {
            let number =
                (0..width).try_fold(0, |number, _| Some(number << 1 | usize::from(bits.next()?)));
            current += usize::from(moves_on);
            match number.filter(|&other| other.max(current) < self.vertices) {
                None => break,
                Some(other) if other > current => current = other,
                Some(other) => {
                    draft.push(other as u32, current as u32, 1.0, Direction::BothWays)?
                }
            }
        }
        Ok(())
    }
}

fn content(text: &str) -> impl Iterator<Item = (&str, usize)> {
    lines(text).filter(|(line, _)| !line.is_empty() && !is_comment(line))
}

/// Whether each line of `text` is a graph, and some line is unlike the name of a vertex.
pub fn is_graph6(text: &str) -> bool {
    let first = || content(text).take(20).map(|(line, _)| line);
    let is_odd =
        |line: &str| line.len() > 12 || !line.bytes().all(|byte| byte.is_ascii_alphabetic());
    first().next().is_some_and(|line| BANNERS.iter().any(|banner| line.starts_with(banner)))
        || (first().all(|line| Code::of(line).is_ok()) && first().any(is_odd))
}

/// Reads the first graph in `text`.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let Some((first, line)) = content(text).next() else { return Ok(()) };
    let code = Code::of(first).map_err(|error| error.at_line(line))?;
    draft.number_vertices(code.vertices, 0)?;
    let graphs = content(text).count();
    if graphs > 1 {
        draft.notes.push(format!("only the first of {graphs} graphs is read"));
    }
    code.add_edges(draft)
}
