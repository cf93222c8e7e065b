skip_if_not_installed("sf")
skip_if_not_installed("terra")

# A square with a triangular hole, and a second square that overlaps it by a quarter.
outline_file <- function(side, frame = parent.frame()) {
  ring <- function(x, y) paste0("[", toString(sprintf("[%g,%g]", side * c(x, x[1]), side * c(y, y[1]))), "]")
  feature <- function(...) {
    paste0('{"type":"Feature","properties":{},"geometry":{"type":"Polygon","coordinates":[', toString(c(...)), "]}}")
  }
  holed <- feature(ring(c(0, 1, 1, 0), c(0, 0, 1, 1)), ring(c(0.1, 0.1, 0.3), c(0.1, 0.3, 0.1)))
  overlapping <- feature(ring(c(0.5, 1.5, 1.5, 0.5), c(0.5, 0.5, 1.5, 1.5)))
  file <- withr::local_tempfile(fileext = ".geojson", .local_envir = frame)
  writeLines(paste0('{"type":"FeatureCollection","features":[', holed, ",", overlapping, "]}"), file)
  file
}
readers <- list(function(file) sf::st_read(file, quiet = TRUE), terra::vect)
cells <- data.frame(x = c(2000, 3000, 6000), y = c(2000, 4000, 6000))

test_that("GeoJSON in pixels is planar, though it is read as degrees", {
  file <- outline_file(5000)
  for (read in readers) {
    X <- expect_silent(asPattern(cells, read(file)))
    expect_equal(coords(X), cells)
    expect_close(area(X), (2 - 0.25 - 0.02) * 5000^2)
    expect_null(attr(Window(X), "crs"))
  }
  points <- sf::st_as_sf(cells, coords = 1:2)
  sf::st_crs(points) <- 4326
  expect_equal(coords(asPattern(points, square(9000))), cells, ignore_attr = TRUE)
})

test_that("an outline that could be in degrees is refused with advice that works", {
  file <- outline_file(50)
  expect_refusal(asPattern(cells / 100, readers[[1]](file)), "window", "st_transform.*st_set_crs\\(x, NA\\)")
  expect_refusal(asPattern(cells / 100, readers[[2]](file)), "window", "terra::crs\\(x\\) <- ")
  expect_close(area(asPattern(cells / 100, sf::st_set_crs(readers[[1]](file), NA))), 1.73 * 50^2)
  expect_close(area(asPattern(cells / 100, terra::`crs<-`(readers[[2]](file), value = ""))), 1.73 * 50^2)
})

test_that("micrometres in an outline of pixels give a warning, until it is scaled", {
  outline <- readers[[1]](outline_file(5000))
  for (unit in c("\u00b5m", "um")) {
    centroids <- stats::setNames(cells, paste("Centroid", c("X", "Y"), unit))
    expect_warning(asPattern(centroids, outline), "may be in pixels", class = "stipple_units")
  }
  expect_close(area(expect_silent(asPattern(centroids / 2, sf::st_geometry(outline) * 0.5))), 1.73 * 2500^2)
})
