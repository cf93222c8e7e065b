# spatstat's functions that are given a function. Each must make the same of ours as of spatstat's own.

spatstat_exports <- unlist(lapply(c("spatstat.explore", "spatstat.model"), function(package) {
  Filter(is.function, mget(getNamespaceExports(package), asNamespace(package), inherits = TRUE))
}))

names_in_body <- function(fun) {
  setdiff(all.names(body(fun)), names(formals(fun)))
}

# Those that have an argument for a summary function, and those that may pass their `...` on to one of these.
summary_callers <- function() {
  # These take a function of another kind, or make an envelope of one of their own.
  others <- c("addvar", "compareFit", "pairMean", "rmax.rule", "with.fv", "pool.envelope")
  candidates <- spatstat_exports[!names(spatstat_exports) %in% others]
  has_argument <- function(fun, arguments) any(arguments %in% names(formals(fun)))
  found <- names(Filter(function(fun) has_argument(fun, c("fun", "Fun", "summaryfunction")), candidates))
  repeat {
    passes_on <- function(fun) has_argument(fun, "...") && any(names_in_body(fun) %in% found)
    more <- setdiff(names(Filter(passes_on, candidates)), found)
    if (length(more) == 0) {
      return(found)
    }
    found <- c(found, more)
  }
}

# Runs `code` in spatstat from one seed. In it, `FUN` is first our function `name`, and then spatstat's.
expect_same_answer <- function(code, name, tolerance = 1e-8) {
  caller <- parent.frame()
  numbers <- function(fun) {
    scope <- c(list(FUN = fun), spatstat_exports)
    result <- withr::with_seed(1, quietly(eval(code, scope, caller)))
    rapply(list(unclass(result)), as.vector, c("numeric", "integer", "matrix"))
  }
  ours <- numbers(getExportedValue("stipple", name))
  theirs <- numbers(spatstat_exports[[name]])
  label <- paste(deparse1(code), "with", name)
  expect_gt(sum(is.finite(theirs)), 0, label = label)
  expect_equal(ours, theirs, tolerance = tolerance, label = label)
}

few <- scatter(30)
short <- seq(0, 0.2, by = 0.02)

test_that("every function of spatstat's that takes a summary function gives the same with ours", {
  saved <- quietly(spatstat.explore::envelope(few, nsim = 4, savepatterns = TRUE))
  groups <- hyperframe(points = lapply(1:6, scatter, n = 30, window = oblong), group = factor(rep(1:2, 3)))
  simulating <- alist(
    bits.envelope(few), bits.test(few), dclf.progress(few), dclf.sigtrace(few), dclf.test(few), dg.envelope(few),
    dg.progress(few), dg.sigtrace(few), dg.test(few), envelope(few), envelope.ppp(few), envelopeProgressData(few),
    envelopeTest(few), mad.progress(few), mad.sigtrace(few), mad.test(few), mctest.progress(few),
    mctest.sigtrace(few), twostage.envelope(few), twostage.test(few), envelope.envelope(saved),
    envelope.hasenvelope(dclf.test(few, nsim = 4, savepatterns = TRUE)), envelope.ppm(ppm(few, ~x)),
    envelope.kppm(kppm(unmark(spatstat.data::redwood))), envelope.slrm(slrm(few ~ x, dimyx = 8)),
    envelope.dppm(dppm(few, dppGauss), simulate = simulated)
  )
  with_settings <- function(code) as.call(c(as.list(code), alist(fun = FUN, nsim = 4, r = short * 1.01)))
  calls <- list(
    Lest = c(lapply(simulating, with_settings), alist(
      studpermu.test(groups, points ~ group, FUN, nperm = 19, minpoints = 5),
      varblock(few, FUN, nx = 2, r = short, correction = "isotropic")
    )),
    Gest = alist(psst(ppm(few, nd = 3), FUN, r = short), studpermu.test(groups, points ~ group, FUN, nperm = 19)),
    Lcross = alist(alltypes(typed[seq(1, 150, 3)], FUN, r = short, correction = "isotropic")),
    K3est = alist(envelope.pp3(solid, FUN, nsim = 3, nrval = 9, rmax = 0.4)),
    alltypes = alist(envelopeArray(typed[c(1:20, 41:60), drop = TRUE], function(X, ...) FUN(X, "L", ...), nsim = 3))
  )
  called <- function(code) as.character(code[[1]])
  # `lohboot()` is ours, and `envelopeEngine()` is reached through each method of `envelope()`.
  covered <- c(vapply(unlist(calls), called, ""), "lohboot", "envelopeEngine")
  expect_identical(setdiff(summary_callers(), covered), character())
  withr::local_options(stipple.fallback = "quiet")
  for (name in names(calls)) {
    for (code in Filter(function(code) called(code) %in% names(spatstat_exports), calls[[name]])) {
      expect_same_answer(code, name)
    }
  }
})

test_that("varblock() restricts each of our functions to its blocks if it does so for spatstat's", {
  is_restricted <- function(fun, name) "domain" %in% c(names(formals(fun)), if (name %in% c("Lest", "pcf")) "domain")
  shared <- intersect(names(registered_summaries), names(spatstat_exports))
  # `pcfinhom()` has no `domain` in spatstat 3.0, and we follow 3.8.
  for (name in setdiff(shared, if (!is_recent_spatstat) "pcfinhom")) {
    ours <- "domain" %in% names(formals(getExportedValue("stipple", name)))
    expect_identical(ours, is_restricted(spatstat_exports[[name]], name), label = name)
  }
  in_blocks <- quote(varblock(typed, FUN, nx = 2, ny = 1, r = short, correction = "isotropic"))
  for (name in c("Kest", "Lest", "Kinhom", "Linhom", "Lcross", "Kdot")) {
    expect_same_answer(in_blocks, name, 1e-4)
  }
  expect_same_answer(quote(varblock(typed, FUN, nx = 2, ny = 1, r = short, correction = "km")), "Gest")
  smooth <- quote(varblock(typed, FUN, nx = 2, ny = 1, bw = 0.03, divisor = "d", zerocor = "none")[100:400, ])
  if (is_recent_spatstat) {
    expect_same_answer(smooth, "pcf", 1e-3)
  }
})

test_that("every function of spatstat's that chooses a bandwidth takes our selectors", {
  two_types <- typed[1:90, drop = TRUE]
  calls <- alist(
    density.ppp(few, FUN, dimyx = 8), densityfun.ppp(few, FUN)(1, 1.5), relrisk.ppp(two_types, FUN, dimyx = 8),
    Smooth.ppp(measured, FUN, dimyx = 8), Smoothfun.ppp(measured, FUN)(1, 1.5)
  )
  choosers <- names(Filter(function(fun) "resolve.2D.kernel" %in% names_in_body(fun), spatstat_exports))
  expect_identical(setdiff(choosers, vapply(calls, function(code) all.names(code)[1], "")), character())
  for (code in calls) {
    expect_same_answer(code, "bw.CvL")
  }
  expect_same_answer(quote(density.ppp(few, FUN, dimyx = 8, ns = 5)), "bw.ppl")
  expect_same_answer(quote(density.ppp(few, FUN, dimyx = 8)), "bw.diggle", 1e-2)
  expect_same_answer(quote(relrisk.ppp(two_types, FUN, dimyx = 8, nh = 5)), "bw.relrisk")
  expect_same_answer(quote(Smooth.ppp(measured, FUN, dimyx = 8, nh = 5)), "bw.smoothppp")
})

test_that("Kinhom() honours `domain` among its dots, and does not let spatstat ignore it", {
  r <- c(0, 0.1)
  is_centre <- inside.owin(few, w = middle)
  pairs <- sum(pairdist(few)[is_centre, ] <= 0.1) - sum(is_centre)
  K <- Kinhom(few, rep(15, 30), r = r, domain = middle, correction = "none", renormalise = FALSE)
  expect_equal(K$un, c(0, pairs / 15^2 / area(middle)))
  expect_refusal(Kinhom(few, domain = middle, lambda2 = diag(30)), "domain")
})
