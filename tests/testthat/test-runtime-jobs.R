test_that("results have the same bits on any number of threads", {
  X <- scatter(6000, letter)
  results <- function(threads) {
    withr::local_options(stipple.threads = threads)
    withr::local_seed(1)
    list(
      Kest(X, correction = c("border", "isotropic", "translate")), Kinhom(X, correction = "isotropic"), pcf(X),
      rpoispp(1e5, win = letter), rpoint(100, slope), envelope(X[1:500], Linhom, nsim = 9),
      density(X, 0.1), density(X, 0.1, kernel = "disc"), Jest(X), Jinhom(X), markcorr(setmarks(X, X$x)),
      alltypes(cut(X, "x", breaks = 3), correction = "isotropic"), K3est(runifpoint3(2000)), envelopeRank(X[1:50])
    )
  }
  expected <- results(1)
  expect_identical(results(2), expected)
  expect_identical(results(5), expected)
})

test_that("a bad number of threads is refused", {
  for (threads in list(0, 1.5, NA, "all", 1e6)) {
    withr::local_options(stipple.threads = threads)
    expect_refusal(Kest(scatter(5)), "options(stipple.threads)")
  }
})

test_that("forked children work after the parent has used its threads", {
  skip_on_os("windows")
  in_children <- function() {
    options(stipple.threads = 2)
    X <- stipple::runifpoint(5000)
    estimate <- function(k) stipple::Kest(X, correction = "isotropic")$iso
    c(list(estimate()), parallel::mclapply(1:2, estimate, mc.cores = 2))
  }
  results <- callr::r(in_children, timeout = 120)
  expect_identical(results[2:3], results[c(1, 1)])
})

# Each of these would run for hours, so the test fails by its time limit if an interrupt is missed.
test_that("an interrupt ends any call and frees the threads", {
  skip_on_os("windows")
  process <- callr::r_session$new(wait_timeout = 60000)
  withr::defer(process$close())
  process$run(function() {
    library(stipple)
    options(stipple.threads = 1)
    assign("X", runifpoint(3e6, warn = FALSE), globalenv())
    NULL
  })
  endless <- expression(Kest(X, rmax = 1, correction = "isotropic"), pcf(X, rmax = 1), envelope(X[1:5e4], nsim = 1e5))
  for (call in endless) {
    process$call(function(call) tryCatch(eval(call, globalenv()), interrupt = function(e) "interrupted"), list(call))
    Sys.sleep(1.5)
    process$interrupt()
    expect_identical(process$poll_process(60000), "ready")
    expect_identical(process$read()$result, "interrupted")
  }
  process$call(function() stipple::runifpoint(3)$n)
  expect_identical(process$poll_process(60000), "ready")
  expect_identical(process$read()$result, 3L)
})

test_that("long work shows a progress bar, unless it is turned off", {
  withr::local_options(stipple.progress = 0, cli.dynamic = FALSE, cli.progress_show_after = 0)
  expect_match(capture_messages(envelope(observed, nsim = 3)), "Simulating", all = FALSE)
  expect_false(any(grepl("Simulating", capture_messages(envelope(observed, nsim = 3, verbose = FALSE)))))
  X <- scatter(1e5)
  expect_match(capture_messages(Kest(X, rmax = 0.3, correction = "translate")), "Summing over pairs", all = FALSE)
})
