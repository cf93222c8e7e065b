test_that("profiles are spatstat's", {
  calls <- expression(
    profilepl(data.frame(r = 4:11), Strauss, swedishpines ~ x),
    profilepl(expand.grid(r = c(4, 7), sat = 1:2), Geyer, swedishpines, ~1, aic = TRUE, correction = "none"),
    profilepl(data.frame(a = c(20, 50, 70)), Poisson, swedishpines ~ f, data = list(f = function(x, y, a) abs(x - a)))
  )
  for (call in calls) {
    uses <- expression(fit$prof, fit$iopt, coef(fit$fit), fit$allcoef, fit$rbord, coef(as.ppm(fit)))
    expect_same_uses(list(ours = eval(call), theirs = in_spatstat(call)), uses)
  }
})

test_that("the true range is found, and the profile prints and plots", {
  X <- withr::with_seed(1, rStrauss(200, 0.3, 0.05, square(2)))
  profile <- profilepl(data.frame(r = 1:20 / 200), Strauss, X ~ 1)
  expect_equal(reach(profile$fit), 0.05)
  expect_output(print(profile), "r = 0.05")
  withr::local_pdf(NULL)
  expect_silent(plot(profile))
})

test_that("a broken hard core has no pseudolikelihood, and a bad table is refused", {
  expect_warning(profile <- profilepl(data.frame(hc = c(0.05, 0.08, 0.1)), Hardcore, cells ~ 1), "1 row")
  expect_identical(list(profile$iopt, profile$prof[3]), list(2L, -Inf))
  expect_refusal(profilepl(data.frame(hc = 0.2), Hardcore, cells ~ 1), "s", "every hard core")
  expect_refusal(profilepl(data.frame(r = 0.1), Geyer, cells ~ 1), "s", "`sat`")
  expect_refusal(profilepl(1:3, Strauss, cells ~ 1), "s")
  expect_refusal(profilepl(data.frame(r = 0.1), Strauss(0.1), cells ~ 1), "f")
})

test_that("each fit can be mended", {
  expect_true(valid(profilepl(data.frame(r = c(0.02, 0.07)), Strauss, redwood ~ 1, emend = TRUE)$fit))
})
