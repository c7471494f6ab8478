# Writes R values as the program's flags.

has_names <- function(values) {
  length(values) == 0 || (!is.null(names(values)) && all(nzchar(names(values))))
}

as_text <- function(values) {
  if (inherits(values, c("Date", "POSIXt"))) {
    format(values, "%Y-%m-%d")
  } else if (is.numeric(values)) {
    vapply(values, format, "", digits = 15, scientific = FALSE, decimal.mark = ".")
  } else {
    as.character(values)
  }
}

# Gives `--name=value` for each option. A vector repeats its flag, and `TRUE`
# needs no value.
flags <- function(options) {
  if (!has_names(options)) {
    refuse("an argument has no name", "name it after a flag of the program")
  }
  unlist(Map(flag, names(options), options), use.names = FALSE)
}

flag <- function(name, values) {
  if (is.null(values) || isFALSE(values)) {
    return(NULL)
  }
  # Without its flag the program would take the default, such as every country.
  if (length(values) == 0 || anyNA(values)) {
    refuse(sprintf("`%s` is empty or NA", name), "give a value, or leave it out")
  }
  start <- paste0("--", gsub("_", "-", name, fixed = TRUE))
  if (isTRUE(values)) start else paste0(start, "=", as_text(values))
}

# Gives `--set KEY=VALUE` for each setting. Only the outermost keys may be dotted.
set_flags <- function(settings) {
  if (!has_names(settings)) {
    refuse("a setting has no name", "write it as in list(burden.severity = 2)")
  }
  sprintf("--set=%s=%s", names(settings), vapply(settings, as_toml, ""))
}

as_toml <- function(value) {
  if (is.null(value) || (is.atomic(value) && anyNA(value))) {
    refuse("a setting is NULL or NA", "give it a value, or leave it out")
  }
  if (!is.null(names(value))) {
    pairs <- paste(quoted(names(value)), "=", vapply(as.list(value), as_toml, ""))
    sprintf("{%s}", paste(pairs, collapse = ", "))
  } else if (is.list(value) || length(value) != 1) {
    sprintf("[%s]", paste(vapply(as.list(value), as_toml, ""), collapse = ", "))
  } else if (is.character(value) || is.factor(value)) {
    quoted(as.character(value))
  } else {
    tolower(as_text(value))
  }
}

quoted <- function(texts) {
  vapply(texts, jsonlite::toJSON, "", auto_unbox = TRUE)
}
