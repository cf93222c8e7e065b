# The speed workloads. `run` is ordinary spatstat code, timed on the same data `X` with spatstat alone
# and with stipple attached. `target` is the least ratio of their times, on two threads.

workload <- function(area, target, data, run) {
  list(area = area, target = target, data = substitute(data), run = substitute(run))
}

uniform <- function(n, win = spatstat.geom::square(1)) {
  spatstat.random::runifpoint(n, win, warn = FALSE)
}

marked <- function(values) {
  spatstat.geom::setmarks(uniform(length(values)), values)
}

# About 20,000 clustered trees.
forest <- function() {
  spatstat.random::rThomas(4e-4, 12, 100, win = spatstat.geom::Window(spatstat.data::bei))
}

# A polygon of 2,325 vertices.
castilla <- spatstat.geom::Window(spatstat.data::clmfires)
three <- c("border", "isotropic", "translate")

workloads <- list(
  k_rectangle = workload("pairs", 40, uniform(1e5), Kest(X, rmax = 0.05, correction = three)),
  k_million = workload("pairs", 150, uniform(1e6), Kest(X, rmax = 0.01, correction = "border")),
  k_polygon = workload("pairs", 100, uniform(400, castilla), Kest(X, correction = three)),
  k_inhom = workload("pairs", 25, uniform(1e4), Kinhom(X, sigma = 0.05, correction = three)),
  k_tiny = workload("pairs", 1, spatstat.data::cells, for (k in 1:200) Kest(X)),
  pcf = workload("pairs", 200, uniform(7000), pcf(X)),
  envelope_small = workload("pairs", 100, spatstat.data::swedishpines, envelope(X, Lest, nsim = 999, verbose = FALSE)),
  envelope_forest = workload(
    "pairs", 20, spatstat.data::bei, envelope(X, Lest, nsim = 99, correction = "isotropic", verbose = FALSE)
  ),
  j_function = workload("explore", 10, uniform(1e6), Jest(X)),
  j_polygon = workload("explore", 30, uniform(1e5, castilla), Jest(X)),
  density_points = workload("explore", 100, uniform(1e5), density(X, sigma = 0.02, at = "points")),
  density_image = workload("explore", 50, uniform(1e5), density(X, sigma = 0.02, dimyx = 1024)),
  bw_ppl = workload("explore", 30, uniform(1e4), bw.ppl(X, shortcut = TRUE)),
  cross_types = workload(
    "explore", 50, marked(factor(sample(letters[1:10], 1e4, TRUE))), alltypes(X, "K", correction = "isotropic")
  ),
  mark_correlation = workload("explore", 100, marked(stats::rexp(3000)), markcorr(X)),
  k_3d = workload("explore", 200, spatstat.random::runifpoint3(3000), K3est(X, rmax = 0.2)),
  # spatstat has no rank envelope, so it makes an ordinary one with a 25th of the simulations.
  rank_envelope = workload(
    "explore", 1, spatstat.data::swedishpines,
    if (exists("envelopeRank")) envelopeRank(X, Lest, nsim = 2499) else envelope(X, Lest, nsim = 99, verbose = FALSE)
  ),
  poisson_polygon = workload("cox", 100, castilla, rpoispp(2, win = X)),
  thomas = workload("cox", 20, NULL, rThomas(1e5, 0.001, 10)),
  lgcp = workload("cox", 15, NULL, rLGCP("exp", 8, var = 1, scale = 0.05, dimyx = 512, nsim = 10)),
  ppm_poisson = workload("cox", 20, uniform(1e5), ppm(X ~ polynom(x, y, 2))),
  kppm_contrast = workload("cox", 20, forest(), kppm(X ~ elev + grad, "LGCP", data = spatstat.data::bei.extra)),
  kppm_palm = workload("cox", 50, spatstat.data::bei, kppm(X ~ 1, "Thomas", method = "palm")),
  rmh_strauss = workload("gibbs", 150, NULL, rmh(
    list(cif = "strauss", par = list(beta = 2e4, gamma = 0.5, r = 0.005), w = square(1)),
    start = list(n.start = 1e4), control = list(nrep = 1e6, expand = 1), verbose = FALSE
  )),
  rmh_area = workload("gibbs", 5, NULL, rmh(
    list(cif = "areaint", par = list(beta = 500, eta = 2, r = 0.02), w = square(1)),
    start = list(n.start = 500), control = list(nrep = 2e5, expand = 1), verbose = FALSE
  )),
  perfect_strauss = workload("gibbs", 30, NULL, rStrauss(4000, 0.5, 0.01)),
  ppm_strauss = workload("gibbs", 20, uniform(5e4), ppm(X ~ x, Strauss(0.003))),
  ppm_area = workload("gibbs", 50, uniform(2000), ppm(X ~ 1, AreaInter(0.015))),
  ppm_vcov = workload("gibbs", 30, uniform(2e4), vcov(ppm(X ~ x, Strauss(0.005)))),
  envelope_gibbs = workload(
    "gibbs", 25, spatstat.data::swedishpines, envelope(ppm(X ~ 1, Strauss(7)), Lest, nsim = 99, verbose = FALSE)
  ),
  dpp_simulate = workload("dpp", 100, NULL, simulate(dppGauss(lambda = 500, alpha = 0.02, d = 2))),
  dpp_fit = workload("dpp", 50, spatstat.geom::unmark(spatstat.data::hamster), dppm(X ~ 1, dppMatern))
)

# Workloads for stipple alone, which measure the pairs counted each second and the memory used.
counting <- function(data, rmax) {
  list(area = "scaling", data = substitute(data), rmax = rmax)
}

# A hundred clusters, each a millionth of the window's width.
clustered <- function(n) {
  centres <- uniform(100, spatstat.geom::square(0.99))
  spatstat.geom::ppp(centres$x + stats::runif(n, 0, 1e-6), centres$y + stats::runif(n, 0, 1e-6), check = FALSE)
}

countings <- list(
  count_uniform = counting(uniform(1e5), 0.25),
  count_clustered = counting(clustered(4e5), 2e-6),
  count_million_near = counting(uniform(1e6), 1e-4),
  count_million_far = counting(uniform(1e6), 0.1)
)

# Workloads for stipple alone, which measure the time and the whole process's peak memory.
waves <- function(count) {
  wave <- function(k) spatstat.geom::as.im(function(x, y) sin(k * x + k^2 * y), spatstat.geom::square(1), dimyx = 500)
  stats::setNames(lapply(seq_len(count), wave), letters[seq_len(count)])
}

# A Strauss model with about `n` points.
strauss <- function(n) {
  list(cif = "strauss", par = list(beta = 1.35, gamma = 0.5, r = 0.45), w = spatstat.geom::square(sqrt(n)))
}

solos <- list(
  dpp_likelihood = workload(
    "scaling", NA, simulate(dppGauss(lambda = 2000, alpha = 0.01, d = 2)), dppm(X ~ 1, dppGauss, method = "mle")
  ),
  cox_envelope = workload(
    "scaling", NA, kppm(bei ~ elev + grad, "LGCP", data = bei.extra), envelopeRank(X, Linhom, nsim = 499)
  )
)

# The same, with `n` points and with ten times as many.
growth <- function(n, data, run) {
  list(area = "growth", n = n, data = substitute(data), run = substitute(run))
}

# Ten slides with `n` cells each, of ten types, in one long table.
cohort <- function(n) {
  places <- uniform(10 * n)
  data.frame(slide = rep(1:10, each = n), x = places$x, y = places$y, type = sample(letters[1:10], 10 * n, TRUE))
}

growths <- list(
  k_default = growth(1e6, uniform(n), Kest(X)),
  k_tolerance = growth(1e6, uniform(n), Kest(X, tolerance = 1e-3)),
  k_clustered = growth(1e6, rThomas(200, 0.005, n / 200, saveparents = FALSE), Kest(X, tolerance = 1e-3)),
  k_inhom_tolerance = growth(1e6, uniform(n), Kinhom(X, function(x, y) n * (x + 0.5), tolerance = 1e-3)),
  pcf_tolerance = growth(1e6, uniform(n), pcf(X, tolerance = 1e-3)),
  k_far = growth(5e4, uniform(n), Kest(X, rmax = 0.25)),
  k_far_tolerance = growth(1e6, uniform(n), Kest(X, rmax = 0.25, tolerance = 1e-3)),
  j_growth = growth(1e6, uniform(n), Jest(X)),
  density_growth = growth(1e6, uniform(n), density(X, sigma = 0.02, dimyx = 1024)),
  envelope_growth = growth(1e4, uniform(n), envelope(X, Lest, nsim = 99, verbose = FALSE)),
  batch = growth(1e4, cohort(n), batchSummary(X, Lcross, by = "slide", window = square(1), rmax = 0.02)),
  thomas_growth = growth(1e6, NULL, rThomas(n / 10, 1 / sqrt(n), 10)),
  ppm_growth = growth(1e5, uniform(n), ppm(X ~ ., data = waves(5))),
  kppm_growth = growth(1e5, rThomas(n / 10, 1 / sqrt(n), 10), kppm(X ~ x, "Thomas")),
  rmh_growth = growth(1e5, strauss(n), rmh(X)),
  perfect_growth = growth(1e5, strauss(n), rPerfect(X)),
  gibbs_growth = growth(1e5, rmh(strauss(n), nrep = 10 * n), vcov(ppm(X ~ 1, Strauss(0.45)))),
  dpp_growth = growth(500, NULL, simulate(dppGauss(lambda = n, alpha = 0.45 / sqrt(n), d = 2)))
)
