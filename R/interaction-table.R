# A user's pair potential as a table, which the engine's threads can read without calling R.
#
# Intervals are halved until a straight line is accurate across each, so a jump ends up between two adjacent
# numbers, on the side where the user put it.

table_tolerance <- 1e-7

# `interaction` comes from `Pairwise()`, `longest` is the greatest distance that can arise, and `types` are the
# levels of the marks.
table_part <- function(interaction, longest, types) {
  types <- if ("tx" %in% names(formals(interaction$pot))) {
    types %||% abort_argument("interaction", "has a potential that needs types, and the pattern has no marks")
  }
  evaluate <- function(d) potential_rows(interaction, d, types)
  knots <- longest * sort(unique(c(0:4096 / 4096, 1.004^-(1:4000))))
  table <- refine_table(knots, evaluate(knots), evaluate)
  kept <- seq_len(min(length(table$knots), max(0, which(rowSums(table$values != 0) > 0)) + 1))
  sample <- call_potential(interaction, longest, types, 1, 1)
  terms <- length(sample)
  values <- aperm(array(table$values[kept, ], c(length(kept), terms, max(1, length(types))^2)), c(2, 1, 3))
  new_part(
    "table", range = table$knots[length(kept)], terms = terms, knots = table$knots[kept], types = max(1, length(types)),
    values = values, labels = dimnames(sample)[3][[1]], is_offset = rep_len(attr(sample, "IsOffset") %||% FALSE, terms),
    is_smooth = !table$has_jumps, rule = "a pair potential that is nowhere above 0"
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
  # Two points never coincide, and many potentials are undefined there.
  d <- pmax(d, 1e-20 * max(d, 1e-50))
  pairs <- expand.grid(first = seq_len(count), second = seq_len(count))
  values <- Map(call_potential, list(interaction), list(d), list(types), pairs$first, pairs$second)
  values <- matrix(as.double(unlist(values)), length(d))
  for (bad in utils::head(which(is.na(values) | values == Inf), 1)) {
    abort_argument(
      "interaction", "has a potential that is ", values[bad], " at the distance ", signif(d[row(values)[bad]], 4),
      ". It must be finite, or -Inf for a forbidden pair"
    )
  }
  values
}

refine_table <- function(knots, values, evaluate) {
  most_knots <- 5e5
  sizes <- apply(abs(values), 2, function(column) c(stats::median(column[is.finite(column) & column > 0]), 1))[1, ]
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

# As `crowding_effects()` needs them.
table_effects <- function(part, coefficients) {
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
