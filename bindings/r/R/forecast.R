# Forecasts weekly counts from a data frame or a file.

flow_forecast <- function(counts, ..., settings = list()) {
  folder <- tempfile()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  output <- file.path(folder, "forecast.csv")
  if (is.data.frame(counts)) {
    input <- file.path(folder, "counts.csv")
    write_table(as.data.frame(counts), input)
  } else if (is.character(counts) && length(counts) == 1) {
    input <- path.expand(counts)
  } else {
    refuse("`counts` is neither a data frame nor a file", "give one of them")
  }

  arguments <- c("forecast", flags(list(...)), set_flags(settings), "--", input)
  reply <- call_program(arguments, output)
  if (reply$status != 0 && length(readLines(output, n = 2)) < 2) {
    fail_with(reply)
  }
  warn_of(reply$messages)
  read_table(output, "location")
}
