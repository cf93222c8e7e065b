uniform_on <- function(window, n = 400) {
  scatter(n, window)
}

test_that("the count of a trend of two rasters is exact, whatever their grids", {
  window <- awkward_windows$rectangle
  X <- withr::with_seed(1, thinned_to_trend(uniform_on(window, 4000)))
  fit <- quietly(ppm(X ~ habitat + offset(log(population))))
  # Each pair of pixels overlaps by the product of its overlaps along the axes.
  overlaps <- function(centres, step, range) {
    ends <- function(k, side) centres[[k]] + side * step[k] / 2
    high <- pmin(outer(ends(1, 1), ends(2, 1), pmin), range[2])
    pmax(high - pmax(outer(ends(1, -1), ends(2, -1), pmax), range[1]), 0)
  }
  across <- overlaps(list(habitat$xcol, population$xcol), c(habitat$xstep, population$xstep), window$xrange)
  up <- overlaps(list(habitat$yrow, population$yrow), c(habitat$ystep, population$ystep), window$yrange)
  levels <- matrix(exp(coef(fit)[[1]] + c(0, coef(fit)[2:3]))[habitat$v], nrow(habitat$v))
  expect_close(predict(fit, type = "count"), sum(levels * up %*% population$v %*% t(across)), 1e-8)
})

test_that("polygons, tessellations and thresholds are followed along their edges", {
  X <- uniform_on(estate)
  road <- on_map(owin(poly = list(x = c(0, 0.004, 1, 0.996), y = c(0.2, 0.196, 0.9, 0.904))))
  on_road <- area(intersect.owin(road, estate))
  with_effect <- function(fit) predict(fit, type = "count", new.coef = c(0, 6))
  expect_close(with_effect(quietly(ppm(X ~ road))), area(estate) + on_road * expm1(6), 2e-3)
  zones <- tess(tiles = list(a = setminus.owin(Frame(estate), road), b = road))
  expect_close(with_effect(quietly(ppm(X ~ zones, nd = 100))), area(estate) + on_road * expm1(6), 2e-3)
  gap <- distfun(on_map(ppp(0.2, 0.7)))
  expect_close(with_effect(quietly(ppm(X ~ I(gap < 60)))), area(estate) + pi * 60^2 * expm1(6), 2e-3)
})

test_that("a steep trend is integrated well, and one too fine to follow gives a warning", {
  fit <- ppm(cells ~ x)
  expect_close(predict(fit, type = "count", new.coef = c(0, -300)), 1 / 300, 2e-3)
  stripes <- function(x, y) sin(3e3 * (x + 0.7 * y)) > 0
  expect_warning(simulate(quietly(ppm(cells ~ stripes)), new.coef = c(3, 2)), "too short to follow")
})

test_that("no simulation of any kind puts a point where the intensity is zero", {
  withr::local_seed(1)
  X <- thinned_to_trend(rThomas(2e-5, 30, 50, win = estate))
  trend <- X ~ habitat + offset(log(population))
  fits <- quietly(list(
    ppm(trend), ppm(trend, Strauss(5)), kppm(trend), kppm(trend, "LGCP"), dppm(trend, dppGauss),
    ppmBayes(trend, ndraws = 100)
  ))
  for (fit in fits) {
    points <- join_coordinates(quietly(simulate(fit, 3)))
    expect_gt(length(points$x), 100)
    expect_true(all(population[points] > 0))
  }
  lake <- on_map(disc(0.15, c(0.2, 0.6)))
  land <- complement.owin(lake, Frame(X))
  Y <- X[land]
  Window(Y) <- estate
  points <- join_coordinates(simulate(quietly(ppm(Y ~ offset(log(land)))), 100))
  expect_false(any(inside.owin(points$x, points$y, lake)))
})

test_that("pooled parts keep the integral, its gradient and nearly all of its curvature", {
  rough <- withr::with_seed(1, map_raster(matrix(rnorm(300^2), 300), 5))
  X <- uniform_on(estate)
  record <- altered_record(quietly(ppm(X ~ rough + habitat + x)), c(-60, 0.7, 1, 2, 1e-4))
  parts <- trend_parts(record, estate)
  design <- design_at(record$trend$recipe, parts$patches$centres)
  design$offset <- log(parts$patches$sizes)
  moments <- function(rows) {
    centred <- sweep(rows$matrix, 2, c(0, 0, 0, 0, map_corner[1]))
    crossprod(centred * sqrt(design_intensity(rows, record$estimate$coefficients)))
  }
  expect_lt(nrow(parts$matrix), nrow(design$matrix) / 20)
  expect_close(moments(parts)[1, ], moments(design)[1, ], 1e-7)
  expect_close(diag(moments(parts)), diag(moments(design)), 0.006)
})

test_that("a Poisson likelihood and posterior integrate a fine raster exactly, and the default grid owns up", {
  window <- awkward_windows$rectangle
  X <- withr::with_seed(1, thinned_to_trend(uniform_on(window, 12000)))
  exposures <- lattice_integral(window = window, function(x, y) {
    outer(habitat[list(x = x, y = y)], levels(habitat), `==`) * population[list(x = x, y = y)]
  })
  rates <- log(c(table(habitat[X])) / exposures)
  exact <- c(rates[1], rates[2:3] - rates[1])
  trend <- X ~ habitat + offset(log(population))
  expect_lt(max(abs(coef(expect_silent(ppm(trend, method = "mle"))) - exact)), 0.005)
  expect_lt(max(abs(coef(withr::with_seed(1, ppmBayes(trend))) - exact)), 0.015)
  expect_warning(coarse <- ppm(trend, nd = 19), "detail in the covariates", class = "stipple_coarse_quadrature")
  expect_gt(max(abs(coef(coarse) - exact) / sqrt(diag(vcov(coarse)))), 1)
  expect_silent(ppm(bei ~ elev + grad, data = bei.extra))
})

test_that("a narrow strip keeps its effect in the approximate Gibbs likelihood", {
  withr::local_seed(3)
  strip <- function(x, y) as.numeric(x < 0.03)
  X <- rpoispp(function(x, y) 100 + 1900 * strip(x, y), 2000)
  fit <- ppm(X ~ strip, Strauss(0.005), method = "ot")
  inside <- sum(strip(X$x))
  expect_lt(abs(coef(fit)[["strip"]] - log(inside / 0.03 / (X$n - inside) * 0.97)), 0.1)
})

test_that("a log-Gaussian process and a chain keep the pixels of their trend", {
  withr::local_seed(1)
  window <- awkward_windows$rectangle
  logs <- eval.im(-9 + 2 * (habitat == "hedge"))
  in_hedge <- function(patterns) vapply(patterns, function(X) sum(habitat[X] == "hedge"), 0)
  wanted <- exp(-7) * lattice_integral(function(x, y) habitat[list(x = x, y = y)] == "hedge", window)
  patterns <- rLGCP("exponential", logs, var = 0.2, scale = 90, win = window, dimyx = 16, nsim = 300)
  expect_mean(in_hedge(patterns), wanted * exp(0.1))
  on_path <- function(x, y) abs(y - 0.3 * x - 0.4) < 0.001
  model <- list(cif = "poisson", par = list(beta = 50), w = square(1), trend = function(x, y) 1 + 999 * on_path(x, y))
  expect_mean(vapply(rmh(model, nsim = 100), function(X) sum(on_path(X$x, X$y)), 0), 100)
})

test_that("data and simulations share the part of the window that has covariates", {
  X <- uniform_on(estate)
  partial <- population
  partial$v[15:25, 5:12] <- NA
  fit <- quietly(ppm(X ~ partial))
  expect_warning(compared <- comparable_data(fit), "leave out, with [0-9]+ of the points")
  expect_false(anyNA(predict(fit, locations = compared)))
  expect_equal(npoints(compared), nobs(fit), tolerance = 0.02)
  counts <- counts_of(withr::with_seed(1, simulate(fit, 100, w = Window(compared))))
  expect_mean(counts, npoints(compared))
})

test_that("a road that is narrower than the first cells is found, however it lies", {
  withr::local_seed(1)
  for (ends in list(c(0.503, 0.5031), c(0.5015, 0.5016), c(0.3, 0.67))) {
    road <- owin(poly = list(x = c(0, 1, 1, 0), y = ends[c(1, 2, 2, 1)] + c(-1, -1, 1, 1) * 0.001))
    X <- superimpose(rpoispp(500), runifpoint(200, road), W = square(1))
    on_road <- sum(inside.owin(X, w = road))
    rates <- log(c((X$n - on_road) / 0.998, on_road / 0.002))
    exact <- c(rates[1], diff(rates))
    fit <- expect_silent(ppm(X ~ road, method = "mle"))
    expect_lt(max(abs(coef(fit) - exact)), 0.02)
    expect_close(predict(fit, type = "count", new.coef = exact), X$n, 0.01)
    # So short an interaction leaves the trend nearly that of a Poisson model.
    by_equations <- quietly(ppm(X ~ road, Strauss(1e-4), method = "tf"))
    expect_lt(max(abs(coef(by_equations)[1:2] - exact)), 0.03)
  }
  expect_lt(max(abs(coef(ppmBayes(X ~ road)) - exact)), 0.03)
  expect_mean(counts_in(simulate(fit, 60, new.coef = exact), road), on_road)
})

test_that("the likelihood of a coarse raster follows a subset, a border, and the gaps between its pixels", {
  withr::local_seed(1)
  coarse <- im(matrix(c(0, 1, 0, 1, 2, 1, 0, 1, 2), 3), xrange = 0:1, yrange = 0:1)
  X <- rpoispp(1000 * exp(coarse / 2))
  part <- owin(c(0.1, 0.9), c(0.1, 0.9))
  in_part <- coef(ppm(X[part] ~ coarse, method = "mle"))
  expect_lt(max(abs(coef(ppm(X ~ coarse, method = "mle", subset = part)) - in_part)), 0.01)
  expect_lt(max(abs(coef(ppm(X ~ coarse, method = "mle", rbord = 0.1)) - in_part)), 0.01)
  holed <- im(matrix(c(0, NA, 2, 0), 4, 4), xrange = 0:1, yrange = 0:1)
  fit <- ppm(X ~ holed)
  by_lattice <- lattice_integral(function(x, y) predict(fit, locations = list(x = x, y = y), new.coef = 5:6), square(1))
  expect_close(predict(fit, type = "count", new.coef = 5:6), by_lattice, 0.005)
})

test_that("rasters with too many pixels are read on a coarser grid, with a warning", {
  fit <- quietly(ppm(awkward_formula(withr::with_seed(1, awkward_pattern("Poisson", estate)))))
  exact <- predict(fit, type = "count")
  withr::local_options(stipple.size.limit = 3e5)
  expect_close(expect_one_warning(predict(fit, type = "count"), "finer detail is blurred"), exact, 0.1)
})
