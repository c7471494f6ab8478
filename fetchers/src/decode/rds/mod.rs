//! A data frame saved by R's `saveRDS`.

mod text;

use std::sync::Arc;

use jiff::Span;
use rds2rust::{Attributes, Logical, RObject, VectorData};

use super::error::{ReadError, quoted};
use super::grid::{Cells, Grid};
use super::header::Header;
use super::unpack::Origin;

/// The frame's rows count as lines, from 1, as R prints them.
pub fn open(origin: &Origin, bytes: Vec<u8>) -> Result<(Grid, Header), ReadError> {
    let mut split = text::split(&bytes);
    drop(bytes);
    let parsed = rds2rust::read_rds(&split.rest).map_err(|cause| origin.unreadable(cause))?;
    let columns = named_columns(parsed.object).ok_or_else(|| {
        origin.error(
            "holds no data frame",
            "save a data frame with saveRDS(), or use CSV",
        )
    })?;
    // rds2rust keeps one column of each name.
    if split.width.is_some_and(|width| width != columns.len()) {
        return Err(origin.error(
            "has columns without a name of their own",
            "give each column its own name in R, and save the frame again",
        ));
    }
    let (mut grid, mut names) = (Grid::default(), Vec::new());
    for (position, (name, object)) in columns.into_iter().enumerate() {
        let cells = (split.columns.remove(&position))
            .or_else(|| cells(object, &[]))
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
        return Some(Cells::Text(numbers.into_iter().map(day_text).collect()));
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

fn day_text(days: f64) -> Option<Arc<str>> {
    if days.is_nan() {
        return None;
    }
    let date = (Span::new().try_days(days.floor() as i64))
        .and_then(|span| jiff::civil::date(1970, 1, 1).checked_add(span));
    Some(
        date.map_or_else(|_| days.to_string(), |date| date.to_string())
            .into(),
    )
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
