places_in <- function(table, ...) {
  coords(asPattern(table, c(-1e7, 1e7, -1e7, 1e7), ...))
}
wanted <- data.frame(x = c(1234.5, -0.25, 30), y = c(2, 1e-3, 98765.125))

test_that("coordinates are found by name, in any case and order", {
  namings <- list(
    c("x", "y"), c("X", "y"), c("Centroid X \u00b5m", "Centroid Y \u00b5m"), c("Cell.X.Position", "Cell.Y.Position"),
    c("x_centroid", "y_centroid"), c("CenterX_global_px", "CenterY_global_px"), c("Easting", "NORTHING"),
    c("xcoord", "ycoord"), c("X.U.FEFF.x", "y")
  )
  for (labels in namings) {
    expect_equal(places_in(stats::setNames(cbind(wanted[2:1], 7), c(rev(labels), "max_intensity"))), wanted)
  }
  expect_equal(places_in(cbind(x_pixel = 1:3, y_pixel = 3:1, wanted)), wanted)
})

test_that("unclear columns and degrees are refused with advice", {
  expect_refusal(places_in(data.frame(x_px = 1, y_px = 2, x_um = 3, y_um = 4)), "x", "\"x_px\".*\"y_um\".*coords")
  expect_refusal(places_in(data.frame(a = 1, b = 2)), "x", "coords")
  expect_refusal(places_in(data.frame(V1 = 1:3, V2 = wanted$x, V3 = wanted$y)), "x", "coords")
  expect_refusal(places_in(list2DF(list(x = structure(1, units = "m"), y = structure(1, units = "km")))), "x", "units")
  expect_equal(places_in(cbind(wanted, z = "top")), wanted)
  expect_refusal(places_in(data.frame(x.y = "1;2")), "x", "separator")
  expect_refusal(places_in(data.frame(Lat = 50, Long = 4)), "x", "Project")
  expect_refusal(places_in(data.frame(decimalLongitude = 4, decimalLatitude = 50), coords = 1:2), "x", "Project")
  expect_refusal(places_in(data.frame(x = Sys.Date(), y = 1)), "x", "coordinate `x`")
})

test_that("text is converted if it has one reading", {
  forms <- list(
    c("1234,5", "-0,25", "30"), c(" 1234.5 ", "\u22120.25", "3e1"), c("1,234.5", "-.25", "+30"),
    c("1.234,5", "-0,25", "30,0"), c("1\u00a0234,5", "- 0,25", "30")
  )
  for (text in forms) {
    expect_equal(places_in(data.frame(x = text, y = wanted$y)), wanted)
    expect_equal(places_in(data.frame(x = factor(text), y = wanted$y)), wanted)
  }
  expect_equal(places_in(data.frame(x = c("1,234", "2,345"), y = c("0,5", "1")))$x, c(1.234, 2.345))
  expect_equal(nrow(expect_one_warning(places_in(data.frame(x = c("1", "n/a", ""), y = 1)), "2 row")), 1)
  expect_refusal(places_in(data.frame(x = c("1,234", "20"), y = 1)), "x", "decimals or for thousands")
  expect_refusal(places_in(data.frame(x = c("1,5", "2.5"), y = 1)), "x", "mixes")
  expect_refusal(places_in(data.frame(x = 1, y = c("1", "2 um"))), "x", "\"2 um\" in row 2 of `y`")
})

test_that("tables are taken as the usual readers return them", {
  file <- withr::local_tempfile()
  for (table in list(wanted, stats::setNames(wanted, c("X", "Y")))) {
    # The row names come back as a column `X`.
    utils::write.csv(table, file)
    expect_equal(places_in(utils::read.csv(file)), wanted)
    utils::write.csv2(table, file)
    expect_equal(places_in(utils::read.csv2(file)), wanted)
    expect_equal(places_in(utils::read.csv(file, sep = ";")), wanted)
  }
  skip_if_not_installed("data.table")
  expect_equal(places_in(data.table::fread(file, header = TRUE)), wanted)
  skip_if_not_installed("readxl")
  sheet <- function(...) readxl::read_excel(readxl::readxl_example("datasets.xlsx"), "quakes", ...)
  expect_refusal(places_in(sheet()), "x", "Project")
  columns <- c("depth", "mag")
  expect_equal(places_in(sheet(col_types = "text"), coords = columns), datasets::quakes[columns], ignore_attr = TRUE)
})
