# Gathers the countries' peaks, the highest first.
items <- read.csv("peak/items.csv", colClasses = "character")
files <- file.path("peak", items$folder, "peak.csv")
peaks <- do.call(rbind, lapply(files, read.csv))
write.csv(peaks[order(-peaks$deaths), ], "ranking.csv", row.names = FALSE)
