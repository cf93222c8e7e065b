test_that("the code reads only those fields of a record that its schema has", {
  known <- function(part) c(names(ppm_schema[[part]]), names(second_step_schema[[part]]))
  functions <- Filter(is.function, as.list(asNamespace("stipple")))
  code <- unlist(lapply(functions, deparse, width.cutoff = 500))
  pattern <- "(record|record_of\\(\\w+\\)|trend_record\\(\\w+\\))\\$(\\w+)\\$(\\w+)"
  reads <- unique(unlist(regmatches(code, gregexpr(pattern, code))))
  expect_gt(length(reads), 40)
  is_known <- function(path) path[2] %in% c("prediction", "shared_patches") || path[3] %in% known(path[2])
  expect_identical(reads[!vapply(strsplit(reads, "$", fixed = TRUE), is_known, NA)], character())
})

test_that("a record with a missing, unknown or ill-typed field is refused", {
  record <- record_of(ppm(spatstat.data::swedishpines ~ x, Strauss(7)))
  damages <- list(
    list(data = list(X = NULL)), list(estimate = list(slope = 1)), list(quadrature = list(border = "wide")),
    list(interaction = list(before = NULL))
  )
  expect_identical(validate_record(record, ppm_schema), record)
  for (damage in damages) {
    field <- paste0(names(damage), "\\$", names(damage[[1]]))
    expect_refusal(validate_record(utils::modifyList(record, damage), ppm_schema), "object", field)
  }
})
