//! MATLAB's `.mat` files of level 5, which `save` writes up to `-v7`, as do Octave and SciPy.
//!
//! The crate that reads them leaves out sparse matrices, and most networks are those.

use super::array::{Array, Element, Layout, Numbers, Stored};
use super::{Part, parts};
use crate::error::{Error, Result};
use crate::io::limits::{MAX_DEPTH, Unpacker};
use crate::io::text::shown;
use crate::options::flag;

/// The text, the version and the byte order come before the first element.
const HEADER: usize = 128;
/// The types of element that hold others.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// The classes of array.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const TEXT: u32 = 4;
const SPARSE: u32 = 5;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const OPAQUE: u32 = 17;
/// The flags beside the class.
const COMPLEX: u32 = 1 << 11;
const LOGICAL: u32 = 1 << 9;

/// Whether `bytes` are such a file.
pub fn is_mat(bytes: &[u8]) -> bool {
    matches!(bytes.get(124..HEADER), Some(b"\0\x01IM" | b"\x01\0MI")) || is_level_4(bytes)
}

/// Such a file starts with a small type, two sizes, a flag and the length of a name.
fn is_level_4(bytes: &[u8]) -> bool {
    let Some(head) = bytes.get(..20).map(|head| head.as_chunks().0) else { return false };
    [u32::from_le_bytes, u32::from_be_bytes]
        .iter()
        .any(|word| word(head[0]) < 5000 && word(head[3]) < 2 && (2..=64).contains(&word(head[4])))
}

/// The variable that `part` names, or else the only matrix; for a graph, the only square one.
pub fn variable(
    bytes: &[u8],
    part: Option<&Part>,
    is_graph: bool,
    unpacker: &mut Unpacker,
    notes: &mut Vec<String>,
) -> Result<Stored<'static>> {
    if is_level_4(bytes) {
        return Err(Error::input("the file is of MATLAB's level 4; save it with the option -v7"));
    }
    let (big_endian, mut all) = (bytes[126] == b'M', Vec::new());
    let mut elements = Elements { rest: &bytes[HEADER..], big_endian };
    while !elements.rest.is_empty() {
        let unpacked;
        let (kind, data) = match elements.next()? {
            (COMPRESSED, data) => {
                unpacked = unpacker.read(flate2::bufread::ZlibDecoder::new(data), "variable")?;
                Elements { rest: &unpacked, big_endian }.next()?
            }
            element => element,
        };
        if kind == MATRIX {
            collect(Elements { rest: data, big_endian }, "", 0, &mut all)?;
        }
    }
    let names: Vec<_> = all.iter().map(|variable| variable.name.clone()).collect();
    let at = match parts::asked("variable", &names, part)? {
        Some(at) => at,
        None => usual(&all, &names, is_graph, notes)?,
    };
    let Variable { name, numbers, .. } = all.swap_remove(at);
    let numbers = numbers.map_err(|what| Error::input(format!("{} is {what}", shown(&name))))?;
    Ok(Stored { numbers, name })
}

struct Variable {
    /// With that of any struct or cell array before it, as in `Problem.A` and `nets{2}`.
    name: String,
    shape: Vec<usize>,
    /// Or else what it is instead, and the remedy.
    numbers: std::result::Result<Numbers<'static>, &'static str>,
}

fn usual(
    all: &[Variable],
    names: &[String],
    is_graph: bool,
    notes: &mut Vec<String>,
) -> Result<usize> {
    let with = |fits: &dyn Fn(&[usize]) -> bool| -> Vec<usize> {
        (0..all.len()).filter(|&at| fits(&all[at].shape)).collect()
    };
    let mut square = with(&|shape| is_graph && matches!(shape, [n, m] if n == m && *n > 1));
    let is_item = |&at: &usize| names[at].contains(['{', '(']);
    if !square.iter().all(is_item) {
        square.retain(|at| !is_item(at));
    }
    let larger = with(&|shape| shape.iter().any(|&length| length > 1) && !shape.contains(&0));
    match (&square[..], &larger[..]) {
        _ if all.is_empty() => Err(Error::input("the file holds no matrix of numbers")),
        _ if all.len() == 1 => Ok(0),
        (&[at], _) | (_, &[at]) => {
            let (all, name, option) = (parts::listed(names), shown(&names[at]), flag("--sheet"));
            notes
                .push(format!("of the variables {all}, {name} is read ({option} chooses another)"));
            Ok(at)
        }
        _ => Err(parts::undecided("variable", names)),
    }
}

fn damaged() -> Error {
    Error::input("the MATLAB file is damaged or cut short; save it again")
}

/// Adds the array that `fields` describe to `all`, or those within a struct or a cell array.
fn collect(mut fields: Elements, path: &str, depth: usize, all: &mut Vec<Variable>) -> Result<()> {
    if fields.rest.is_empty() {
        return Ok(());
    } else if depth > MAX_DEPTH {
        return Err(Error::too_large(format!("structs are nested more than {MAX_DEPTH} deep")));
    }
    let flags = fields.array(None)?.indices().next().ok_or_else(damaged)? as u32;
    let class = flags & 0xff;
    // An object, such as a graph or a table, has no shape, and may hold anything.
    let shape: Vec<_> = match class {
        OPAQUE => vec![2],
        _ => fields.array(None)?.indices().take(MAX_DEPTH).collect(),
    };
    let name = format!("{path}{}", text(fields.next()?.1));
    let numbers = match class {
        CELL | STRUCT => {
            let keys: Vec<_> = match class {
                CELL => vec![String::new()],
                _ => {
                    let width = fields.array(None)?.indices().next().ok_or_else(damaged)?;
                    fields.next()?.1.chunks(width.max(1)).map(text).collect()
                }
            };
            // The items fill the rest of the array, each with all the fields of a struct.
            for (at, key) in keys.iter().cycle().enumerate() {
                let path = match 1 + at / keys.len() {
                    _ if fields.rest.is_empty() => break,
                    item if class == CELL => format!("{name}{{{item}}}"),
                    _ if shape == [1, 1] => format!("{name}.{key}"),
                    item => format!("{name}({item}).{key}"),
                };
                collect(Elements { rest: fields.next()?.1, ..fields }, &path, depth + 1, all)?;
            }
            return Ok(());
        }
        // The one variable without a name holds the insides of objects.
        _ if class == TEXT || name.is_empty() => return Ok(()),
        _ if flags & COMPLEX != 0 => Err("complex; save its magnitudes instead"),
        SPARSE => Ok(sparse(&mut fields, &shape, flags & LOGICAL != 0)?),
        _ if NUMERIC.contains(&class) => Ok(Numbers::Dense(fields.array(Some(shape.clone()))?)),
        _ => Err("an object; save its numbers instead, such as adjacency(G) of a graph"),
    };
    all.push(Variable { name, shape, numbers });
    Ok(())
}

/// A name, which is short and may be padded with zeros.
fn text(bytes: &[u8]) -> String {
    bytes.iter().take(64).take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}

fn sparse(fields: &mut Elements, shape: &[usize], is_logical: bool) -> Result<Numbers<'static>> {
    let shape = shape.try_into().map_err(|_| damaged())?;
    // There may be room for more entries than there are.
    let mut rows = *fields;
    let room = fields.next()?.1.len() / size_of::<u32>();
    let starts = fields.array(None)?;
    let count = starts.indices().last().ok_or_else(damaged)?;
    let rows = rows.array(Some(vec![count]))?;
    // MATLAB calls the bytes of a logical matrix doubles.
    let values = match { *fields }.next()?.1 {
        bytes if is_logical && bytes.len() <= count.max(room) => {
            let element = Element { kind: b'b', size: 1, big_endian: false };
            Array::new((vec![count], true), element, bytes.to_vec().into(), 0)?
        }
        _ => fields.array(Some(vec![count]))?,
    };
    Ok(Numbers::Sparse { shape, layout: Layout::Columns, arrays: Box::new([starts, rows, values]) })
}

/// A cursor over elements, each of which has a type, a length and its data.
#[derive(Clone, Copy)]
struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn word(&mut self) -> Result<u32> {
        let (&bytes, rest) = self.rest.split_first_chunk().ok_or_else(damaged)?;
        self.rest = rest;
        Ok(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    fn next(&mut self) -> Result<(u32, &'a [u8])> {
        let first = self.word()?;
        // Up to four bytes of data share eight with their type and length.
        let (kind, length, unit) = match first >> 16 {
            0 => (first, self.word()? as usize, if first == COMPRESSED { 1 } else { 8 }),
            length => (first & 0xffff, length as usize, 4),
        };
        let data = self.rest.get(..length).ok_or_else(damaged)?;
        self.rest = self.rest.get(length.next_multiple_of(unit)..).unwrap_or(&[]);
        Ok((kind, data))
    }

    /// The next element as an array of `shape`, or else as a vector of all its numbers.
    fn array(&mut self, shape: Option<Vec<usize>>) -> Result<Array<'static>> {
        let (kind, data) = self.next()?;
        let (kind, size) = match kind {
            1 | 3 | 5 => (b'i', 1 << (kind / 2)),
            2 | 4 | 6 => (b'u', 1 << (kind / 2 - 1)),
            7 => (b'f', 4),
            9 => (b'f', 8),
            12 => (b'i', 8),
            13 => (b'u', 8),
            _ => return Err(damaged()),
        };
        let shape = shape.unwrap_or_else(|| vec![data.len() / size]);
        let element = Element { kind, size, big_endian: self.big_endian };
        Array::new((shape, true), element, data.to_vec().into(), 0)
    }
}
