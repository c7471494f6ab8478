# The stretch of days with the most deaths. The table holds one country's rows.
days <- as.integer(commandArgs(trailingOnly = TRUE)[1])
deaths <- read.csv("tables/deaths.csv")

daily <- tapply(deaths$deaths, deaths$date, sum)
totals <- stats::filter(as.numeric(daily), rep(1, days), sides = 1)
last <- which.max(totals)

peak <- data.frame(
  country = Sys.getenv("FLOW_ITEM"),
  first_day = names(daily)[last - days + 1],
  last_day = names(daily)[last],
  deaths = totals[last]
)
write.csv(peak, "peak.csv", row.names = FALSE)
