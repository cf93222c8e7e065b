test_that("fits print their model and estimates", {
  expect_output(print(ppm(cells ~ 1)), "Stationary Poisson process.*Intensity: 42")
  expect_output(print(ppm(typed ~ marks)), "a = 20, b = 25, c = 30")
  expect_output(print(kppm(redwood ~ 1)), "Thomas.*kappa = 23.5.*Mean cluster size: 2.63")
  fit <- kppm(redwood ~ x, "LGCP", method = "palm")
  expect_output(print(summary(fit)), "S.E..*Palm.*exponential.*allow for the clustering")
  expect_output(print(summary(ppm(observed ~ offset(x) - 1))), "AIC")
})

test_that("the summary has spatstat's table", {
  fits <- both_fits(ppm(observed ~ x + y))
  expect_equal(coef(summary(fits$ours)), coef(summary(fits$theirs)), tolerance = 1e-5)
})

test_that("each plot draws its pages", {
  pages <- function(code) {
    folder <- withr::local_tempdir()
    withr::with_pdf(file.path(folder, "%d.pdf"), code, onefile = FALSE)
    length(list.files(folder))
  }
  expect_equal(pages(plot(ppm(typed ~ marks * x), ngrid = 16)), 6)
  expect_equal(pages(plot(ppm(observed ~ x), se = FALSE, how = c("contour", "persp"), ngrid = 16)), 2)
  expect_equal(pages(plot(kppm(redwood ~ x, "VarGamma"))), 3)
  expect_equal(pages(plot(kppm(redwood ~ 1, "LGCP", method = "palm"))), 1)
  expect_refusal(plot(kppm(redwood ~ 1, "LGCP"), what = "cluster"), "what")
})

test_that("what a plot returns can be plotted, and a fitted curve keeps the estimate as its value", {
  withr::local_pdf(NULL)
  expect_silent(plot(plot(ppm(cells ~ x), plot.it = FALSE)))
  expect_identical(fvnames(as.fv(kppm(redwood)), ".y"), "iso")
})
