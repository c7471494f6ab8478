quick <- list(deconvolve = list(extensions = 8, dof_grid = list(12), lambda_steps = 3, splits = 1))
project <- tempfile("a project; $HOME")
dir.create(project)

# Gives the value of `code`, with the warnings that it raised as an attribute.
caught <- function(code) {
  raised <- list()
  value <- withCallingHandlers(code, flow_warning = function(warning) {
    raised[[length(raised) + 1]] <<- warning
    invokeRestart("muffleWarning")
  })
  structure(value, raised = raised)
}

run <- function(settings = list(), until = "burden", ...) {
  settings <- c(quick, settings)
  caught(flowepi::flow_run(
    until = until, countries = "Examplia", settings = settings, project = project, ...
  ))
}

deaths <- function(table) table$median[table$age_group == "all" & table$measure == "deaths"]

test_that("a run gives typed tables and takes settings", {
  plain <- run(as_of = as.Date("2021-06-01"), seed = 100000)
  expect_identical(max(plain$infections$date), as.Date("2021-06-01"))
  expect_identical(unique(plain$burden$country), "Synthetic-Examplia")
  severe <- run(list(burden.severity = 2), as_of = "2021-06-01", seed = 1e5, tables = "burden")
  expect_named(severe, "burden")
  expect_equal(deaths(severe$burden), 2 * deaths(plain$burden))
})

test_that("names come back as they were given", {
  names <- c("007", "NA", "=1+\"it's\"")
  scenarios <- sapply(names, function(name) list(burden = list(severity = 2.5)), simplify = FALSE)
  results <- run(list(scenarios = scenarios))
  expect_setequal(results$scenarios$scenario, c("baseline", names))
})

test_that("a folder loads with the cautions of its run first", {
  ran <- run(list(variants.covered_until = as.Date("2021-03-01")), out = "late")
  loaded <- caught(flow_load(file.path(project, "late")))
  for (raised in list(attr(ran, "raised"), attr(loaded, "raised"))) {
    expect_s3_class(raised[[1]], "flow_caution")
    expect_match(conditionMessage(raised[[1]]), "2021-03-01")
    expect_match(vapply(raised, conditionMessage, ""), "invented", all = FALSE)
  }
  expect_identical(loaded$burden, ran$burden)
})

test_that("a failed run is an error unless it is to keep going", {
  broken <- list(
    stages.broken = list(command = list("false"), outputs = list("x.txt")), companions = list()
  )
  expect_error(run(broken, until = NULL), "broken", class = "flow_error")
  partial <- run(broken, until = NULL, keep_going = TRUE)
  expect_gt(deaths(partial$burden), 0)
  loaded <- caught(flow_load(file.path(project, "results")))
  expect_match(conditionMessage(attr(loaded, "raised")[[1]]), "the run failed at broken")
})

test_that("errors carry their hints", {
  error <- expect_error(flow_run(countries = "Exampila", project = project), class = "flow_error")
  expect_match(error$hint, "Examplia")
  expect_error(flow_run(ofline = TRUE, project = project), "--ofline")
  expect_error(flow_run(countries = character(), project = project), "`country` is empty")
  expect_error(run(tables = "burdn"), "no table `burdn`")
  expect_error(flow_load(project), "run.json cannot be read")
})
