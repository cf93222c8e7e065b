places_in <- function(table, ...) {
  coords(quiet_pattern(table, c(-1e7, 1e7, -1e7, 1e7), ...))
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
  expect_refusal(places_in(data.frame()), "x", "no columns")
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

test_that("row names that a reader calls `X` are no coordinate", {
  file <- withr::local_tempfile()
  for (labels in list(c("c", "a", "b"), c(9, 2, 5))) {
    for (table in list(wanted, stats::setNames(wanted, c("X", "Y")), stats::setNames(wanted, c("x_um", "y_um")))) {
      utils::write.csv(`row.names<-`(table, labels), file)
      expect_equal(places_in(utils::read.csv(file)), wanted)
    }
  }
})

test_that("the ends of boxes give their centres", {
  boxes <- data.frame(XMin = wanted$x - 1:3, YMin = wanted$y - 2, XMax = wanted$x + 1:3, YMax = wanted$y + 2)
  namings <- list(names(boxes), tolower(names(boxes)), c("min_x", "min_y", "max_x", "max_y"))
  for (labels in namings) {
    expect_equal(places_in(stats::setNames(boxes, labels)), wanted)
  }
  expect_message(asPattern(boxes, c(-1e7, 1e7, -1e7, 1e7)), "\"XMin\", \"XMax\", \"YMin\", \"YMax\" as boxes")
  expect_equal(places_in(stats::setNames(boxes, letters[1:4]), coords = c("a", "c", "b", "d")), wanted)
  expect_equal(places_in(cbind(boxes + 5, Centroid.X = wanted$x, Centroid.Y = wanted$y)), wanted)
  expect_refusal(places_in(boxes, coords = 1:4), "coords", "both ends of one axis")
  expect_refusal(places_in(replace(boxes, "XMax", 0)), "x", "`XMin` above `XMax` in row 1")
  expect_equal(expect_one_warning(places_in(replace(boxes, cbind(3, 1), Inf)), "1 row"), wanted[1:2, ])
  far <- data.frame(XMin = 2000000000L, XMax = 2000000003L, YMin = 0L, YMax = 1L, ZMin = 2L, ZMax = 6L)
  X <- quiet_pattern(far, c(0, 3e9, 0, 1, 0, 9))
  expect_equal(unlist(coords(X)), c(x = 2000000001.5, y = 0.5, z = 4), tolerance = 0)
})

test_that("a header under a title is refused with advice that works", {
  lines <- c("Survey of 2024,,", "Plot 7,,", "x,y,slide", paste(wanted$x, wanted$y, "a", sep = ","))
  titled <- utils::read.csv(text = lines)
  expect_refusal(places_in(titled), "x", "in row 2: \"x\", \"y\".*`skip =`")
  expect_refusal(batchSummary(titled, by = "slide"), "patterns", "`skip =`")
  expect_refusal(places_in(utils::read.csv(text = lines[-(1:2)], header = FALSE)), "x", "in row 1")
  expect_equal(places_in(utils::read.csv(text = lines, skip = 2)), wanted)
  expect_refusal(places_in(utils::read.csv(text = lines[c(3:6, 3:6)])), "x", "not numbers, such as \"x\" in row 4")
})

test_that("rows that sum up the others give a warning", {
  cells <- cbind(label = c("a", "b", "c"), wanted)
  totalled <- rbind(cells, data.frame(label = "Total", t(colSums(wanted))))
  expect_one_warning(places_in(totalled), "\"Total\" in row 4")
  summarised <- rbind(cells, data.frame(label = c("Mean", "SD", "Min", "Max"), x = 1:4, y = 1:4))
  expect_warning(places_in(summarised), "\"Mean\" in row 4", class = "stipple_summary_row")
  expect_equal(expect_silent(places_in(cbind(wanted, vigour = c("average", "poor", "average")))), wanted)
})
