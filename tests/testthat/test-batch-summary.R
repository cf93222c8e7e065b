r <- seq(0, 0.2, by = 0.02)
slides <- list(one = typed, two = setmarks(scatter(90, seed = 2), factor(rep(c("c", "a", "b"), 30))))
curve_in <- function(batch, pattern, from = NA, to = NA) {
  batch$value[batch$pattern == pattern & batch$from %in% from & batch$to %in% to]
}

test_that("each row is what spatstat gives for that pattern", {
  batch <- batchSummary(spatstat.data::waterstriders, Lest, r = 0:10)
  expect_named(batch, c("pattern", "from", "to", "r", "value", "theo", "note"))
  expected <- lapply(spatstat.data::waterstriders, spatstat.explore::Lest, r = 0:10)
  expect_close(batch$value, unlist(lapply(expected, `[[`, "iso")))
  expect_close(batch$theo, batch$r)
  bones <- spatstat.data::osteo$pts[2:3]
  in_space <- suppressWarnings(batchSummary(bones, K3est, rmax = 20, correction = "translation"))
  expect_close(in_space$value, unlist(lapply(bones, function(X) spatstat.explore::K3est(X, rmax = 20)$trans)))
})

test_that("every pair of types is covered, as by single calls", {
  for (name in c("Kcross", "Lcross", "pcfcross", "Gcross", "Kcross.inhom")) {
    # The default bandwidth is too narrow for so few points of a type.
    smoothing <- if (endsWith(name, "inhom")) list(sigma = 0.3)
    batch <- do.call(batchSummary, c(list(slides, name, rmax = 0.1), smoothing))
    expect_equal(nrow(unique(batch[1:3])), 18)
    for (pair in list(c("b", "c"), c("c", "b"), c("a", "a"))) {
      single <- do.call(name, c(list(slides$two, pair[1], pair[2], r = unique(batch$r)), smoothing))
      expect_equal(curve_in(batch, "two", pair[1], pair[2]), single[[attr(batch, "correction")]], label = name)
    }
  }
  expect_equal(curve_in(batchSummary(slides, Kdot, r = r), "one", "b"), Kdot(typed, "b", r = r)$iso)
  expect_equal(unique(batchSummary(slides, Kcross, i = "b", r = r)$from), "b")
})

test_that("one grid and one correction serve patterns that would choose differently", {
  mixed <- list(small = scatter(50, square(1)), large = scatter(4000, square(9)), wide = scatter(70))
  batch <- batchSummary(mixed)
  expect_equal(batch$r, rep(Kest(mixed$wide)$r, 3))
  expect_equal(curve_in(batch, "large"), Kest(mixed$large, r = unique(batch$r), correction = "isotropic")$iso)
  expect_equal(attr(batchSummary(list(observed, scatter(50, letter_mask))), "correction"), "trans")
})

test_that("empty patterns, rare types and failures give notes, and the batch goes on", {
  study <- c(slides, list(empty = typed[0], rare = typed[1:91], other = setmarks(observed, factor("d"))))
  batch <- expect_one_warning(batchSummary(study, Kcross, r = r), "5 pattern")
  expect_equal(is.na(batch$value), !is.na(batch$note))
  expect_equal(unique(batch$note[batch$pattern == "empty"]), "no points")
  expect_match(subset(batch, pattern == "rare" & from == "a" & to == "c")$note, "type \"c\"")
  expect_equal(curve_in(batch, "rare", "a", "b"), Kcross(typed, "a", "b", r = r)$iso)
  fussy <- function(X, r = NULL) if (npoints(X) == 80) stop("not this one") else Kest(X, r = r)
  failed <- expect_one_warning(batchSummary(list(typed, typed, observed), fussy, r = r), "not this one")
  expect_equal(is.na(failed$value), failed$pattern == "3")
})

test_that("a long table, a list of tables and a hyperframe give the same batch", {
  expected <- batchSummary(slides, Kcross, r = r)
  tables <- Map(cbind, lapply(slides, as.data.frame), slide = names(slides), age = c(40, 60))
  long <- withr::with_seed(1, do.call(rbind, tables)[sample(240), ])
  batch <- batchSummary(long, Kcross, r = r, by = "slide", window = oblong)
  expect_equal(batch, expected, ignore_attr = TRUE)
  expect_equal(attr(batch, "covariates")$age, c(40, 60))
  windows <- list(two = oblong, one = oblong)
  expect_equal(batchSummary(tables, Kcross, r = r, window = windows, marks = "marks"), expected)
  frame <- hyperframe(points = slides, age = c(40, 60), row.names = names(slides))
  expect_equal(batchSummary(frame, Kcross, r = r)$value, expected$value)
  expect_equal(batchSummary(frame$points, Kcross, r = r)$value, expected$value)
  expect_message(batchSummary(long, r = r, by = "slide"), "bounding rectangle")
  expect_one_warning(batchSummary(long, r = r, by = "slide", window = middle), "outside the window")
})

test_that("groups go by name, sections are planar, and windows may differ in size", {
  expect_equal(attr(batchSummary(slides, r = r, by = c(two = "b", one = "a")), "covariates")$group, c("a", "b"))
  sections <- cbind(coords(observed), z = 1:2, slide = c("a", "b"))
  expect_equal(suppressMessages(batchSummary(sections, r = r, by = "slide"))$theo, rep(pi * r^2, 2))
  expect_false(anyNA(batchSummary(list(observed, observed, scatter(40, square(0.3))), Fest)$value))
  expect_close(pool(batchSummary(slides, spatstat.explore::Lest, r = r))$se, pool(batchSummary(slides, Lest, r = r))$se)
})

test_that("parts and joins of a batch can be pooled", {
  whole <- batchSummary(slides, r = r)
  expect_equal(pool(rbind(batchSummary(slides[1], r = r), batchSummary(slides[2], r = r))), pool(whole))
  expect_equal(pool(subset(whole, r > 0.11))$value, pool(whole)$value[r > 0.11])
  expect_false(inherits(rbind(whole, batchSummary(slides, Lest, r = r)), "batchsummary"))
  expect_false(inherits(rbind(whole, batchSummary(list(other = typed), Kinhom, r = r)), "batchsummary"))
  expect_refusal(pool(rbind(whole, whole)), "x", "repeated")
})

test_that("bad batches are refused", {
  expect_refusal(batchSummary(typed), "patterns", "list")
  expect_refusal(batchSummary(list(typed, 3)), "patterns", "patterns or tables")
  expect_refusal(batchSummary(list(typed, solid)), "patterns", "dimensions")
  expect_refusal(batchSummary(list(a = typed, a = typed)), "patterns", "two patterns named")
  expect_refusal(batchSummary(list(observed), Kcross), "fun", "types")
  expect_refusal(batchSummary(slides, Kcross, i = "z"), "i")
  expect_refusal(batchSummary(slides, by = 1:3), "by")
  expect_refusal(batchSummary(slides, by = c(one = 1, three = 2)), "by")
  expect_refusal(batchSummary(slides, Kcross, "a", "b"), "...", "name each")
  expect_refusal(batchSummary(list(rescale(typed, 1, "mm"), rescale(typed, 1, "m"))), "patterns", "units")
  tables <- list(a = cbind(coords(observed), type = c("u", "v")), b = cbind(coords(observed), zone = c("u", "v")))
  expect_refusal(batchSummary(tables, Kcross, window = oblong), "marks", "\"zone\"")
  expect_error(batchSummary(list(b = data.frame(x = "?", y = 1)), window = oblong), "patterns[[\"b\"]]", fixed = TRUE)
  expect_refusal(batchSummary(as.data.frame(typed)), "by", "tell the patterns apart")
  expect_refusal(batchSummary(slides, correction = c("border", "none")), "correction")
  expect_refusal(batchSummary(slides, r = r, rmax = 1), "rmax")
  expect_refusal(batchSummary(slides, window = oblong), "window")
})
