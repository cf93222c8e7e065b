# Approximate variances of the isotropic estimate of K under complete spatial randomness.

variance_columns <- function(X, plan) {
  if (!"isotropic" %in% plan$corrections || !is.null(plan$domain)) {
    warn_argument("var.approx", "has no effect: it needs the isotropic correction and no `domain`")
    return(list())
  }
  window <- Window(X)
  column <- function(formula, label, name) {
    list(
      values = formula(plan$distances$r, npoints(X), area(window), spatstat.geom::perimeter(window)),
      sample_sizes = (npoints(X) - 1)^2, label = label, description = paste(name, "to var(%s) under CSR")
    )
  }
  columns <- list(rip = column(ripley_variance, "vR(r)", "Ripley approximation"))
  if (is.rectangle(window)) {
    columns$ls <- column(lotwick_silverman_variance, "vLS(r)", "Lotwick-Silverman approx")
  }
  columns
}

# The first term is that of the pairs, and the second what their edge weights add.
ripley_variance <- function(r, n, area, perimeter) {
  edge <- perimeter * r^3 * (0.96 + 0.13 * n * r^2 / area)
  2 * (pi * r^2 * area + edge) / (n - 1)^2
}

lotwick_silverman_variance <- function(r, n, area, perimeter) {
  disc <- pi * r^2
  pairs <- disc * (area - disc) + r^3 * (1.0716 * perimeter + 2.2375 * r)
  edge_pairs <- r^3 * (0.21 * perimeter + 1.3 * r)
  edge_triples <- r^5 * (0.24 * perimeter + 2.62 * r) / area
  (2 * pairs - edge_pairs + (n - 2) * edge_triples) / (n * (n - 1))
}

# The delta method, with its limit at distance zero.
l_variance <- function(k_variance, r, X, column) {
  n <- npoints(X)
  pairs <- if (column == "rip") (n - 1)^2 else n * (n - 1)
  at_zero <- area(Window(X)) / (2 * pi * pairs)
  ifelse(r == 0, at_zero, k_variance / (2 * pi * r)^2)
}
