strauss <- model_in(gibbs_models$strauss)

test_that("two points in a fixed number are close with the exact chance", {
  withr::local_seed(1)
  model <- list(cif = "strauss", par = list(beta = 1, gamma = 0.4, r = 0.4), w = square(1))
  pairs <- rmh(model, list(n.start = 2), p = 1, nrep = 100, periodic = TRUE, nsim = 2e4, saveinfo = FALSE)
  is_close <- vapply(pairs, function(X) sum(pmin(abs(c(diff(X$x), diff(X$y))), 1 - abs(c(diff(X$x), diff(X$y))))^2), 0)
  expect_mean(is_close <= 0.16, 0.4 * pi * 0.16 / (1 - 0.6 * pi * 0.16))
})

test_that("the number of each type can be fixed, or only their sum", {
  withr::local_seed(1)
  model <- model_in(gibbs_models$straussm)
  expect_equal(c(table(marks(rmh(model, list(n.start = c(7, 20)), p = 1, fixall = TRUE)))), c("1" = 7, "2" = 20))
  model$par$gamma[] <- 1
  patterns <- rmh(model, list(n.start = 50), p = 1, ptypes = c(0.8, 0.2), nrep = 3000, nsim = 300)
  expect_mean(vapply(patterns, function(X) sum(marks(X) == 1), 0), 20)
})

test_that("a conditional simulation keeps the given points, and feels them", {
  withr::local_seed(1)
  left <- owin(c(0, 0.5), c(0, 1))
  whole <- rPerfect(strauss, 400, expand = FALSE)
  redrawn <- lapply(whole, function(X) rmh(strauss, x.cond = X[left], expand = 1, nrep = 3000, p = 0.2))
  expect_setequal(redrawn[[1]][left]$x, whole[[1]][left]$x)
  expect_same_law(redrawn, whole)
  fixed <- data.frame(x = c(0.01, 0.7), y = 0.5)
  for (X in rmh(model_in(gibbs_models$hardcore), x.cond = fixed, nsim = 20)) {
    expect_true(all(fixed$x %in% X$x))
    expect_gt(minnndist(X), 0.04)
  }
})

test_that("a chain starts where it is told to", {
  withr::local_seed(1)
  expect_gte(sum(cells$x %in% rmh(strauss, list(x.start = cells), nrep = 1)$x), 41)
  expect_setequal(rmh(strauss, list(x.start = cells), w = square(0.5), nrep = 1, p = 0)$x, cells[square(0.5)]$x)
  crowd <- list(x.start = scatter(500, square(1)))
  expect_warning(rmh(model_in(gibbs_models$hardcore), crowd, nrep = 10), "forbids", class = "stipple_warning")
  expect_gt(minnndist(rmh(model_in(gibbs_models$hardcore), crowd)), 0.04)
})

test_that("the usual run grows with the number of points, and is long enough", {
  skip_unless_long()
  withr::local_seed(1)
  length_in <- function(side) attr(rmh(strauss, w = square(side), expand = 1), "info")$control$nrep
  expect_equal(length_in(12) / length_in(3), 16, tolerance = 0.2)
  for (model in lapply(gibbs_models[c("strauss", "areaint")], model_in, square(2))) {
    expect_same_law(rmh(model, list(n.start = 0), nsim = 70), rPerfect(model, 70))
  }
})

test_that("bad settings are refused", {
  expect_refusal(rmh(strauss, p = 2), "p")
  expect_refusal(rmh(strauss, q = 0), "q")
  expect_refusal(rmh(strauss, nrep = -1), "nrep")
  expect_refusal(rmh(strauss, p = 1), "start", "fixes the number")
  expect_refusal(rmh(strauss, control = list(steps = 1)), "control")
  expect_refusal(rmh(strauss, list(x.start = redwood)), "x.start", "outside")
  expect_refusal(rmh(strauss, list(x.start = cells), expand = 2), "expand")
  expect_refusal(rmh(strauss, w = letter, periodic = TRUE, expand = 1), "model", "rectangular")
  expect_refusal(rmh(strauss, list(n.start = 1e12)), "start")
  expect_refusal(rmh(model_in(gibbs_models$hardcore), list(n.start = 2000), p = 1, nrep = 1e4), "start", "room")
})
