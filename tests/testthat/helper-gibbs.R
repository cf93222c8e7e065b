# Gibbs models with their densities written straight from the definitions.

# The sum of a `potential` of the distances between two points, and of a function that picks their entries from a
# matrix over the types.
pair_sum <- function(potential) {
  function(X) {
    d <- as.matrix(distances_in(X))
    pairs <- which(upper.tri(d), arr.ind = TRUE)
    sum(potential(d[pairs], function(table) table[matrix(as.integer(marks(X))[pairs], ncol = 2)]))
  }
}

union_area <- function(X, r, within = NULL) {
  covered <- do.call(union.owin, Map(function(x, y) disc(r, c(x, y), npoly = 1024), X$x, X$y))
  area(if (is.null(within)) covered else intersect.owin(covered, within))
}

disc_overlap <- function(z) {
  2 / pi * (acos(pmin(z, 1)) - z * sqrt(1 - pmin(z, 1)^2))
}

closeness <- function(X, r) {
  (pairdist(X) <= r) - diag(npoints(X))
}

saturated_count <- function(close, sat) {
  sum(pmin(rowSums(close), sat))
}

triangles_in <- function(X, r) {
  close <- closeness(X, r)
  sum(close %*% close * close) / 6
}

by_types <- function(aa, ab, bb) {
  matrix(c(aa, ab, ab, bb), 2)
}

# `energy` is the log density without its first-order term, and `coefficients` are those of the fitted `interaction`.
gibbs_model <- function(cif, par, interaction, coefficients, energy) {
  list(cif = cif, par = par, interaction = interaction, coefficients = coefficients, energy = energy)
}

gibbs_models <- local({
  gamma <- by_types(0.3, 0.7, 0.5)
  radii <- by_types(0.06, 0.05, 0.07)
  cores <- by_types(0.02, 0.01, 0.03)
  typed_strauss <- function(d, of) log(of(gamma)) * (d <= of(radii))
  list(
    strauss = gibbs_model(
      "strauss", list(beta = 200, gamma = 0.4, r = 0.05), Strauss(0.05), log(0.4),
      pair_sum(function(d, of) log(0.4) * (d <= 0.05))
    ),
    hardcore = gibbs_model(
      "hardcore", list(beta = 200, hc = 0.04), Hardcore(0.04), NULL, pair_sum(function(d, of) log(d > 0.04))
    ),
    straush = gibbs_model(
      "straush", list(beta = 200, gamma = 0.5, r = 0.05, hc = 0.02), StraussHard(0.05, 0.02), log(0.5),
      pair_sum(function(d, of) log(d > 0.02) + log(0.5) * (d <= 0.05))
    ),
    lookup = gibbs_model(
      "lookup", list(beta = 200, h = c(0.3, 0.7), r = c(0.03, 0.06)), PairPiece(c(0.03, 0.06)), log(c(0.3, 0.7)),
      pair_sum(function(d, of) log(c(0.3, 0.7, 1))[findInterval(d, c(0, 0.03, 0.06))])
    ),
    penttinen = gibbs_model(
      "penttinen", list(beta = 200, gamma = 0.2, r = 0.04), Penttinen(0.04), log(0.2),
      pair_sum(function(d, of) log(0.2) * disc_overlap(d / 0.08))
    ),
    diggra = gibbs_model(
      "diggra", list(beta = 200, kappa = 0.8, delta = 0.01, rho = 0.07), DiggleGratton(0.01, 0.07), 0.8,
      pair_sum(function(d, of) 0.8 * log(pmin(pmax(d - 0.01, 0) / 0.06, 1)))
    ),
    sftcr = gibbs_model(
      "sftcr", list(beta = 200, sigma = 0.035, kappa = 0.25), Softcore(0.25, 0.035), 1,
      pair_sum(function(d, of) -(0.035 / d)^8)
    ),
    lennard = gibbs_model(
      "lennard", list(beta = 100, sigma = 0.03, epsilon = 0.5), LennardJones(0.03), c(2, 2),
      pair_sum(function(d, of) -2 * ((0.03 / d)^12 - (0.03 / d)^6))
    ),
    fiksel = gibbs_model(
      "fiksel", list(beta = 200, r = 0.06, hc = 0.015, kappa = 20, a = -2), Fiksel(0.06, 0.015, 20), -2,
      pair_sum(function(d, of) log(d > 0.015) - 2 * exp(-20 * d) * (d <= 0.06))
    ),
    dgs = gibbs_model(
      "dgs", list(beta = 200, rho = 0.07), DiggleGatesStibbard(0.07), NULL,
      pair_sum(function(d, of) log(sin(pi / 2 * pmin(d / 0.07, 1))^2))
    ),
    badgey = gibbs_model(
      "badgey", list(beta = 150, gamma = c(0.7, 0.9), r = c(0.03, 0.06), sat = 1:2), BadGey(c(0.03, 0.06), 1:2),
      log(c(0.7, 0.9)),
      function(X) log(0.7) * saturated_count(closeness(X, 0.03), 1) + log(0.9) * saturated_count(closeness(X, 0.06), 2)
    ),
    geyer = gibbs_model(
      "geyer", list(beta = 150, gamma = 0.75, r = 0.05, sat = 1.5), Geyer(0.05, 1.5), log(0.75),
      function(X) log(0.75) * saturated_count(closeness(X, 0.05), 1.5)
    ),
    triplets = gibbs_model(
      "triplets", list(beta = 120, gamma = 0.3, r = 0.06), Triplets(0.06), log(0.3),
      function(X) log(0.3) * triangles_in(X, 0.06)
    ),
    areaint = gibbs_model(
      "areaint", list(beta = 60, eta = 4, r = 0.04), AreaInter(0.04), log(4),
      function(X) log(4) * (npoints(X) - union_area(X, 0.04) / (pi * 0.04^2))
    ),
    straussm = gibbs_model(
      "straussm", list(beta = c(80, 120), gamma = gamma, radii = radii), MultiStrauss(radii), log(c(0.3, 0.7, 0.5)),
      pair_sum(typed_strauss)
    ),
    multihard = gibbs_model(
      "multihard", list(beta = c(80, 120), hradii = 2 * cores), MultiHard(2 * cores), NULL,
      pair_sum(function(d, of) log(d > of(2 * cores)))
    ),
    straushm = gibbs_model(
      "straushm", list(beta = c(80, 120), gamma = gamma, iradii = radii, hradii = cores),
      MultiStraussHard(radii, cores), log(c(0.3, 0.7, 0.5)),
      pair_sum(function(d, of) typed_strauss(d, of) + log(d > of(cores)))
    ),
    hybrid = gibbs_model(
      c("hardcore", "geyer"), list(list(beta = 90, hc = 0.025), list(beta = 1, gamma = 1.2, r = 0.05, sat = 1)),
      Hybrid(Hardcore(0.025), Geyer(0.05, 1)), log(1.2),
      function(X) log(minnndist(X) > 0.025) + log(1.2) * sum(nndist(X) <= 0.05)
    )
  )
})

# As `rmh()` takes it.
model_in <- function(model, w = square(1), ...) {
  list(cif = model$cif, par = model$par, w = w, ...)
}

beta_of <- function(model) {
  (if (length(model$cif) > 1) model$par[[1]] else model$par)$beta
}

# The engine's log factor at `places` given `X`, under a model for `rmh()` or one with a `law`.
log_factors <- function(model, X, places, correction = "none") {
  law <- model[["law"]] %||% described_law(model, NULL)
  found <- interaction_at(list(parts = law$parts, correction = correction), with_marks_field(X), places)
  terms <- Map(`*`, found$columns, law$coefficients)
  replace(Reduce(`+`, terms, numeric(length(places$x))), found$forbidden, -Inf)
}

# The Georgii-Nguyen-Zessin identity, for the test functions 1 and the share of the factor in one plus it. The
# patterns must be numerous enough to show an error of 5%. Areas are not clipped in a sampler, so those near the edge
# are given a wider window.
expect_gnz <- function(patterns, model, correction = "none", trend = function(x) 1) {
  beta <- beta_of(model)
  sides <- function(X) {
    places <- as.list(coords(if (is.ppp(X)) runifpoint(2000, model$w) else runifpoint3(2000, model$w)))
    places$marks <- if (length(beta) > 1) factor(rep_len(1:2, 2000))
    if (is.ppp(X) && correction == "none") {
      X$window <- grow.rectangle(Frame(X), 1)
    }
    own <- exp(log_factors(model, X, structure(sites_of(with_marks_field(X)), is_scheme = TRUE), correction))
    free <- exp(log_factors(model, X, places, correction))
    masses <- free * beta * trend(places$x) * region_size(model$w) * length(beta) / 2000
    c(npoints(X), sum(1 / (1 + own)), sum(masses), sum(masses / (1 + free)))
  }
  values <- vapply(patterns, sides, numeric(4))
  for (k in 1:2) {
    expect_mean(1 + (values[k, ] - values[k + 2, ]) / mean(values[k, ]), 1)
  }
}

# The means of two samples agree, and an error of 5% would show.
expect_same_mean <- function(one, other) {
  error <- sqrt(stats::var(one) / length(one) + stats::var(other) / length(other))
  expect_lt(abs(mean(one) - mean(other)), 3.5 * error)
  expect_lte(error, 0.012 * mean(other))
}

# The number of points, and the mean distance to the nearest.
expect_same_law <- function(one, other) {
  expect_same_mean(counts_of(one), counts_of(other))
  spacing <- function(patterns) vapply(patterns, function(X) mean(spatstat.geom::nndist(X)), 0)
  expect_same_mean(spacing(one), spacing(other))
}

# Estimates, with a column for each of many patterns, are centred on the `truth` to within `bias` of their spread,
# and 95% intervals from their standard `errors` cover it.
expect_calibrated <- function(estimates, errors, truth, bias = 0.3) {
  expect_lt(max(abs(rowMeans(estimates) - truth) / apply(estimates, 1, stats::sd)), bias)
  covered <- rowMeans(abs(estimates - truth) < stats::qnorm(0.975) * errors)
  expect_lt(max(abs(covered - 0.95)), 3 * sqrt(0.95 * 0.05 / ncol(estimates)))
  expect_lt(max(abs(log(sqrt(rowMeans(errors^2)) / apply(estimates, 1, stats::sd)))), 3 / sqrt(2 * ncol(estimates)))
}

expect_calibrated_fits <- function(patterns, fitter, truth, ...) {
  tables <- vapply(patterns, function(X) unlist(coefficient_table(fitter(X))[1:2]), c(truth, truth))
  expect_calibrated(tables[seq_along(truth), , drop = FALSE], tables[-seq_along(truth), , drop = FALSE], truth, ...)
}

# spatstat's variance leaves out the term of a hard core.
expect_same_gibbs <- function(code, tolerance = 1e-6, variance = TRUE) {
  fits <- eval(bquote(both_fits(.(substitute(code)))), parent.frame())
  uses <- expression(coef(fit), c(logLik(fit)), c(fitted(fit)), vcov(fit, hardcore = FALSE))
  expect_same_uses(fits, uses[seq_len(3 + variance)], tolerance, ignore_attr = "dimnames")
}

# Points in a polygon with a hole at map coordinates, of which three have a rare type.
estate_pattern <- function(n = 90) {
  X <- withr::with_seed(1, rSSI(12, n, estate))
  setmarks(X, factor(ifelse(seq_len(n) %% (n %/% 3) == 0, "rare", "common")))
}

# At the data and at random places, a fit's conditional intensity is the ratio of densities that `energy` gives.
expect_density_ratios <- function(interaction, coefficients, energy, X = estate_pattern()) {
  fit <- quietly(ppm(X ~ 1, interaction, correction = "none"))
  places <- withr::with_seed(2, setmarks(runifpoint(40, Window(X)), sample(unique(marks(X)), 40, TRUE)))
  removed <- vapply(seq_len(npoints(X)), function(k) energy(X) - energy(X[-k]), 0)
  added <- vapply(1:40, function(k) energy(superimpose(X, places[k])) - energy(X), 0)
  expect_gt(stats::sd(exp(added)), 0.05)
  expect_close(fitted(fit, dataonly = TRUE, new.coef = c(0, coefficients)), exp(removed), 1e-7)
  expect_close(predict(fit, type = "cif", locations = places, new.coef = c(0, coefficients)) + 1, exp(added) + 1, 1e-7)
}

# In that polygon, simulations of a fit with these coefficients pass the Georgii-Nguyen-Zessin identity.
expect_sound_simulations <- function(interaction, beta, coefficients) {
  fit <- quietly(ppm(unmark(estate_pattern()) ~ 1, interaction, correction = "none"))
  truth <- c(log(beta), coefficients)
  patterns <- withr::with_seed(1, simulate(fit, 120, new.coef = truth, expand = 1, nrep = 1e4, p = 0.2))
  model <- list(par = list(beta = beta), w = estate, law = fitted_law(fit, new.coef = truth))
  withr::with_seed(2, expect_gnz(patterns, model))
}

# Each of the `methods` finds the `truth`, to within its standard errors.
expect_recovered <- function(X, interaction, truth, methods, ...) {
  for (method in methods) {
    fit <- withr::with_seed(1, ppm(X ~ 1, interaction, method = method, ...))
    expect_lt(max(abs(scores_of(fit, truth))), 3.5, label = method)
    expect_lt(max(diag(vcov(fit))), 0.5^2, label = method)
  }
}
