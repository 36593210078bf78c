//! The header of an `.npy` file: a Python dictionary of the type, the order and the shape.
//!
//! `ndarray-npy` 0.11 parses any Python literal. For that it brings 16 crates, measured at 15 s of
//! CPU time in a dev build, and one of them needs a C compiler, which the default build otherwise
//! does not. The tests check this code against it.

use crate::error::{Error, Result};

const MAGIC: &[u8] = b"\x93NUMPY";
/// The elements start at a multiple of this many bytes.
const ALIGNMENT: usize = 64;

/// What an `.npy` file says about its elements.
#[derive(Debug, PartialEq)]
pub struct Header<'a> {
    /// NumPy's name for the type, such as `<f4`.
    pub dtype: &'a str,
    /// Whether the first index varies fastest.
    pub fortran: bool,
    pub shape: Vec<usize>,
}

impl<'a> Header<'a> {
    /// The header at the start of `bytes`, and what follows it.
    pub fn split(bytes: &'a [u8]) -> Result<(Self, &'a [u8])> {
        let (length, rest) = match bytes.strip_prefix(MAGIC) {
            Some(
                &[1, _, low, high, ref rest @ ..] | &[2 | 3, _, low, high, 0, 0, ref rest @ ..],
            ) => (u16::from_le_bytes([low, high]), rest),
            _ => return Err(Error::input("this is not a NumPy array: its first bytes are wrong")),
        };
        let damaged = || Error::input("the NumPy header is damaged or cut short; save it again");
        let (text, data) = rest.split_at_checked(length.into()).ok_or_else(damaged)?;
        if text.contains(&b'[') {
            return Err(Error::input("the array is structured; save plain numbers instead"));
        }
        Ok((str::from_utf8(text).ok().and_then(Self::parse).ok_or_else(damaged)?, data))
    }

    fn parse(text: &'a str) -> Option<Self> {
        let mut rest = text.trim().strip_prefix('{')?.strip_suffix('}')?.trim();
        let (mut dtype, mut fortran, mut shape) = (None, None, None);
        while !rest.is_empty() {
            let (key, after) = rest.split_once(':')?;
            let after = after.trim_start();
            let end = match after.starts_with('(') {
                true => after.find(')')? + 1,
                false => after.find(',').unwrap_or(after.len()),
            };
            let (value, next) = (after[..end].trim_end(), after[end..].trim_start());
            match (unquoted(key.trim_end())?, value) {
                ("descr", _) => dtype = unquoted(value),
                ("fortran_order", "True" | "False") => fortran = Some(value == "True"),
                ("shape", _) => shape = lengths(value),
                _ => return None,
            }
            rest = if next.is_empty() { next } else { next.strip_prefix(',')?.trim_start() };
        }
        Some(Self { dtype: dtype?, fortran: fortran?, shape: shape? })
    }

    /// The bytes before the elements, in version 1 of the format.
    pub fn to_bytes(&self) -> Vec<u8> {
        let lengths: Vec<_> = self.shape.iter().map(usize::to_string).collect();
        let text = format!(
            "{{'descr': '{}', 'fortran_order': {}, 'shape': ({}{}), }}",
            self.dtype,
            if self.fortran { "True" } else { "False" },
            lengths.join(", "),
            if lengths.len() == 1 { "," } else { "" }
        );
        let start = MAGIC.len() + 4;
        let length = (start + text.len() + 1).next_multiple_of(ALIGNMENT) - start;
        let padded = format!("{text:width$}\n", width = length - 1);
        [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), padded.as_bytes()].concat()
    }
}

fn unquoted(text: &str) -> Option<&str> {
    ['\'', '"'].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote))
}

/// The numbers of a tuple. Python 2 wrote an `L` after each.
fn lengths(tuple: &str) -> Option<Vec<usize>> {
    let items = tuple.strip_prefix('(')?.strip_suffix(')')?.trim().split_terminator(',');
    items.map(|item| item.trim().trim_end_matches('L').parse().ok()).collect()
}

#[cfg(test)]
mod tests {
    use ndarray_npy::npy::header as library;

    use super::*;

    fn file(text: &str) -> Vec<u8> {
        [MAGIC, &[2, 0], &(text.len() as u32).to_le_bytes(), text.as_bytes(), b"data"].concat()
    }

    #[test]
    fn another_implementation_reads_our_headers_and_we_read_its() {
        for shape in [vec![], vec![0], vec![7], vec![3, usize::MAX], vec![1; 30]] {
            for fortran in [false, true] {
                let ours = Header { dtype: ">i2", fortran, shape: shape.clone() };
                let bytes = ours.to_bytes();
                assert_eq!(bytes.len() % 64, 0);
                let theirs = library::Header::from_reader(&mut &bytes[..]).unwrap();
                assert_eq!((&theirs.shape, theirs.layout.is_fortran()), (&shape, fortran));
                assert_eq!(Header::split(&theirs.to_bytes().unwrap()).unwrap(), (ours, &[][..]));
            }
        }
    }

    #[test]
    fn the_dictionary_may_be_spelt_as_any_writer_spells_it() {
        for text in [
            "{'descr':'<f8','fortran_order':True,'shape':(2,3)}",
            "{ \"shape\" : ( 2 , 3 , ) , \"fortran_order\" : True , \"descr\" : \"<f8\" }\n",
            "{'descr': '<f8', 'fortran_order': True, 'shape': (2L, 3L), }    \n",
        ] {
            let expected = Header { dtype: "<f8", fortran: true, shape: vec![2, 3] };
            assert_eq!(Header::split(&file(text)).unwrap(), (expected, &b"data"[..]));
        }
    }

    #[test]
    fn a_header_that_says_too_little_or_too_much_is_refused() {
        for (text, phrase) in [
            ("{'descr': '<f8', 'shape': (2, 3)}", "damaged"),
            ("{'descr': '<f8', 'fortran_order': 1, 'shape': (2, 3)}", "damaged"),
            ("{'descr': '<f8', 'fortran_order': True, 'shape': (2, -3)}", "damaged"),
            ("{'descr': '<f8', 'fortran_order': True, 'shape': (2,, 3)}", "damaged"),
            ("{'descr': '<f8', 'fortran_order': True, 'shape': (2, 3), 'more': 1}", "damaged"),
            ("{'descr': [('x', '<f8')], 'fortran_order': True, 'shape': (2,)}", "structured"),
        ] {
            let error = Header::split(&file(text)).unwrap_err().to_string();
            assert!(error.contains(phrase), "{text}: {error}");
        }
    }
}
