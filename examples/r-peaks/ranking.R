# Gathers the countries' peaks, the highest first.
items <- read.csv("peak/items.csv", colClasses = "character")
peaks <- do.call(rbind, lapply(file.path("peak", items$folder, "peak.csv"), read.csv))
write.csv(peaks[order(-peaks$deaths), ], "ranking.csv", row.names = FALSE)
