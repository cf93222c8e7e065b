test_that("G and J between types match spatstat", {
  expect_parity(Gcross(typed, "c", "a"), labels = FALSE)
  expect_parity(Gdot(typed, "b"), labels = FALSE)
  expect_parity(Gmulti(observed, observed$x < 1.2, observed$y > 1.3, correction = c("none", "km")), labels = FALSE)
  for (code in alist(Jcross(typed, "c", "a"), Jdot(typed), Jcross(typed, "b", "b"))) {
    theirs <- in_spatstat(code)
    shown <- theirs$r < attr(theirs, "alim")[2]
    expect_close(eval(code)$km[shown], theirs$km[shown], 0.01)
  }
})

test_that("a point of another type at the same place is at distance zero", {
  X <- setmarks(observed[c(1:80, 1:20)], factor(rep(c("a", "b"), c(80, 20))))
  expect_identical(Gcross(X, correction = "none")$raw[1], 0.25)
})

test_that("envelopes run in the engine", {
  for (fun in list(Gcross, Gdot, Jcross, Jdot)) expect_engine_route(typed, fun)
  expect_engine_route(typed, Jcross, i = "b", j = "b")
})
