regular <- withr::with_seed(1, envelopeRank(spatstat.data::cells, nsim = 1999, type = "rank"))

test_that("printing gives the verdict", {
  expect_output(
    print(regular), "with ties\\): the null model is rejected at level 0.05\nL\\(r\\) is below the band at 0.0"
  )
  random <- withr::with_seed(1, envelopeRank(observed, list(Lest, Gest), 99))
  expect_output(print(random), "Combined.*not rejected.*L\\(r\\) stays inside.*G\\(r\\) stays inside")
})

test_that("the plot marks where the data leave the band, through any formula", {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  plot(regular, . - r ~ r)
  marked <- rev(grDevices::recordPlot()[[1]])[[1]][[2]][[2]]
  outside <- regular$obs < regular$lo
  expect_equal(marked[c("x", "y")], list(x = regular$r[outside], y = (regular$obs - regular$r)[outside]))
})
