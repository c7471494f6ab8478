mod cells;
mod files;
mod formats;
mod frames;
mod parquet;
mod places;
mod properties;
mod times;

use super::{Decoding, ReadError, Table};
use crate::fixtures::file;

const CLEAN: &str = "date,place,count\n2021-03-01,Zürich,1234\n2021-03-13,Genève,0.5\n";
const READ: [&str; 2] = ["2021-03-01 Zürich 1234", "2021-03-13 Genève 0.5"];

/// Each row of a `date,place,count` table as one line of text.
fn rows_with(bytes: impl AsRef<[u8]>, settings: &str) -> Result<Vec<String>, ReadError> {
    let file = file(bytes);
    let decoding: Decoding = toml::from_str(settings).unwrap();
    let names = ["date", "place", "count"];
    let mut table = Table::open(file.path(), "in.csv", &decoding, &names)?;
    let [date, place, count] = table.require(names)?;
    let mut rows = Vec::new();
    while let Some(row) = table.next_row()? {
        let count = row
            .optional_number(count)?
            .map_or("-".to_owned(), |count| count.to_string());
        rows.push(format!("{} {} {count}", row.date(date)?, row.text(place)));
    }
    Ok(rows)
}

fn rows(bytes: impl AsRef<[u8]>) -> Result<Vec<String>, ReadError> {
    rows_with(bytes, "")
}
