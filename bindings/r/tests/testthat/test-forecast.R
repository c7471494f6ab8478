weeks <- as.Date("2024-01-06") + 7 * 0:39

# The newest week of each release is half reported.
release <- function(newest) {
  shares <- c(rep(1, newest - 1), 0.5)
  data.frame(
    as_of = weeks[newest] + 4, location = rep(c("01", "02"), each = newest),
    date = weeks[1:newest], value = c(200 * shares, 1000 * shares)
  )
}
releases <- do.call(rbind, lapply(26:40, release))

test_that("a data frame and a file give the same corrected forecast", {
  table <- flowepi::flow_forecast(releases)
  next_week <- table[table$horizon == 1, ]
  expect_identical(next_week$location, c("01", "02"))
  expect_identical(next_week$date, rep(weeks[40] + 7, 2))
  expect_equal(next_week$median, c(200, 1000), tolerance = 0.03)
  file <- tempfile(fileext = ".csv")
  write.csv(releases, file, row.names = FALSE)
  expect_identical(flowepi::flow_forecast(file), table)
})

test_that("named arguments are flags", {
  expect_equal(nrow(flowepi::flow_forecast(releases, quantiles = TRUE, weeks = 2)), 2 * 2 * 23)
  expect_equal(flowepi::flow_forecast(releases, score = TRUE)$horizon, 1:4)
})

test_that("one release is warned of, and a short one refused", {
  last <- release(40)[-1]
  expect_warning(flowepi::flow_forecast(last), "late reports", class = "flow_warning")
  expect_error(flowepi::flow_forecast(head(last, 3)), "too short", class = "flow_error")
  expect_error(flowepi::flow_forecast(1:3), "neither", class = "flow_error")
})
