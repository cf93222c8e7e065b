test_that("the arguments of a fit may be given by position, in part or by name", {
  X <- scatter(60)
  expected <- coef(ppm(Q = X, trend = ~x, interaction = Strauss(0.05)))
  fits <- list(
    ppm(X ~ x, Strauss(0.05)), ppm(X, ~x, Strauss(0.05)), ppm(X ~ x, inter = Strauss(0.05)),
    ppm(interaction = Strauss(0.05), X, ~x), (function(...) ppm(...))(X ~ x, Strauss(0.05)),
    do.call(ppm, list(X ~ x, Strauss(0.05)))
  )
  for (fit in fits) {
    expect_identical(coef(fit), expected)
  }
  left <- (function(...) ppm(X ~ y, ...))(subset = x < 0.5)
  expect_identical(nobs(left), sum(X$x < 0.5))
  redwood <- spatstat.data::redwood
  expected <- kppm(X = redwood, trend = ~x, clusters = "Cauchy")$par
  expect_identical(kppm(redwood ~ x, "Cauchy")$par, expected)
  expect_identical(kppm(redwood, ~x, "Cauchy")$par, expected)
  expect_refusal(ppm(X ~ x, trend = ~y), "Q", "whole trend")
})

test_that("the defaults in the signatures are those that are used", {
  with_defaults <- function(fitter, ..., but = character()) {
    defaults <- formals(fitter)
    defaults <- defaults[!names(defaults) %in% c(names(defaults)[1], "...", ...names(), "covariates", "emend", but)]
    do.call(fitter, c(list(...), lapply(defaults, eval)))
  }
  X <- spatstat.data::redwood
  geyer <- Geyer(0.05, 2)
  expect_identical(coef(with_defaults(ppm, X, interaction = geyer, but = "nsim")), coef(ppm(X, ~1, geyer)))
  expect_identical(with_defaults(kppm, X, but = "nsim")$par, kppm(X)$par)
  Y <- unmark(spatstat.data::hamster)
  expect_identical(parameters(with_defaults(dppm, Y, family = dppGauss)), parameters(dppm(Y, dppGauss)))
})

test_that("a fit that is handed over takes tables and rasters, in arguments and in its formula", {
  skip_if_not_installed("terra")
  withr::local_options(stipple.fallback = "quiet")
  table <- as.data.frame(scatter(60, square(1)))
  X <- quietly(asPattern(table))
  height <- terra::rast(matrix(sqrt(1:64), 8), extent = terra::ext(0, 1, 0, 1), crs = "local")
  names(height) <- "height"
  expected <- coef(ppm(X ~ height))
  handed <- alist(
    ppm(X ~ height, use.gam = TRUE), ppm(table ~ height, use.gam = TRUE), ppm(table, ~height, use.gam = TRUE),
    ppm(X ~ z, data = list(z = height), use.gam = TRUE), ppm(X ~ height, data = height, use.gam = TRUE)
  )
  for (code in handed) {
    fit <- quietly(eval(code))
    expect_identical(class(fit), "ppm")
    expect_equal(coef(fit), expected, tolerance = 1e-5, ignore_attr = TRUE, label = deparse1(code))
  }
})

test_that("ippm keeps the degrees of freedom of its irregular parameters", {
  withr::local_options(stipple.fallback = "quiet")
  X <- withr::with_seed(1, rpoispp(function(x, y) 60 * exp(2 * x)))
  slope <- function(x, y, g) exp(g * x)
  fit <- ippm(X ~ offset(log(slope)), start = list(g = 1), nd = 16)
  expect_equal(attr(logLik(fit), "df"), 2)
  expect_equal(AIC(fit), AIC(ppm(X ~ x, nd = 16)), tolerance = 1e-6)
  expect_equal(quietly(anova(ppm(X ~ 1, nd = 16), fit, test = "LRT"))$Df[2], 1)
  expected <- anova(ppm(X ~ x, nd = 16), ppm(X ~ x + y, nd = 16))
  updated <- quietly(anova(fit, update(fit, ~ . + y), test = "LRT"))
  expect_equal(c(updated$Df, updated$Deviance), c(expected$Df, expected$Deviance), tolerance = 1e-4)
})

test_that("the columns of a model matrix name their terms, whatever the interaction and the gaps", {
  withr::local_options(stipple.fallback = "quiet")
  X <- spatstat.data::swedishpines
  fits <- both_fits(ppm(X ~ x, Strauss(7)))
  expect_same_uses(fits, expression(parres(fit, "x")$h, labels(fit)), 1e-5)
  depends <- model.depends(ppm(X ~ x * y, Strauss(7)))
  expect_identical(names(which(depends[, "x"])), c("x", "x:y"))
  gappy <- as.im(function(x, y) ifelse(y > 5, x, NA), Window(X))
  expect_identical(labels(quietly(ppm(X ~ gappy + y))), c("gappy", "y"))
  expect_identical(nrow(model.matrix(fits$ours, subset = x < 50)), sum(x.quad(quad.ppm(fits$ours)) < 50))
})

test_that("an analysis of deviance has the columns of spatstat's", {
  X <- spatstat.data::swedishpines
  tables <- alist(
    anova(ppm(X ~ x + y), test = "Chisq"), anova(ppm(X ~ 1), ppm(X ~ x), test = "Rao"),
    anova(ppm(X ~ x + y, Strauss(7)), test = "Chisq"),
    anova(ppm(X ~ 1, Strauss(7)), ppm(X ~ x, Strauss(7)), test = "LR")
  )
  for (code in tables) {
    expect_named(eval(code), names(in_spatstat(code)))
  }
  expect_identical(anova(ppm(X ~ x)), anova(ppm(X ~ x), test = "Chisq"))
  alone <- quote(anova(ppm(X ~ 1, Strauss(7), nd = 64), test = "Chisq"))
  expect_equal(as.data.frame(eval(alone))[1:3], as.data.frame(in_spatstat(alone))[1:3], tolerance = 1e-6)
  expect_equal(eval(alone)$AdjDeviance, anova(ppm(X ~ 1), ppm(X ~ 1, Strauss(7), nd = 64))$AdjDeviance)
})

test_that("a formula, an interaction with no name, and an argument that a wrapper lacks go together", {
  X <- scatter(60)
  fit <- function(X, subset, rbord) ppm(X ~ x, Strauss(0.05), subset = subset, rbord = rbord)
  expect_identical(coef(fit(X)), coef(ppm(X ~ x, Strauss(0.05))))
  cluster <- function(X, rmax) kppm(X ~ 1, "MatClust", rmax = rmax)
  expect_identical(cluster(spatstat.data::redwood)$par, kppm(spatstat.data::redwood ~ 1, "MatClust")$par)
})

test_that("our fit and spatstat's can be compared, in either order, if the coordinates are integers", {
  withr::local_options(stipple.fallback = "quiet")
  X <- spatstat.data::swedishpines
  small <- both_fits(ppm(X ~ 1, nd = 16))
  large <- both_fits(ppm(X ~ x, nd = 16))
  deviance_of <- function(...) quietly(anova(...))$Deviance[2]
  expect_equal(deviance_of(small$ours, large$theirs), deviance_of(small$theirs, large$theirs))
  expect_equal(deviance_of(small$theirs, large$ours), deviance_of(small$theirs, large$theirs))
  slide <- ppp(X$x * 1000L, X$y * 1000L, c(0L, 96000L), c(0L, 100000L))
  expect_type(data.ppm(ppm(slide ~ 1))$x, "double")
})

test_that("spatstat's diagnostics of a connected component model are right, or come with a warning", {
  withr::local_options(stipple.fallback = "quiet")
  fit <- ppm(spatstat.data::swedishpines ~ 1, Concom(7.5), rbord = 8)
  warnings <- capture_warnings(weights <- eem(fit))
  is_right <- isTRUE(all.equal(c(weights), 1 / fitted(fit, dataonly = TRUE), check.attributes = FALSE))
  expect_identical(any(grepl("Concom", warnings)), !is_right)
})
