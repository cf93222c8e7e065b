test_that("every interaction has spatstat's fit and variance", {
  X <- withr::with_seed(1, rjitter(swedishpines, 0.3))
  interactions <- list(
    Strauss(7), Hardcore(), StraussHard(8, 1.5), PairPiece(c(4, 7, 10)), Penttinen(5), DiggleGratton(1, 9),
    Geyer(6, 1.5), Triplets(13), Hybrid(Strauss(4), Geyer(8, 2)), Hybrid(near = Hardcore(1), far = Strauss(7))
  )
  for (interaction in interactions) {
    expect_same_gibbs(ppm(X ~ x, interaction))
  }
  expect_same_gibbs(ppm(X ~ 1, Softcore(0.5), rbord = 10))
  expect_same_gibbs(suppressWarnings(ppm(X ~ 1, LennardJones(), rbord = 10)), 1e-4, FALSE)
})

test_that("so has every interaction between types", {
  radii <- by_types(0.06, 0.04, 0.07)
  expect_same_gibbs(ppm(amacrine ~ marks, MultiStrauss(radii)))
  expect_same_gibbs(ppm(amacrine ~ marks * x, MultiStrauss(by_types(0.06, NA, 0.07))))
  expect_same_gibbs(ppm(amacrine ~ marks, MultiHard()))
  expect_same_gibbs(ppm(amacrine ~ marks, MultiStraussHard(radii, radii / 10)))
  expect_same_gibbs(ppm(amacrine ~ marks, Strauss(0.04)))
})

test_that("a pair at exactly the range counts as it does in spatstat", {
  expect_same_gibbs(ppm(swedishpines ~ 1, Strauss(5)))
  expect_same_gibbs(ppm(swedishpines ~ 1, PairPiece(c(5, 10))))
})

test_that("a bad interaction is refused", {
  expect_refusal(ppm(cells ~ 1, "Strauss"), "interaction", "such as")
  expect_refusal(ppm(cells ~ 1, MultiStrauss(diag(2))), "interaction", "no marks")
  expect_refusal(ppm(typed ~ 1, MultiStrauss(by_types(1, 1, 1))), "interaction", "3 by 3")
  expect_refusal(ppm(amacrine ~ 1, MultiStrauss(by_types(1, 1, 1), c("a", "b"))), "interaction", "has the types")
  expect_refusal(ppm(cells[1] ~ 1, Hardcore()), "interaction", "closest pair")
})
