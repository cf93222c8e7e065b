test_that("ratio tables pool as spatstat's do", {
  patterns <- list(scatter(50), scatter(150, seed = 2), scatter(80, square(1)))
  pooled <- function(fun) {
    tables <- lapply(patterns, fun, r = seq(0, 0.2, by = 0.01), ratio = TRUE)
    as.data.frame(do.call(spatstat.explore::pool, tables))[c("pooliso", "pooltrans", "poolborder", "pooltheo")]
  }
  expect_equal(pooled(Kest), pooled(spatstat.explore::Kest))
})

test_that("an empty pattern does not spoil a pooled estimate", {
  tables <- lapply(c(0, 60), function(n) Kest(scatter(n), r = c(0, 0.1, 0.2), ratio = TRUE))
  expect_equal(do.call(spatstat.explore::pool, tables)$pooliso, tables[[2]]$iso)
})

test_that("numerator over denominator is the estimate", {
  X <- scatter(140)
  for (table in list(Kest(X, ratio = TRUE), Kinhom(X, slope, ratio = TRUE), pcf(X, ratio = TRUE))) {
    expect_s3_class(table, "rat")
    expect_close(attr(table, "numerator")$iso / attr(table, "denominator")$iso, table$iso)
  }
})

test_that("tables plot, and survive saving", {
  withr::local_pdf(NULL)
  X <- scatter(60)
  for (table in list(Kest(X), Lest(X), Kinhom(X), Linhom(X), pcf(X), pcfinhom(X))) {
    expect_true(all(c("theo", "iso", "trans") %in% plot(table)$key))
    expect_identical(unserialize(serialize(table, NULL)), table)
  }
})
