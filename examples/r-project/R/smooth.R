# Smooths the made-up daily cases of one region.
arguments <- commandArgs(trailingOnly = TRUE)
cases <- read.csv(here::here(arguments[1]))
days <- as.integer(arguments[2])

cases$smoothed <- incidence.tools::trailing_mean(cases$cases, days)
write.csv(cases, here::here("smoothed.csv"), row.names = FALSE)
