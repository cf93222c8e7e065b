test_that("a record must state every property, and no other", {
  define <- function(record) {
    do.call(define_interaction, c(list("new"), record, list(objects = list(), start = NULL, cifs = list())))
  }
  whole <- interaction_records$strauss
  expect_error(define(whole[names(whole) != "is_steep"]), "properties: is_steep")
  expect_error(define(c(whole, is_round = TRUE)), "properties: is_round")
  expect_error(define(replace(whole, "lacks", "a sampler")), "properties: lacks")
})

test_that("every part is plain data, and its record says what the engine does", {
  radii <- by_types(0.06, 0.04, 0.07)
  objects <- c(lapply(gibbs_models, `[[`, "interaction"), list(
    SatPiece(c(0.03, 0.06), 1), Concom(0.05), HierStraussHard(radii, radii / 10),
    Pairwise(function(d, par) ifelse(d < 0.01, -Inf, d < 0.05))
  ))
  parts_of <- function(object) describe_interaction(started_interaction(object, amacrine), amacrine)$parts
  parts <- unlist(lapply(objects, parts_of), recursive = FALSE)
  expect_setequal(part_field(parts, "name", ""), names(interaction_records))
  for (part in parts) {
    expect_true(all(vapply(part, function(field) is.atomic(field) || is.null(field), NA)))
    d <- 1:500 / 499.7 * part$range
    values <- pair_potential(list(part), rep(-1, part$terms), d, c(2, 2))
    expect_identical(values[500], 0)
    if (length(part_property(part, "powers")) == 0) {
      expect_equal(max(0, d[values == -Inf]), part_property(part, "hard_core"), tolerance = 0.03)
    }
    if (part_property(part, "is_stepped")) {
      expect_true(all(diff(findInterval(d, potential_breaks(list(part))))[values[-1] != values[-500]] > 0))
    }
    by_type <- !identical(values, pair_potential(list(part), rep(-1, part$terms), d, c(1, 1)))
    expect_identical(part_property(part, "is_multitype"), by_type)
  }
})
