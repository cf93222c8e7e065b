skip_if_not_installed("sf")
skip_if_not_installed("terra")
skip_if_not_installed("stars")

as_layer <- function(X, crs = 32631) {
  sf::st_as_sf(as.data.frame(X), coords = intersect(c("x", "y", "z"), names(as.data.frame(X))), crs = crs)
}
outline <- sf::st_set_crs(sf::st_as_sfc(letter), 32631)
in_letter <- setmarks(scatter(90, letter), factor(rep(c("a", "b"), 45)))
height <- as.im(function(x, y) sin(3 * x) + y^2, oblong, dimyx = c(7, 11))
as_raster <- function(image, crs = "EPSG:32631") {
  terra::rast(image$v[rev(seq_len(nrow(image))), ], extent = terra::ext(c(image$xrange, image$yrange)), crs = crs)
}

test_that("points and polygons from sf and terra give the pattern", {
  for (convert in list(identity, terra::vect)) {
    X <- quiet_pattern(convert(as_layer(in_letter)), convert(outline))
    expect_equal(as.data.frame(X), as.data.frame(in_letter))
    expect_close(area(X), area(letter))
    expect_close(Kest(X)$iso, Kest(in_letter)$iso)
    two_pieces <- quiet_pattern(as.data.frame(scatter(50, islands)), convert(sf::st_as_sfc(islands)))
    expect_close(area(two_pieces), area(islands))
  }
  expect_equal(coords(quiet_pattern(as_layer(solid), block)), coords(solid), ignore_attr = TRUE)
  expect_true(is.rectangle(Window(quiet_pattern(as_layer(typed), sf::st_bbox(sf::st_as_sfc(oblong))))))
  expect_close(area(runifpoint(5, outline)), area(letter))
})

test_that("rows with several points or none keep their marks", {
  shapes <- sf::st_sfc(sf::st_multipoint(rbind(1:2, 3:4)), sf::st_point(), sf::st_point(5:6))
  X <- expect_one_warning(quiet_pattern(sf::st_sf(size = 7:9, shapes), square(9)), "1 row")
  expect_equal(as.data.frame(X), data.frame(x = c(1, 3, 5), y = c(2, 4, 6), marks = c(7, 7, 9)))
})

test_that("rasters are covariates and intensities", {
  expected <- coef(ppm(observed ~ z, data = list(z = height)))
  from_terra <- stats::setNames(as_raster(height), "z")
  from_stars <- stats::setNames(stars::st_as_stars(from_terra), "z")
  upright <- stats::setNames(stars::st_as_stars(height), "z")
  for (z in list(from_terra, from_stars, upright, aperm(from_stars, 2:1))) {
    expect_close(coef(ppm(observed ~ z)), expected)
    expect_close(coef(ppm(observed ~ z, data = z)), expected)
  }
  expect_close(Kinhom(observed, as_raster(height + 39))$iso, Kinhom(observed, height + 39)$iso)
  expect_close(Ginhom(observed, as_raster(height + 39))$bord, Ginhom(observed, height + 39)$bord)
  soil <- as_raster(eval.im(1 + (height > 2)))
  levels(soil) <- data.frame(id = 1:2, soil = c("sand", "clay"))
  expect_close(coef(ppm(observed ~ soil)), coef(ppm(observed ~ I(height > 2))))
  both <- c(from_terra, from_terra)
  expect_refusal(ppm(observed ~ both), "both", "layers")
})

test_that("degrees, mixed projections and other shapes are refused", {
  for (convert in list(identity, terra::vect)) {
    expect_refusal(Kest(convert(as_layer(in_letter, 4326))), "X", "Project it first")
    expect_refusal(asPattern(convert(as_layer(in_letter, 32632)), convert(outline)), "window", "31N.*32N")
    expect_refusal(asPattern(convert(outline)), "x", "points only")
    expect_refusal(asPattern(as_layer(typed), convert(as_layer(typed))), "window", "polygons")
  }
  X <- quiet_pattern(as_layer(observed), oblong)
  elsewhere <- as_raster(height + 9, "EPSG:32632")
  expect_refusal(ppm(X ~ elsewhere), "elsewhere", "projection")
  expect_refusal(ppm(quadscheme(X[-1]) ~ elsewhere), "elsewhere", "projection")
  with_types <- quiet_pattern(as_layer(typed), oblong)
  expect_refusal(Kcross.inhom(with_types, "a", "b", elsewhere, elsewhere), "lambdaI", "projection")
  fit <- ppm(X ~ z, data = list(z = height))
  expect_refusal(predict(fit, covariates = list(z = elsewhere)), "z", "projection")
  expect_refusal(predict(fit, locations = as_layer(observed, 32632)), "locations", "projection")
  expect_equal(predict(fit, locations = as_layer(observed)), predict(fit, locations = observed))
  expect_refusal(Kinhom(X, elsewhere), "lambda", "projection")
  expect_refusal(Kinhom(X, as_raster(height + 9, "EPSG:4326")), "lambda", "Project it first")
})

test_that("a layer of polygons gives each pattern of a batch its own window", {
  plots <- sf::st_sf(plot = c("b", "a"), geometry = c(sf::st_as_sfc(oblong), sf::st_as_sfc(letter)))
  trees <- rbind(cbind(plot = "a", coords(in_letter)), cbind(plot = "b", coords(observed)))
  expected <- batchSummary(list(in_letter, observed), rmax = 0.2)$value
  for (convert in list(identity, terra::vect)) {
    expect_close(batchSummary(trees, by = "plot", window = convert(plots), rmax = 0.2)$value, expected)
    expect_refusal(batchSummary(split(trees, trees$plot), window = convert(plots)), "window", "several shapes")
  }
})
