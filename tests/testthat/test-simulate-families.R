test_that("saved parents are those of the points", {
  set.seed(1)
  for (X in list(rMatClust(30, 0.1, 5, saveparents = TRUE), rMatClust(slope, 0.1, slope, saveparents = TRUE))) {
    parents <- attr(X, "parents")
    id <- attr(X, "parentid")
    expect_setequal(id, seq_along(parents$x))
    expect_lte(max((X$x - parents$x[id])^2 + (X$y - parents$y[id])^2), 0.01)
  }
  X <- rThomas(2000, 0.01, 5, win = oblong, saveparents = TRUE)
  expect_close(sd(X$y - attr(X, "parents")$y[attr(X, "parentid")]), 0.01, 0.02)
})

test_that("conditioning gives the law of the patterns that have that count", {
  set.seed(2)
  given <- rThomas(3, 0.001, 2, n.cond = 4, nsim = 4000, saveparents = TRUE)
  expect_true(all(counts_of(given) == 4))
  # Four points make k clusters in Stirling's number of ways.
  clusters <- vapply(given, function(X) max(attr(X, "parentid")), 0)
  expect_frequencies(tabulate(clusters, 4), c(1, 7, 6, 1) * (3 * exp(-2))^(1:4))
  partly <- rCauchy(10, 0.05, 5, win = oblong, n.cond = 30, w.cond = middle, nsim = 5)
  expect_true(all(counts_in(partly, middle) == 30 & counts_of(partly) > 30))
  corner <- intersect.owin(owin(c(2, 3), c(1, 2)), letter)
  expect_equal(counts_in(list(rThomas(10, 0.05, 5, letter, n.cond = 30, w.cond = corner)), corner), 30)
})

test_that("an impossible condition is refused", {
  expect_refusal(rThomas(10, 0.05, 5, n.cond = 5000), "n.cond", "too unlikely")
  expect_refusal(rThomas(0, 0.05, 5, n.cond = 1), "n.cond", "too unlikely")
  expect_refusal(rThomas(10, 0.05, 5, n.cond = 2.5), "n.cond")
  expect_refusal(rThomas(10, 0.05, 5, n.cond = 5, w.cond = oblong), "w.cond")
})
