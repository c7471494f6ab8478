# Installs the study's own package into its private library.
dir.create("library", showWarnings = FALSE)
install.packages(
  "packages/incidence.tools",
  lib = "library", repos = NULL, type = "source"
)
