library(testthat)
library(flowepi)

test_check("flowepi")
