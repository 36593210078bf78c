//! Parquet and Feather tables, as text with a header.

use std::io::Cursor;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Date32Type, Date64Type, Decimal128Type, Float16Type, Float32Type, Float64Type, Int8Type,
    Int16Type, Int32Type, Int64Type, TimestampMicrosecondType, TimestampMillisecondType,
    TimestampNanosecondType, TimestampSecondType, UInt8Type, UInt16Type, UInt32Type, UInt64Type,
};
use arrow_array::{Array, ArrayRef};
use arrow_ipc::reader::FileReader as FeatherReader;
use arrow_schema::{DataType, TimeUnit};
use parquet::basic::{LogicalType, TimeUnit as ParquetUnit};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

use super::cells::Cells;
use super::parts::listed;
use crate::error::{Error, Result};
use crate::io::dates::Moment;
use crate::io::limits::Unpacker;
use crate::io::options::Format;

const DAY: i64 = 86_400;

/// The table in `bytes`, which are in `format`.
pub fn table(
    bytes: &[u8],
    format: Format,
    unpacker: &mut Unpacker,
    notes: &mut Vec<String>,
) -> Result<String> {
    let read = if format == Format::Parquet { parquet } else { feather };
    let (cells, left_out) = read(bytes, unpacker)?;
    if !left_out.is_empty() {
        notes.push(format!("left out {}, whose cells are no single values", listed(&left_out)));
    }
    Ok(cells.finish())
}

fn damaged(fault: impl std::fmt::Display) -> Error {
    Error::input(format!("the table is damaged, cut short or of a kind that is not read: {fault}"))
}

/// The order of the columns, and the names of those that are left out.
struct Plan {
    order: Vec<usize>,
    left_out: Vec<String>,
}

impl Plan {
    /// Writes the header. pandas stores its index last, but it comes first, as in its CSV.
    fn new(columns: &[(&str, bool)], pandas: Option<&String>, cells: &mut Cells) -> Result<Self> {
        let index = pandas.and_then(|json| json.split_once("\"index_columns\"")?.1.split_once(']'));
        let index = index.map_or("", |(list, _)| list.split('{').next().unwrap_or(""));
        let is_index = |name: &str| index.contains(&format!("\"{name}\""));
        let (mut order, left_out): (Vec<_>, Vec<_>) =
            (0..columns.len()).partition(|&at| columns[at].1);
        order.sort_by_key(|&at| !is_index(columns[at].0));
        for name in order.iter().map(|&at| columns[at].0) {
            cells.text(if name.starts_with("__index_level_") { "" } else { name });
        }
        cells.end_row()?;
        Ok(Self { order, left_out: left_out.into_iter().map(|at| columns[at].0.into()).collect() })
    }
}

fn parquet(bytes: &[u8], unpacker: &mut Unpacker) -> Result<(Cells, Vec<String>)> {
    let file = SerializedFileReader::new(bytes::Bytes::copy_from_slice(bytes)).map_err(damaged)?;
    let chunks = file.metadata().row_groups().iter().flat_map(|group| group.columns());
    let sizes = chunks.map(|chunk| chunk.uncompressed_size().unsigned_abs());
    unpacker.check(sizes.fold(0, u64::saturating_add), "table")?;
    let about = file.metadata().file_metadata();
    let mut entries = about.key_value_metadata().into_iter().flatten();
    let pandas = entries.find(|entry| entry.key == "pandas").and_then(|entry| entry.value.as_ref());
    let fields = about.schema().get_fields();
    let columns: Vec<_> = fields.iter().map(|field| (field.name(), field.is_primitive())).collect();
    // The library gives these as bare numbers.
    let in_nanoseconds = |at: usize| {
        matches!(
            fields[at].get_basic_info().logical_type_ref(),
            Some(LogicalType::Timestamp(stamp)) if stamp.unit == ParquetUnit::NANOS
        )
    };
    let mut cells = Cells::new(unpacker.budget);
    let plan = Plan::new(&columns, pandas, &mut cells)?;
    for row in file.get_row_iter(None).map_err(damaged)? {
        let row = row.map_err(damaged)?.into_columns();
        for &at in &plan.order {
            match &row[at].1 {
                Field::Null => cells.plain(""),
                Field::Bool(value) => cells.plain(u8::from(*value)),
                Field::Float16(value) => cells.number(value.to_f32()),
                Field::Float(value) => cells.number(*value),
                Field::Double(value) => cells.number(*value),
                Field::Str(text) => cells.text(text),
                Field::Bytes(bytes) => cells.text(&String::from_utf8_lossy(bytes.data())),
                Field::Date(days) => cells.plain(Moment(i64::from(*days) * DAY)),
                Field::TimestampMillis(time) => cells.plain(Moment(time / 1_000)),
                Field::TimestampMicros(time) => cells.plain(Moment(time / 1_000_000)),
                Field::Long(time) if in_nanoseconds(at) => {
                    cells.plain(Moment(time / 1_000_000_000))
                }
                other => cells.text(&other.to_string()),
            }
        }
        cells.end_row()?;
        unpacker.check(cells.size(), "table")?;
    }
    Ok((cells, plan.left_out))
}

fn feather(bytes: &[u8], unpacker: &mut Unpacker) -> Result<(Cells, Vec<String>)> {
    unpacker.check(unpacked_size(bytes).ok_or_else(|| damaged("its footer is wrong"))?, "table")?;
    let file = FeatherReader::try_new(Cursor::new(bytes), None).map_err(damaged)?;
    let schema = file.schema();
    let is_single = |kind: &DataType| writer(&arrow_array::new_empty_array(kind)).is_some();
    let columns: Vec<_> = schema
        .fields()
        .iter()
        .map(|field| (&**field.name(), is_single(field.data_type())))
        .collect();
    let mut cells = Cells::new(unpacker.budget);
    let plan = Plan::new(&columns, schema.metadata().get("pandas"), &mut cells)?;
    for batch in file {
        let batch = batch.map_err(damaged)?;
        let writers: Vec<_> =
            plan.order.iter().filter_map(|&at| writer(batch.column(at))).collect();
        for row in 0..batch.num_rows() {
            writers.iter().for_each(|write| write(row, &mut cells));
            cells.end_row()?;
            unpacker.check(cells.size(), "table")?;
        }
    }
    Ok((cells, plan.left_out))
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

/// Adds the value in a row of one column to the cells.
type Writer<'a> = Box<dyn Fn(usize, &mut Cells) + 'a>;

/// The writer of `column`, unless its cells are lists or the like.
fn writer(column: &ArrayRef) -> Option<Writer<'_>> {
    macro_rules! each {
        ($values:expr, $write:expr) => {{
            let values = $values;
            Box::new(move |row, cells: &mut Cells| $write(cells, values.value(row)))
        }};
    }
    macro_rules! time {
        ($kind:ty, $seconds:expr) => {
            each!(column.as_primitive::<$kind>(), |cells: &mut Cells, time| {
                cells.plain(Moment($seconds(i64::from(time))))
            })
        };
    }
    let write: Writer = match column.data_type() {
        DataType::Null => Box::new(|_, cells| cells.plain("")),
        DataType::Boolean => {
            each!(column.as_boolean(), |cells: &mut Cells, value| cells.plain(u8::from(value)))
        }
        DataType::Int8 => each!(column.as_primitive::<Int8Type>(), Cells::plain),
        DataType::Int16 => each!(column.as_primitive::<Int16Type>(), Cells::plain),
        DataType::Int32 => each!(column.as_primitive::<Int32Type>(), Cells::plain),
        DataType::Int64 => each!(column.as_primitive::<Int64Type>(), Cells::plain),
        DataType::UInt8 => each!(column.as_primitive::<UInt8Type>(), Cells::plain),
        DataType::UInt16 => each!(column.as_primitive::<UInt16Type>(), Cells::plain),
        DataType::UInt32 => each!(column.as_primitive::<UInt32Type>(), Cells::plain),
        DataType::UInt64 => each!(column.as_primitive::<UInt64Type>(), Cells::plain),
        DataType::Float16 => each!(column.as_primitive::<Float16Type>(), Cells::number),
        DataType::Float32 => each!(column.as_primitive::<Float32Type>(), Cells::number),
        DataType::Float64 => each!(column.as_primitive::<Float64Type>(), Cells::number),
        DataType::Decimal128(..) => {
            let values = column.as_primitive::<Decimal128Type>();
            Box::new(move |row, cells| cells.plain(values.value_as_string(row)))
        }
        DataType::Utf8 => each!(column.as_string::<i32>(), Cells::text),
        DataType::LargeUtf8 => each!(column.as_string::<i64>(), Cells::text),
        DataType::Utf8View => each!(column.as_string_view(), Cells::text),
        DataType::Date32 => time!(Date32Type, |days| days * DAY),
        DataType::Date64 => time!(Date64Type, |time| time / 1_000),
        DataType::Timestamp(unit, _) => match unit {
            TimeUnit::Second => time!(TimestampSecondType, |time| time),
            TimeUnit::Millisecond => time!(TimestampMillisecondType, |time| time / 1_000),
            TimeUnit::Microsecond => time!(TimestampMicrosecondType, |time| time / 1_000_000),
            TimeUnit::Nanosecond => time!(TimestampNanosecondType, |time| time / 1_000_000_000),
        },
        DataType::Dictionary(..) => {
            let dictionary = column.as_any_dictionary();
            let (write, is_empty) = (writer(dictionary.values())?, dictionary.values().is_empty());
            let keys = if is_empty { Vec::new() } else { dictionary.normalized_keys() };
            Box::new(move |row, cells| write(keys[row], cells))
        }
        _ => return None,
    };
    Some(Box::new(
        move |row, cells| if column.is_null(row) { cells.plain("") } else { write(row, cells) },
    ))
}
