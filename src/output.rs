//! Results go to standard output, everything else to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::OnceLock;

use console::style;
use flow_stages::{Error, Result};
use serde::Serialize;

use crate::layout;

/// How much is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// A run fits one screen.
    Brief,
    Verbose,
    /// Like `Verbose`, but warnings name their nodes, as the programs that read them expect.
    Program,
}

static DETAIL: OnceLock<Detail> = OnceLock::new();

pub fn set_detail(detail: Detail) {
    DETAIL.get_or_init(|| detail);
}

pub fn detail() -> Detail {
    DETAIL.get().copied().unwrap_or(Detail::Brief)
}

pub fn is_brief() -> bool {
    detail() == Detail::Brief
}

/// Wraps the text, unless whole lines are wanted for searching.
fn fitted(text: impl Display) -> String {
    match is_brief() {
        true => layout::wrap(&text.to_string()),
        false => text.to_string(),
    }
}

/// Shows what the libraries log. `FLOW_LOG=debug` shows more.
pub fn start_logging() {
    let level = std::env::var("FLOW_LOG")
        .ok()
        .and_then(|level| level.parse().ok());
    tracing_subscriber::fmt()
        .with_writer(|| Log)
        .with_level(!is_for_a_program())
        .with_max_level(level.unwrap_or(tracing::Level::WARN))
        .with_target(false)
        .without_time()
        .log_internal_errors(false)
        .init();
}

/// Where the libraries' log goes. Each write is one whole entry.
struct Log;

impl Write for Log {
    fn write(&mut self, entry: &[u8]) -> std::io::Result<usize> {
        match is_for_a_program() {
            true => warning(String::from_utf8_lossy(entry).trim()),
            false => std::io::stderr().write_all(entry)?,
        }
        Ok(entry.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Whether warnings and errors are wanted as lines of JSON, as the Python and R packages want them.
pub fn is_for_a_program() -> bool {
    std::env::var_os("FLOW_MESSAGES").is_some_and(|format| format == "json")
}

/// A warning, a caution or an error as a program reads it. `kind` comes first, and marks the line.
#[derive(Serialize)]
struct Message<'a> {
    kind: &'a str,
    text: String,
    hint: Option<&'a str>,
}

fn json_note(kind: &str, text: impl Display, hint: Option<&str>) {
    let text = plain(text);
    let line = serde_json::to_string(&Message { kind, text, hint });
    styled_note(line.expect("text can be written as JSON"));
}

/// Replaces control characters, so that text from a file cannot steer the terminal.
pub fn plain(text: impl Display) -> String {
    text.to_string().replace(
        |c: char| c.is_control() && !matches!(c, '\n' | '\t'),
        "\u{fffd}",
    )
}

/// Writes to standard output. A closed pipe is no error, since a reader such as `head` closes it
/// once it has all that it wants.
pub fn bytes(bytes: &[u8]) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::io("standard output".as_ref(), error))
        }
        _ => Ok(()),
    }
}

pub fn line(text: impl Display) -> Result<()> {
    bytes((plain(text) + "\n").as_bytes())
}

/// Like [`line`], for sentences, which may be wrapped.
pub fn paragraph(text: impl Display) -> Result<()> {
    line(fitted(text))
}

pub fn json(value: &impl Serialize) -> Result<()> {
    let text =
        serde_json::to_string_pretty(value).map_err(|error| Error::new(error.to_string()))?;
    bytes((text + "\n").as_bytes())
}

/// Prints rows under a header. The first `labels` columns are set left, the others right.
pub fn table(
    header: &[&str],
    labels: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Result<()> {
    let header = header.iter().map(|&name| name.to_owned()).collect();
    let rows: Vec<Vec<String>> = [header].into_iter().chain(rows).collect();
    let widths = layout::widths(&rows);
    (rows.iter()).try_for_each(|row| line(layout::row(row, &widths, 3, |column| column >= labels)))
}

/// Prints a line on standard error, and carries on if that is closed.
pub fn note(text: impl Display) {
    styled_note(plain(text));
}

fn styled_note(text: impl Display) {
    // A single write keeps the line whole when several runs share a log.
    let _ = std::io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// A warning that puts the result itself in doubt.
pub fn caution(text: impl Display) {
    match is_for_a_program() {
        true => json_note("caution", text, None),
        false => warning(text),
    }
}

pub fn warning(text: impl Display) {
    if is_for_a_program() {
        return json_note("warning", text, None);
    }
    let label = style("warning:").for_stderr().yellow().bold();
    styled_note(fitted(format_args!("{label} {}", plain(text))));
}

/// Says what can be done about the warning before it.
pub fn hint(text: impl Display) {
    let label = style("hint:").for_stderr().cyan().bold();
    styled_note(fitted(format_args!("  {label} {}", plain(text))));
}

/// Says how a stage ended.
pub fn stage(name: &str, text: impl Display) {
    let name = style(format!("{:>12}", plain(name))).for_stderr();
    styled_note(format_args!("{} {text}", name.green().bold()));
}

/// An error is never wrapped, since it may quote a file or what a program printed.
pub fn error(text: impl Display, hint: Option<&str>) {
    if is_for_a_program() {
        return json_note("error", text, hint);
    }
    styled_note(format_args!(
        "{} {}",
        style("error:").for_stderr().red().bold(),
        plain(text)
    ));
    if let Some(hint) = hint {
        styled_note(format_args!(
            "{} {}",
            style("hint:").for_stderr().cyan().bold(),
            plain(hint)
        ));
    }
}
