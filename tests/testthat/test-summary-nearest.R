# The estimates from distances `d` and depths `b`, with the risk lasting to the end of each step.
censored_estimates <- function(d, b, r) {
  before <- c(-1, r[-length(r)])
  found <- mapply(function(from, to) sum(d > from & d <= to & d <= b), before, r)
  at_risk <- vapply(before, function(from) sum(pmin(d, b) > from), 0)
  list(
    raw = ecdf(d)(r), km = 1 - cumprod(1 - ifelse(at_risk > 0, found / at_risk, 0)),
    rs = mapply(function(from, to) sum(d <= to & d <= b & b > from) / sum(b > from), before, r)
  )
}

test_that("F and G match their definitions in every kind of window", {
  r <- seq(0, 0.21234, length.out = 200)
  for (window in list(oblong, islands, letter_mask)) {
    X <- scatter(100, window)
    probes <- as.ppp(rasterxy.mask(as.mask(window), drop = TRUE), window, check = FALSE)
    found <- list(Gest(X, r, correction = c("none", "rs", "km")), Fest(X, r = r, correction = c("none", "rs", "km")))
    expected <- list(
      censored_estimates(nndist(X), boundary_distances_of(X), r),
      censored_estimates(nncross(probes, X, what = "dist"), boundary_distances_of(probes), r)
    )
    for (column in c("raw", "rs", "km")) {
      expect_close(found[[1]][[column]], expected[[1]][[column]])
      expect_close(found[[2]][[column]], expected[[2]][[column]])
    }
  }
})

test_that("G matches spatstat, and F and J do within its pixels' error", {
  expect_parity(Gest(observed, correction = c("none", "rs", "km", "han")), labels = FALSE)
  expect_parity(Gest(observed, domain = middle), labels = FALSE)
  for (code in alist(Fest(observed), Fest(scatter(80, letter)), Jest(observed))) {
    ours <- eval(code)
    theirs <- in_spatstat(code)
    expect_named(ours, names(theirs))
    shown <- ours$r < attr(theirs, "alim")[2]
    for (column in fvnames(theirs, ".")) {
      expect_close(ours[[column]][shown], theirs[[column]][shown], 0.01)
    }
  }
  expect_named(allstats(observed, rmax = 0.1), names(in_spatstat(quote(allstats(observed)))))
})

test_that("J is made of its own F and G", {
  J <- Jest(observed, correction = c("km", "cs"))
  expect_identical(attr(J, "G")$km, Gest(observed, J$r)$km)
  expect_close(J$han, finite_only((1 - Gest(observed, J$r)$han) / (1 - Fest(observed, r = J$r)$cs)))
})

test_that("ties and duplicates are counted, and tiny patterns give a well-formed result", {
  lattice <- ppp(rep(1:5, 5) / 10, rep(1:5, each = 5) / 10, c(0, 0.6), c(0, 0.6))
  expect_identical(Gest(lattice, c(0, 0.05, 0.1), correction = "none")$raw, c(0, 0, 1))
  expect_identical(Gest(observed[c(1:80, 1:20)], correction = "none")$raw[1], 0.4)
  expect_identical(Gest(observed[rep(1, 5000)])$km[1], 1)
  expect_identical(unique(c(Gest(observed[1])$km, Gest(observed[0])$rs, Fest(observed[0])$cs)), 0)
  expect_identical(Jest(observed[0])$km[1], 1)
})

test_that("shift, unit and order change nothing", {
  X <- scatter(300, letter)
  expect_close(Gest(moved(X, 100))$km, Gest(X)$km)
  expect_close(Fest(moved(X, 100))$rs, Fest(X)$rs, 1e-3)
})

test_that("envelopes run in the engine", {
  for (fun in list(Fest, Gest, Jest)) expect_engine_route(observed, fun)
})

test_that("bad arguments are refused", {
  expect_refusal(Fest(observed, r = c(0, 0.1, 0.2)), "r", "finer")
  expect_refusal(Gest(observed, correction = "isotropic"), "correction")
  expect_refusal(Fest(observed, eps = 1e-9), "eps", "limit")
  expect_refusal(Jest(1:3), "X")
})

test_that("J takes the data of a quadrature scheme", {
  expect_identical(Jest(quadscheme(scatter(30))), Jest(scatter(30)))
})
