# The test of `contrasts %*% coef(fit) == values`, from the textbook formula.
wald_by_hand <- function(fit, contrasts, values = 0) {
  contrasts <- rbind(contrasts)
  chosen <- seq_len(ncol(contrasts))
  departure <- contrasts %*% coef(fit)[chosen] - values
  c(crossprod(departure, solve(contrasts %*% vcov(fit)[chosen, chosen] %*% t(contrasts), departure)))
}

wald_between_fits <- function(...) anova(..., test = "Wald")$Chisq[2]

expect_not_nested <- function(code) expect_error(code, "not nested", class = "stipple_not_nested")

pop <- function(x, y) exp(sin(5 * x) + y)
bands <- function(x, y) cut(x, c(-Inf, 0.5, 1, 1.5, Inf), letters[1:4])
merged <- function(x, y) factor(c("ab", "ab", "c", "d")[bands(x, y)])
spaced <- withr::with_seed(1, rStrauss(120, 0.4, 0.05, oblong))
clumped <- withr::with_seed(1, rThomas(25, 0.04, 5, oblong))

test_that("a Wald test is of the restriction that the smaller model makes, in every class of model", {
  withr::local_seed(1)
  fitters <- list(
    poisson = function(trend) ppm(spaced, trend),
    pseudolikelihood = function(trend) ppm(spaced, trend, Strauss(0.05)),
    logistic = function(trend) ppm(spaced, trend, Strauss(0.05), method = "logi"),
    takacs_fiksel = function(trend) ppm(spaced, trend, Strauss(0.05), method = "tf"),
    likelihood = function(trend) ppm(spaced, trend, Strauss(0.05), method = "mle", nsim = 200),
    cluster = function(trend) kppm(clumped, trend),
    determinantal = function(trend) dppm(update(trend, spaced ~ .), dppGauss)
  )
  for (name in names(fitters)) {
    fit <- function(trend) quietly(fitters[[name]](trend))
    large <- fit(~ log(pop) + x)
    expect_wald <- function(small, ...) {
      expect_equal(wald_between_fits(fit(small), large), wald_by_hand(large, ...), tolerance = 1e-7, label = name)
    }
    expect_wald(~ offset(log(pop)) + x, c(0, 1, 0), 1)
    expect_wald(~ I(log(pop) + 2 * x), c(0, 2, -1))
    expect_wald(~ offset(log(pop) - x / 2), cbind(0, diag(2)), c(1, -0.5))
    expect_not_nested(wald_between_fits(fit(~ offset(y^2) + x), large))
  }
})

test_that("merged levels, offsets in the larger model and models with no coefficient are judged by their columns", {
  large <- kppm(clumped ~ bands)
  table <- anova(kppm(clumped ~ merged), large, kppm(clumped ~ 1))
  expect_equal(table$Df, c(NA, 1, 3))
  expect_equal(table$Chisq, c(NA, wald_by_hand(large, c(0, 1)), wald_by_hand(large, cbind(0, diag(3)))))
  shifted <- ppm(spaced ~ x + offset(2 * x))
  expect_equal(wald_between_fits(ppm(spaced ~ 1), shifted), wald_by_hand(shifted, c(0, 1), -2))
  n <- npoints(spaced)
  known <- ppm(spaced ~ offset(log(70) + 0 * x) - 1)
  expect_equal(wald_between_fits(known, ppm(spaced ~ 1)), n * log(n / 2 / 70)^2)
  expect_equal(unlist(anova(known, known, test = "Wald")[2, ]), c(0, 0, 0, NA), ignore_attr = TRUE)
  aliased <- quietly(ppm(spaced ~ x + I(2 * x) + y))
  expect_equal(wald_between_fits(ppm(spaced ~ y), aliased), wald_by_hand(ppm(spaced ~ x + y), c(0, 1)))
})

test_that("types and their interactions may be merged", {
  large <- ppm(amacrine ~ marks, MultiStrauss(matrix(0.05, 2, 2)))
  table <- anova(ppm(amacrine ~ 1, Strauss(0.05)), large, test = "Wald")
  alike <- rbind(c(0, 1, 0, 0, 0), c(0, 0, 1, -1, 0), c(0, 0, 1, 0, -1))
  expect_equal(unlist(table[2, c("Df", "Chisq")]), c(Df = 3, Chisq = wald_by_hand(large, alike)))
})

test_that("the same name for different covariates is no nesting, and different names for the same one are", {
  small <- ppm(spaced ~ z, data = list(z = pop))
  large <- ppm(spaced ~ z + x, data = list(z = function(x, y) y^2))
  expect_not_nested(wald_between_fits(small, large))
  renamed <- ppm(spaced ~ pop + x)
  expect_equal(wald_between_fits(small, renamed), wald_by_hand(renamed, c(0, 0, 1)))
})

test_that("zeros of the intensity must be the same in both models", {
  open <- function(x, y) as.numeric(x > 0.4)
  X <- spaced[spaced$x > 0.4]
  large <- ppm(X ~ offset(log(open)) + y)
  expect_equal(wald_between_fits(ppm(X ~ offset(log(open) + y)), large), wald_by_hand(large, c(0, 1), 1))
  expect_not_nested(wald_between_fits(ppm(X ~ 1), large))
  expect_not_nested(wald_between_fits(ppm(X ~ offset(log(open))), ppm(X ~ y)))
  hard <- ppm(cells ~ x, Hardcore(0.08))
  expect_one_warning(wald_between_fits(ppm(cells ~ 1), hard), "is not tested")
  expect_not_nested(wald_between_fits(ppm(cells ~ 1, Hardcore(0.08)), ppm(cells ~ x)))
})

test_that("a Wald test needs no common scheme, edge correction or subset", {
  large <- ppm(spaced ~ x + y, Strauss(0.05), nd = 60)
  small <- ppm(spaced ~ x, Strauss(0.05), correction = "translate")
  expect_equal(wald_between_fits(small, large), wald_by_hand(large, c(0, 0, 1)))
  part <- ppm(spaced ~ bands + y + x, subset = x < 1.5)
  expect_equal(wald_between_fits(ppm(spaced ~ bands), part), wald_by_hand(part, cbind(0, 0, 0, diag(2))))
  tabulated <- function(trend, nd) {
    scheme <- quadscheme(spaced, nd = nd)
    ppm(scheme, trend, data = data.frame(east = x.quad(scheme)))
  }
  plane <- ppm(spaced ~ x + y)
  expect_equal(wald_between_fits(tabulated(~east, 20), plane), wald_by_hand(plane, c(0, 0, 1)))
  expect_refusal(wald_between_fits(tabulated(~east, 20), tabulated(~ east + y, 25)), "...", "one scheme")
})

test_that("likelihood ratios of models that are not nested keep their values, and warn", {
  withr::local_seed(1)
  fitters <- list(
    function(trend) ppm(spaced, trend), function(trend) ppm(spaced, trend, Strauss(0.05), method = "mle", nsim = 200)
  )
  for (fit in fitters) {
    small <- quietly(fit(~ offset(log(pop))))
    other <- quietly(fit(~x))
    table <- expect_one_warning(anova(small, other, test = "LRT"), "not nested")
    expect_equal(table$Deviance[2], 2 * c(logLik(other) - logLik(small)))
    large <- quietly(fit(~ log(pop)))
    table <- expect_silent(anova(large, small, test = "LRT"))
    expect_equal(table$Deviance[2], 2 * c(logLik(small) - logLik(large)), tolerance = 0.1)
  }
  gibbs <- lapply(c(~ offset(log(pop)), ~x), function(trend) ppm(spaced, trend, Strauss(0.05)))
  expect_not_nested(do.call(anova, gibbs))
  expect_one_warning(do.call(anova, c(gibbs, adjust = FALSE)), "not nested")
})

test_that("adjusted ratios and score tests do not depend on how the restriction is written", {
  compare <- function(large, ..., test = "Chisq") {
    anova(ppm(spaced, ~ offset(log(pop)), ...), ppm(spaced, large, ...), test = test)
  }
  expect_equal(
    compare(~ log(pop) + x, Strauss(0.05)), compare(~ log(pop) + x + offset(log(pop)), Strauss(0.05)),
    tolerance = 1e-6, ignore_attr = "heading"
  )
  null <- ppm(spaced ~ offset(log(pop)))
  scheme <- quadscheme(spaced)
  columns <- cbind(1, log(pop(x.quad(scheme), y.quad(scheme))))
  masses <- c(fitted(null)) * w.quad(scheme)
  score <- crossprod(columns, is.data(scheme) - masses)
  expected <- c(crossprod(score, solve(crossprod(columns * sqrt(masses)), score)))
  expect_equal(expect_silent(compare(~ log(pop), test = "Rao"))$Rao[2], expected)
  expect_one_warning(compare(~x, test = "Rao"), "not nested")
})

test_that("nesting is judged alike at map coordinates", {
  for (side in c(50, 1000)) {
    X <- moved(clumped, side)
    east <- function(x, y) (x - 512000) / side
    north <- function(x, y) (y - 6210000) / side
    near <- ppm(clumped ~ polynom(x, y, 2))
    far <- ppm(X ~ polynom(x, y, 2))
    expect_same_test <- function(small_near, small_far) {
      expect_equal(wald_between_fits(ppm(X, small_far), far), wald_between_fits(ppm(clumped, small_near), near),
        tolerance = 1e-3
      )
    }
    expect_same_test(~ x + y, ~ x + y)
    expect_same_test(~ I(x + y), ~ I(x + y))
    expect_same_test(~ x + offset(y^2), ~ x + offset(north^2))
    expect_same_test(~ I(x * y), ~ I(east * north))
    expect_equal(anova(far, test = "Rao")$Rao, anova(near, test = "Rao")$Rao, tolerance = 1e-3)
    expect_silent(anova(ppm(X ~ polynom(y, 2)), ppm(X ~ north + I(north^2) + east)))
    # Next to the size of the coordinates, what these lack is tiny.
    expect_not_nested(wald_between_fits(ppm(X ~ y), ppm(X ~ x + I(x^2))))
    expect_not_nested(wald_between_fits(ppm(X ~ y + I(y^2)), ppm(X ~ x * y)))
    expect_not_nested(wald_between_fits(ppm(X ~ offset(north^3 / 100)), far))
  }
})

test_that("Wald tests of an offset have their level and their power, in a polygon with a hole on a map", {
  skip_unless_long()
  withr::local_seed(1)
  window <- shift(affine(letter, diag(1000, 2)), c(5e5, 5e6))
  pop <- as.im(function(x, y) exp(sin(x / 150) + cos(y / 200)), Frame(window), dimyx = 64)
  draw <- function(exponent, clustered, nsim) {
    lambda <- pop^exponent * 400 / integral(pop^exponent, window)
    parents <- 150 / area(window)
    if (!clustered) {
      return(lapply(rpoispp(lambda, nsim = nsim), `[`, window))
    }
    lapply(rThomas(parents, 15, lambda / parents, Frame(window), nsim), `[`, window)
  }
  for (clustered in c(FALSE, TRUE)) {
    fit <- if (clustered) function(...) kppm(..., rmax = 100) else ppm
    statistic <- function(X) quietly(wald_between_fits(fit(X, ~ offset(log(pop))), fit(X, ~ log(pop) + y)))
    null <- vapply(draw(1, clustered, 200), statistic, 0)
    # The mean has a standard error of 0.14, and would be 2.67 if the variance were a quarter too small.
    expect_lt(abs(mean(null) - 2), 3 * 2 / sqrt(length(null)))
    expect_frequencies(table(cut(pchisq(null, 2), c(0, 0.5, 0.8, 0.95, 1))), c(0.5, 0.3, 0.15, 0.05))
    expect_gt(mean(vapply(draw(0.5, clustered, 20), statistic, 0) > qchisq(0.95, 2)), 0.8)
  }
})
