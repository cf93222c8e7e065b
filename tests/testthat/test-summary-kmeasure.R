test_that("the map of steps matches spatstat", {
  for (code in alist(Kmeasure(observed, 0.05), Kmeasure(scatter(80, letter), c(0.1, 0.2), edge = FALSE))) {
    theirs <- in_spatstat(code)
    expect_true(compatible(eval(code), theirs))
    expect_close(eval(code)$v + 1, theirs$v + 1, 1e-7)
  }
})
