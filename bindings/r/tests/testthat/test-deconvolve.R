days <- as.Date("2023-01-02") + 0:279
counts <- round(2 + 200 * exp(-((0:279 - 140) / 30)^2))

spline <- function(...) {
  flowepi::flow_deconvolve(..., method = "spline", delay_mean = 10, delay_sd = 3)
}

test_that("a vector and a data frame give the same infections", {
  table <- spline(counts, start = "2023-01-02")
  expect_lte(abs(as.numeric(days[141] - table$date[which.max(table$incidence)]) - 10), 2)
  expect_identical(spline(data.frame(date = days, count = counts)), table)
  times <- as.POSIXct(format(days), tz = "Pacific/Auckland")
  expect_identical(spline(data.frame(date = times, count = counts)), table)
})

test_that("a missing count is not a zero", {
  table <- spline(replace(counts, 131:150, NA), start = days[1])
  expect_equal(max(table$incidence), 205, tolerance = 0.1)
})

test_that("one bad series is a caution, and the others keep their names", {
  weekly <- colSums(matrix(counts, nrow = 7))
  frame <- data.frame(
    region = rep(c("NA", "01", "empty"), each = 40),
    week = days[7 * 1:40],
    deaths = c(weekly, 2 * weekly, NA * weekly)
  )
  settings <- list(date_column = "week", value_column = "deaths", period = "week-ending")
  expect_warning(
    table <- spline(frame, by = "region", settings = settings), "empty",
    class = "flow_caution"
  )
  totals <- c(tapply(table$incidence, table$region, sum))
  expect_equal(totals, c("01" = 2, "NA" = 1) * sum(counts), tolerance = 0.03)
})

test_that("counts need dates from one place", {
  expect_error(spline(counts), "give the first day")
  expect_error(spline(data.frame(date = days, count = counts), start = days[1]), "leave out")
  expect_error(spline(counts, start = "02-01-2023"), "YYYY-MM-DD")
  expect_error(spline(ts(counts, frequency = 52), start = days[1]), "no plain vector")
})

test_that("counts that may have lost days are refused", {
  tabled <- table(as.Date("2023-01-02") + c(0, 0, 5))
  for (counts in list(tabled, stats::na.omit(c(1, NA, 3)))) {
    expect_error(flow_deconvolve(counts, start = "2023-01-02"), "one count a day")
  }
})
