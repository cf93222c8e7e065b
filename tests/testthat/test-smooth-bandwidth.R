redwood <- spatstat.data::redwood

test_that("criteria and optima match spatstat", {
  calls <- alist(bw.ppl(redwood, shortcut = TRUE), bw.CvL(redwood), bw.diggle(redwood), bw.diggle(redwood, hmax = 0.1))
  for (code in calls) {
    ours <- eval(code)
    theirs <- in_spatstat(code)
    expect_equal(as.numeric(ours), as.numeric(theirs))
    expect_close(attr(ours, "cv"), attr(theirs, "cv"), 1e-6)
    expect_named(as.data.frame(ours), names(as.data.frame(theirs)))
  }
  full <- quote(bw.ppl(redwood, shortcut = FALSE, srange = c(0.03, 0.3)))
  expect_close(attr(eval(full), "cv"), attr(in_spatstat(full), "cv"), 2e-3)
  expect_s3_class(as.fv(bw.ppl(redwood)), "fv")
})

test_that("an optimum at either end of the search gets a warning", {
  expect_one_warning(bw.ppl(redwood, srange = c(0.001, 0.01)), "`srange` should allow a wider search")
  expect_one_warning(bw.CvL(redwood, srange = c(0.5, 1)), "`srange` should allow a wider search")
  expect_one_warning(bw.diggle(spatstat.data::cells, hmax = 0.01), "`hmax` should allow a wider search")
  expect_silent(bw.ppl(redwood, srange = c(0.001, 0.01), warn = FALSE))
})

test_that("bandwidths follow the unit, and duplicated points leave a positive one", {
  expect_close(as.numeric(bw.ppl(moved(redwood, 1000))), 1000 * as.numeric(bw.ppl(redwood)), 1e-6)
  expect_gt(bw.CvL(redwood[c(1:62, 1:62)]), 0.02)
  expect_refusal(bw.ppl(redwood[c(1, 1)]), "X", "two distinct points")
  expect_refusal(bw.diggle(redwood[0]), "X")
  expect_refusal(bw.ppl(redwood, srange = c(0, 1)), "srange")
})
