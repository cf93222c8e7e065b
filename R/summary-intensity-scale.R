# Whether an intensity that the user gave is on the scale of the points. One that is too high by some factor shrinks
# K by its square, which looks like repulsion.

# The intensity of the whole pattern is twice too high for either of two equal types, and that must show.
plainly_wrong_factor <- 1.8

# One intensity for several types has two meanings, so it must suit one of them more closely.
tolerated_factor <- 1.3

# Whether `implied` is off from the `count` of points by the `factor`, and by more than Poisson variation.
is_off_count <- function(implied, count, factor = plainly_wrong_factor) {
  isTRUE(abs(log(implied / count)) > log(factor) && abs(implied - count) > 4 * sqrt(implied))
}

# The reciprocals of the true intensity at the points add up to the area, on average, if it is nowhere zero.
count_from_reciprocals <- function(reciprocals, X) {
  length(reciprocals) * region_size(Window(X)) / sum(reciprocals)
}

# The integral of an image or a function over the window, roughly. It is `NULL` for values at the points alone.
count_from_surface <- function(source, X) {
  if (!is.im(source) && !is.function(source)) {
    return(NULL)
  }
  centres <- pixel_centres(pixel_grid(Window(X), list()))
  values <- if (is.im(source)) {
    spatstat.geom::lookup.im(source, centres$x, centres$y, naok = TRUE)
  } else {
    # A function has only had to work at the points.
    tryCatch(suppressWarnings(vectorised_values(source, centres, "lambda")), error = function(error) NULL)
  }
  if (any(is.finite(values))) sum(pmax(values[is.finite(values)], 0)) / length(values) * region_size(Window(X))
}

# The count that the reciprocals imply can be far off for a true intensity: too low from a few points where that is
# tiny, and too high if it is near zero in much of the window. This second opinion has neither fault.
cautious_count <- function(reciprocals, X) {
  if (count_from_reciprocals(reciprocals, X) < X$n) {
    winsorised <- pmin(reciprocals, stats::quantile(reciprocals, 0.8))
    return(count_from_reciprocals(winsorised, X))
  }
  if (X$n < 2) {
    return(X$n)
  }
  # In a Poisson pattern, the disc that reaches a point's nearest neighbour has a median of log(2) points expected.
  expected_in_disc <- pi * spatstat.geom::nndist(X)^2 / reciprocals
  X$n * max(1, stats::median(expected_in_disc) / log(2))
}

# Warns if the intensity from `source` is plainly wrong for the points of `X`, and returns whether it did.
warn_of_wrong_scale <- function(X, reciprocals, source, name, points = "the pattern") {
  first_count <- count_from_reciprocals(reciprocals, X)
  if (!is_off_count(first_count, X$n)) {
    return(FALSE)
  }
  integral <- count_from_surface(image_from(source, name), X)
  second_count <- integral %||% cautious_count(reciprocals, X)
  is_wrong <- is_off_count(second_count, X$n) && (second_count > X$n) == (first_count > X$n)
  if (is_wrong) {
    warn_of_count(name, integral %||% first_count, X$n, points)
  }
  is_wrong
}

warn_of_count <- function(name, implied, count, points) {
  warn_argument(
    name, "implies about ", signif(implied, 2), " points for ", points, ", which has ", count, ", so the estimate is ",
    "on the wrong scale. It must be the intensity of just those points, per unit area",
    class = c("stipple_wrong_scale", "stipple_caution")
  )
}

# For a function of one pattern, whose `intensity` comes from `settle_intensity()`.
check_own_scale <- function(X, intensity, lambda, reciplambda = NULL) {
  scale_cancels <- isTRUE(intensity$renormalisation %in% c("square", "distinct"))
  if (intensity$fixed && !scale_cancels && X$n >= 2) {
    name <- if (is.null(reciplambda)) "lambda" else "reciplambda"
    warn_of_wrong_scale(X, intensity$here$reciprocals, if (is.null(reciplambda)) lambda, name)
  }
}

# As `settle_intensities()`, but a total intensity is shared out among the subsets, and their scales are checked.
scaled_intensities <- function(X, subsets, given, update, leaveoneout, smoothing) {
  # A point of no type that is in neither subset needs no intensity, and could be given none.
  is_needed <- if (is.factor(X$marks)) !is.na(X$marks) | subsets$marks$from | subsets$marks$to else TRUE
  if (!all(is_needed)) {
    X <- structure(X[is_needed], is_typed = is_needed)
    subsets$marks <- lapply(subsets$marks, `[`, is_needed)
  }
  per_point <- c("X", if (all(subsets$marks$to)) "J")
  given[per_point] <- lapply(given[per_point], at_typed_points, X)
  given["X"] <- list(without_options(image_from(given[["X"]], "lambdaX")))
  intensity <- settle_intensities(X, subsets, given, update, leaveoneout, smoothing)
  parts <- list(
    centres = list(chosen = subsets$marks$from, intensity = intensity$centres, source = given[["I"]], name = "lambdaI"),
    neighbours = list(chosen = subsets$marks$to, intensity = intensity, source = given[["J"]], name = "lambdaJ")
  )
  if (is.null(given[["X"]]) || !is_single_intensity(given[["X"]])) {
    check_subset_scales(X, parts, !is.null(given[["X"]]), update)
    return(intensity)
  }
  total <- total_count(X, parts, given[["X"]], update)
  if (!is.null(total)) {
    intensity$centres$here$reciprocals <- intensity$centres$here$reciprocals * total / sum(subsets$marks$from)
    intensity$here$reciprocals <- intensity$here$reciprocals * total / sum(subsets$marks$to)
  }
  intensity
}

# The third argument of a function from `densityfun()` is an option, which must not be taken for the marks.
without_options <- function(source) {
  if (inherits(source, "densityfun")) function(x, y) source(x, y) else source
}

# Values for each point of a pattern that has since lost those of no type.
at_typed_points <- function(values, X) {
  is_typed <- attr(X, "is_typed")
  if (!is.numeric(values) || NROW(values) != length(is_typed) || sum(is_typed) != X$n) {
    return(values)
  }
  if (is.matrix(values)) values[is_typed, , drop = FALSE] else values[is_typed]
}

# One warning is enough for both `parts`. An intensity that was estimated from the points has the right scale.
check_subset_scales <- function(X, parts, is_by_type, update) {
  is_wrong <- function(role) {
    part <- parts[[role]]
    is_given <- is_by_type || (!is.null(part$source) && !(is_model(part$source) && update))
    if (!is_given) {
      return(warn_of_stray_points(part, X, role))
    }
    warn_of_wrong_scale(
      X[part$chosen], part$intensity$here$reciprocals, if (!is_by_type) part$source,
      if (is_by_type) "lambdaX" else part$name, paste("the subset of", role)
    )
  }
  is_wrong("centres") || is_wrong("neighbours")
}

# But it is next to zero at a point that is far from the rest of its type, whose pairs then swamp all the others.
# The engine has its own kernel estimate, and to repeat it here is worth while only for a rare type.
warn_of_stray_points <- function(part, X, role) {
  reciprocals <- part$intensity$here$reciprocals
  kernel <- part$intensity$here$kernel
  if (!is.null(kernel) && sum(part$chosen) %in% 2:50) {
    reciprocals <- 1 / density_ppp(
      spatstat.geom::unmark(X[part$chosen]), varcov = matrix(kernel$covariance, 2), at = "points",
      leaveoneout = kernel$leave_one_out, edge = kernel$edge != "none", diggle = kernel$edge == "diggle"
    )
  }
  excess <- sum(reciprocals) / region_size(Window(X))
  is_swamped <- isTRUE(excess > 3)
  if (is_swamped) {
    warn_argument(
      "sigma", "leaves the estimated intensity of the ", role, " next to zero at some of their ", length(reciprocals),
      " points, which then count ", signif(excess, 2), " times too much in all. Raise it, or give the intensity",
      class = c("stipple_wrong_scale", "stipple_caution")
    )
  }
  is_swamped
}

# If the one intensity in `source` is more like that of all the points together than that of each subset, returns
# how many those are. There is a warning if it suits neither.
total_count <- function(X, parts, source, update) {
  if (is_model(source) && update) {
    return(X$n)
  }
  parts <- Filter(function(part) any(part$chosen), parts)
  counts <- vapply(parts, function(part) sum(part$chosen), 0)
  if (length(parts) == 0) {
    return(NULL)
  }
  implied <- implied_counts(X, parts, source)
  # The intensity may have been estimated before the points of no type were left out.
  totals <- c(X$n, max(X$n, length(attr(X, "is_typed"))))
  total <- totals[which.min(abs(log(implied$whole / totals)))]
  worst <- which.max(abs(log(implied$parts / counts)))
  as_total <- list(implied = implied$whole, count = total, points = "the pattern")
  as_own <- list(
    implied = implied$parts[[worst]], count = counts[[worst]], points = paste("the subset of", names(parts)[worst])
  )
  misfit <- function(meaning) abs(log(meaning$implied / meaning$count))
  is_total <- implied$could_be_total && misfit(as_total) < misfit(as_own)
  if (is_total) {
    check_meaning(as_total, as_own, "the whole pattern")
    return(total)
  }
  check_meaning(as_own, if (implied$could_be_total) as_total, "each type")
  NULL
}

# Warns if the meaning of `lambdaX` that was `taken` does not suit the points, or if a quite `other` one does too.
check_meaning <- function(taken, other, description) {
  suits <- function(meaning) !is_off_count(meaning$implied, meaning$count, tolerated_factor)
  if (!suits(taken)) {
    warn_of_count("lambdaX", taken$implied, taken$count, taken$points)
  } else if (!is.null(other) && suits(other) && abs(log(taken$count / other$count)) > log(tolerated_factor)) {
    warn_argument(
      "lambdaX", "could be the intensity of the whole pattern or of each type, and there are too few points to tell. ",
      "It is taken as that of ", description, ". Give one for each type to be sure",
      class = c("stipple_two_meanings", "stipple_caution")
    )
  }
}

# The numbers of points that one intensity implies for the `whole` pattern and for its `parts`.
implied_counts <- function(X, parts, source) {
  as_image <- function(fit) if (inherits(fit, "slrm")) stats::predict(fit, type = "intensity") else stats::predict(fit)
  integral <- count_from_surface(if (is_model(source)) as_image(source) else source, X)
  if (!is.null(integral)) {
    return(list(whole = integral, parts = rep(integral, length(parts)), could_be_total = TRUE))
  }
  whole <- settle_intensity(spatstat.geom::unmark(X), source, NULL, FALSE, FALSE, name = "lambdaX")$here$reciprocals
  # Each type's own intensity, if zero in part of the window, adds up like a total. Only a total is too high for
  # the spacing of a subset's points.
  is_too_high <- function(part) {
    cautious_count(whole[part$chosen], X[part$chosen]) > tolerated_factor * sum(part$chosen)
  }
  list(
    whole = count_from_reciprocals(whole, X),
    parts = vapply(parts, function(part) count_from_reciprocals(whole[part$chosen], X), 0),
    could_be_total = any(vapply(parts, is_too_high, NA))
  )
}
