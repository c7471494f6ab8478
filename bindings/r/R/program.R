# Calls the program, and turns what it says into warnings and errors.

with_hint <- function(text, hint) {
  paste(c(text, if (!is.null(hint)) paste("hint:", hint)), collapse = "\n")
}

refuse <- function(text, hint = NULL) {
  stop(errorCondition(with_hint(text, hint), hint = hint, class = "flow_error"))
}

is_kind <- function(messages, kind) {
  vapply(messages, function(message) message$kind == kind, logical(1))
}

# R keeps only the first 50 warnings, so the gravest come first. An error that
# left a partial result is a caution.
warn_of <- function(messages) {
  for (message in messages[order(is_kind(messages, "warning"))]) {
    class <- c(if (message$kind != "warning") "flow_caution", "flow_warning")
    text <- with_hint(message$text, message$hint)
    warning(warningCondition(text, class = class))
  }
}

find_program <- function() {
  name <- Sys.getenv("FLOW_PROGRAM", "flow")
  found <- Sys.which(name)
  if (!nzchar(found)) {
    refuse(
      sprintf("the program `%s` was not found", name),
      "put flow on the PATH, or set FLOW_PROGRAM to the program's path"
    )
  }
  normalizePath(found)
}

# Runs the program to its end, with its standard output in the file `output`.
call_program <- function(arguments, output, folder = ".") {
  program <- find_program()
  said <- tempfile()
  before <- setwd(folder)
  on.exit({
    setwd(before)
    unlink(said)
  })
  status <- system2(
    program, shQuote(arguments),
    stdout = output, stderr = said, env = "FLOW_MESSAGES=json"
  )
  lines <- readLines(said, encoding = "UTF-8", warn = FALSE)
  messages <- lapply(lines[startsWith(lines, '{"kind"')], jsonlite::parse_json)
  list(status = status, messages = messages, lines = lines)
}

# Passes on the warnings of a call that failed, and then its errors.
fail_with <- function(reply) {
  is_error <- is_kind(reply$messages, "error")
  warn_of(reply$messages[!is_error])
  errors <- reply$messages[is_error]
  if (length(errors) == 0) {
    # The parser of the command line prints its own errors, and a killed program
    # prints none.
    ending <- sprintf("flow ended with status %d", reply$status)
    refuse(paste(c(utils::tail(reply$lines, 20), ending), collapse = "\n"))
  }
  texts <- vapply(errors, function(error) error$text, character(1))
  refuse(paste(texts, collapse = "\n"), errors[[1]]$hint)
}
