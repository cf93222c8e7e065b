in_disc <- function(n, radius) {
  steps <- complex(modulus = radius * sqrt(runif(n)), argument = runif(n, 0, 2 * pi))
  cbind(Re(steps), Im(steps))
}

test_that("both forms of cluster give a Matern process", {
  skip_unless_long()
  set.seed(1)
  g <- function(r) 1 + sibling_density("MatClust", 0.08)(r) / 25
  around <- function(x0, y0, radius) t(t(in_disc(rpois(1, 3), radius)) + c(x0, y0))
  expect_moments(rNeymanScott(25, 0.08, around, radius = 0.08, nsim = 1800), 75, g)
  expect_moments(rNeymanScott(25, 0.08, list(3, in_disc), radius = 0.08, nsim = 1800), 75, g)
  expect_mean(counts_of(rNeymanScott(50, 0.08, list(function(x, y) 6 * x, in_disc), radius = 0.08, nsim = 250)), 150)
})

test_that("marks, parents and boxes carry through", {
  set.seed(2)
  pair <- function(x0, y0) list(x = x0 + c(0, 0.01), y = c(y0, y0), marks = factor(c("a", "b")))
  X <- rNeymanScott(100, 0.01, pair, letter)
  expect_equal(X$x - attr(X, "parents")$x[attr(X, "parentid")], 0.01 * (marks(X) == "b"))
  measured_pair <- function(x0, y0) replace(pair(x0, y0), "marks", list(data.frame(home = x0, age = 0:1)))
  X <- rNeymanScott(100, 0.01, measured_pair)
  expect_equal(X$x, marks(X)$home + 0.01 * marks(X)$age)
  expect_s3_class(rNeymanScott(10, 0, function(x, y, z) list(x, y, z), block), "pp3")
  expect_equal(npoints(rNeymanScott(0, 0.1, pair)), 0)
})

test_that("a bad cluster is refused", {
  expect_refusal(rNeymanScott(50, 0.1, 3), "rcluster")
  expect_refusal(rNeymanScott(50, 0.1, function(x, y) list(x = x, y = NA)), "rcluster", "coordinates")
  expect_refusal(rNeymanScott(50, -1, in_disc), "expand")
})
