//! A table in JSON or in JSON lines. Its rows count as lines, from 1.

mod flatten;
mod path;
mod tree;

use self::flatten::Flattening;
use self::tree::Json;
use super::encoding::{CodePage, note_of_guess};
use super::error::{ReadError, quoted};
use super::grid::Grid;
use super::header::Header;
use super::origin::Origin;

pub fn open(origin: &Origin, bytes: Vec<u8>) -> Result<(Grid, Header), ReadError> {
    let mut code_page = CodePage::default();
    let root = parse(origin, &code_page.decode_all(bytes))?;
    let options = path::all(&root);
    let mut flattening = Flattening::new(origin, &options);
    let steps = match &origin.decoding.records {
        Some(path) => Vec::from_iter(
            path.split('.')
                .filter(|it| !it.is_empty())
                .map(str::to_owned),
        ),
        None => path::only(&root).ok_or_else(|| flattening.no_table("it holds several tables"))?,
    };
    let path = steps.join(".");
    flattening.follow(&root, &steps)?;
    let without_rows = flattening.without_rows;
    let nothing = flattening.no_table(&match &*path {
        "" => "it holds no table".to_owned(),
        path => format!("it has no rows under {}", quoted(path)),
    });
    let (mut grid, header) = flattening.finish();
    // An object with one plain value is how servers tell of an error.
    if grid.height == 0 || (steps.is_empty() && grid.height == 1 && header.headings.len() < 2) {
        return Err(nothing);
    }
    if without_rows > 0 {
        let note = format!(
            "records without {} passed over: {without_rows}",
            quoted(&path)
        );
        grid.notes.push(note);
    }
    grid.notes.extend(code_page.name().map(note_of_guess));
    origin.chose("records", &path, options);
    Ok((grid, header))
}

/// Reads one value, or the values of JSON lines as a list.
fn parse(origin: &Origin, text: &str) -> Result<Json, ReadError> {
    let values: Result<Vec<Json>, _> = serde_json::Deserializer::from_str(text)
        .into_iter()
        .collect();
    let mut values = values.map_err(|cause| {
        let hint = "if the file was cut short, fetch it again; otherwise mend it at that place";
        origin.error(format!("is not valid JSON: {cause}"), hint)
    })?;
    Ok(match values.len() {
        1 => values.remove(0),
        _ => Json::List(values),
    })
}
