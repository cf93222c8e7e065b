# A slide in whole pixels, whose area and whose squared distances are beyond the largest integer. `number` gives each
# length its type.
slide_objects <- function(number) {
  places <- withr::with_seed(1, lapply(c(x = 600000, y = 500000, z = 400000), function(side) sample(side, 90)))
  places <- lapply(places, number)
  ranges <- lapply(list(x = c(0, 600000), y = c(0, 500000), z = c(0, 400000)), number)
  W <- owin(ranges$x, ranges$y)
  B <- box3(ranges$x, ranges$y, ranges$z)
  X <- ppp(places$x, places$y, window = W)
  types <- factor(rep(c("a", "b"), 45))
  corners <- list(x = number(c(0, 600000, 600000, 0)), y = number(c(0, 0, 500000, 450000)))
  # `owin()` itself cannot find the area of such a polygon in integers.
  outline <- owin(poly = lapply(corners, as.double))
  outline$bdry[[1]][c("x", "y")] <- lapply(outline$bdry[[1]][c("x", "y")], number)
  outline[c("xrange", "yrange")] <- ranges[c("x", "y")]
  is_within <- places$y < 450000
  list(
    W = W, B = B, X = X, outline = outline, ends = c(ranges$x, ranges$y),
    outlined = ppp(places$x[is_within], places$y[is_within], window = outline, check = FALSE),
    cells = setmarks(X, types), sized = setmarks(X, places$z),
    table = data.frame(x = places$x, y = places$y, type = types, slide = rep(1:2, each = 45)),
    X3 = pp3(places$x, places$y, places$z, B),
    Z = im(matrix(number(50000 + 1000 * (1:20)), 4), xrange = ranges$x, yrange = ranges$y),
    r = number(seq(0, 100000, 500)), h = number(50000), rate = 2e-10
  )
}
in_integers <- slide_objects(as.integer)
in_doubles <- slide_objects(as.double)

numbers_in <- function(result) {
  if (inherits(result, "ppx")) {
    numbers_in(coords(result))
  } else if (is.list(result)) {
    unlist(lapply(unclass(result), numbers_in), use.names = FALSE)
  } else if (is.numeric(result)) {
    as.double(result)
  }
}

# An overflow warns, so the warnings must be the same too.
expect_same_in_integers <- function(...) {
  for (use in eval(substitute(alist(...)))) {
    outcome <- function(objects) {
      warnings <- capture_warnings(result <- withr::with_seed(1, suppressMessages(eval(use, objects))))
      list(numbers = numbers_in(result), warnings = warnings)
    }
    expected <- outcome(in_doubles)
    expect_true(any(is.finite(expected$numbers)), label = deparse1(use))
    expect_equal(outcome(in_integers), expected, tolerance = 1e-12, label = deparse1(use))
  }
}

test_that("a slide in integer pixels has the right area, K and intensity", {
  X <- in_integers$X
  expect_type(Window(X)$xrange, "integer")
  expect_identical(area(asPattern(X)), 3e11)
  expect_identical(area(asPattern(in_integers$table, in_integers$ends, marks = FALSE)), 3e11)
  distances <- dist(coords(in_doubles$X))
  expected <- vapply(in_doubles$r, function(r) 2 * sum(distances <= r) * 3e11 / (90 * 89), 0)
  expect_close(Kest(X, r = in_integers$r, correction = "none")$un, expected)
  expect_close(exp(coef(ppm(X ~ 1))), 90 / 3e11)
  expect_close(exp(coef(ppm(in_integers$X3 ~ 1))), 90 / 1.2e17)
  expect_close(K3est(in_integers$X3, rmax = 50000L)$theo, 4 / 3 * pi * seq(0, 50000, length.out = 128)^3)
})

test_that("summaries are the same in integers", {
  expect_same_in_integers(
    Kest(X), Kest(X, r = r, var.approx = TRUE), Lest(outlined, rmax = h), Kest(X, domain = W, ratio = TRUE),
    Kest(X, rmax = h, tolerance = 0.01), Kinhom(X, sigma = h), Linhom(X, Z, r = r), pcf(X, bw = h),
    pcf(X, r = r), envelope(X, spatstat.explore::Gest, r = r, nsim = 3, verbose = FALSE),
    pcfinhom(X, sigma = h), Gest(X, r = r), Fest(X), Fest(outlined, eps = h), Jest(X), allstats(X),
    Ginhom(X, sigma = h), Finhom(X, sigma = h), Jinhom(X, sigma = h), Kcross(cells, r = r), Ldot(cells),
    Kcross.inhom(cells, sigma = h), Kdot.inhom(cells, sigma = h), pcfcross(cells), pcfdot(cells),
    pcfcross.inhom(cells), Gcross(cells), Gdot(cells), Jcross(cells), Jdot(cells), Kmulti(X, 1:40, 41:90),
    Gmulti(X, 1:40, 41:90), Jmulti(X, 1:40, 41:90), pcfmulti(X, 1:40, 41:90), alltypes(cells, "K"), markcorr(sized),
    markcorr(sized, function(m1, m2) m1 * m2), markvario(sized), Kmark(sized), Ksector(X, 0, 90, r = r),
    Kmeasure(X, h), Kcylinder(X, 0, h, r), Kcone(X, 0, 0.5, r), Kest(table)
  )
})

test_that("summaries and simulations in boxes are the same in integers", {
  expect_same_in_integers(
    K3est(X3), K3est(X3, rmax = h), G3est(X3), F3est(X3), pcf3est(X3), pcf3est(X3, delta = h), Kest(X3, r = r),
    Kcylinder(X3, c(0, 0, 1), h, r), runifpoint3(5, B), rpoispp3(1e-16, B), rpoispp3(ex = X3),
    rThomas(1e-16, h, 3, B), rMaternII(1e-16, h, B), envelope(X3, K3est, nsim = 3, verbose = FALSE),
    coef(ppm(X3 ~ I(x * z)))
  )
})

test_that("smoothers are the same in integers", {
  expect_same_in_integers(
    density(X), density(outlined, h, se = TRUE), density(X, h, at = "points"), density(X, h, eps = h),
    density(X, h, kernel = "disc"), density(X, h, weights = expression(x * y)), density(split(cells), h),
    density(X, h, weights = marks(sized), se = TRUE), density(X, h, weights = Z), density(X, varcov = diag(c(h, h))),
    Smooth(sized, h, weights = marks(sized)), Smooth(sized, h, se = TRUE), relrisk(cells, h, se = TRUE),
    bw.diggle(X), bw.ppl(X, ns = 3), bw.CvL(X, ns = 3), bw.smoothppp(sized, nh = 3), bw.relrisk(cells, nh = 3),
    bw.ppl(X, sigma = c(h, h + h)), bw.relrisk(cells, hmin = h, hmax = h + h, nh = 3)
  )
})

test_that("simulators are the same in integers", {
  expect_same_in_integers(
    rpoispp(rate, win = W), rpoispp(rate, win = ends), rpoispp(rate, win = outline), rpoispp(ex = X),
    rpoispp(Z * 1e-15), rpoispp(function(x, y) 1e-15 * x, win = W), runifpoint(5, W), runifpoint(ex = X),
    runifpoint(2, tess(xgrid = ends[1:2], ygrid = ends[3:4])), rpoint(5, Z), rmpoispp(c(rate, rate), win = W),
    rMixedPoisson(rate, W), rthin(X, 0.5), rThomas(rate, h, 3, W), rMatClust(rate, h, 3, W), rCauchy(rate, h, 3, W),
    rVarGamma(rate, h, 3, 1, W), rThomas(rate, h, 3, W, n.cond = 180), rMaternI(rate, h, W), rMaternII(rate, h, W),
    rNeymanScott(rate, h, function(x, y) list(x = x, y = y), W), rSSI(h, 9, W), rSSI(h, 95, x.init = X),
    rLGCP("exponential", log(rate), var = 1, scale = h, win = W, dimyx = 16), rStrauss(rate, 0.5, h, W),
    rHardcore(rate, h, W), rStraussHard(rate, 0.5, h, h, W), rPenttinen(rate, 0.5, h, W),
    rDiggleGratton(rate / 4, h, h + h, 1, W), rPoissonSphere(rate, h),
    rmh(list(cif = "strauss", par = list(beta = rate, gamma = 0.5, r = h), w = W), nrep = 1000, verbose = FALSE),
    rmh(list(cif = "hardcore", par = list(beta = rate, hc = 9)), list(x.start = X), nrep = 1000, verbose = FALSE),
    simulate(dppGauss(lambda = 2e-11, alpha = h, d = 2), W = W)
  )
})

test_that("fits, envelopes and batches are the same in integers", {
  expect_same_in_integers(
    coef(ppm(X ~ I(x * y))), coef(ppm(outlined ~ I(Z * Z))), coef(ppm(X ~ I(z * z), data = list(z = Z))),
    coef(ppm(cells ~ marks, clipwin = W)), coef(ppm(X ~ 1, Strauss(h), rbord = h)), coef(ppm(X ~ 1, AreaInter(h))),
    coef(ppm(X ~ x, method = "logi")), coef(ppm(table ~ marks)), predict(ppm(X ~ I(x * y)), locations = X),
    predict(ppm(X ~ I(x * y)), locations = table[1:2]), predict(ppm(X ~ x), window = W, type = "count"),
    predict(ppm(X ~ x), window = W), simulate(ppm(X ~ x), window = W), residuals(ppm(X ~ x))$val,
    parameters(kppm(X ~ 1, "Thomas", rmax = h)), parameters(kppm(X ~ 1, "Thomas", method = "palm", rmax = h)),
    parameters(dppm(X ~ 1, dppGauss)), envelope(X, Lest, nsim = 3, verbose = FALSE), envelopeRank(X, nsim = 19),
    envelope(X, Kest, nsim = 3, simulate = list(X, X, X), verbose = FALSE),
    batchSummary(list(X, X), pcf, r = r),
    dclf.test(X, nsim = 3, verbose = FALSE)$statistic, batchSummary(list(X, outlined), Lest, r = r),
    batchSummary(hyperframe(points = list(X, X)), Gest), batchSummary(table, Kcross, by = "slide", window = W),
    pool(batchSummary(table, by = "slide", rmax = h)), batchSummary(list(X3, X3), K3est)
  )
})
