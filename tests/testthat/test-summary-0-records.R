test_that("every function that gives a function table has a record, and keeps its statistic from the user", {
  others <- c("Jmodel", "Kmeasure")
  summaries <- setdiff(grep("^([FGJKL]|pcf|mark)", getNamespaceExports("stipple"), value = TRUE), others)
  expect_setequal(setdiff(names(registered_summaries), "pcf_ppp"), summaries)
  for (fun in list(Kest, Lcross, Jest, Jinhom, pcf, pcfdot.inhom, markcorr)) {
    table <- fun(typed, rmax = 0.1)
    for (part in list(table, attr(table, "F"), attr(table, "G"))) {
      expect_null(statistic_of(part))
    }
  }
})

test_that("a function is known by what it is, and not by its name", {
  renamed <- Lcross
  expect_identical(summary_record(renamed)$k_function, Kcross)
  expect_identical(summary_record(spatstat.explore::Lcross)$k_function, spatstat.explore::Kcross)
  Lest <- function(X, i, r) NULL
  expect_false(summary_record(Lest)$is_known)
  expect_identical(summary_record(Lest)$type_roles, "i")
})

test_that("a subclass with a pcf method of its own is not run in the engine", {
  registerS3method("pcf", "halved", function(X, ...) Kest(X, ...), asNamespace("spatstat.explore"))
  X <- structure(observed, class = c("halved", class(observed)))
  expect_null(summarise_data(X, pcf, list(), list(), list())$statistic)
  expect_false(is.null(summarise_data(observed, pcf, list(), list(), list())$statistic))
})

test_that("with spatstat as the engine, rank envelopes come from spatstat's functions", {
  test <- function(fun) envelopeRank(observed, fun, nsim = 19, simulate = simulated, rmax = 0.2)
  expected <- list(Lest = test(spatstat.explore::Lest), Gest = test(spatstat.explore::Gest))
  withr::local_options(stipple.engine = "spatstat")
  for (name in names(expected)) {
    expect_identical(as.data.frame(test(name)), as.data.frame(expected[[name]]))
  }
  expect_null(summarise_data(observed, Lest, list(), list(), list())$statistic)
  expect_false(is.null(summarise_data(observed, Kcone, list(0, 1), list(), list())$statistic))
})

test_that("with spatstat as the engine, batches are pooled as ours are", {
  patterns <- list(typed, typed[seq(1, 150, 2)], typed[owin(c(0, 1), c(1, 2))])
  pooled <- function(fun, ...) pool(batchSummary(patterns, fun, ..., r = seq(0, 0.1, length.out = 101)))[-(1:30), ]
  cases <- list(
    list(Lest), list(Lcross), list(Kdot), list(Gest), list(Fest), list(pcf, bw = 0.02), list(Linhom, sigma = 0.5)
  )
  for (case in cases) {
    ours <- do.call(pooled, case)
    theirs <- withr::with_options(list(stipple.engine = "spatstat"), do.call(pooled, case))
    expect_equal(theirs$value, ours$value, tolerance = 0.01)
    expect_equal(theirs$se, ours$se, tolerance = 0.1)
  }
  batch <- withr::with_options(list(stipple.engine = "spatstat"), batchSummary(patterns, Fest, correction = "km"))
  first <- batch[batch$pattern == "1", ]
  expect_identical(first$value, spatstat.explore::Fest(typed, r = first$r, checkspacing = FALSE)$km)
})

test_that("a batch of L functions on a line gives L, and not K", {
  line <- function(seed) withr::with_seed(seed, spatstat.random::runifpointx(30, boxx(c(0, 1))))
  batch <- batchSummary(lapply(1:2, line), Lest, r = c(0, 0.1), correction = "translate")
  expect_equal(batch$value[1:2], Lest(line(1), r = c(0, 0.1), correction = "translate")$trans)
  expect_equal(batch$theo, batch$r)
})
