//! A data frame saved by R's `saveRDS` or `save`.

mod text;

use std::sync::Arc;

use rds2rust::{Attributes, Logical, RObject, VectorData};

use self::text::Split;
use super::error::{ReadError, quoted};
use super::grid::{Cells, Grid};
use super::header::Header;
use super::origin::Origin;
use super::times::{self, Instants};

const NO_FRAME: &str = "holds no data frame";

/// The frame's rows count as lines, from 1, as R prints them.
pub fn open(origin: &Origin, bytes: Vec<u8>) -> Result<(Grid, Header), ReadError> {
    let split = text::split(&bytes);
    drop(bytes);
    let parsed = rds2rust::read_rds(&split.rest).map_err(|cause| origin.unreadable(cause))?;
    let columns = named_columns(parsed.object)
        .ok_or_else(|| origin.error(NO_FRAME, "save a data frame with saveRDS(), or use CSV"))?;
    frame(origin, columns, split)
}

/// Reads the frame that `object` names, or else the workspace's only one.
pub fn open_workspace(origin: &Origin, bytes: &[u8]) -> Result<(Grid, Header), ReadError> {
    let parsed = rds2rust::read_rds(bytes).map_err(|cause| {
        let hint = "if the file is whole, load it in R and save the table alone with saveRDS()";
        origin.error(format!("cannot be read: {cause}"), hint)
    })?;
    let objects = match unshared(parsed.object) {
        RObject::Pairlist(objects) => objects,
        _ => Vec::new(),
    };
    let mut frames = Vec::new();
    for (position, object) in objects.into_iter().enumerate() {
        let value = unshared(object.value);
        if let (Some(name), true) = (object.tag, is_frame(&value)) {
            frames.push(Saved {
                name,
                position,
                value,
            });
        }
    }
    let names = Vec::from_iter(frames.iter().map(|frame| frame.name.to_string()));
    let wanted = origin.decoding.object.as_deref();
    frames.retain(|frame| wanted.is_none_or(|wanted| *frame.name == *wanted));
    let no_frame = || origin.error(NO_FRAME, "save() a data frame, or use CSV");
    let problem = match (frames.pop(), wanted) {
        (Some(only), _) if frames.is_empty() => {
            origin.chose("object", &only.name, names);
            let split = Split {
                width: text::width_in_workspace(bytes, only.position),
                ..Split::default()
            };
            return frame(
                origin,
                named_columns(only.value).ok_or_else(no_frame)?,
                split,
            );
        }
        _ if names.is_empty() => return Err(no_frame()),
        (_, Some(wanted)) => format!("has no data frame {}", quoted(wanted)),
        (_, None) => format!("holds {} data frames", names.len()),
    };
    Err(origin.undecided(problem, "object", names))
}

/// One of the objects in a workspace.
struct Saved {
    name: Arc<str>,
    position: usize,
    value: RObject,
}

fn is_frame(object: &RObject) -> bool {
    let class = match object {
        RObject::DataFrame(_) => return true,
        RObject::S3Object(object) => object.class.clone(),
        RObject::WithAttributes { attributes, .. } => texts(attributes, "class"),
        _ => return false,
    };
    class.iter().any(|class| &**class == "data.frame")
}

fn frame(
    origin: &Origin,
    columns: Vec<(Arc<str>, RObject)>,
    mut split: Split,
) -> Result<(Grid, Header), ReadError> {
    // rds2rust keeps one column of each name.
    if split.width.is_some_and(|width| width != columns.len()) {
        return Err(origin.error(
            "has columns without a name of their own",
            "give each column its own name in R, and save the frame again",
        ));
    }
    let (mut grid, mut names) = (Grid::default(), Vec::new());
    for (position, (name, object)) in columns.into_iter().enumerate() {
        let cells = match split.columns.remove(&position) {
            Some(cells) => Some(cells),
            None => column(origin, &name, object, &mut grid)?,
        };
        let cells = cells
            .filter(|cells| names.is_empty() || cells.height() == grid.height)
            .ok_or_else(|| {
                origin.error(
                    format!("the column {} is not a plain vector", quoted(&name)),
                    "drop or flatten that column in R, and save the frame again",
                )
            })?;
        grid.height = cells.height();
        grid.columns.push(cells);
        names.push(name.to_string());
    }
    Ok((grid, Header::new(0, &names, &[])))
}

/// Reads a column as [`cells`] does, and turns times into their days.
fn column(
    origin: &Origin,
    heading: &str,
    object: RObject,
    grid: &mut Grid,
) -> Result<Option<Cells>, ReadError> {
    let object = unshared(object);
    let (class, zone) = match &object {
        RObject::S3Object(object) => (object.class.clone(), texts(&object.attributes, "tzone")),
        RObject::WithAttributes { attributes, .. } => {
            (texts(attributes, "class"), texts(attributes, "tzone"))
        }
        _ => Default::default(),
    };
    let is = |name: &str| class.iter().any(|class| &**class == name);
    if is("POSIXlt") {
        return Ok(calendar_days(object));
    }
    match cells(object, &[]) {
        Some(Cells::Numbers(seconds)) if is("POSIXct") => {
            let zone = zone.first().map(|zone| &**zone);
            Instants {
                heading,
                seconds,
                zone,
            }
            .into_days(origin, grid)
            .map(Some)
        }
        cells => Ok(cells),
    }
}

/// The days of times that R keeps as a list of their parts, as `strptime` gives them.
fn calendar_days(object: RObject) -> Option<Cells> {
    let mut parts = std::collections::BTreeMap::from_iter(named_columns(object)?);
    let mut part = |name: &str| match cells(parts.remove(name)?, &[])? {
        Cells::Numbers(numbers) => Some(numbers),
        _ => None,
    };
    let (years, months, days) = (part("year")?, part("mon")?, part("mday")?);
    let dates = years
        .iter()
        .zip(months)
        .zip(days)
        .map(|((year, month), day)| {
            let text = format!("{}-{:02}-{day:02}", year + 1900.0, month + 1.0);
            (!day.is_nan()).then(|| text.into())
        });
    Some(Cells::Text(dates.collect()))
}

fn texts(attributes: &Attributes, name: &str) -> Vec<Arc<str>> {
    strings(attributes, name)
        .into_iter()
        .flatten()
        .flatten()
        .collect()
}

fn named_columns(object: RObject) -> Option<Vec<(Arc<str>, RObject)>> {
    let (list, attributes) = match unshared(object) {
        RObject::DataFrame(frame) => return Some(frame.columns.into_iter().collect()),
        RObject::S3Object(object) => (*object.base, object.attributes),
        RObject::WithAttributes { object, attributes } => (*object, attributes),
        _ => return None,
    };
    let RObject::List(columns) = unshared(list) else {
        return None;
    };
    let names = strings(&attributes, "names")?.into_iter();
    Some(names.map(Option::unwrap_or_default).zip(columns).collect())
}

fn cells(object: RObject, class: &[Arc<str>]) -> Option<Cells> {
    let numbers = match unshared(object) {
        RObject::Character(VectorData::Owned(texts)) => return Some(Cells::Text(texts)),
        RObject::Factor(factor) => return Some(levels_of(&factor.values, &factor.levels)),
        RObject::S3Object(object) => return cells(*object.base, &object.class),
        RObject::WithAttributes { object, attributes } => {
            if let (RObject::Integer(VectorData::Owned(codes)), Some(levels)) =
                (&*object, strings(&attributes, "levels"))
            {
                return Some(levels_of(codes, &levels));
            }
            let own = strings(&attributes, "class").unwrap_or_default();
            let class: Vec<_> = own
                .into_iter()
                .flatten()
                .chain(class.iter().cloned())
                .collect();
            return cells(*object, &class);
        }
        RObject::Real(VectorData::Owned(numbers)) => numbers,
        RObject::Integer(VectorData::Owned(numbers)) => (numbers.into_iter())
            .map(|n| if n == i32::MIN { f64::NAN } else { n.into() })
            .collect(),
        RObject::Logical(VectorData::Owned(flags)) => {
            let texts = flags.into_iter().map(|flag| match flag {
                Logical::True => Some("TRUE".into()),
                Logical::False => Some("FALSE".into()),
                Logical::Na => None,
            });
            return Some(Cells::Text(texts.collect()));
        }
        _ => return None,
    };
    let is = |name: &str| class.iter().any(|class| &**class == name);
    if is("Date") {
        return Some(times::days(numbers));
    }
    // These are whole numbers stored in the bits of a double.
    if is("integer64") {
        let whole = numbers
            .into_iter()
            .map(|bits| match bits.to_bits().cast_signed() {
                i64::MIN => f64::NAN,
                number => number as f64,
            });
        return Some(Cells::Numbers(whole.collect()));
    }
    Some(Cells::Numbers(numbers))
}

fn levels_of(codes: &[i32], levels: &[Option<Arc<str>>]) -> Cells {
    let level = |&code: &i32| {
        levels
            .get(usize::try_from(code).ok()?.checked_sub(1)?)?
            .clone()
    };
    Cells::Text(codes.iter().map(level).collect())
}

fn strings(attributes: &Attributes, name: &str) -> Option<Vec<Option<Arc<str>>>> {
    match cells(attributes.get(name)?.clone(), &[])? {
        Cells::Text(texts) => Some(texts),
        _ => None,
    }
}

fn unshared(object: RObject) -> RObject {
    match object {
        RObject::Shared(shared) => match Arc::try_unwrap(shared) {
            Ok(only) => only.into_inner().unwrap_or(RObject::Null),
            Err(shared) => shared.read().map_or(RObject::Null, |object| object.clone()),
        },
        object => object,
    }
}
