library(testthat)
library(flow)

test_check("flow")
