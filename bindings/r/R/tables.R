# Writes CSV for the program and reads its own, with each column's type decided
# by its name.

# These hold names, which stay text although one may look like a number.
name_columns <- c(
  "country", "scenario", "age_group", "ages", "survey", "study", "source", "variant"
)

write_table <- function(frame, file) {
  is_time <- vapply(frame, inherits, logical(1), "POSIXt")
  frame[is_time] <- lapply(frame[is_time], as_text)
  utils::write.csv(frame, file, row.names = FALSE, na = "", fileEncoding = "UTF-8")
}

# Only an empty cell is missing, since `NA` is also Namibia.
read_table <- function(file, texts = character()) {
  table <- utils::read.csv(
    file,
    colClasses = "character", na.strings = "", check.names = FALSE, encoding = "UTF-8"
  )
  table[] <- Map(typed, table, names(table), MoreArgs = list(c(name_columns, texts)))
  table
}

typed <- function(cells, name, texts) {
  if (!name %in% texts) {
    if (name %in% c("date", "as_of") || endsWith(name, "_date")) {
      days <- unique(cells)
      return(as.Date(days, format = "%Y-%m-%d")[match(cells, days)])
    }
    if (all(cells %in% c("true", "false"))) {
      return(cells == "true")
    }
    numbers <- suppressWarnings(as.numeric(cells))
    if (identical(is.na(numbers), is.na(cells))) {
      return(numbers)
    }
  }
  # flow puts an apostrophe in front of text that a spreadsheet would run as a
  # formula.
  sub("^'(?=\\s*[=+@-]|[\t\r])", "", cells, perl = TRUE)
}
