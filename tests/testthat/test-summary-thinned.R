test_that("inhomogeneous F, G and J match spatstat", {
  expect_parity(Ginhom(observed, slope), labels = FALSE)
  expect_parity(Finhom(observed, slope, lmin = 30), labels = FALSE)
  expect_parity(Ginhom(observed, as.im(slope, oblong), ratio = TRUE), labels = FALSE)
  expect_close(Jinhom(observed, slope)$bord, in_spatstat(quote(Jinhom(observed, slope)))$bord, 1e-6)
  expect_parity(Ginhom(observed, sigma = 0.3), 0.01, labels = FALSE)
})

test_that("G matches its definition in a polygon with duplicated points and uneven distances", {
  X <- scatter(90, islands)[c(1:90, 1:10)]
  r <- c(0, 0.01, 0.05, 0.12, 0.2)
  removal <- 1 - 40 / slope(X$x, X$y)
  none_kept <- function(i, r) prod(removal[-i][pairdist(X)[i, -i] <= r])
  expected <- vapply(r, function(r) 1 - mean(vapply(which(bdist.points(X) >= r), none_kept, 0, r)), 0)
  expect_close(Ginhom(X, slope, lmin = 40, r = r)$bord, expected)
})

test_that("F has its Poisson value on average", {
  withr::local_seed(1)
  curves <- lapply(rpoispp(slope, win = oblong, nsim = 200), Finhom, slope, lmin = 45, r = 0:4 / 25, dimyx = 32)
  expect_close(rowMeans(vapply(curves, `[[`, numeric(5), "bord")), curves[[1]]$theo, 0.02)
})

test_that("envelopes run in the engine", {
  for (fun in list(Finhom, Ginhom, Jinhom)) expect_engine_route(observed, fun, sigma = 0.3, dimyx = 32)
  suppressWarnings(expect_engine_route(observed, Ginhom, lambda = as.im(slope, oblong)))
})

test_that("a bad floor is refused, and a doubtful one gets a warning", {
  expect_refusal(Ginhom(observed, slope, lmin = 60), "lmin", "below the intensity")
  expect_one_warning(Ginhom(observed, slope, lmin = 1e-9), "may bias")
  expect_identical(attr(Jinhom(observed, 40, savelambda = TRUE), "lmin"), 38)
})
