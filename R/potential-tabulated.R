#' @section Your own pair potential:
#' `Pairwise(pot, par)` has \eqn{\log h(d) = \theta^\top pot(d, par)}, where \eqn{\theta} are the coefficients. The
#' potential is tabulated to seven digits, with its jumps in their exact places. The variational method can fit one that
#' has no jumps. It has no cif, but a fit can be simulated.
#' @name interactions
NULL

# The engine's threads can read a table without calling R. Intervals are halved until a straight line is this accurate
# across each, so a jump ends up between two adjacent numbers, on the side where the user put it.
table_tolerance <- 1e-7

# `interaction` comes from `Pairwise()`.
tabulated_part <- function(interaction, X) {
  types <- if ("tx" %in% names(formals(interaction$pot))) {
    levels(X$marks) %||% abort_argument("interaction", "has a potential that needs types, and the pattern has no marks")
  }
  type_count <- max(1, length(types))
  longest <- longest_distance(region_of(X))
  # Many potentials are undefined at zero.
  evaluate <- function(d) check_potential(potential_rows(interaction, pmax(d, 1e-20 * max(d, 1e-50)), types), d)
  knots <- longest * sort(unique(c(0:4096 / 4096, 1.004^-(1:4000))))
  table <- refine_table(knots, evaluate(knots), evaluate)
  # One that is infinite there forbids duplicated points.
  table$values[1, is.infinite(suppressWarnings(potential_rows(interaction, 0, types)))] <- -Inf
  last_nonzero <- max(0, which(rowSums(table$values != 0) > 0))
  kept <- seq_len(min(length(table$knots), last_nonzero + 1))
  knots <- table$knots[kept]
  example <- call_potential(interaction, longest, types, 1, 1)
  terms <- length(example)
  # By term, then by knot, then by pair of types.
  values <- aperm(array(table$values[kept, ], c(length(kept), terms, type_count^2)), c(2, 1, 3))
  new_part(
    "tabulated", range = max(knots), terms = terms, knots = knots, types = type_count, values = values,
    has_jumps = table$has_jumps, is_endless = max(knots) >= longest, labels = dimnames(example)[3][[1]],
    is_offset = rep_len(attr(example, "IsOffset") %||% FALSE, terms)
  )
}

call_potential <- function(interaction, d, types, first, second) {
  d <- matrix(d, ncol = 1)
  values <- if (is.null(types)) {
    interaction$pot(d, interaction$par)
  } else {
    interaction$pot(d, factor(rep(types[first], length(d)), types), factor(types[second], types), interaction$par)
  }
  if (!(is.numeric(values) || is.logical(values)) || length(values) == 0 || length(values) %% length(d) != 0) {
    abort_argument("interaction", "has a potential that must give a number, or several, for each distance in `d`")
  }
  values
}

# A row for each distance, with the terms of each pair of types in turn.
potential_rows <- function(interaction, d, types) {
  count <- max(1, length(types))
  pairs <- expand.grid(first = seq_len(count), second = seq_len(count))
  values <- Map(call_potential, list(interaction), list(d), list(types), pairs$first, pairs$second)
  matrix(as.double(unlist(values)), length(d))
}

check_potential <- function(values, d) {
  bad <- match(TRUE, is.na(values) | values == Inf)
  if (!is.na(bad)) {
    abort_argument(
      "interaction", "has a potential that is ", values[bad], " at the distance ", signif(d[row(values)[bad]], 4),
      ". It must be finite, or -Inf for a forbidden pair"
    )
  }
  values
}

refine_table <- function(knots, values, evaluate) {
  most_knots <- 5e5
  sizes <- apply(abs(values), 2, function(column) stats::median(column[is.finite(column) & column > 0]))
  sizes[is.na(sizes)] <- 1
  open <- list(low = knots[-length(knots)], high = knots[-1], first = utils::head(values, -1))
  open$last <- values[-1, , drop = FALSE]
  has_jumps <- FALSE
  while (length(open$low) > 0) {
    middle <- (open$low + open$high) / 2
    found <- evaluate(middle)
    line <- (open$first + open$last) / 2
    is_off <- abs(found - line) > table_tolerance * (abs(found) + rep(sizes, each = length(middle))) |
      (found == -Inf) != (open$first == -Inf) | (found == -Inf) != (open$last == -Inf)
    is_rough <- rowSums(is_off, na.rm = TRUE) > 0
    is_split <- is_rough & middle > open$low & middle < open$high & open$high > 1e-3 * knots[2]
    has_jumps <- has_jumps || any(is_rough & !is_split & open$low > knots[2] & rowSums(found < -30) == 0)
    knots <- c(knots, middle[is_split])
    values <- rbind(values, found[is_split, , drop = FALSE])
    if (length(knots) > most_knots) {
      abort_argument("interaction", "has a potential that is too rough to tabulate at ", most_knots, " distances")
    }
    open <- halves_of(lapply(open, rows_of, is_split), middle[is_split], found[is_split, , drop = FALSE])
  }
  list(knots = sort(knots), values = values[order(knots), , drop = FALSE], has_jumps = has_jumps)
}

halves_of <- function(intervals, middle, values) {
  list(
    low = c(intervals$low, middle), high = c(middle, intervals$high),
    first = rbind(intervals$first, values), last = rbind(values, intervals$last)
  )
}

tabulated_crowding <- function(part, coefficients, dimension) {
  is_forbidden <- colSums(part$values == -Inf) > 0
  potentials <- colSums(replace(part$values, part$values == -Inf, 0) * coefficients)
  within_types <- seq(1, part$types^2, by = part$types + 1)
  second <- min(2, length(part$knots))
  c(
    attract = any(potentials[!is_forbidden] > 1e-12, na.rm = TRUE), exclude = all(is_forbidden[second, within_types]),
    # A potential that falls this far grows faster than any crowd.
    limit = all(potentials[second, within_types] < -1e12)
  )
}

define_interaction(
  "tabulated",
  is_pairwise = TRUE, is_stepped = FALSE, is_smooth = function(part) !part$has_jumps, is_steep = TRUE,
  is_multitype = function(part) part$types > 1, has_finite_range = function(part) !part$is_endless, powers = numeric(),
  hard_core = function(part) max(0, part$knots[rowSums(colSums(part$values == -Inf)) > 0]), breaks = numeric(),
  lacks = character(), attracts = function(part, values) tabulated_crowding(part, values)[["attract"]],
  crowding = tabulated_crowding, rule = "a pair potential that is nowhere above 0",
  objects = list(Pairwise = function(object, X) list(tabulated_part(object, X))), start = NULL, cifs = list()
)
