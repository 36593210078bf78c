//! Arrays of numbers as NumPy and MATLAB store them, dense or sparse.

use std::borrow::Cow;

use super::cells::Cells;
use crate::error::{Error, Result};
use crate::io::limits::Budget;
use crate::io::matrix::{Matrix, Role};

/// The type of an array's elements.
#[derive(Clone, Copy)]
pub struct Element {
    /// NumPy's letter: `b`, `i`, `u` or `f`.
    pub kind: u8,
    /// In bytes: 1, 2, 4 or 8.
    pub size: usize,
    pub big_endian: bool,
}

impl Element {
    #[inline]
    fn bits(self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }

    #[inline]
    fn signed(self, bits: u64) -> i64 {
        let unused = 64 - 8 * self.size;
        (bits << unused) as i64 >> unused
    }

    #[inline]
    fn value(self, bytes: &[u8]) -> f64 {
        let bits = self.bits(bytes);
        match (self.kind, self.size) {
            (b'f', 8) => f64::from_bits(bits),
            (b'f', 4) => f64::from(f32::from_bits(bits as u32)),
            (b'f', _) => from_half(bits),
            (b'i', _) => self.signed(bits) as f64,
            _ => bits as f64,
        }
    }

    /// The step from 1 to the next number of the type, or 0 for whole numbers.
    fn precision(self) -> f64 {
        match (self.kind, self.size) {
            (b'f', 2) => 1.0 / 1024.0,
            (b'f', 4) => f32::EPSILON.into(),
            (b'f', _) => f64::EPSILON,
            _ => 0.0,
        }
    }
}

/// The value of an IEEE half-precision number.
fn from_half(bits: u64) -> f64 {
    let (exponent, fraction) = ((bits >> 10 & 31) as i32, (bits & 1023) as f64 / 1024.0);
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

/// A dense array of any real type.
pub struct Array<'a> {
    pub shape: Vec<usize>,
    /// Whether the first index varies fastest.
    fortran: bool,
    element: Element,
    bytes: Cow<'a, [u8]>,
    /// Where the elements lie in `bytes`.
    span: std::ops::Range<usize>,
}

impl<'a> Array<'a> {
    /// The array whose elements lie in `bytes` from `start` on.
    pub fn new(
        (shape, fortran): (Vec<usize>, bool),
        element: Element,
        bytes: Cow<'a, [u8]>,
        start: usize,
    ) -> Result<Self> {
        let needed = shape.iter().fold(element.size, |all, &length| all.saturating_mul(length));
        let there = bytes.len().saturating_sub(start);
        if needed > there {
            return Err(Error::input(format!(
                "an array of shape {shape:?} needs {needed} bytes, but there are {there}; the file \
                 is cut short"
            )));
        }
        Ok(Self { shape, fortran, element, bytes, span: start..start + needed })
    }

    /// The elements in the order in which they are stored.
    pub fn values(&self) -> impl ExactSizeIterator<Item = f64> + Clone {
        let elements = self.bytes[self.span.clone()].chunks_exact(self.element.size);
        elements.map(|bytes| self.element.value(bytes))
    }

    /// The elements as indices. A negative one becomes too large for any matrix.
    pub fn indices(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.values().map(|value| if value >= 0.0 { value as usize } else { usize::MAX })
    }

    fn sides(&self) -> Result<[usize; 2]> {
        let shape = &self.shape;
        let fault = |_| Error::input(format!("an array of shape {shape:?} is not a matrix"));
        shape[..].try_into().map_err(fault)
    }

    /// The bytes of an element of a matrix.
    fn at(&self, row: usize, column: usize) -> &[u8] {
        let [rows, columns] = [self.shape[0], self.shape[1]];
        let place = if self.fortran { column * rows + row } else { row * columns + column };
        &self.bytes[self.span.start + place * self.element.size..][..self.element.size]
    }

    /// Whether the array lists pairs in its two columns (0) or in its two rows (1), as an edge index
    /// does. An array of only 0 and 1 is rather a matrix that lacks its labels.
    pub fn pair_axis(&self) -> Option<usize> {
        let axis = match self.shape[..] {
            [2, 2] => return None,
            [_, 2] => 0,
            [2, _] => 1,
            _ => return None,
        };
        let are_names = self.values().all(|value| value >= 0.0 && value.fract() == 0.0);
        (are_names && self.values().any(|value| value > 1.0)).then_some(axis)
    }
}

/// How a sparse matrix says where its entries lie.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// The start of each row among the entries, and the column of each entry.
    Rows,
    /// The start of each column, and the row of each entry.
    Columns,
    /// The row and the column of each entry.
    Coordinates,
}

/// The numbers of a binary file.
pub struct Stored<'a> {
    /// The name of the variable, if it has one.
    pub name: String,
    pub numbers: Numbers<'a>,
}

pub enum Numbers<'a> {
    Dense(Array<'a>),
    /// The two arrays that the layout tells of, and the entries.
    Sparse {
        shape: [usize; 2],
        layout: Layout,
        arrays: Box<[Array<'a>; 3]>,
    },
}

impl Stored<'_> {
    /// The array, unless it is sparse.
    pub fn dense(&self) -> Option<&Array<'_>> {
        match &self.numbers {
            Numbers::Dense(array) => Some(array),
            Numbers::Sparse { .. } => None,
        }
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        match &self.numbers {
            Numbers::Dense(array) => &array.shape,
            Numbers::Sparse { shape, .. } => shape,
        }
    }

    /// The numbers as a matrix, which must have two dimensions.
    pub fn matrix(&self, role: Role, budget: Budget) -> Result<Matrix> {
        let ([rows, columns], values) = match &self.numbers {
            Numbers::Dense(array) => (array.sides()?, array),
            Numbers::Sparse { shape, arrays, .. } => (*shape, &arrays[2]),
        };
        let mut matrix = Matrix::new(rows, columns, role, budget)?;
        matrix.precision = Some(values.element.precision());
        // What is true twice is true.
        matrix.is_listed = self.dense().is_none() && values.element.kind != b'b';
        self.for_each(|i, k, value| {
            matrix.push(i, k, value).map_err(|error| error.within(format!("entry [{i}, {k}]")))
        })?;
        Ok(matrix)
    }

    /// Hands each stored entry of a vector or a matrix to `take`, with its row and column.
    fn for_each(&self, mut take: impl FnMut(usize, usize, f64) -> Result<()>) -> Result<()> {
        let (layout, [outer, inner, data]) = match &self.numbers {
            Numbers::Sparse { layout, arrays, .. } => (*layout, &**arrays),
            Numbers::Dense(array) => {
                let (rows, columns) = (array.shape[0], array.shape.get(1).copied().unwrap_or(1));
                return array.values().enumerate().try_for_each(|(at, value)| {
                    match array.fortran {
                        true => take(at % rows, at / rows, value),
                        false => take(at / columns, at % columns, value),
                    }
                });
            }
        };
        let damaged = |fault| Err(Error::input(format!("the sparse matrix is damaged: {fault}")));
        let (count, is_listed) = (data.values().len(), layout == Layout::Coordinates);
        let mut entries = inner.indices().zip(data.values());
        if inner.indices().len() != count || (is_listed && outer.indices().len() != count) {
            return damaged("its arrays differ in length");
        } else if is_listed {
            return outer.indices().zip(entries).try_for_each(|(i, (k, value))| take(i, k, value));
        }
        let offsets = outer.indices();
        let spans_all = offsets.clone().next() == Some(0) && offsets.clone().last() == Some(count);
        if !spans_all || !offsets.clone().is_sorted() {
            return damaged("its offsets do not ascend from 0 to the number of entries");
        }
        for (major, (start, end)) in offsets.clone().zip(offsets.skip(1)).enumerate() {
            for (minor, value) in entries.by_ref().take(end - start) {
                let (i, k) = if layout == Layout::Rows { (major, minor) } else { (minor, major) };
                take(i, k, value)?;
            }
        }
        Ok(())
    }

    /// The columns of a vector or a matrix, which must have `rows` rows.
    pub fn columns(&self, rows: usize, budget: Budget) -> Result<Vec<Vec<f64>>> {
        let (columns, is_lying) = match *self.shape() {
            [length] if length == rows && rows > 0 => (1, false),
            [length, columns] if length == rows && rows > 0 => (columns, false),
            [1, length] if length == rows && rows > 0 => (1, true),
            ref shape => {
                return Err(Error::input(format!(
                    "an array of shape {shape:?} has no row for each of {rows} vertices"
                )));
            }
        };
        budget.check((8 * (rows as u64 + 16)).saturating_mul(columns as u64), || {
            "the array".into()
        })?;
        let mut all = vec![vec![0.0; rows]; columns];
        self.for_each(|i, k, value| {
            let (i, k) = if is_lying { (k, i) } else { (i, k) };
            let cell = all.get_mut(k).and_then(|column| column.get_mut(i));
            *cell.ok_or_else(|| Error::input("an entry lies outside the matrix"))? += value;
            Ok(())
        })?;
        Ok(all)
    }

    /// A dense matrix as a table without a header. One that lists pairs has a row for each.
    pub fn rows(&self, budget: Budget) -> Result<String> {
        let array = self.dense().ok_or_else(|| {
            Error::input("a sparse matrix is no list; save the rows as a dense array, or as CSV")
        })?;
        let (mut sides, element) = (array.sides()?, array.element);
        let is_lying = array.pair_axis() == Some(1);
        if is_lying {
            sides.reverse();
        }
        let mut cells = Cells::new(budget);
        for i in 0..if sides[1] == 0 { 0 } else { sides[0] } {
            for k in 0..sides[1] {
                let bytes = if is_lying { array.at(k, i) } else { array.at(i, k) };
                // A large id keeps all its digits.
                match (element.kind, element.value(bytes)) {
                    (b'f', value) if value.is_nan() => cells.plain("NaN"),
                    (b'f', value) => cells.number(value),
                    (b'i', _) => cells.plain(element.signed(element.bits(bytes))),
                    _ => cells.plain(element.bits(bytes)),
                }
            }
            cells.end_row()?;
        }
        Ok(cells.finish())
    }
}
