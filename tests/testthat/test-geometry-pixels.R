test_that("images of every type are read as spatstat reads them", {
  values <- as.im(slope, letter, dimyx = 20)
  points <- list(x = c(scatter(200, letter)$x, 0), y = c(scatter(200, letter)$y, 0))
  for (image in list(values, values > 110, cut(values, 3))) {
    expect_equal(pixel_values(image, points), lookup.im(image, points$x, points$y, naok = TRUE, strict = FALSE))
  }
})

test_that("a raster knows the window's share of each pixel", {
  raster <- new_raster(islands, c(30, 17))
  expect_close(sum(raster$shares) * raster$cell, area(islands))
  image <- raster_image(raster, fill_raster(raster, do.call(slope, raster_centres(raster))))
  expect_close(image$v[!is.na(image$v)], as.im(slope, Frame(islands), dimyx = c(17, 30))$v[raster$touched])
  expect_equal(grid_size(oblong, 0.1, NULL), c(20, 10))
  expect_refusal(grid_size(oblong, NULL, 1:3), "dimyx")
})
