//! NumPy's `.npy` arrays, and the `.npz` archives of NumPy and of `scipy.sparse`.

use std::io::Cursor;

use zip::ZipArchive;

use crate::error::{Error, Result};
use crate::io::limits::{Budget, unpack};
use crate::io::matrix::{Matrix, Role};
use crate::io::npy::Header;
use crate::io::text::shown;

/// A view of the elements of an `.npy` file, of any numeric type.
struct Array<'a> {
    shape: Vec<usize>,
    fortran: bool,
    big_endian: bool,
    /// NumPy's letter for the type, and the bytes of one element.
    kind: u8,
    size: usize,
    data: &'a [u8],
}

impl<'a> Array<'a> {
    fn new(bytes: &'a [u8]) -> Result<Self> {
        let (Header { dtype, fortran, shape }, data) = Header::split(bytes)?;
        let (order, kind, size) = match *dtype.as_bytes() {
            [order, kind @ (b'b' | b'i' | b'u'), size @ (b'1' | b'2' | b'4' | b'8')]
            | [order, kind @ b'f', size @ (b'2' | b'4' | b'8')] => (order, kind, size - b'0'),
            _ => {
                return Err(Error::input(format!(
                    "the array's type {} is not a real number; save it with .astype(float)",
                    shown(dtype)
                )));
            }
        };
        let size = usize::from(size);
        let needed = shape.iter().fold(size, |bytes, &length| bytes.saturating_mul(length));
        let data = data.get(..needed).ok_or_else(|| {
            Error::input(format!(
                "an array of shape {shape:?} needs {needed} bytes, but there are {}; the file is cut short",
                data.len()
            ))
        })?;
        Ok(Self { shape, fortran, big_endian: order == b'>', kind, size, data })
    }

    /// The elements in the order in which they are stored.
    fn values(&self) -> impl ExactSizeIterator<Item = f64> + Clone {
        self.data.chunks_exact(self.size).map(|bytes| {
            let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
            let bits = match self.big_endian {
                true => bytes.iter().fold(0, append),
                false => bytes.iter().rev().fold(0, append),
            };
            let unused = 64 - 8 * self.size;
            match (self.kind, self.size) {
                (b'f', 8) => f64::from_bits(bits),
                (b'f', 4) => f64::from(f32::from_bits(bits as u32)),
                (b'f', _) => from_half(bits),
                (b'i', _) => ((bits << unused) as i64 >> unused) as f64,
                _ => bits as f64,
            }
        })
    }

    /// The step from 1 to the next number of the type, or 0 for whole numbers.
    fn precision(&self) -> f64 {
        match (self.kind, self.size) {
            (b'f', 2) => 1.0 / 1024.0,
            (b'f', 4) => f32::EPSILON.into(),
            (b'f', _) => f64::EPSILON,
            _ => 0.0,
        }
    }

    /// The elements as indices. A negative one becomes too large for any matrix.
    fn indices(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.values().map(|value| if value >= 0.0 { value as usize } else { usize::MAX })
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

fn push(matrix: &mut Matrix, row: usize, column: usize, value: f64) -> Result<()> {
    matrix
        .push(row, column, value)
        .map_err(|error| error.within(format!("entry [{row}, {column}]")))
}

/// Reads a two-dimensional array.
pub fn parse_npy(bytes: &[u8], role: Role, budget: Budget) -> Result<Matrix> {
    let array = Array::new(bytes)?;
    let [rows, columns] = array.shape[..] else {
        return Err(Error::input(format!("an array of shape {:?} is not a matrix", array.shape)));
    };
    let mut matrix = Matrix::new(rows, columns, role, budget)?;
    matrix.precision = Some(array.precision());
    for (at, value) in array.values().enumerate().filter(|(_, value)| *value != 0.0) {
        let (i, k) =
            if array.fortran { (at % rows, at / rows) } else { (at / columns, at % columns) };
        push(&mut matrix, i, k, value)?;
    }
    Ok(matrix)
}

/// Reads the columns of an array of one or two dimensions, which must have `rows` rows.
pub fn parse_columns(bytes: &[u8], rows: usize, budget: Budget) -> Result<Vec<Vec<f64>>> {
    let array = Array::new(bytes)?;
    let columns = match array.shape[..] {
        [length] if length == rows && rows > 0 => 1,
        [length, columns] if length == rows && rows > 0 => columns,
        _ => {
            let shape = &array.shape;
            return Err(Error::input(format!(
                "an array of shape {shape:?} has no row for each of {rows} vertices"
            )));
        }
    };
    budget.check(8 * (rows as u64 + 16) * columns as u64, || "the array".into())?;
    let mut all: Vec<_> = (0..columns).map(|_| Vec::with_capacity(rows)).collect();
    for (at, value) in array.values().enumerate() {
        all[if array.fortran { at / rows } else { at % columns }].push(value);
    }
    Ok(all)
}

struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    budget: Budget,
}

impl Archive<'_> {
    fn has(&self, name: &str) -> bool {
        self.zip.index_for_name(&format!("{name}.npy")).is_some()
    }

    fn member(&mut self, name: &str) -> Result<Vec<u8>> {
        let index = self.zip.index_for_name(&format!("{name}.npy"));
        self.member_at(index.ok_or_else(|| damaged(format!("it has no {name}.npy")))?)
    }

    fn member_at(&mut self, index: usize) -> Result<Vec<u8>> {
        unpack(self.zip.by_index(index).map_err(damaged)?, "archive", self.budget)
    }
}

fn damaged(fault: impl std::fmt::Display) -> Error {
    Error::input(format!("the archive is not a whole .npz matrix: {fault}"))
}

/// Reads a sparse matrix in the CSR, CSC or COO layout, or the only array of an archive.
pub fn parse_npz(bytes: &[u8], role: Role, budget: Budget) -> Result<Matrix> {
    let mut archive =
        Archive { zip: ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, budget };
    if archive.zip.len() == 1 {
        return parse_npy(&archive.member_at(0)?, role, budget);
    }
    if !archive.has("format") {
        return Err(Error::input("the archive must hold one array, or come from save_npz"));
    }
    let shape: Vec<_> = Array::new(&archive.member("shape")?)?.indices().take(3).collect();
    let [rows, columns] = shape[..] else { return Err(damaged("its shape is not a matrix's")) };
    let mut matrix = Matrix::new(rows, columns, role, budget)?;

    // The name of the layout ends its member, as bytes or as UTF-32.
    let mut layout = archive.member("format")?;
    layout.retain(|&byte| byte != 0);
    let names = match layout.last_chunk() {
        Some(b"csr" | b"csc") => ["indptr", "indices"],
        Some(b"coo") if archive.has("row") => ["row", "col"],
        _ => return Err(Error::input("only CSR, CSC and COO are read; save it with .tocsr()")),
    };
    let members = [archive.member(names[0])?, archive.member(names[1])?, archive.member("data")?];
    let (outer, inner) = (Array::new(&members[0])?, Array::new(&members[1])?);
    let data = Array::new(&members[2])?;
    (matrix.is_listed, matrix.precision) = (true, Some(data.precision()));
    let count = data.values().len();
    let mut entries = inner.indices().zip(data.values());
    let is_coordinates = layout.ends_with(b"coo");
    if inner.indices().len() != count || (is_coordinates && outer.indices().len() != count) {
        return Err(damaged("its arrays differ in length"));
    }
    if is_coordinates {
        outer
            .indices()
            .zip(entries)
            .try_for_each(|(i, (k, value))| push(&mut matrix, i, k, value))?;
        return Ok(matrix);
    }
    let offsets = outer.indices();
    let spans_all = offsets.clone().next() == Some(0) && offsets.clone().last() == Some(count);
    if !spans_all || !offsets.clone().is_sorted() {
        return Err(damaged("its offsets do not ascend from 0 to the number of entries"));
    }
    for (major, (start, end)) in offsets.clone().zip(offsets.skip(1)).enumerate() {
        for (minor, value) in entries.by_ref().take(end - start) {
            let (i, k) = if layout.ends_with(b"csr") { (major, minor) } else { (minor, major) };
            push(&mut matrix, i, k, value)?;
        }
    }
    Ok(matrix)
}
