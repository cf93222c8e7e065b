# The random dummy points of a logistic fit.

# A scheme of spatstat's class "logiquad". `settings` holds arguments of `quadscheme.logi()`.
logistic_scheme <- function(X, settings) {
  if (!all(names(settings) %in% c("nd", "eps"))) {
    return(do.call(function(...) spatstat.geom::quadscheme.logi(X, ...), settings))
  }
  region <- region_of(X)
  nd <- dummy_counts(X, settings)
  found <- stratified_points(region, nd, levels(X$marks))
  inside <- which(is_inside(found, region))
  dummy <- typed_pattern(lapply(found, `[`, inside), region)
  rate <- prod(nd / region_sides(region)) / max(1, nlevels(X$marks))
  size <- npoints(X) + length(inside)
  parameters <- list(nd = nd, rho = rate, how = "stratrand", inD = inside)
  structure(new_scheme(X, dummy, rep(region_size(region) / size, size), parameters), class = c("logiquad", "quad"))
}

# A uniform point in each of `nd` cells over the frame, with a random one of the `types`.
stratified_points <- function(region, nd, types, seed = draw_seed()) {
  ranges <- region_ranges(region)
  cube <- do.call(spatstat.geom::boxx, rep(list(0:1), length(nd) + 1))
  fractions <- draw_coordinates(independent_points(prod(nd), fixed = TRUE), cube, 1, seed)[[1]]
  cells <- arrayInd(seq_len(prod(nd)), nd) - 1
  along <- function(axis) ranges[1, axis] + (cells[, axis] + fractions[[axis]]) * (diff(ranges[, axis]) / nd[axis])
  points <- stats::setNames(lapply(seq_along(nd), along), axes_of(region))
  if (!is.null(types)) {
    codes <- pmax(1L, as.integer(ceiling(fractions[[length(nd) + 1]] * length(types))))
    points$marks <- structure(codes, levels = types, class = "factor")
  }
  points
}

# The intensity of the dummy points of each type. A fixed grid is counted where it is used.
dummy_rate <- function(record) {
  scheme <- record$quadrature$scheme
  rate <- scheme$param$rho
  border <- if (is.null(rate)) 0 else record$quadrature$border
  if (!is.null(rate) && !(identical(scheme$param$how, "grid") && border > 0)) {
    return(rate)
  }
  X <- record$data$X
  sum(boundary_distances(points_spec(scheme$dummy), region_of(X)) >= border) / typed_size(X, border)
}

# How the dummy points were drawn, which the engine needs for the variance that they add.
dummy_law <- function(record) {
  parameters <- record$quadrature$scheme$param
  how <- parameters$how %||% "given"
  if (!how %in% c("stratrand", "grid", "transgrid") || has_pointwise_covariates(record)) {
    return(list(is_binomial = how == "binomial"))
  }
  X <- record$data$X
  nd <- rep_len(parameters$nd, dimension_of(X))
  # A cell has either one point of a random type, or one of each type.
  per_cell <- dummy_rate(record) * prod(region_sides(region_of(X)) / nd)
  types <- if (per_cell > 0.75 && nlevels(X$marks) > 1) levels(X$marks) else list(NULL)
  two_draws <- function(type) {
    list(one = stratified_rows(record, nd, type, 1), other = stratified_rows(record, nd, type, 2))
  }
  list(draws = lapply(types, two_draws))
}

# A row for a fresh point in each cell, which is zero where the model was not fitted. The seeds are fixed, so that a
# fit always has the same variance.
stratified_rows <- function(record, nd, type, draw) {
  types <- levels(record$data$X$marks)
  points <- stratified_points(region_of(record$data$X), nd, types, c(draw, match(type %||% NA, types, 0), 0, 0))
  if (!is.null(type)) {
    points$marks[] <- type
  }
  inside <- is_in_domain(record, points)
  points <- lapply(points, `[`, inside)
  rows <- rows_from(record, points, model_design(given_pattern(record), points))
  in_every_cell <- function(values) {
    values <- in_all_rows(values, narrow_rows(inside, rows$kept))
    replace(values, is.na(values), 0)
  }
  lapply(rows[c("matrix", "lambda")], in_every_cell)
}
