library(testthat)
library(stipple)

test_check("stipple")
