# Draws a figure for each region, and writes a page that shows them all.
regions <- read.csv(here::here("smooth", "items.csv"), colClasses = "character")
dir.create(here::here("figures"))

# A folder's name is safe in a path and in HTML, whatever the file was called.
draw <- function(folder) {
  cases <- read.csv(here::here("smooth", folder, "smoothed.csv"))
  dates <- as.Date(cases$date)
  region <- sub(".csv", "", folder, fixed = TRUE)
  figure <- file.path("figures", paste0(region, ".svg"))
  svg(here::here(figure), width = 6, height = 4)
  plot(dates, cases$cases, main = region, xlab = "", ylab = "Daily cases")
  lines(dates, cases$smoothed)
  dev.off()
  sprintf('<img src="%s" alt="Daily cases in %s">', figure, region)
}

images <- vapply(regions$folder, draw, "")
writeLines(
  c("<!doctype html>", "<title>Cases by region</title>", images),
  here::here("index.html")
)
