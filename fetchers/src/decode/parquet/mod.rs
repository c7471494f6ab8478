//! A table in Parquet. Its rows count as lines, from 1.

mod layout;

use std::cell::Cell;
use std::collections::HashMap;
use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once};

use flow_models::diagnostic::{Diagnostic, Kind};
use polars::prelude::{
    ArrowDataType as Type, ArrowField, ArrowSchema, ArrowTimeUnit as TimeUnit, Column, DataFrame,
    DataType, ParallelStrategy, ParquetReader, PolarsResult, SerReader,
};
use polars_parquet::read::{FileMetadata, PhysicalType, infer_schema, read_metadata};
use polars_parquet::write::schema_to_metadata_key;

use super::error::{ReadError, quoted};
use super::grid::{Cells, Grid};
use super::header::Header;
use super::limits;
use super::origin::Origin;
use super::stream::too_large;
use super::times::{self, Instants};

pub fn open(origin: &Origin, bytes: Vec<u8>) -> Result<(Grid, Header), ReadError> {
    if let Some(column) = quietly(|| layout::damaged_column(&bytes)).flatten() {
        let error = origin.unreadable("a page differs from its checksum");
        return Err(error.in_column(&column));
    }
    let attempt = |bytes: &[u8]| {
        // Polars trusts the positions that a file states, and panics where they are false.
        quietly(|| read(origin, bytes))
            .unwrap_or_else(|| Err(origin.unreadable("it is no valid Parquet")))
    };
    attempt(&bytes).or_else(|error| {
        match quietly(|| layout::simplified(origin, &bytes)).unwrap_or(Ok(None))? {
            Some(simpler) => attempt(&simpler),
            None => Err(error),
        }
    })
}

/// Gives `None` if `work` panics, and prints nothing. Other threads' panics are printed as before.
fn quietly<T>(work: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_QUIET.get() {
                print(info);
            }
        }));
    });
    IS_QUIET.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_QUIET.set(false);
    outcome.ok()
}

fn read(origin: &Origin, bytes: &[u8]) -> Result<(Grid, Header), ReadError> {
    let metadata = read_metadata(&mut Cursor::new(bytes)).map_err(|e| origin.unreadable(e))?;
    let schema = infer_schema(&metadata).map_err(|cause| origin.unreadable(cause))?;
    let mut grid = Grid {
        height: checked_height(origin, &metadata, bytes.len())?,
        ..Grid::default()
    };
    let mut plans = Vec::new();
    for field in schema.iter_values() {
        match Plan::of(field, &metadata) {
            Some(plan) => plans.push(plan),
            None => grid.diagnostics.push(Diagnostic::info(
                Kind::EXCLUDED,
                format!(
                    "the column {} is left out, since it holds neither text, numbers nor dates",
                    quoted(&field.name)
                ),
            )),
        }
    }
    let frame = frame(bytes, metadata, &plans).map_err(|cause| origin.unreadable(cause))?;
    for (plan, column) in plans.iter().zip(frame.columns()) {
        let cells = plan.cells(column, origin, &mut grid)?;
        if cells.height() != grid.height {
            return Err(origin.unreadable("its columns differ in length"));
        }
        grid.columns.push(cells);
    }
    let headings = Vec::from_iter(plans.iter().map(|plan| plan.field.name.to_string()));
    Ok((grid, Header::new(0, &headings, &[])))
}

/// The number of rows, if the sizes that the file states are within it and within the limits.
fn checked_height(
    origin: &Origin,
    metadata: &FileMetadata,
    length: usize,
) -> Result<usize, ReadError> {
    let (mut height, mut cells, mut unpacked) = (0_usize, 0_usize, 0_u64);
    for group in &metadata.row_groups {
        height = height.saturating_add(group.num_rows());
        for chunk in group.parquet_columns() {
            let values = usize::try_from(chunk.num_values()).unwrap_or(usize::MAX);
            cells = cells.saturating_add(values.max(group.num_rows()));
            unpacked = unpacked.saturating_add(chunk.uncompressed_size().cast_unsigned());
            let offsets = [
                chunk.data_page_offset(),
                chunk.compressed_size(),
                chunk.dictionary_page_offset().unwrap_or(0),
            ];
            if offsets.iter().any(|&offset| offset < 0) || chunk.byte_range().end > length as u64 {
                return Err(origin.unreadable("a column lies outside the file"));
            }
        }
    }
    if cells.max(height) > limits::PARQUET_CELLS {
        let problem = format!(
            "holds more than the limit of {} cells",
            limits::PARQUET_CELLS
        );
        return Err(origin.error(
            problem,
            "save it as CSV, or keep only the rows and columns you need",
        ));
    }
    if unpacked > limits::IN_MEMORY_BYTES {
        return Err(origin.failed(&too_large(limits::IN_MEMORY_BYTES)));
    }
    Ok(height)
}

/// Reads the planned columns, which polars is told are all that the file has.
fn frame(bytes: &[u8], mut metadata: FileMetadata, plans: &[Plan]) -> PolarsResult<DataFrame> {
    let schema = ArrowSchema::from_iter(plans.iter().map(|plan| plan.field.clone()));
    metadata.key_value_metadata = Some(vec![schema_to_metadata_key(&schema)]);
    let mut reader = ParquetReader::new(Cursor::new(bytes)).read_parallel(ParallelStrategy::None);
    reader.set_metadata(Arc::new(metadata));
    reader.finish()
}

/// How one column is read. Each of polars' narrower types would lengthen the build, so columns
/// are read as they are stored, and given their meaning here.
struct Plan {
    field: ArrowField,
    meaning: Meaning,
}

/// A number is divided by the unit that stands here.
enum Meaning {
    Text,
    Numbers(f64),
    /// These are integers of any width, with so many decimal places.
    WideDecimals(usize),
    Days(f64),
    /// These are seconds, with the column's time zone if it has one.
    Instants(f64, Option<String>),
}

impl Plan {
    /// Gives `None` for a column of a kind that no cell can hold.
    fn of(field: &ArrowField, metadata: &FileMetadata) -> Option<Self> {
        let mut columns = metadata.schema().columns().iter();
        let stored = columns.find(|it| it.path_in_schema == [field.name.clone()])?;
        let stored = stored.descriptor.primitive_type.physical_type;
        let kind = match field.dtype() {
            Type::Dictionary(_, values, _) => values,
            kind => kind,
        };
        let meaning = match kind {
            Type::Utf8 | Type::LargeUtf8 | Type::Utf8View | Type::Boolean | Type::Null => {
                Meaning::Text
            }
            Type::Binary | Type::LargeBinary | Type::BinaryView => Meaning::Text,
            Type::Int8 | Type::Int16 | Type::Int32 | Type::Int64 | Type::Float32 => {
                Meaning::Numbers(1.0)
            }
            Type::UInt8 | Type::UInt16 | Type::UInt32 | Type::UInt64 | Type::Float64 => {
                Meaning::Numbers(1.0)
            }
            Type::Decimal(_, places)
            | Type::Decimal32(_, places)
            | Type::Decimal64(_, places)
            | Type::Decimal256(_, places) => match stored {
                PhysicalType::Int32 | PhysicalType::Int64 => {
                    Meaning::Numbers(10_f64.powi(*places as i32))
                }
                _ => Meaning::WideDecimals(*places),
            },
            Type::Date64 if stored == PhysicalType::Int64 => Meaning::Days(86_400_000.0),
            Type::Date32 | Type::Date64 => Meaning::Days(1.0),
            // A time without a zone is the time on the clock, stored as if that were in UTC. Only
            // Spark's and Hive's integers of 96 bits are instants without saying so.
            Type::Timestamp(unit, None) if stored != PhysicalType::Int96 => {
                Meaning::Days(86_400.0 * per_second(*unit))
            }
            Type::Timestamp(unit, zone) => {
                Meaning::Instants(per_second(*unit), zone.as_deref().map(str::to_owned))
            }
            _ => return None,
        };
        let kind = match (kind, stored) {
            (Type::Timestamp(unit, _), _) => Type::Timestamp(*unit, None),
            (Type::Null | Type::UInt32 | Type::UInt64, _) => kind.clone(),
            (_, PhysicalType::Boolean) => Type::Boolean,
            (_, PhysicalType::Int32) => Type::Int32,
            (_, PhysicalType::Int64 | PhysicalType::Int96) => Type::Int64,
            (_, PhysicalType::Float) => Type::Float32,
            (_, PhysicalType::Double) => Type::Float64,
            (_, PhysicalType::ByteArray) => Type::BinaryView,
            (_, PhysicalType::FixedLenByteArray(width)) => Type::FixedSizeBinary(width),
        };
        let field = ArrowField::new(field.name.clone(), kind, field.is_nullable);
        Some(Self { field, meaning })
    }

    fn cells(&self, column: &Column, origin: &Origin, grid: &mut Grid) -> Result<Cells, ReadError> {
        let failed = |cause| origin.unreadable(cause);
        let in_units = |unit: f64| {
            // polars keeps no times in seconds, and has turned them into milliseconds.
            let is_in_seconds = matches!(self.field.dtype, Type::Timestamp(TimeUnit::Second, _));
            let unit = if is_in_seconds { 1e3 * unit } else { unit };
            let numbers = numbers(column).map_err(failed)?.into_iter();
            Ok::<_, ReadError>(Vec::from_iter(numbers.map(|number| number / unit)))
        };
        Ok(match &self.meaning {
            Meaning::Text => texts(column).map_err(failed)?,
            Meaning::Numbers(unit) => Cells::Numbers(in_units(*unit)?),
            Meaning::WideDecimals(places) => {
                let cells = column.binary().map_err(failed)?.iter();
                let number = |cell: Option<&[u8]>| cell.and_then(|it| decimal(it, *places));
                Cells::Numbers(cells.map(|it| number(it).unwrap_or(f64::NAN)).collect())
            }
            Meaning::Days(unit) => times::days(in_units(*unit)?),
            Meaning::Instants(unit, zone) => {
                let instants = Instants {
                    heading: &self.field.name,
                    seconds: in_units(*unit)?,
                    zone: zone.as_deref(),
                };
                instants.into_days(origin, grid)?
            }
        })
    }
}

fn per_second(unit: TimeUnit) -> f64 {
    match unit {
        TimeUnit::Second => 1.0,
        TimeUnit::Millisecond => 1e3,
        TimeUnit::Microsecond => 1e6,
        TimeUnit::Nanosecond => 1e9,
    }
}

/// The numbers of a column of any type, with NaN for a missing one.
fn numbers(column: &Column) -> PolarsResult<Vec<f64>> {
    fn widened<T>(cells: impl Iterator<Item = Option<T>>, widen: impl Fn(T) -> f64) -> Vec<f64> {
        cells.map(|cell| cell.map_or(f64::NAN, &widen)).collect()
    }
    let column = column.to_physical_repr();
    Ok(match column.dtype() {
        // Going by way of its digits keeps 0.1 from becoming 0.10000000149.
        DataType::Float32 => widened(column.f32()?.iter(), |it| {
            it.to_string().parse().unwrap_or(f64::NAN)
        }),
        _ => widened(column.cast(&DataType::Float64)?.f64()?.iter(), |it| it),
    })
}

/// Reads a signed integer whose highest byte comes first. Going by way of its digits keeps a whole
/// number whole, however many `places` it has.
fn decimal(bytes: &[u8], places: usize) -> Option<f64> {
    const BASE: i64 = 10_i64.pow(15);
    // These are groups of 15 digits of its size, from the lowest on.
    let sign = if *bytes.first()? < 0x80 { 1 } else { -1 };
    let mut groups = vec![0];
    for (at, &byte) in bytes.iter().enumerate() {
        let mut carry = match sign {
            1 => i64::from(byte),
            _ => i64::from(!byte) + i64::from(at + 1 == bytes.len()),
        };
        for group in &mut groups {
            let sum = *group * 256 + carry;
            (*group, carry) = (sum % BASE, sum / BASE);
        }
        groups.extend((carry > 0).then_some(carry));
    }
    let digits = String::from_iter(groups.iter().rev().map(|group| format!("{group:015}")));
    Some(f64::from(sign) * format!("{digits}e-{places}").parse::<f64>().ok()?)
}

/// Equal cells share their text, so that a long value repeated by a dictionary fills no memory.
fn texts(column: &Column) -> PolarsResult<Cells> {
    let word = |flag| if flag { "true" } else { "false" }.as_bytes();
    let cells = match column.dtype() {
        DataType::Null => vec![None; column.len()],
        DataType::Boolean => Vec::from_iter(column.bool()?.iter().map(|flag| flag.map(word))),
        _ => Vec::from_iter(column.binary()?.iter()),
    };
    let mut known: HashMap<&[u8], Arc<str>> = HashMap::new();
    let shared = cells.into_iter().map(|cell| {
        let text = (known.entry(cell?)).or_insert_with_key(|it| String::from_utf8_lossy(it).into());
        Some(Arc::clone(text))
    });
    Ok(Cells::Text(shared.collect()))
}

#[cfg(test)]
mod tests {
    use super::decimal;

    #[test]
    fn decimals_of_any_width_and_sign_keep_their_value() {
        assert_eq!(decimal(&[0x04, 0xd2], 2), Some(12.34));
        assert_eq!(decimal(&[0xff, 0x00], 0), Some(-256.0));
        for whole in (-20_000..20_000).step_by(7) {
            let bytes = (i128::from(whole) * 10_i128.pow(30)).to_be_bytes();
            assert_eq!(decimal(&bytes, 30), Some(f64::from(whole)));
        }
        let wide = [&[1][..], &[0; 20]].concat();
        assert_eq!(decimal(&wide, 0), Some(2_f64.powi(160)));
    }
}
