test_that("attaching prints one line, and masks spatstat without changing it", {
  attach_ours <- function() {
    suppressMessages(library(spatstat.model))
    before <- getS3method("envelope", "ppp")
    lines <- utils::capture.output(library(stipple), type = "message")
    method <- get("envelope.ppp", asNamespace("spatstat.explore")[[".__S3MethodsTable__."]])
    list(lines = lines, home = environmentName(environment(Kest)), unchanged = identical(before, method))
  }
  found <- callr::r(attach_ours)
  expect_match(found$lines, "^stipple ")
  expect_length(found$lines, 1)
  expect_identical(found[-1], list(home = "stipple", unchanged = TRUE))
})

test_that("every argument of a namesake is one of ours", {
  ours <- c(mget(c("Kest", "Lest", "Kinhom", "Linhom", "pcfinhom", "rpoispp", "rpoint", "runifpoint"), inherits = TRUE))
  ours <- c(ours, pcf.ppp = pcf_ppp, envelope.ppp = envelope_ppp)
  for (name in names(ours)) {
    expect_identical(setdiff(names(formals(in_spatstat(as.name(name)))), names(formals(ours[[name]]))), character())
  }
})
