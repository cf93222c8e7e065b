test_that("the classes that a generic takes are those that it has methods for", {
  registered <- names(asNamespace("stipple")[[".__S3MethodsTable__."]])
  expected <- unlist(Map(paste, names(dispatched_classes), lapply(dispatched_classes, c, "default"), sep = "."))
  expect_setequal(registered, expected)
})

test_that("a subclass keeps the method that it has without stipple", {
  S <- ssf(scatter(30), function(x, y) x + y)
  expect_identical(quietly(Smooth(S))$v, quietly(spatstat.explore::Smooth(S))$v)
  special <- structure(typed, class = c("stipple_test_subclass", "ppp"))
  for (generic in setdiff(names(dispatched_classes), "simulate")) {
    home <- asNamespace(namesake_homes[[generic]])
    registerS3method(generic, "stipple_test_subclass", function(...) "its own", home)
    expect_identical(get(generic)(special), "its own", label = generic)
  }
  plain <- structure(typed, class = c("stipple_test_plain", "ppp"))
  expect_identical(density(plain)$v, density(typed)$v)
})

test_that("the masked generic sees the user's own expressions", {
  heights <- c(1, 4, 6, 7)
  expect_identical(density(heights, bw = 1), stats::density(heights, bw = 1))
  observed_fit <- in_spatstat(quote(ppm(scatter(20))))
  E <- quietly(envelope(observed_fit, nsim = 3, verbose = FALSE))
  expect_identical(attr(E, "einfo")$Yname, "observed_fit")
})

test_that("density serves patterns and rasters, whichever of terra and stipple is attached last", {
  skip_if_not_installed("terra")
  attach_both <- function(packages) {
    suppressMessages(lapply(packages, library, character.only = TRUE))
    X <- spatstat.data::redwood
    table <- as.data.frame(X)
    raster <- terra::rast(matrix(sqrt(1:100), 10))
    suppressMessages(c(
      pattern = identical(density(X, 0.05)$v, stipple::density(X, 0.05)$v),
      list = identical(density(split(spatstat.data::amacrine))$on$v, stipple::density(split(amacrine))$on$v),
      table = identical(density(table, 0.05)$v, stipple::density(table, 0.05)$v),
      raster = identical(density(raster, plot = FALSE)[[1]]$y, terra::density(raster, plot = FALSE)[[1]]$y),
      numbers = identical(density(1:9)$y, stats::density(1:9)$y)
    ))
  }
  for (packages in list(c("terra", "stipple"), c("stipple", "terra"))) {
    holds <- callr::r(attach_both, list(packages))
    expect_identical(names(holds)[!holds], character(), label = toString(packages))
  }
})

test_that("so does a subclass that is fitted or simulated", {
  withr::local_options(stipple.fallback = "quiet")
  X <- structure(scatter(20), class = c("stipple_test_fitted", "ppp"))
  for (generic in c("ppm", "kppm", "rmh")) {
    home <- asNamespace(namesake_homes[[generic]])
    registerS3method(generic, "stipple_test_fitted", function(...) list("its own"), home)
    expect_identical(get(generic)(X)[[1]], "its own", label = generic)
  }
  expect_identical(ppm(X ~ x)[[1]], "its own")
})
