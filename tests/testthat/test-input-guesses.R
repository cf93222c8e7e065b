survey <- data.frame(x = observed$x, y = observed$y, observer = c("A", "B"))

test_that("a column that becomes the types is named, even if the window is given", {
  expect_message(X <- asPattern(survey, oblong), "\"observer\" as the types", class = "stipple_guess")
  expect_equal(marks(X), factor(survey$observer))
  expect_match(capture_messages(ppm(survey ~ 1)), "\"observer\" as the types", all = FALSE)
  expect_message(asPattern(cbind(survey[1:2], size = 1:80), oblong), "\"size\" as the marks")
})

test_that("coordinates are named unless they are evident", {
  cells <- data.frame(Centroid.X = observed$x, Centroid.Y = observed$y, Class = c("T", "B"))
  expect_message(asPattern(cells, oblong), "\"Centroid.X\", \"Centroid.Y\" as the coordinates, and \"Class\"")
  rivals <- cbind(survey, x_um = 1, y_um = 2)
  expect_message(asPattern(rivals, oblong, marks = FALSE), "\"x\", \"y\" as the coordinates")
  expect_silent(asPattern(cells[1:2], oblong))
  expect_silent(asPattern(survey, oblong, marks = "observer"))
  expect_silent(asPattern(cells, oblong, marks = "Class", coords = 1:2))
})

test_that("a batch names its columns once, and says where its tables differ", {
  long <- cbind(survey, slide = rep(1:4, each = 20))
  said <- capture_messages(batchSummary(long, by = "slide", window = oblong))
  expect_length(said, 1)
  expect_match(said, "\"observer\" as the types")
  tables <- list(one = survey, two = stats::setNames(survey, c("x", "y", "class")))
  expect_message(batchSummary(tables, window = oblong), "\"observer\" .* in \"one\"; \"class\" .* in \"two\"")
  expect_silent(batchSummary(long, by = "slide", window = oblong, marks = FALSE))
})
