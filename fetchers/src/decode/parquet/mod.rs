//! A table in Parquet. Its rows count as lines, from 1.

mod layout;

use std::cell::Cell;
use std::collections::HashMap;
use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once};

use polars_arrow::array::{Array, BinaryViewArray, BooleanArray, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType as Type, Field, TimeUnit};
use polars_arrow::types::NativeType;
use polars_buffer::Buffer;
use polars_parquet::read::{
    BasicDecompressor, FileMetadata, PageReader, PhysicalType, column_iter_to_arrays, infer_schema,
    read_metadata,
};

use super::error::{ReadError, quoted};
use super::grid::{Cells, Grid};
use super::header::Header;
use super::limits;
use super::origin::Origin;
use super::stream::too_large;
use super::times::{self, Instants};

struct Parquet<'a> {
    origin: &'a Origin,
    bytes: Buffer<u8>,
    metadata: FileMetadata,
}

pub fn open(origin: &Origin, bytes: Vec<u8>) -> Result<(Grid, Header), ReadError> {
    let attempt = |bytes| {
        // Polars trusts the positions that a file states, and panics where they are false.
        quietly(|| read(origin, bytes))
            .unwrap_or_else(|| Err(origin.unreadable("it is no valid Parquet")))
    };
    let bytes = Buffer::from(bytes);
    attempt(bytes.clone()).or_else(|error| {
        match quietly(|| layout::simplified(origin, &bytes)).unwrap_or(Ok(None))? {
            Some(simpler) => attempt(simpler.into()),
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

fn read(origin: &Origin, bytes: Buffer<u8>) -> Result<(Grid, Header), ReadError> {
    let metadata = read_metadata(&mut Cursor::new(&bytes[..])).map_err(|e| origin.unreadable(e))?;
    let schema = infer_schema(&metadata).map_err(|cause| origin.unreadable(cause))?;
    let file = Parquet {
        origin,
        bytes,
        metadata,
    };
    let mut grid = Grid {
        height: file.checked_height()?,
        ..Grid::default()
    };
    let mut headings = Vec::new();
    for field in schema.iter_values() {
        match file.cells(field, &mut grid)? {
            Some(cells) if cells.height() == grid.height => {
                grid.columns.push(cells);
                headings.push(field.name.to_string());
            }
            Some(_) => return Err(origin.unreadable("its columns differ in length")),
            None => grid.notes.push(format!(
                "the column {} is left out, since it holds neither text, numbers nor dates",
                quoted(&field.name)
            )),
        }
    }
    Ok((grid, Header::new(0, &headings, &[])))
}

impl Parquet<'_> {
    /// The number of rows, if the sizes that the file states are within it and within the limits.
    fn checked_height(&self) -> Result<usize, ReadError> {
        let (mut height, mut cells, mut unpacked) = (0_usize, 0_usize, 0_u64);
        for group in &self.metadata.row_groups {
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
                if offsets.iter().any(|&offset| offset < 0)
                    || chunk.byte_range().end > self.bytes.len() as u64
                {
                    return Err(self.origin.unreadable("a column lies outside the file"));
                }
            }
        }
        if cells.max(height) > limits::PARQUET_CELLS {
            let problem = format!(
                "holds more than the limit of {} cells",
                limits::PARQUET_CELLS
            );
            return Err(self.origin.error(
                problem,
                "save it as CSV, or keep only the rows and columns you need",
            ));
        }
        if unpacked > limits::IN_MEMORY_BYTES {
            return Err(self.origin.failed(&too_large(limits::IN_MEMORY_BYTES)));
        }
        Ok(height)
    }

    /// The column's cells, or `None` if it is of a kind that no cell can hold.
    fn cells(&self, field: &Field, grid: &mut Grid) -> Result<Option<Cells>, ReadError> {
        // A column of categories is stored as its values, so it can be read as those.
        let kind = match field.dtype() {
            Type::Dictionary(_, values, _) => values,
            kind => kind,
        };
        let kind = match kind {
            Type::Utf8 | Type::LargeUtf8 => &Type::Utf8View,
            Type::Binary | Type::LargeBinary => &Type::BinaryView,
            kind => kind,
        };
        let arrays = || {
            self.arrays(Field::new(
                field.name.clone(),
                kind.clone(),
                field.is_nullable,
            ))
        };
        let scaled = |unit: f64| arrays().map(|arrays| in_units(&arrays, unit));
        Ok(Some(match kind {
            Type::Utf8View | Type::BinaryView | Type::Boolean | Type::Null => texts(&arrays()?),
            Type::Int8
            | Type::Int16
            | Type::Int32
            | Type::Int64
            | Type::UInt8
            | Type::UInt16
            | Type::UInt32
            | Type::UInt64
            | Type::Float32
            | Type::Float64 => Cells::Numbers(scaled(1.0)?),
            Type::Decimal(_, places) => Cells::Numbers(scaled(10_f64.powi(*places as i32))?),
            Type::Date32 => times::days(scaled(1.0)?),
            Type::Date64 => times::days(scaled(86_400_000.0)?),
            // A time without a zone is the time on the clock, stored as if that were in UTC.
            Type::Timestamp(unit, None) if !self.is_from_spark(field) => {
                times::days(scaled(86_400.0 * per_second(*unit))?)
            }
            Type::Timestamp(unit, zone) => {
                let instants = Instants {
                    heading: &field.name,
                    seconds: scaled(per_second(*unit))?,
                    zone: zone.as_deref(),
                };
                instants.into_days(self.origin, grid)?
            }
            _ => return Ok(None),
        }))
    }

    /// Spark and Hive keep instants in UTC as integers of 96 bits, which have no mark of a zone.
    fn is_from_spark(&self, field: &Field) -> bool {
        self.metadata.schema().columns().iter().any(|column| {
            let stored = &column.descriptor.primitive_type;
            stored.field_info.name == field.name && stored.physical_type == PhysicalType::Int96
        })
    }

    fn arrays(&self, field: Field) -> Result<Vec<Box<dyn Array>>, ReadError> {
        let mut arrays = Vec::new();
        for group in &self.metadata.row_groups {
            let (mut pages, mut types) = (Vec::new(), Vec::new());
            for chunk in group
                .columns_under_root_iter(&field.name)
                .into_iter()
                .flatten()
            {
                let range = chunk.byte_range();
                let bytes = (self.bytes.clone()).sliced(range.start as usize..range.end as usize);
                let largest = limits::IN_MEMORY_BYTES as usize;
                let reader = PageReader::new(Cursor::new(bytes), chunk, Vec::new(), largest);
                pages.push(BasicDecompressor::new(reader, Vec::new()));
                types.push(&chunk.descriptor().descriptor.primitive_type);
            }
            if pages.len() != 1 {
                return Err(self
                    .origin
                    .unreadable("a column is missing or has no name of its own"));
            }
            let read = column_iter_to_arrays(pages, types, field.clone(), None);
            arrays.extend(read.map_err(|cause| self.origin.unreadable(cause))?.0);
        }
        Ok(arrays)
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

fn in_units(arrays: &[Box<dyn Array>], unit: f64) -> Vec<f64> {
    let all = arrays
        .iter()
        .filter_map(|array| numbers(&**array))
        .flatten();
    all.map(|number| number / unit).collect()
}

/// The numbers of an array of any width, with NaN for a missing one.
fn numbers(array: &dyn Array) -> Option<Vec<f64>> {
    fn of<T: NativeType>(array: &dyn Array, widen: fn(T) -> f64) -> Option<Vec<f64>> {
        let array = array.as_any().downcast_ref::<PrimitiveArray<T>>()?;
        Some(
            array
                .iter()
                .map(|it| it.map_or(f64::NAN, |&it| widen(it)))
                .collect(),
        )
    }
    of::<f64>(array, |number| number)
        // Going by way of its digits keeps 0.1 from becoming 0.10000000149.
        .or_else(|| {
            of::<f32>(array, |number| {
                number.to_string().parse().unwrap_or(f64::NAN)
            })
        })
        .or_else(|| of::<i8>(array, f64::from))
        .or_else(|| of::<i16>(array, f64::from))
        .or_else(|| of::<i32>(array, f64::from))
        .or_else(|| of::<i64>(array, |number| number as f64))
        .or_else(|| of::<i128>(array, |number| number as f64))
        .or_else(|| of::<u8>(array, f64::from))
        .or_else(|| of::<u16>(array, f64::from))
        .or_else(|| of::<u32>(array, f64::from))
        .or_else(|| of::<u64>(array, |number| number as f64))
}

/// Equal cells share their text, so that a long value repeated by a dictionary fills no memory.
fn texts(arrays: &[Box<dyn Array>]) -> Cells {
    let mut known: HashMap<&[u8], Arc<str>> = HashMap::new();
    let mut cells = Vec::new();
    for array in arrays {
        cells.extend(bytes(&**array).into_iter().map(|cell| {
            let text = known
                .entry(cell?)
                .or_insert_with_key(|it| String::from_utf8_lossy(it).into());
            Some(Arc::clone(text))
        }));
    }
    Cells::Text(cells)
}

fn bytes(array: &dyn Array) -> Vec<Option<&[u8]>> {
    let any = array.as_any();
    if let Some(texts) = any.downcast_ref::<Utf8ViewArray>() {
        texts.iter().map(|text| text.map(str::as_bytes)).collect()
    } else if let Some(texts) = any.downcast_ref::<BinaryViewArray>() {
        texts.iter().collect()
    } else if let Some(flags) = any.downcast_ref::<BooleanArray>() {
        let word = |flag| if flag { "true" } else { "false" }.as_bytes();
        flags.iter().map(|flag| flag.map(word)).collect()
    } else if array.null_count() == array.len() {
        vec![None; array.len()]
    } else {
        Vec::new()
    }
}
