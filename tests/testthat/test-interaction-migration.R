test_that("the parts that earlier releases saved become today's", {
  saved <- readRDS(test_path("saved", "parts-format-3.rds"))
  expect_setequal(part_field(unlist(lapply(saved, `[[`, "parts"), FALSE), "kind", ""), names(old_kinds))
  for (old in saved) {
    parts <- migrated_parts(old$parts)
    expect_identical(migrated_parts(parts), parts)
    found <- interaction_at(list(parts = parts, correction = "none"), amacrine, sites_of(shift(amacrine, c(0.01, 0))))
    expect_equal(c(vapply(found$columns, sum, 0), length(found$forbidden)), old$totals)
    expect_identical(part_properties(parts, "is_smooth"), part_field(old$parts, "is_smooth"))
  }
})
