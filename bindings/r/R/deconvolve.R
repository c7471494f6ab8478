# Infers infections from a vector or data frame of counts.

flow_deconvolve <- function(counts, ..., start = NULL, method = NULL, by = NULL,
                            settings = list()) {
  folder <- tempfile()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  input <- file.path(folder, "counts.csv")
  output <- file.path(folder, "infections.csv")
  write_table(dated_frame(counts, start), input)

  options <- flags(list(method = method, by = by, ...))
  reply <- call_program(c("deconvolve", input, options, set_flags(settings)), output)
  if (reply$status != 0 && length(readLines(output, n = 2)) < 2) {
    fail_with(reply)
  }
  warn_of(reply$messages)
  read_table(output, by)
}

dated_frame <- function(counts, start) {
  if (is.data.frame(counts)) {
    if (!is.null(start)) refuse("the counts have their own dates", "leave out `start`")
    return(as.data.frame(counts))
  }
  # A `ts` may hold weeks or months, and a matrix several series.
  if (!is.numeric(counts) || !is.null(attr(counts, "tsp")) || NCOL(counts) > 1) {
    refuse("`counts` is no plain vector of numbers", "give a data frame with a column of dates")
  }
  # Counts are dated by their position, but `table()` and `na.omit()` leave days out.
  if (!is.null(names(counts)) || !is.null(attr(counts, "na.action"))) {
    refuse(
      "`counts` has names or omitted values, so it may not hold one count a day",
      "give a data frame with a column of dates; if no day is missing, use `as.vector(counts)`"
    )
  }
  data.frame(date = first_day(start) + seq_along(counts) - 1, count = as.vector(counts))
}

first_day <- function(start) {
  if (is.null(start)) refuse("the counts have no dates", "give the first day as `start`")
  first <- as.Date(as_text(start), format = "%Y-%m-%d")
  if (!identical(as_text(first), as_text(start)) || length(first) != 1 || is.na(first)) {
    refuse(sprintf("`start` is `%s`", toString(start)), "write it as YYYY-MM-DD")
  }
  first
}
