# Runs an analysis, and loads an output folder.

flow_run <- function(snapshot = NULL, ..., until = NULL, countries = NULL,
                     settings = list(), tables = NULL, project = ".") {
  options <- list(...)
  if (!dir.exists(project)) {
    refuse(sprintf("%s is not a folder", project), "make it, or name another `project`")
  }
  if (isTRUE(options[["dry_run"]])) {
    refuse("a dry run gives no tables", "use `flow run --dry-run` in a terminal")
  }
  named <- list(snapshot = snapshot, until = until, country = countries)
  arguments <- c("run", "--json", flags(named), flags(options), set_flags(settings))
  output <- tempfile()
  on.exit(unlink(output))
  reply <- call_program(arguments, output, project)
  is_partial <- isTRUE(options[["keep_going"]]) && file.size(output) > 0
  if (reply$status != 0 && !is_partial) {
    fail_with(reply)
  }
  answer <- jsonlite::read_json(output)
  warn_of(c(if_synthetic(answer$run), reply$messages))
  folder <- if (startsWith(answer$out, "/")) answer$out else file.path(project, answer$out)
  read_results(folder, answer$run, tables)
}

flow_load <- function(folder = "results", tables = NULL) {
  record <- read_record(folder)
  results <- read_results(folder, record, tables)
  warn_of(c(if_synthetic(record), messages_of(record)))
  results
}

read_record <- function(folder) {
  path <- file.path(folder, "run.json")
  record <- if (file.exists(path)) try(jsonlite::read_json(path), silent = TRUE)
  if (!is.list(record) || is.null(record[["format"]])) {
    refuse(
      sprintf("%s cannot be read as a run's record", path),
      "name a folder that `flow run` has finished writing"
    )
  }
  if (record$format != 1) {
    refuse(sprintf("%s is of format %s", path, record$format), "upgrade flow")
  }
  record
}

read_results <- function(folder, record, wanted) {
  published <- as.character(names(record$published))
  stems <- sub("\\.parquet$", "", published[endsWith(published, ".parquet")])
  known <- stems[sprintf("%s.csv", stems) %in% published]
  tables <- sapply(if (is.null(wanted)) known else wanted, simplify = FALSE, function(name) {
    path <- file.path(folder, paste0(name, ".csv"))
    if (!name %in% known) {
      refuse(sprintf("%s has no table `%s`", folder, name), paste("it has", toString(known)))
    }
    if (!file.exists(path)) {
      refuse(sprintf("%s is missing", path), "`flow run` writes it again")
    }
    read_table(path)
  })
  if (read_record(folder)$id != record$id) {
    refuse(sprintf("another run wrote to %s while it was being read", folder), "try again")
  }
  structure(tables, folder = folder, run = record$id)
}

messages_of <- function(record) {
  placed <- function(entry) paste(c(entry$node, entry$message), collapse = ": ")
  cautions <- unlist(record$caution_positions) + 1
  warnings <- Map(record$warnings, seq_along(record$warnings), f = function(entry, position) {
    # The first release marks a caution only in its text.
    is_caution <- position %in% cautions || grepl("CAUTION: ", entry$message, fixed = TRUE)
    list(kind = if (is_caution) "caution" else "warning", text = placed(entry))
  })
  failures <- lapply(record$failures, function(entry) {
    list(kind = "error", text = paste("the run failed at", placed(entry)), hint = entry$hint)
  })
  c(failures, warnings)
}

if_synthetic <- function(record) {
  if (isTRUE(record$synthetic)) list(list(kind = "warning", text = "these countries are invented"))
}
