# Usage: Rscript upgrade.R FOLDER, where FOLDER is this package and flowepi is
# installed. A local repository offers an unrelated, newer package called flow.
alias <- normalizePath(commandArgs(trailingOnly = TRUE))
setwd(tempdir())
dir.create("library")
dir.create("src/contrib", recursive = TRUE)
.libPaths(c("library", .libPaths()))

write_package <- function(version) {
  dir.create("flow", showWarnings = FALSE)
  writeLines(c("Package: flow", paste("Version:", version)), "flow/DESCRIPTION")
  file.create("flow/NAMESPACE")
  "flow"
}

version_after_update <- function(package) {
  install.packages(package, repos = NULL, type = "source", quiet = TRUE)
  repository <- paste0("file://", getwd())
  update.packages(
    "library", repository,
    ask = FALSE, type = "source", quiet = TRUE
  )
  packageDescription("flow")$Version
}

tar("src/contrib/flow_3.0.0.tar.gz", write_package("3.0.0"), "gzip")
tools::write_PACKAGES("src/contrib", type = "source")
stopifnot(
  version_after_update(write_package("0.1.1")) == "3.0.0",
  version_after_update(alias) == "9999.0.0"
)

library(flow)
stopifnot(
  setequal(ls("package:flow"), getNamespaceExports("flowepi")),
  identical(flow_run, flowepi::flow_run)
)
