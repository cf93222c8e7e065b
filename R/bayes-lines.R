# A density on a line, from few values of its logarithm.

# `evaluate(x)` gives a node with that `value`. The result has the `nodes` and where they are `at`, their `weights`
# for an integral, the logarithm of the total as its own `value`, and a `quantile` function.
explore_line <- function(evaluate, start, step, bounds) {
  step <- min(step, diff(bounds) / 2)
  at <- pmin(pmax(min(max(start, bounds[1] + step), bounds[2] - step) + step * c(0, -1, 1), bounds[1]), bounds[2])
  nodes <- lapply(at, evaluate)
  repeat {
    nodes <- nodes[order(at)]
    at <- sort(unname(at))
    values <- part_field(nodes, "value", 0)
    wanted <- next_place(at, values - max(values), bounds)
    if (is.na(wanted) || length(at) == 40) {
      return(c(list(at = at, nodes = nodes), line_law(at, values)))
    }
    at <- c(at, wanted)
    nodes <- c(nodes, list(evaluate(wanted)))
  }
}

# Outwards until the density is negligible, and then wherever a spline through the `values` is in doubt.
next_place <- function(at, values, bounds) {
  last <- length(at)
  beyond <- function(end, inner, bound) {
    growth <- if (values[inner] - values[end] < 1) 2 else 1
    place <- min(max(at[end] + growth * (at[end] - at[inner]), bounds[1]), bounds[2])
    if (values[end] > -5.5 && abs(at[end] - bound) > 1e-9) place
  }
  higher <- pmax(values[-1], values[-last])
  middles <- at[-1] - diff(at) / 2
  fall <- abs(diff(values))
  is_coarse <- (higher > -1.2 & fall > 6) | (higher > -6 & fall > 16) | (higher > -3 & diff(at) > 1.5)
  hides_peak <- line_spline(at, values)(middles) > pmax(higher + 1, -3)
  steepest <- middles[is_coarse][which.max(fall[is_coarse])]
  c(beyond(1, 2, bounds[1]), beyond(last, last - 1, bounds[2]), steepest, middles[hides_peak], NA)[1]
}

# The nodes that matter, and one more on each side. Steep ones further out would make a spline swing.
central_nodes <- function(values) {
  ends <- range(which(values > max(values) - 6)) + c(-1, 1)
  max(ends[1], 1):min(ends[2], length(values))
}

line_spline <- function(at, values) {
  kept <- central_nodes(values)
  spline <- stats::splinefun(at[kept], values[kept])
  function(x) ifelse(x < at[min(kept)] | x > at[max(kept)], -Inf, spline(x))
}

line_law <- function(at, values) {
  top <- max(values)
  edges <- seq(min(at[central_nodes(values)]), max(at[central_nodes(values)]), length.out = 401)
  masses <- exp(line_spline(at, values - top)(edges[-1] - diff(edges) / 2))
  share_of <- function(k) stats::approx(at, seq_along(at) == k, edges[-1] - diff(edges) / 2)$y
  weights <- vapply(seq_along(at), function(k) sum(masses * share_of(k)), 0)
  list(
    value = top + log(sum(masses) * diff(edges[1:2])), weights = weights / sum(weights),
    quantile = stats::approxfun(c(0, cumsum(masses)) / sum(masses), edges, ties = "ordered", rule = 2)
  )
}
