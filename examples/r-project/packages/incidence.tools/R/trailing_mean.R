# The mean of each day and the days before it. The first days have none.
trailing_mean <- function(counts, days) {
  as.numeric(stats::filter(counts, rep(1 / days, days), sides = 1))
}
