# How each function is called on `fit`, if it needs more than that, or if only part of its result can be compared.
model_uses <- alist(
  addapply = addapply(fit, "berman.test", ~ . + y)[[1]]$statistic, addROC = addROC(fit, ~ . + y),
  addvar = addvar(fit, "y", bands = "none")$rpts, anova = anova(fit, adjust = FALSE, test = "Chisq")$Deviance,
  berman.test = berman.test(fit, "y")[c("statistic", "p.value")],
  cdf.test = cdf.test(fit, "y", jitter = FALSE, nsim = 1)[c("statistic", if (is.poisson(fit)) "p.value")],
  clusterfield = clusterfield(fit, response(fit)[1:3]), clusterkernel = clusterkernel(fit)(0.02, 0.01),
  compareFit = compareFit(anylist(a = fit, b = update(fit, ~1)), Kcom, different = "icom"),
  diagnose = diagnose(fit, plot.it = FALSE), diagnose.ppm = diagnose.ppm(fit, plot.it = FALSE),
  dropply = dropply(fit, "berman.test")[[1]]$statistic,
  effectfun = effectfun(fit, "x", marks = if (is.multitype(fit)) levels(marks(response(fit)))[1], se.fit = TRUE),
  envelope = spatstat.explore::envelope(fit, nsim = 3, verbose = FALSE, r = 0:9 / 97)$obs,
  formula = formula(fit) == ~1, improve.kppm = improve.kppm(fit, "clik1", dimyx = 16),
  Kmodel = Kmodel(fit)(1:5 / 50), Lmodel = Lmodel(fit)(1:5 / 50), pcfmodel = pcfmodel(fit)(1:5 / 50),
  labels = nchar(labels(fit)), lurking = lurking(fit, expression(y), plot.it = FALSE)[c("empirical", "theoretical")],
  model.covariates = nchar(model.covariates(fit)), objsurf = objsurf(fit, ngrid = 3, verbose = FALSE)[c("x", "y", "z")],
  panysib = panysib(fit), parres = parres(fit, "x"), persist = persist(fit),
  plot = if (is.ppm(fit)) plot(fit, ngrid = 8, plot.it = FALSE)$trend,
  psst = psst(update(fit, nd = 4), spatstat.explore::Gest, r = 0:2 / 37)$res,
  quad.ppm = unclass(quad.ppm(fit))[c("data", "dummy", "w")],
  print = length(capture.output(print(fit))) > 3,
  qqplot.ppm = qqplot.ppm(fit, nsim = 3, verbose = FALSE, plot.it = FALSE, dimyx = 8, nrep = 500)$data,
  quadrat.test = quadrat.test(fit, nx = 3)[c("statistic", "parameter", "p.value", "expected")],
  rho2hat = rho2hat(fit, "x", "y"), rhohat = rhohat(fit, "y", jitter = FALSE),
  rmh = Window(spatstat.random::rmh(fit, nrep = 500, verbose = FALSE)),
  rmhmodel = rmhmodel(fit, verbose = FALSE)[c("par", "trend")], roc = roc(fit, jitter = FALSE),
  rtemper = Window(rtemper(fit, invtemp = 1, nrep = 200)), simulate = Window(simulate(fit, drop = TRUE)),
  summary = coef(summary(fit))[1:4], terms = attributes(terms(fit))[c("order", "intercept")],
  unitname = nchar(as.character(unitname(fit))), `unitname<-` = `unitname<-`(fit, "foot"),
  update = update(fit, ~ . + y), varcount = varcount(fit, dimyx = 16)
)

# These have such an argument, for something else than a fitted model.
other_models <- c(
  "bias.envelope", "dppapproxkernel", "dppapproxpcf", "dppeigen", "dppkernel", "dppparbounds", "dppspecden",
  "dppspecdenrange", "ISB.envelope", "ISE.envelope", "IV.envelope", "MISE.envelope", "ptwise.envelope", "RMSE.envelope",
  "kppm", "rags", "rLGCP", "subfits", "subfits.new", "subfits.old", "traj"
)

# spatstat sums the approximate K of a Gibbs model on a grid.
gridded_uses <- c("Kmodel", "Lmodel", "varcount")

test_that("every function of spatstat that takes a model gives the same values for our fit as for its own", {
  skip_unless_long()
  withr::local_options(stipple.fallback = "quiet")
  previous <- spatstat.options(npixel = 32, ndummy.min = 16, rmh.nrep = 500)
  withr::defer(spatstat.options(previous))
  pines <- rescale(swedishpines, 100)[square(0.8)]
  types <- amacrine[square(0.55)]
  radii <- matrix(c(0.08, 0.03, 0.03, 0.08), 2)
  models <- list(
    poisson = both_fits(ppm(pines ~ x)), gibbs = both_fits(ppm(pines ~ x, Strauss(0.07))),
    uniform = both_fits(ppm(pines ~ 1)), stationary_gibbs = both_fits(ppm(pines ~ 1, Strauss(0.07))),
    multitype = both_fits(ppm(types ~ marks + x)), multitype_gibbs = both_fits(ppm(types ~ marks, MultiStrauss(radii))),
    cluster = both_fits(kppm(redwood ~ x, control = list(reltol = 1e-14))),
    stationary_cluster = both_fits(kppm(redwood ~ 1, "MatClust", control = list(reltol = 1e-14)))
  )
  for (name in setdiff(functions_of_models(), other_models)) {
    use <- model_uses[[name]] %||% call(name, quote(fit))
    values_for <- function(fit, scope) {
      numbers_in(withr::with_seed(1, quietly(eval(use, c(list(fit = fit), scope)))))
    }
    compared <- 0
    for (kind in names(models)) {
      theirs <- tryCatch(values_for(models[[kind]]$theirs, namesakes), error = function(e) NULL)
      if (length(theirs) > 0) {
        compared <- compared + 1
        ours <- tryCatch(values_for(models[[kind]]$ours, NULL), error = conditionMessage)
        tolerance <- if (name %in% gridded_uses && kind == "stationary_gibbs") 5e-3 else 1e-4
        expect_equal(ours, theirs, tolerance = tolerance, label = paste(name, "of the", kind, "fit"))
      }
    }
    expect_gt(compared, 0, label = paste("models that", name, "took"))
  }
})
