chorley <- spatstat.data::chorley

test_that("risks are ratios of the types' intensities", {
  each <- density(split(chorley), 1.5)
  expect_close(relrisk(chorley, 1.5, case = "larynx")$v, (each$larynx / (each$larynx + each$lung))$v, 1e-4)
  expect_close(relrisk(chorley, 1.5, relative = TRUE, control = "lung")$v, (each$larynx / each$lung)$v, 1e-4)
  scaled <- relrisk(chorley, 1.5, case = "larynx", normalise = TRUE)
  expect_close(scaled$v * 58 / 1036, relrisk(chorley, 1.5, case = "larynx")$v)
  expect_close(Reduce(`+`, relrisk(typed, 0.2))$v, rep(1, 128^2))
})

test_that("values at the points and bandwidths match spatstat", {
  for (code in alist(
    relrisk(chorley, 1.5, at = "points", edge = FALSE), relrisk(typed, 0.2, at = "points", relative = TRUE)
  )) {
    expect_close(eval(code), in_spatstat(code), 1e-6)
  }
  for (method in c("likelihood", "leastsquares", "weightedleastsquares")) {
    code <- quote(bw.relrisk(typed, method, hmin = 0.1, hmax = 0.5, warn = FALSE))
    expect_close(attr(eval(code), "cv"), attr(in_spatstat(code), "cv"), if (method == "likelihood") 1e-6 else 0.01)
  }
})

test_that("standard errors match the spread of estimates, and do not depend on the unit", {
  skip_unless_long()
  withr::local_seed(1)
  corner <- function(X, relative) {
    types <- factor(runif(npoints(X)) < 0.3)
    both <- relrisk(setmarks(X, types), 0.3, se = TRUE, dimyx = 4, relative = relative)
    c(both$estimate$v[1, 1], both$SE$v[1, 1])
  }
  patterns <- rpoispp(1500, nsim = 2000)
  for (relative in c(FALSE, TRUE)) {
    found <- vapply(patterns, corner, numeric(2), relative)
    expect_close(sd(found[1, ]), sqrt(mean(found[2, ]^2)), 0.045)
  }
  expect_close(relrisk(moved(chorley, 1000), 1500, se = TRUE)$SE$v, relrisk(chorley, 1.5, se = TRUE)$SE$v, 1e-4)
})

test_that("an empty type has no risk, and bad roles are refused", {
  X <- setmarks(typed, factor(marks(typed), c("a", "b", "c", "50% d")))
  expect_identical(range(relrisk(X, 0.2)[["50% d"]]), c(0, 0))
  expect_refusal(relrisk(chorley, 1, case = "liver"), "case", "larynx")
  expect_refusal(relrisk(measured, 1), "X", "factor")
})

test_that("risks and their errors are exact at the rim of a compact or slanted kernel", {
  X <- typed[marks(typed) != "c", drop = TRUE]
  pixels <- rasterxy.mask(as.mask(oblong, dimyx = 40))
  slanted <- matrix(c(8, 2, 2, 8), 2) / 1000
  shapes <- list(quartic = function(q) pmax(1 - q / 8, 0)^2, gaussian = function(q) exp(-q / 2))
  for (kernel in names(shapes)) {
    sums <- function(weights, power = 1) {
      kernel_sum(X, pixels, slanted, weights, function(q) shapes[[kernel]](q)^power) * sqrt(det(slanted))
    }
    risk <- sums(marks(X) == "b") / sums(1)
    error <- sqrt(sums(marks(X) == "b", 2) * (1 - risk)^2 + sums(marks(X) == "a", 2) * risk^2) / sums(1)
    found <- suppressWarnings(relrisk(X, varcov = slanted, kernel = kernel, se = TRUE, dimyx = 40))
    expect_lt(max(abs(c(found$estimate$v - risk, found$SE$v - error)), na.rm = TRUE), 1e-6)
  }
})
