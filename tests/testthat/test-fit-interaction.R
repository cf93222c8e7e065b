test_that("a fit describes its interaction as spatstat's does", {
  uses <- expression(
    reach(fit), valid(fit), is.hybrid(fit), as.interact(fit)$name, coef(fitin(fit)), unlist(parameters(fit)),
    utils::capture.output(print(fitin(fit)))
  )
  for (interaction in list(Strauss(7), Hardcore(), Geyer(5, 2), Hybrid(a = Hardcore(1), b = Strauss(7)))) {
    expect_same_uses(both_fits(ppm(swedishpines ~ 1, interaction)), uses)
  }
  offsets <- expression(fitin(fit)$Vnames, unname(fitin(fit)$IsOffset), reach(fit))
  for (interaction in list(MultiHard(), HierHard(), DiggleGatesStibbard(0.03))) {
    expect_same_uses(both_fits(ppm(amacrine ~ marks, interaction)), offsets)
  }
  fits <- both_fits(ppm(cells ~ 1, Softcore(0.5), correction = "none"))
  expect_same_uses(fits, expression(reach(fit), reach(fit, epsilon = 0.01)))
})

test_that("a hybrid is mended by dropping the part at fault", {
  fits <- quietly(both_fits(ppm(redwood ~ 1, Hybrid(Strauss(0.05), Geyer(0.1, 2)))))
  expect_same_uses(fits, expression(valid(fit), unname(coef(emend(fit))), valid(emend(fit))))
})
