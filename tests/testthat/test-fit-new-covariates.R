depth <- as.im(function(x, y) ifelse(x > 0.5, 30, 10), owin())
cover <- cut(as.im(function(x, y) y, owin()), 2, labels = c("wood", "field"))
sample_pattern <- scatter(200, square(1))
fit <- ppm(sample_pattern ~ depth + cover)

relabelled <- function(image, labels) {
  `levels<-`(image, labels)
}

test_that("new covariates take the kind and the levels of the fitted ones", {
  expected <- predict(fit)$v
  expect_equal(predict(fit, covariates = list(depth = eval.im(factor(depth))))$v, expected)
  expect_equal(predict(fit, covariates = list(cover = eval.im(factor(cover, c("field", "wood")))))$v, expected)
  in_words <- function(x, y) ifelse(y < 0.5, "wood", "field")
  expect_equal(predict(fit, covariates = list(cover = in_words))$v, expected)
  expect_refusal(predict(fit, covariates = list(depth = cover)), "covariates", "`depth` with the labels")
  codes <- list(cover = eval.im(as.integer(cover)))
  expect_refusal(predict(fit, covariates = codes), "covariates", "`cover` as numbers")
  expect_refusal(simulate(fit, covariates = codes), "covariates", "`cover` as numbers")
})

test_that("every verb of every kind of fit names an unknown level, and a covariate that stops short", {
  withr::local_seed(1)
  trend <- sample_pattern ~ depth + cover
  fits <- quietly(list(
    fit, ppm(trend, Geyer(0.02, 1)), kppm(trend), kppm(trend, "LGCP"), dppm(trend, dppGauss),
    ppmBayes(trend, ndraws = 50)
  ))
  changes <- list(
    "`cover` is \"Field\", which the fit never met" = list(cover = relabelled(cover, c("wood", "Field"))),
    "`depth` is NA" = list(depth = depth[square(0.6), drop = FALSE, tight = TRUE])
  )
  for (each in fits) {
    for (cause in names(changes)) {
      expect_one_warning(predict(each, covariates = changes[[cause]], dimyx = 16), cause)
      expect_one_warning(predict(each, covariates = changes[[cause]], locations = cells), cause)
      expect_one_warning(simulate(each, 2, covariates = changes[[cause]]), cause)
    }
  }
  expect_one_warning(predict(fit, type = "count", covariates = changes[[2]]), "`depth` is NA")
  expect_one_warning(predict(fit, locations = list(x = c(0.5, 3), y = c(0.5, 3))), "at 1 of the 2 locations")
  expect_refusal(quietly(simulate(fit, w = owin(c(5, 6), c(5, 6)), n.cond = 3)), "n.cond", "zero or unknown")
})

test_that("`newdata` is `covariates`, for a fit and for a posterior", {
  deeper <- list(depth = depth + 20)
  expect_close(predict(fit, newdata = deeper)$v, predict(fit)$v * exp(20 * coef(fit)[["depth"]]))
  expect_refusal(predict(fit, newdata = deeper, covariates = deeper), "newdata")
  posterior <- withr::with_seed(1, ppmBayes(sample_pattern ~ depth, ndraws = 250))
  place <- list(x = 0.7, y = 0.5)
  expect_close(predict(posterior, locations = place, covariates = deeper), mean(exp(as.matrix(posterior) %*% c(1, 50))))
})

test_that("an image or a raster gives the places, and its projection comes back", {
  skip_if_not_installed("terra")
  grid <- terra::rast(terra::ext(0, 1, 0, 1), ncols = 8, nrows = 6, vals = c(NA, 1:47), crs = "EPSG:32630")
  expected <- predict(fit, dimyx = c(6, 8))
  expected$v[6, 1] <- NA
  expect_equal(predict(fit, locations = expected)$v, expected$v)
  map <- asRaster(predict(fit, locations = grid))
  expect_equal(terra::crs(map), terra::crs(grid))
  expect_equal(c(terra::values(map)), c(t(expected$v[6:1, ])))
  posterior <- withr::with_seed(1, ppmBayes(sample_pattern ~ depth, ndraws = 50))
  expect_true(terra::compareGeom(asRaster(predict(posterior, locations = grid)), grid))
})

test_that("rasters in a list are converted when the fit is made, so it can be saved and updated", {
  skip_if_not_installed("terra")
  raster <- terra::rast(depth$v[128:1, ], extent = terra::ext(0, 1, 0, 1))
  in_degrees <- terra::rast(nrows = 2, ncols = 2, vals = 1:4)
  data <- list(a = raster, b = terra::t(raster), globe = in_degrees)
  saved <- unserialize(serialize(ppm(sample_pattern ~ a, data = data), NULL))
  expect_equal(coef(update(saved, ~ . + b)), coef(ppm(sample_pattern ~ a + b, data = data)))
  expect_refusal(update(saved, ~ . + globe), "globe", "not distances")
})

test_that("a covariate may be named `x` unless the formula uses that, and `window` gets advice", {
  layers <- list(a = depth, x = depth^2)
  expect_equal(unname(coef(ppm(sample_pattern ~ a, data = layers))), unname(coef(ppm(sample_pattern ~ depth))))
  expect_refusal(ppm(sample_pattern ~ a + x, data = layers), "data", "reserved")
  table <- as.data.frame(sample_pattern)
  expect_refusal(ppm(table ~ depth, window = square(1)), "window", "asPattern")
  expect_refusal(kppm(table ~ depth, window = square(1)), "window", "asPattern")
})

test_that("`data` is not passed over, and `window` clips the pixels of an image", {
  deeper <- list(depth = depth + 20)
  expect_equal(predict(fit, data = deeper), predict(fit, covariates = deeper))
  expect_identical(simulate(fit, seed = 1, data = deeper), simulate(fit, seed = 1, covariates = deeper))
  clipped <- predict(fit, locations = depth, window = square(0.5))
  expect_equal(integral(clipped), predict(fit, type = "count", window = square(0.5)))
})
