# Saves a result of every kind from the installed stipple, with the values that it gives, for test-fit-migration.R.
# Run it with each release, before any change to what results hold: `Rscript tools/dev/save-results.R FILE`.

suppressMessages(library(stipple))
set.seed(1)
invisible(spatstat.options(npixel = 8, ndummy.min = 8, n.bandwidth = 8))
two_types <- amacrine[square(0.5)]
clustered <- redwood
distances <- seq(0, 0.2, 0.025)
radii <- matrix(c(0.06, 0.04, 0.04, 0.06), 2)
slides <- data.frame(slide = rep(1:6, each = 30), x = runif(180), y = runif(180), type = c("a", "b"))
slides$arm <- c("control", "drug")[1 + slides$slide %% 2]

gibbs <- alist(
  strauss = ppm(cells ~ x, Strauss(0.12), nd = 12),
  hard_core = ppm(cells ~ 1, Hardcore(), nd = 12),
  piecewise = ppm(cells ~ 1, PairPiece(c(0.11, 0.14)), nd = 12, correction = "periodic"),
  penttinen = ppm(cells ~ 1, Penttinen(0.07), nd = 12, correction = "translate"),
  diggle_gratton = ppm(cells ~ 1, DiggleGratton(0.05, 0.14), nd = 12),
  soft_core = ppm(cells ~ 1, Softcore(0.3), nd = 12, correction = "isotropic"),
  lennard_jones = ppm(cells ~ 1, LennardJones(), nd = 12, rbord = 0.1),
  triplets = ppm(cells ~ 1, Triplets(0.16), nd = 12),
  area = ppm(cells ~ 1, AreaInter(0.06), nd = 12),
  hybrid = ppm(cells ~ 1, Hybrid(Hardcore(0.05), Geyer(0.14, 1)), nd = 12, correction = "none"),
  multitype = ppm(two_types ~ marks, MultiStraussHard(radii, radii / 10), nd = 8),
  takacs_fiksel = ppm(cells ~ 1, Strauss(0.13), method = "tf", nd = 16, correction = "none"),
  variational = ppm(cells ~ 1, Softcore(0.3), method = "variational", nd = 12, correction = "none"),
  ogata_tanemura = ppm(cells ~ 1, Strauss(0.11), method = "ot", nd = 12),
  likelihood = ppm(cells ~ 1, Strauss(0.12), method = "mle", nd = 12, nsim = 200, likelihood = "free"),
  emended = ppm(clustered ~ 1, Strauss(0.05), nd = 12, emend = TRUE),
  profile = profilepl(data.frame(r = c(0.11, 0.13)), Strauss, cells ~ 1, nd = 12)$fit
)
two_step <- alist(
  thomas = kppm(clustered ~ x, nd = 8, statargs = list(r = distances)),
  variance_gamma = kppm(clustered ~ 1, "VarGamma", nu = 0.5, nd = 8, method = "clik2"),
  field = kppm(clustered ~ 1, "LGCP", model = "matern", nu = 1, nd = 8, method = "palm"),
  cluster_likelihood = kppm(clustered ~ 1, "Thomas", nd = 8, method = "mle", nsim = 40),
  determinantal = dppm(cells ~ 1, dppMatern(nu = 2), nd = 8, statargs = list(r = distances))
)
posteriors <- alist(
  gibbs_posterior = ppmBayes(cells ~ 1, Strauss(0.12), chains = 1, ndraws = 40, nd = 12),
  shot_noise_posterior = kppmBayes(clustered ~ 1, "ShotNoise", chains = 1, ndraws = 40, dimyx = 4)
)
batch <- quote(batchSummary(slides, Lcross, by = "slide", marks = "type", window = square(1), r = distances))

uses_of_fits <- alist(
  coef(x), vcov(x), predict(x, ngrid = 3), residuals(x)$val, nobs(x), parameters(x)[-1], nzchar(capture.output(x)[1]),
  inherits(simulate(x, drop = TRUE), "ppp")
)
uses_of_curves <- alist(as.data.frame(x), nzchar(capture.output(x)[1]), is.null(try_plot(x)))
kinds <- list(
  list(makers = gibbs, uses = c(uses_of_fits, alist(predict(x, ngrid = 3, type = "cif"), reach(x), valid(x)))),
  list(makers = gibbs[1:12], uses = alist(coef(update(x, ~ . + y)))),
  list(makers = two_step, uses = c(uses_of_fits, alist(Kmodel(x)(0.1), pcfmodel(x)(0.1)))),
  list(
    makers = posteriors,
    uses = alist(confint(x), predict(x, type = "trend", dimyx = 3), inherits(simulate(x, drop = TRUE), "ppp"))
  ),
  list(
    makers = alist(
      pointwise = envelope(cells, Lest, nsim = 19, r = distances, savefuns = TRUE),
      of_fit = envelope(ppm(cells ~ x, nd = 8), Gest, nsim = 19, r = distances, savefuns = TRUE, global = TRUE)
    ),
    uses = c(uses_of_curves, alist(dclf.test(x)$p.value, attr(envelopeRank(x), "p.value")))
  ),
  list(makers = alist(rank = envelopeRank(cells, Lest, nsim = 39, r = distances)), uses = uses_of_curves),
  list(
    makers = list(batch = batch),
    uses = c(uses_of_curves, alist(as.data.frame(pool(x, by = "arm")), batchTest(x, "arm", nperm = 19)$statistic))
  ),
  list(makers = list(pooled = bquote(pool(.(batch), by = "arm"))), uses = uses_of_curves)
)

try_plot <- function(x) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(x)
  NULL
}

results <- list()
for (kind in kinds) {
  for (name in names(kind$makers)) {
    x <- results[[name]]$object %||% suppressWarnings(eval(kind$makers[[name]]))
    # It is copied first, so that it holds nothing that a use has left in it.
    values <- lapply(kind$uses, function(use) suppressWarnings(eval(use, list(x = unserialize(serialize(x, NULL))))))
    earlier <- results[[name]]
    results[[name]] <- list(object = x, uses = c(earlier$uses, kind$uses), values = c(earlier$values, values))
  }
}
saveRDS(results, commandArgs(TRUE)[1], compress = "xz")
