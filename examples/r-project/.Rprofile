# The study's own library comes before those of the machine.
.libPaths(c("library", .libPaths()))
