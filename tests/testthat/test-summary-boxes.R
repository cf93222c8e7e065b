test_that("K, the pair correlation and G match spatstat", {
  for (X in list(solid, spatstat.data::osteo$pts[[37]])) {
    expect_parity(K3est(X), labels = FALSE)
    expect_parity(pcf3est(X, rmax = min(sidelengths(X$domain)) / 2), 3e-4, labels = FALSE)
    expect_parity(G3est(X), labels = FALSE)
  }
})

test_that("F matches its definition, and has the Poisson value on average", {
  centres <- expand.grid(x = seq(0.05, 2, 0.1), y = seq(1.05, 2, 0.1), z = seq(-0.95, 0.5, 0.1))
  probes <- pp3(centres$x, centres$y, centres$z, block)
  distances <- apply(crossdist(probes, solid), 1, min)
  depths <- with(centres, pmin(x, 2 - x, y - 1, 2 - y, z + 1, 0.5 - z))
  found <- F3est(solid, vside = 0.1, rmax = 0.413, nrval = 12)
  expect_close(found$rs, vapply(found$r, function(r) mean(distances[depths >= r] <= r), 0))
  withr::local_seed(1)
  curves <- lapply(rpoispp3(1000, nsim = 40), F3est, vside = 0.04, rmax = 0.12)
  expect_lt(max(abs(rowMeans(vapply(curves, `[[`, numeric(128), "km")) - pexp(4000 / 3 * pi * curves[[1]]$r^3))), 0.01)
})

test_that("K and L take boxes of one to four dimensions", {
  withr::local_seed(1)
  r <- seq(0, 0.4, 0.05)
  for (dimension in 1:4) {
    box <- do.call(spatstat.geom::boxx, lapply(seq_len(dimension), function(k) c(k, 2 * k)))
    X <- runifpointx(100, box)
    pairs <- box_pairs(X)
    K <- Kest(X, r = r)
    expect_close(K$trans, vapply(r, function(r) sum(pairs$weights[pairs$lengths <= r]), 0))
    expect_close(Lest(X, r = r)$theo, r)
    expect_identical("iso" %in% names(K), dimension < 4)
    means <- envelope(X, Kest, 1500, r = r, fix.n = TRUE, use.theory = FALSE)
    expect_close(means$mmean[9], K$theo[9], 0.025)
  }
  expect_close(Kest(solid, r = r)$iso, K3est(solid, rmax = 0.4, nrval = 9)$iso * 120 / 119)
})

test_that("envelopes run in the engine", {
  for (fun in list(K3est, pcf3est, G3est, Lest)) expect_engine_route(solid, fun)
  expect_engine_route(solid, F3est, vside = 0.1)
  expect_identical(attr(envelope(solid, nsim = 3), "fname"), c("K", "3"))
})

test_that("tiny patterns give a well-formed result, and bad arguments are refused", {
  expect_true(all(is.na(K3est(solid[1])$iso)))
  expect_identical(unique(G3est(solid[1])$km), 0)
  expect_one_warning(pcf3est(solid[c(1, 1:120)]), "duplicated points")
  expect_refusal(K3est(observed), "X", "pp3")
  expect_refusal(K3est(solid, nrval = 1), "nrval")
  expect_refusal(F3est(solid, vside = 1e-6), "vside", "limit")
  expect_lt(length(voxel_centres(box3(0:1, 0:1, c(0, 1e-6)), NULL)$x), 3e5)
  expect_hand_over(F3est(solid, sphere = "fudge"))
})
