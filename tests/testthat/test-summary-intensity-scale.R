total <- function(x, y) 2000 * x
mixed <- withr::with_seed(1, spatstat.random::rpoispp(total, 2000))
marks(mixed) <- factor(rep_len(c("a", "b", "b", "c"), npoints(mixed)))
shares <- c(table(marks(mixed))) / npoints(mixed)
r <- c(0, 0.05, 0.1)

scaled <- function(factor) {
  function(x, y) factor * total(x, y)
}

test_that("the intensity of the whole pattern is shared out among the types", {
  expected <- Lcross.inhom(mixed, "a", "b", scaled(shares[["a"]]), scaled(shares[["b"]]), r = r)$iso
  expect_close(expected[3], 0.1, 0.1)
  for (form in list(total, total(mixed$x), as.im(total, square(1), dimyx = 1000))) {
    expect_close(expect_silent(Lcross.inhom(mixed, "a", "b", lambdaX = form, r = r))$iso, expected, 0.01)
  }
  smooth <- spatstat.explore::densityfun(unmark(typed), 0.3)
  expect_close(Kcross.inhom(typed, lambdaX = smooth)$iso, Kcross.inhom(typed, lambdaX = smooth(typed$x, typed$y))$iso)
  fit <- ppm(unmark(mixed) ~ offset(log(x)))
  for (update in c(TRUE, FALSE)) {
    found <- expect_silent(Lcross.inhom(mixed, "a", "b", lambdaX = fit, update = update, r = r))
    expect_close(found$iso, expected, 0.05)
  }
  for (fun in list(Kdot.inhom, pcfdot.inhom)) {
    expect_same_table(fun(mixed, "a", lambdaX = total)$iso, fun(mixed, "a", scaled(shares[["a"]]), total)$iso)
  }
  left <- mixed$x < 0.5 | marks(mixed) == "a"
  expect_close(
    Kmulti.inhom(mixed, left, TRUE, lambdaX = total)$iso, Kmulti.inhom(mixed, left, TRUE, scaled(mean(left)), total)$iso
  )
})

test_that("a total may count the points of no type, or not", {
  partly <- mixed
  partly$marks[marks(mixed) == "c"] <- NA
  expected <- Kcross.inhom(mixed, lambdaX = total, r = r)$iso
  for (form in list(total, total(mixed$x), scaled(1 - shares[["c"]]))) {
    expect_close(expect_one_warning(Kcross.inhom(partly, lambdaX = form, r = r), "no type")$iso, expected)
  }
})

test_that("one intensity that suits each type is used as it is", {
  expected <- Kcross.inhom(mixed, "a", "c", scaled(1 / 4), scaled(1 / 4))$iso
  expect_close(expect_silent(Kcross.inhom(mixed, "a", "c", lambdaX = scaled(1 / 4)))$iso, expected)
  own_type <- total(mixed$x) * c(1, 2, 1)[marks(mixed)] / 4
  expect_close(expect_silent(Kcross.inhom(mixed, "a", "c", lambdaX = own_type))$iso, expected)
  # Two types in half of the window: their own intensities add up as a total would in all of it.
  half <- setmarks(ppp(scatter(400)$x, scatter(400)$y, c(0, 4), c(1, 2)), factor(rep(1:2, 200)))
  found <- expect_one_warning(Kcross.inhom(half, lambdaX = rep(100, 400)), "wrong scale")
  expect_close(found$iso, expect_silent(Kcross.inhom(half, lambdaI = 100, lambdaJ = 100))$iso)
})

test_that("a plainly wrong scale gets one warning that names the argument", {
  for (factor in c(0.01, 2.5)) {
    for (form in list(scaled(factor), scaled(factor)(mixed$x), as.im(scaled(factor), square(1)))) {
      expect_one_warning(Kinhom(mixed, form, r = r, correction = "border"), "`lambda` implies about")
    }
  }
  for (fun in list(Finhom, Ginhom, function(...) pcfinhom(..., normpower = 1))) {
    expect_one_warning(fun(mixed, scaled(3)), "`lambda` implies about 3000 points")
  }
  expect_one_warning(Kinhom(mixed, reciplambda = 3 / total(mixed$x), correction = "border"), "`reciplambda`")
  for (fun in list(Lcross.inhom, pcfcross.inhom)) {
    expect_one_warning(fun(mixed, "a", "b", total, total), "`lambdaI` implies about 1000 points")
    expect_one_warning(fun(mixed, "a", "b", scaled(1 / 4), scaled(5)), "`lambdaJ`")
    expect_one_warning(fun(mixed, lambdaX = scaled(100)), "`lambdaX`")
    expect_one_warning(fun(mixed, lambdaX = function(x, y, marks) total(x, y)), "`lambdaX`")
  }
  expect_one_warning(alltypes(mixed, Lcross.inhom, lambdaI = total, lambdaJ = total, r = r), "`lambdaI`")
})

test_that("a true intensity gets none, however uneven, nor does a scale that cancels", {
  withr::local_seed(1)
  for (lambda in list(function(x, y) 3000 * (x < 0.1), function(x, y) 3000 * exp(-12 * x), function(x, y) 8 + 0 * x)) {
    for (X in spatstat.random::rpoispp(lambda, 3000, nsim = 10)) {
      expect_silent(Kinhom(X, lambda, r = r))
      expect_silent(Kinhom(X, lambda(X$x), r = r))
    }
  }
  nests <- unmark(spatstat.data::gorillas)
  expect_silent(Kinhom(nests, density(nests, 200, at = "points"), r = c(0, 100)))
  expect_silent(pcfinhom(mixed, scaled(3)))
})

test_that("with too few points to tell the two meanings apart, a warning names the one that is taken", {
  X <- setmarks(scatter(30), factor(rep(c("a", "b"), 15)))
  expected <- function(each) Kcross.inhom(X, lambdaI = each, lambdaJ = each)$iso
  flat <- function(count) function(x, y) rep(count / 2, length(x))
  expect_close(expect_one_warning(Kcross.inhom(X, lambdaX = flat(26)), "that of the whole")$iso, expected(26 / 4))
  expect_close(expect_one_warning(Kcross.inhom(X, lambdaX = flat(18)), "that of each type")$iso, expected(18 / 2))
})

test_that("an estimated intensity that is next to zero at the points of a rare type gives a warning", {
  X <- superimpose(a = ppp(c(0.1, 0.5, 0.9), c(0.1, 0.9, 0.2)), b = scatter(200, square(1)))
  expect_warning(Lcross.inhom(X, "a", "b"), "next to zero at some of their 3 points", class = "stipple_wrong_scale")
  expect_silent(Lcross.inhom(amacrine))
})
