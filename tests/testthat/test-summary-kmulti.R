r <- seq(0, 0.3, length.out = 13)

test_that("K between overlapping subsets matches its definition", {
  X <- scatter(150)[c(1:150, 1:10)]
  I <- X$x < 1.2
  J <- X$y > 1.3
  totals <- function(correction, centres = function(r) I, own = 1, other = 1) {
    pairs <- all_pairs(X, correction)
    vapply(r, function(r) sum(pairs$weights * (pairs$distances <= r) * outer(centres(r) * own, J * other)), 0)
  }
  deep <- function(r) I & bdist.points(X) > r
  K <- Kmulti(X, I, which(J), r, correction = c("none", "periodic", "border", "bord.modif", "translate", "isotropic"))
  for (correction in c("none", "periodic", "translate", "isotropic")) {
    expect_close(K[[correction_columns[[correction]]]], 2 * totals(correction) / (sum(I) * sum(J)))
  }
  expect_close(K$border, 2 * totals("none", deep) / (sum(J) * vapply(r, function(r) sum(deep(r)), 0)))
  expect_close(K$bord.modif, 4 * totals("none", deep) / (sum(I) * sum(J) * eroded.areas(oblong, r)))
  for (own in list(X$x + 1, exp(30 * X$x))) {
    inhomogeneous <- suppressWarnings(
      Kmulti.inhom(X, I, J, 1 / own[I], 1 / X$y[J], r = r), classes = "stipple_wrong_scale"
    )
    expect_close(inhomogeneous$iso, totals("isotropic", own = own, other = X$y) / 2)
    expect_close(inhomogeneous$border, totals("none", deep, own, X$y) / vapply(r, function(r) sum(own[deep(r)]), 0))
  }
})

test_that("cross and dot functions match spatstat", {
  two <- c("translate", "isotropic")
  expect_parity(Kcross(typed, "c", "a", correction = two), labels = FALSE)
  expect_parity(Kcross(typed, "b", "b"), labels = FALSE)
  expect_parity(Kdot(typed, from = "b", correction = two), labels = FALSE)
  expect_parity(Lcross(setmarks(scatter(150, islands), marks(typed)), correction = "isotropic"), labels = FALSE)
})

test_that("ratios pool by their numbers of pairs", {
  parts <- lapply(list(typed, typed[typed$x < 1.5]), Kcross, r = r, correction = "isotropic", ratio = TRUE)
  pairs <- c(40 * 50, prod(table(marks(typed)[typed$x < 1.5])[1:2]))
  expect_close(
    pool(parts[[1]], parts[[2]])$pooliso, (parts[[1]]$iso * pairs[1] + parts[[2]]$iso * pairs[2]) / sum(pairs)
  )
})

test_that("envelopes run in the engine, under random labels and shifts too", {
  for (fun in list(Kcross, Ldot)) expect_engine_route(typed, fun)
  expect_engine_route(typed, Lcross, i = "b", j = "b")
  shifted <- seeded_envelope(typed, Lcross, 3, r = r, simulate = rshift, savefuns = TRUE, savepatterns = TRUE)
  expect_close(attr(shifted, "simfuns")$sim2, Lcross(attr(shifted, "simpatterns")[[2]], r = r)$iso)
})
