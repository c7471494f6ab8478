# Reads the program's CSV, with the type of each column decided by its name.

# These hold names, which stay text although one may look like a number.
name_columns <- c(
  "country", "scenario", "age_group", "ages", "survey", "study", "source", "variant"
)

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
