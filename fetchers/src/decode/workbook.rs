//! One sheet of an xlsx workbook.

use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};

use super::error::{ReadError, quoted};
use super::grid::{Cells, Grid, Stored};
use super::header::{Fit, Header};
use super::limits;
use super::origin::Origin;

type Workbook = Xlsx<Cursor<Vec<u8>>>;

/// The sheet that the settings name, or else the only one with the expected headings.
pub fn open(
    origin: &Origin,
    bytes: Vec<u8>,
    expected: &[&str],
) -> Result<(Grid, Header), ReadError> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|cause| origin.unreadable(cause))?;
    let names = workbook.sheet_names();
    let chosen = origin.decoding.sheet.as_deref().map(str::trim);
    let mut candidates = Vec::new();
    for name in &names {
        if chosen.is_none_or(|chosen| chosen.eq_ignore_ascii_case(name.trim())) {
            let top = read_sheet(origin, &mut workbook, name, limits::TITLE_LINES + 1)?;
            let (fit, header) = find_header(&top, expected);
            candidates.extend((fit > Fit::default()).then_some((fit.found, name, header)));
        }
    }
    let most = candidates.iter().map(|candidate| candidate.0).max();
    candidates.retain(|candidate| Some(candidate.0) == most);
    let [(_, name, header)] = &candidates[..] else {
        let problem = match chosen {
            Some(chosen) => format!("has no sheet {} with a table", quoted(chosen)),
            None => format!("{} of its sheets could hold the table", candidates.len()),
        };
        return Err(origin.undecided(problem, "sheet", names.clone()));
    };
    origin.chose("sheet", name, names.clone());
    let mut grid = read_sheet(origin, &mut workbook, name, usize::MAX)?;
    grid.start = header.line as usize;
    Ok((grid, header.clone()))
}

fn find_header(grid: &Grid, expected: &[&str]) -> (Fit, Header) {
    let mut best = (Fit::default(), Header::default());
    let mut above = Vec::new();
    for row in 0..grid.height {
        let cells: Vec<String> = (0..grid.columns.len())
            .map(|column| grid.cell(row, column).to_text())
            .collect();
        let fit = Fit::of(&cells, expected);
        if fit > best.0 {
            best = (fit, Header::new(row as u64 + 1, &cells, &above));
        }
        if fit > Fit::default() {
            above = cells;
        }
    }
    best
}

fn read_sheet(
    origin: &Origin,
    workbook: &mut Workbook,
    name: &str,
    rows: usize,
) -> Result<Grid, ReadError> {
    let mut reader = match workbook.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Grid::default()),
        reader => reader.map_err(|cause| origin.unreadable(cause))?,
    };
    let mut columns: Vec<Vec<Stored>> = Vec::new();
    let mut height = 0;
    while let Some(cell) = reader
        .next_cell()
        .map_err(|cause| origin.unreadable(cause))?
    {
        let (row, column) = cell.get_position();
        let (row, column) = (row as usize, column as usize);
        if row >= rows {
            break;
        }
        let Some(value) = stored(cell.get_value()) else {
            continue;
        };
        height = height.max(row + 1);
        let width = columns.len().max(column + 1);
        if height.saturating_mul(width) > limits::SHEET_CELLS {
            let problem = format!("spans more than the limit of {} cells", limits::SHEET_CELLS);
            let hint = "clear any stray cells far from the table, or save the sheet as CSV";
            return Err(origin.error(problem, hint).on_line(row as u64 + 1));
        }
        columns.resize_with(width, Vec::new);
        let cells = &mut columns[column];
        cells.resize(cells.len().max(row + 1), Stored::Text("".into()));
        cells[row] = value;
    }
    Ok(Grid {
        columns: columns.into_iter().map(Cells::Mixed).collect(),
        height,
        ..Grid::default()
    })
}

fn stored(value: &DataRef<'_>) -> Option<Stored> {
    let text = match value {
        DataRef::Empty => return None,
        DataRef::Int(number) => return Some(Stored::Number(*number as f64)),
        DataRef::Float(number) => return Some(Stored::Number(*number)),
        DataRef::DateTime(moment) if (1.0..3e6).contains(&moment.as_f64()) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        DataRef::DateTime(_) => "a time of day".to_owned(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::Error(fault) => fault.to_string(),
    };
    Some(Stored::Text(text.into()))
}
