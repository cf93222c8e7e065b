test_that("anything but a sound pattern is refused", {
  expect_refusal(Kest(1:3), "X", "ppp")
  expect_refusal(Kest(NULL), "X")
  X <- scatter(5)
  X$x <- X$x[-1]
  expect_refusal(Kest(X), "X", "damaged")
  expect_refusal(Kest(ppp(0.5, 0, c(0, 1), c(0, 0))), "X", "no area")
})

test_that("non-finite coordinates are refused, naming the point", {
  for (bad in c(NA, NaN, Inf, -Inf)) {
    X <- scatter(5)
    X$y[4] <- bad
    for (fun in list(Kest, Kinhom, pcf, pcfinhom)) {
      expect_refusal(fun(X), "X", "point 4")
    }
    expect_refusal(Kinhom(X, slope), "X", "point 4")
    expect_refusal(Kinhom(X, function(x, y) y), "X", "point 4")
    expect_refusal(envelope(X), "Y", "point 4")
  }
})

test_that("points outside the window are refused, not dropped", {
  for (window in list(oblong, letter, letter_mask)) {
    X <- scatter(5, window)
    X$x[2] <- 3
    X$y[2] <- 2.6
    expect_refusal(Kest(X), "X", "1 point.* outside.*point 2")
  }
})

test_that("real patterns pass the check of their window", {
  for (name in c("chorley", "demopat", "gorillas", "murchison", "nbfires", "urkiola", "vesicles")) {
    X <- getExportedValue("spatstat.data", name)
    expect_s3_class(Kest(if (is.ppp(X)) X else X[[1]], correction = "isotropic"), "fv")
  }
})

test_that("windows may be given as anything that as.owin() takes", {
  expect_equal(Window(runifpoint(3, c(0, 2, 1, 2))), oblong)
  expect_refusal(runifpoint(3, "square"), "win")
})
