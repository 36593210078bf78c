//! Parquet and Feather tables, as text with a header.

use std::fmt::Write;
use std::io::Cursor;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type};
use arrow_array::{Array, ArrayRef, RecordBatchReader};
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_ipc::reader::FileReader;
use arrow_schema::DataType;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use super::cells::Cells;
use super::parts::listed;
use crate::error::{Error, Result};
use crate::io::limits::Unpacker;
use crate::io::options::Format;
use crate::io::text::{Row, end_columns};

/// The table in `bytes`, which are in `format`.
pub fn table(
    bytes: &[u8],
    format: Format,
    unpacker: &mut Unpacker,
    notes: &mut Vec<String>,
) -> Result<String> {
    let (batches, pandas) = open(bytes, format, unpacker)?;
    let (schema, mut cells) = (batches.schema(), Cells::new(unpacker.budget));
    let name = |at: usize| schema.field(at).name();
    let (mut order, left_out): (Vec<_>, Vec<_>) =
        (0..schema.fields().len()).partition(|&at| !schema.field(at).data_type().is_nested());
    if !left_out.is_empty() {
        let names = listed(&left_out.iter().map(|&at| name(at).clone()).collect::<Vec<_>>());
        let cells = schema.fields().iter().map(|field| field.name().into()).collect();
        let ends = end_columns(&Row { cells, ..Row::default() });
        if ends.is_some_and(|(i, k)| left_out.contains(&i) || left_out.contains(&k)) {
            return Err(Error::input(format!(
                "{names} hold no single names; give each edge a row"
            )));
        }
        notes.push(format!("left out {names}, whose cells are no single values"));
    }
    // pandas stores its index last, but it comes first, as in its CSV.
    let pandas: serde_json::Value = serde_json::from_str(&pandas).unwrap_or_default();
    let index = pandas["index_columns"].as_array().map_or(&[][..], Vec::as_slice);
    order.sort_by_key(|&at| !index.iter().any(|level| level == name(at)));
    for name in order.iter().map(|&at| name(at)) {
        cells.text(if name.starts_with("__index_level_") { "" } else { name });
    }
    cells.end_row()?;
    let mut text = String::new();
    for batch in batches {
        let batch = batch.map_err(damaged)?;
        let columns = order.iter().map(|&at| simplified(batch.column(at)));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let printer = |column| ArrayFormatter::try_new(column, &FormatOptions::new());
        let printers = columns.iter().map(|column| printer(column.as_ref()).map_err(damaged));
        let printers = printers.collect::<Result<Vec<_>>>()?;
        for row in 0..batch.num_rows() {
            for (column, printer) in columns.iter().zip(&printers) {
                match column.data_type() {
                    _ if column.is_null(row) => cells.plain(""),
                    DataType::Float32 => {
                        cells.number(column.as_primitive::<Float32Type>().value(row))
                    }
                    DataType::Float64 => {
                        cells.number(column.as_primitive::<Float64Type>().value(row))
                    }
                    DataType::LargeBinary => {
                        binary(column.as_binary::<i64>().value(row), &mut cells)
                    }
                    kind => {
                        text.clear();
                        printer.value(row).write(&mut text).map_err(damaged)?;
                        if kind.is_temporal() { cells.moment(&text) } else { cells.text(&text) }
                    }
                }
            }
            cells.end_row()?;
            unpacker.check(cells.size(), "table")?;
        }
    }
    Ok(cells.finish())
}

fn damaged(fault: impl std::fmt::Display) -> Error {
    Error::input(format!("the table is damaged, cut short or of a kind that is not read: {fault}"))
}

/// The rows of the table, and what pandas says of it.
fn open<'a>(
    bytes: &'a [u8],
    format: Format,
    unpacker: &Unpacker,
) -> Result<(Box<dyn RecordBatchReader + 'a>, String)> {
    let pandas = |schema: &arrow_schema::Schema| schema.metadata().get("pandas").cloned();
    if format == Format::Feather {
        let size = unpacked_size(bytes).ok_or_else(|| damaged("its footer is wrong"))?;
        unpacker.check(size, "table")?;
        let file = FileReader::try_new(Cursor::new(bytes), None).map_err(damaged)?;
        let about = pandas(&file.schema());
        return Ok((Box::new(file), about.unwrap_or_default()));
    }
    let file = ParquetRecordBatchReaderBuilder::try_new(bytes::Bytes::copy_from_slice(bytes));
    let file = file.map_err(damaged)?;
    let chunks = file.metadata().row_groups().iter().flat_map(|group| group.columns());
    let sizes = chunks.map(|chunk| chunk.uncompressed_size().unsigned_abs());
    unpacker.check(sizes.fold(0, u64::saturating_add), "table")?;
    let about = pandas(file.schema());
    Ok((Box::new(file.build().map_err(damaged)?), about.unwrap_or_default()))
}

/// `column` in the one type that stands for its kind.
fn simplified(column: &ArrayRef) -> Result<ArrayRef> {
    let cast = |kind: &DataType| arrow_cast::cast(column, kind).map_err(damaged);
    match column.data_type() {
        DataType::Dictionary(_, values) => simplified(&cast(values)?),
        DataType::Boolean | DataType::Duration(_) => cast(&DataType::Int64),
        DataType::Float16 => cast(&DataType::Float32),
        DataType::Timestamp(unit, Some(_)) => cast(&DataType::Timestamp(*unit, None)),
        DataType::Binary | DataType::BinaryView | DataType::FixedSizeBinary(_) => {
            cast(&DataType::LargeBinary)
        }
        _ => Ok(column.clone()),
    }
}

/// Adds `bytes` as the text that they are, and else as a UUID or in hexadecimal.
fn binary(bytes: &[u8], cells: &mut Cells) {
    let is_text = |text: &&str| text.trim() == *text && !text.contains(char::is_control);
    if let Some(text) = str::from_utf8(bytes).ok().filter(is_text) {
        return cells.text(text);
    }
    let is_uuid = bytes.len() == 16;
    let mut text = String::from(if is_uuid { "" } else { "0x" });
    for (at, byte) in bytes.iter().enumerate() {
        let dash = if is_uuid && [4, 6, 8, 10].contains(&at) { "-" } else { "" };
        let _ = write!(text, "{dash}{byte:02x}");
    }
    cells.plain(text);
}

/// What the buffers of a Feather file say that they unpack to. The library takes their word.
fn unpacked_size(bytes: &[u8]) -> Option<u64> {
    let (rest, &[a, b, c, d, ..]) = bytes.split_last_chunk::<10>()?;
    let start = rest.len().checked_sub(u32::from_le_bytes([a, b, c, d]) as usize)?;
    let footer = arrow_ipc::root_as_footer(&rest[start..]).ok()?;
    let mut total = 0_u64;
    for block in [footer.dictionaries(), footer.recordBatches()].into_iter().flatten().flatten() {
        let block_bytes = bytes.get(usize::try_from(block.offset()).ok()?..)?;
        let (head, body) = block_bytes.split_at_checked(block.metaDataLength().try_into().ok()?)?;
        let body = body.get(..block.bodyLength().try_into().ok()?)?;
        let head = head.strip_prefix(&[0xff; 4]).unwrap_or(head).get(4..)?;
        let message = arrow_ipc::root_as_message(head).ok()?;
        let dictionary = || message.header_as_dictionary_batch()?.data();
        let batch = message.header_as_record_batch().or_else(dictionary)?;
        let packed = batch.buffers().filter(|_| batch.compression().is_some());
        for buffer in packed.into_iter().flatten().filter(|buffer| buffer.length() > 0) {
            let stated = body.get(usize::try_from(buffer.offset()).ok()?..)?.first_chunk()?;
            total = total.saturating_add(i64::from_le_bytes(*stated).max(0) as u64);
        }
    }
    Some(total)
}
