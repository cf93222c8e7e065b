test_that("points just outside a box are kept with a warning, as in osteo", {
  X <- spatstat.data::osteo$pts[[9]]
  K <- expect_one_warning(K3est(X), "2 point(s) just outside")
  expect_close(K$trans, spatstat.explore::K3est(X)$trans)
  expect_one_warning(envelope(X, nsim = 3), "just outside")
  finite <- function(X) all(is.finite(as.matrix(as.data.frame(suppressWarnings(K3est(X))))))
  expect_true(all(vapply(spatstat.data::osteo$pts, finite, NA)))
})

test_that("bad boxes and coordinates are refused", {
  expect_refusal(K3est(pp3(c(0.5, 9), 1:2 / 4, 1:2 / 4, box3())), "X", "far outside")
  expect_refusal(K3est(pp3(c(0.5, NA), 1:2 / 4, 1:2 / 4, box3())), "X", "point 2")
  expect_refusal(Kest(runifpointx(5, spatstat.geom::boxx(0:1, 0:1, 0:1, 0:1, 0:1))), "X", "5 dimensions")
})
