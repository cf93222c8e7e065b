skip_on_cran()
skip_if_not_installed("future")

local_workers <- function(frame = parent.frame()) {
  previous <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(previous), frame)
}

# A summary function whose value is `value()`.
constant_summary <- function(value) {
  function(X, r = NULL) fv(data.frame(r = 0:1, v = value(X)), "r", quote(v(r)), "v")
}

test_that("workers give the bits of a local run, and leave the generator where it does", {
  own <- function(X, r = NULL) Kest(X, r = r, correction = "border")
  random <- function(X, r = NULL) Kest(rthin(X, 0.8), r = r)
  capped <- function(X, r = NULL) Kest(if (npoints(X) > 80) X[sample(npoints(X), 80)] else X, r = r)
  rare <- rare_pattern(60, 3)
  uses <- expression(
    envelope(observed, capped, nsim = 9),
    envelope(observed, capped, nsim = 9, simulate = expression(rpoispp(42, win = oblong))),
    envelope(rare, Lcross, nsim = 19, correction = "border"),
    envelope(observed, Lest, nsim = 19, savefuns = TRUE, verbose = FALSE),
    envelope(observed, own, nsim = 9, verbose = FALSE), envelope(observed, random, nsim = 9, verbose = FALSE),
    envelope(typed, Kcross, simulate = expression(rlabel(typed)), nsim = 9, verbose = FALSE),
    envelopeRank(ppm(observed ~ x), Linhom, nsim = 39), batchSummary(list(typed, typed[-1], typed[-2]), Lcross),
    batchSummary(simulated[1:3], random), ppmBayes(observed ~ x, chains = 3, ndraws = 100)$draws,
    rmhTrace(list(cif = "strauss", par = list(beta = 50, gamma = 0.5, r = 0.05), w = oblong), nrep = 2000)
  )
  answers <- function() lapply(uses, function(use) withr::with_seed(1, list(quietly(eval(use)), stats::runif(1))))
  expected <- answers()
  local_workers()
  expect_identical(answers(), expected, ignore_function_env = TRUE, ignore_formula_env = TRUE)
})

test_that("global variables deep in a fit, and rasters, reach the workers", {
  withr::defer(rm("steepness", "tilted", envir = globalenv()))
  fit <- evalq(envir = globalenv(), {
    steepness <- 2
    tilted <- function(x, y) 1 + steepness * x
    ppm(cells ~ offset(log(tilted)))
  })
  local_workers()
  found <- batchSummary(list(cells, cells), Kinhom, lambda = fit, r = c(0, 0.2))
  expect_equal(found$value, rep(Kinhom(cells, fit, r = c(0, 0.2))$iso, 2))
  skip_if_not_installed("terra")
  flat <- terra::rast(matrix(42, 4, 4), extent = terra::ext(0, 1, 0, 1))
  expect_false(anyNA(batchSummary(list(cells, cells), Kinhom, lambda = flat)$value))
})

test_that("workers have all the options of spatstat and of stipple, for the length of the work", {
  local_workers()
  withr::local_options(stipple.types.limit = 7)
  previous <- spatstat.options(nvoxel = 5000, n.bandwidth = 5, rmh.p = 0.3)
  withr::defer(spatstat.options(previous))
  numbers <- Filter(is.numeric, spatstat.options())
  has_options <- constant_summary(function(X) {
    as.numeric(identical(spatstat.options()[names(numbers)], numbers) && identical(getOption("stipple.types.limit"), 7))
  })
  expect_identical(unique(batchSummary(simulated[1:4], has_options)$value), 1)
  expect_identical(future::value(future::future(spatstat.geom::spatstat.options("nvoxel"))), previous$nvoxel)
})

test_that("the work is done elsewhere, on a share of the threads", {
  local_workers()
  withr::local_options(stipple.threads = 2)
  process <- constant_summary(function(X) Sys.getpid())
  expect_length(setdiff(batchSummary(simulated[1:4], process)$value, Sys.getpid()), 2)
  expect_false(envelope(observed, process, nsim = 4, verbose = FALSE)$lo[1] == Sys.getpid())
  threads <- constant_summary(function(X) getOption("stipple.threads"))
  expect_equal(unique(batchSummary(simulated[1:4], threads)$value), 1)
  withr::local_options(stipple.future = FALSE)
  expect_equal(unique(batchSummary(simulated[1:4], process)$value), Sys.getpid())
})

test_that("a killed worker is a clear error that keeps the finished patterns", {
  skip_on_os("windows")
  here <- Sys.getpid()
  fatal <- function(X, r = NULL) {
    if (npoints(X) != 80 && Sys.getpid() != here) tools::pskill(Sys.getpid(), tools::SIGKILL)
    Kest(X, r = r)
  }
  study <- c(simulated[1:4], list(typed), simulated[5])
  expected <- batchSummary(study, fatal)
  local_workers()
  error <- expect_error(batchSummary(study, fatal), "worker.*failed", class = "stipple_worker_lost")
  expect_equal(setdiff(unique(error$finished$pattern), "6"), as.character(1:4))
  expect_identical(error$finished$value, expected$value[expected$pattern %in% error$finished$pattern])
  expect_identical(readRDS(sub(".*readRDS\\(\"(.*)\"\\).*", "\\1", conditionMessage(error))), error$finished)
  future::plan(future::sequential)
  future::plan(future::multisession, workers = 2)
  expect_error(envelope(observed, fatal, nsim = 9, verbose = FALSE), class = "stipple_worker_lost")
})
