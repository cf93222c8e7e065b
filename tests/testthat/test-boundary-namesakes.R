test_that("the table of namesakes has every function that we mask", {
  expect_setequal(names(namesake_homes), names(namesakes))
  for (name in names(namesakes)) {
    expect_identical(eval(original_of(name)), namesakes[[name]], label = name)
  }
})

test_that("an argument that a wrapper was not given counts as left out", {
  direct <- function(P, i, j, correction, r) Kcross(P, i, j, r = r, correction = correction)
  expect_identical(direct(typed), Kcross(typed))
  expect_identical(direct(typed, j = "c"), Kcross(typed, j = "c"))
  through_dots <- function(P, i, j, rmax) (function(...) Lcross(...))(P, i, j, rmax = rmax)
  expect_identical(through_dots(typed, j = "c"), Lcross(typed, j = "c"))
  smooth <- function(P, sigma, weights) density(P, sigma, weights = weights)
  expect_identical(smooth(measured), density(measured))
  draw <- function(lambda, lmax, win) withr::with_seed(1, rpoispp(lambda, lmax, win))
  expect_identical(draw(20), withr::with_seed(1, rpoispp(20)))
  fit <- function(P, trend, interaction, rbord) ppm(P, trend, interaction, rbord = rbord)
  expect_identical(coef(fit(scatter(40), ~x)), coef(ppm(scatter(40) ~ x)))
})

test_that("a wrapper's own default is passed on, and no argument is evaluated twice", {
  with_default <- function(P, j = "c") Kcross(P, j = j)
  expect_identical(with_default(typed), Kcross(typed, j = "c"))
  count <- 0
  counted <- function(value) {
    count <<- count + 1
    value
  }
  fit <- ppm(scatter(40) ~ x)
  expect_identical((function(type, ngrid) predict(counted(fit), type = type, ngrid = ngrid))(), predict(fit))
  expect_identical((function(r) pcf(counted(measured), r = r))(), pcf(measured))
  withr::with_options(list(stipple.engine = "spatstat"), Kest(counted(measured)))
  expect_identical(count, 3)
})

test_that("with spatstat as the engine, every namesake gives spatstat's result from the same seed", {
  X <- scatter(40)
  is_a <- typed$marks == "a"
  special <- alist(
    envelope(X, Lest, nsim = 3, verbose = FALSE), dclf.test(X, nsim = 9, verbose = FALSE)$p.value,
    mad.test(X, nsim = 9, verbose = FALSE)$p.value, lohboot(X, Kest, nsim = 20), density(X), density(1:9),
    simulate(dppGauss(lambda = 20, alpha = 0.05, d = 2)), rCauchy(5, 0.01, 3), rMatClust(5, 0.1, 3),
    rThomas(5, 0.1, 3), rVarGamma(kappa = 5, scale = 0.02, mu = 3, nu = 1, algorithm = "naive"), rHardcore(20, 0.05),
    rDiggleGratton(20, 0.02, 0.05), rPenttinen(20, 0.5, 0.02), rStrauss(20, 0.5, 0.05),
    rStraussHard(20, 0.5, 0.05, 0.01), rMaternI(20, 0.05), rMaternII(20, 0.05), rSSI(0.05, 9), rpoispp(20),
    rmpoispp(c(5, 9)), rpoint(9), runifpoint(9), runifpoint3(9), rpoispp3(9), rthin(rpoispp(50), runif(1)),
    rNeymanScott(5, 0.1, function(x, y) list(x = x + runif(2) / 9, y = y + runif(2) / 9)),
    rmh(list(cif = "hardcore", par = list(beta = 20, hc = 0.05), w = square(1)), nrep = 99, verbose = FALSE)$x,
    coef(update(ppm(X ~ x, Strauss(0.05)), ~y)), kppm(spatstat.data::redwood ~ 1)$par,
    dppm(X ~ 1, dppGauss)$fitted$fixedpar, Kmeasure(X, 0.1),
    profilepl(data.frame(r = 1:2 / 20), Strauss, X ~ 1, verbose = FALSE)$prof
  )
  if (packageVersion("spatstat.random") >= "3.2") {
    special <- c(special, quote(rLGCP("exp", 3, var = 0.2, scale = 0.1, dimyx = 16)))
  }
  usual_call <- function(name) {
    suited <- c("3est" = "solid", "mark|mooth" = "measured", allstats = "X", "." = "typed")
    data <- suited[vapply(names(suited), grepl, NA, name)][[1]]
    as.call(lapply(c(name, data, if (grepl("multi", name)) c("is_a", "!is_a")), str2lang))
  }
  others <- setdiff(names(namesakes), c("rLGCP", unlist(lapply(special, all.names))))
  for (code in c(special, lapply(c(others, "Kest", "Lest"), usual_call))) {
    theirs <- withr::with_seed(1, in_spatstat(code))
    ours <- withr::with_options(list(stipple.engine = "spatstat"), withr::with_seed(1, quietly(eval(code))))
    numbers <- function(result) rapply(list(unclass(result)), identity, c("numeric", "integer", "matrix"))
    expect_gt(length(numbers(theirs)), 0, label = deparse1(code))
    expect_identical(numbers(ours), numbers(theirs), label = deparse1(code))
  }
})

test_that("with spatstat as the engine, tables, earlier fits and our own functions still serve", {
  X <- scatter(40)
  fit <- ppm(X ~ x)
  withr::local_options(stipple.engine = "spatstat")
  table <- as.data.frame(X)
  expect_identical(quietly(Kest(table))$iso, spatstat.explore::Kest(quietly(asPattern(table)))$iso)
  expect_identical(class(ppm(X ~ x)), "ppm")
  expect_identical(class(spatstat.model::ppm(X ~ x)), "ppm")
  draw <- function(model) withr::with_seed(1, quietly(simulate(model, progress = FALSE, drop = TRUE)))$x
  expect_equal(draw(fit), draw(ppm(X ~ x)), tolerance = 1e-6)
  expect_s3_class(withr::with_seed(1, envelopeRank(X, Lest, nsim = 19)), "rankenvelope")
  withr::local_options(stipple.engine = "rust")
  expect_refusal(Kest(X), "options(stipple.engine)")
})
