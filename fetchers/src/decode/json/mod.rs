//! A table in JSON or in JSON lines. Its rows count as lines, from 1.

mod flatten;
mod path;
mod tree;

use std::borrow::Cow;

use flow_models::diagnostic::{Diagnostic, Kind};

use self::flatten::Flattening;
use self::tree::Json;
use super::encoding::CodePage;
use super::error::{ReadError, quoted};
use super::grid::Grid;
use super::header::Header;
use super::origin::Origin;

pub fn open(origin: &Origin, bytes: Vec<u8>) -> Result<(Grid, Header), ReadError> {
    let mut code_page = CodePage::default();
    let root = parse(origin, &without_nan(&code_page.decode_all(bytes)))?;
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
        let what = format!("records without {} passed over", quoted(&path));
        (grid.diagnostics).push(Diagnostic::info(Kind::EXCLUDED, what).times(without_rows));
    }
    grid.diagnostics.extend(code_page.assumption());
    grid.has_next_page = has_next_page(&root);
    origin.chose("records", &path, options);
    Ok((grid, header))
}

/// Whether the file is a server's reply that links to more rows.
fn has_next_page(value: &Json) -> bool {
    value
        .fields()
        .iter()
        .any(|field| match (&*field.key, &field.value) {
            ("next", Json::Text(link)) => link.contains('/'),
            ("pagination" | "links", inner) => has_next_page(inner),
            _ => false,
        })
}

/// Python writes a missing number as `NaN`, which JSON does not allow, so that becomes `null`.
fn without_nan(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") {
        return text.into();
    }
    let (mut is_quoted, mut is_escaped) = (false, false);
    let (mut mended, mut copied) = (String::new(), 0);
    for (at, byte) in text.bytes().enumerate() {
        is_quoted ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        if byte == b'N' && !is_quoted && at >= copied && text[at..].starts_with("NaN") {
            mended.extend([&text[copied..at], "null"]);
            copied = at + "NaN".len();
        }
    }
    (mended + &text[copied..]).into()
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
