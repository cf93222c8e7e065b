skip_if_not_installed("sf")
skip_if_not_installed("terra")

on_map <- function(X) {
  layer <- sf::st_as_sf(as.data.frame(shift(X, c(512000, 6210000))), coords = c("x", "y"), crs = 32631)
  quiet_pattern(layer, shift(Window(X), c(512000, 6210000)))
}
epsg_of <- function(raster) {
  sf::st_crs(terra::crs(raster))$epsg
}
plane <- function(x, y) x + 10 * y
tilted <- as.im(plane, oblong, dimyx = c(3, 5))

test_that("each pixel keeps its place and its value", {
  images <- list(tilted, as.im(plane, oblong, dimyx = c(2, 7)), as.im(plane, letter, dimyx = c(9, 6)))
  for (image in images) {
    raster <- asRaster(image)
    expect_equal(unname(as.vector(terra::ext(raster))), c(image$xrange, image$yrange))
    pixels <- terra::as.data.frame(raster, xy = TRUE)
    expect_equal(nrow(pixels), sum(!is.na(image$v)))
    expect_close(pixels$value, plane(pixels$x, pixels$y))
    expect_identical(terra::crs(raster), "")
  }
})

test_that("factors, text and flags keep their labels", {
  high <- as.vector(t(tilted$v[3:1, ] > 15))
  labels <- ifelse(high, "high", "low")
  classed <- cut(tilted, c(0, 15, 99), labels = c("low", "high"))
  for (image in list(classed, eval.im(ifelse(tilted > 15, "high", "low")))) {
    expect_equal(as.character(terra::values(asRaster(image), dataframe = TRUE)$value), labels)
  }
  expect_equal(as.logical(terra::values(asRaster(tilted > 15))), high)
})

test_that("layers whose extents differ by rounding share a raster", {
  covariates <- spatstat.data::gorillas.extra
  pixels <- terra::values(asRaster(covariates), dataframe = TRUE)
  expect_named(pixels, names(covariates))
  expect_equal(c(table(pixels$vegetation)), c(table(covariates$vegetation$v)))
  expect_equal(pixels$elevation, as.vector(t(covariates$elevation$v[149:1, ])))
})

test_that("smoothers keep the projection, and lists give named layers", {
  X <- on_map(typed)
  results <- list(
    density(X, 0.3), density(X[1:50], 0.3, eps = 0.1), density(X, 0.3, kernel = "disc"), density(X, 0.3, se = TRUE),
    density(split(X), 0.3), Smooth(on_map(measured), 0.3), Smooth(on_map(measured), 0.3, se = TRUE), relrisk(X, 0.3),
    density(on_map(scatter(30, letter)), 0.3),
    attr(rLGCP("gauss", 1, var = 1, scale = 0.2, win = Window(X), dimyx = 16), "Lambda")
  )
  for (result in results) {
    expect_identical(epsg_of(asRaster(result)), 32631L)
  }
  risks <- relrisk(X, 0.3, se = TRUE)
  raster <- asRaster(risks)
  expect_named(raster, paste(rep(c("estimate", "SE"), each = 3), c("a", "b", "c"), sep = "."))
  places <- list(x = X$x[1:9], y = X$y[1:9])
  expect_close(terra::extract(raster, list2DF(places))$SE.b, risks$SE$b[places])
})

test_that("a raster comes back from a file and into a fit as it went out", {
  X <- on_map(observed)
  image <- density(X, 0.3, dimyx = c(10, 16))
  file <- withr::local_tempfile(fileext = ".tif")
  terra::writeRaster(asRaster(image), file, datatype = "FLT8S")
  saved <- terra::rast(file)
  expect_identical(epsg_of(saved), 32631L)
  expect_close(unname(coef(ppm(X ~ saved))), unname(coef(ppm(X ~ image))))
})

test_that("a projection may be given in many forms, but never replaces another", {
  X <- on_map(observed)
  forms <- list(X, Window(X), ppm(X ~ 1), density(X), "EPSG:32631", 32631, sf::st_crs(32631), asRaster(density(X)))
  for (crs in forms) {
    expect_identical(epsg_of(asRaster(tilted, crs)), 32631L)
  }
  expect_identical(terra::crs(asRaster(density(X), NA)), "")
  expect_refusal(asRaster(density(X), 32632), "crs", "32N.*31N.*terra::project")
})

test_that("bad input is refused", {
  expect_refusal(asRaster(observed), "x", "pixel image")
  expect_refusal(asRaster(list()), "x", "pixel image")
  expect_refusal(asRaster(list(a = tilted, b = shift(tilted, c(0.04, 0)))), "x", "other pixels in \"b\"")
  expect_refusal(asRaster(eval.im(tilted * 1i)), "x", "complex")
  expect_refusal(asRaster(tilted, observed), "crs", "no projection")
  expect_refusal(asRaster(tilted, "nowhere"), "crs", "terra knows")
  expect_refusal(asRaster(tilted, 1:2), "crs", "one string")
})
