test_that("a fit of format 2 gets its summaries fixed, and its rasters back", {
  skip_if_not_installed("terra")
  saved <- readRDS(test_path("saved", "fits-format-2-terms.rds"))
  X <- response(saved$plain)
  low <- X[X$x < 0.5]
  expect_close(predict(saved$summary, locations = low), predict(saved$plain, locations = low), 1e-6)
  expect_close(predict(saved$cluster, locations = low), predict(saved$plain, locations = low), 1e-6)
  expect_close(coef(update(saved$raster, ~ . + y)), coef(update(saved$plain, ~ . + y)), 1e-6)
  expect_close(predict(saved$posterior, locations = low), predict(saved$plain, locations = low), 0.1)
  expect_close(predict(saved$field, locations = low), saved$field_at_low, 1e-9)
  expect_refusal(predict(saved$field, covariates = list(score = function(x, y) x)), "covariates", "Fit it again")
})

test_that("fits of format 3 work as they were saved", {
  saved <- readRDS(test_path("saved", "fits-format-3.rds"))
  X <- response(saved$anchored)
  low <- X[X$x < 0.5]
  expect_close(predict(saved$anchored, locations = low), predict(saved$plain, locations = low), 1e-6)
  expect_close(predict(saved$field, locations = low), saved$field_at_low, 1e-9)
})

test_that("a result of every kind that the release saved gives the values that it gave then", {
  try_plot <- function(x) as.null(withr::with_pdf(NULL, plot(x)))
  # Its `as.data.frame()` keeps these attributes of an envelope.
  left_by_older_spatstat <- c("einfo", "simfuns", "alpha", "p.value", "type")
  saved <- readRDS(test_path("saved", "results-format-2.rds"))
  for (name in names(saved)) {
    x <- saved[[name]]$object
    for (k in seq_along(saved[[name]]$uses)) {
      use <- saved[[name]]$uses[[k]]
      found <- withr::with_seed(1, quietly(eval(use)))
      expect_equal(
        found, saved[[name]]$values[[k]], tolerance = 1e-6, ignore_attr = left_by_older_spatstat,
        label = paste(name, deparse1(use))
      )
    }
  }
})
