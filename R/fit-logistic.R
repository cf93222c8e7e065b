# The random dummy points of a logistic fit, and the variance that they add.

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
  along <- function(axis) {
    cells <- rep_len(rep(seq_len(nd[axis]) - 1, each = prod(nd[seq_len(axis - 1)])), prod(nd))
    ranges[1, axis] + (cells + fractions[[axis]]) * (diff(ranges[, axis]) / nd[axis])
  }
  points <- stats::setNames(lapply(seq_along(nd), along), axes_of(region))
  codes <- if (!is.null(types)) pmax(1L, as.integer(ceiling(fractions[[length(nd) + 1]] * length(types))))
  c(points, if (!is.null(types)) list(marks = structure(codes, levels = types, class = "factor")))
}

# The intensity of the dummy points of each type. A fixed grid is counted where it is used.
dummy_rate <- function(record) {
  scheme <- record$quadrature$scheme
  region <- region_of(record$data$X)
  if (!is.null(scheme$param$rho) && !(identical(scheme$param$how, "grid") && record$quadrature$border > 0)) {
    return(scheme$param$rho)
  }
  border <- if (is.null(scheme$param$rho)) 0 else record$quadrature$border
  count <- sum(boundary_depths(points_spec(scheme$dummy), region) >= border)
  count / (eroded_size(region, border) * max(1, nlevels(record$data$X$marks)))
}

# The variance of the sum of `test(rows) * lambda / rate` over the dummy points. `all` has the rows of the scheme.
dummy_variance <- function(record, test, all) {
  rate <- dummy_rate(record)
  how <- record$quadrature$scheme$param$how %||% "given"
  if (how %in% c("stratrand", "grid", "transgrid") && !has_pointwise_covariates(record)) {
    return(stratified_variance(record, test, rate))
  }
  # Sums over the data and the dummy points together estimate integrals against `lambda + rate`.
  terms <- test(all) * all$lambda / rate
  weights <- rate / (all$lambda + rate)
  variance <- crossprod(terms * sqrt(weights))
  if (how == "binomial") variance - tcrossprod(colSums(terms * weights)) / sum(weights) else variance
}

# Half the squared difference between two fresh points in each cell. Their seeds are fixed, so that a fit always
# has the same variance.
stratified_variance <- function(record, test, rate) {
  region <- region_of(record$data$X)
  nd <- rep_len(record$quadrature$scheme$param$nd, dimension_of(record$data$X))
  types <- levels(record$data$X$marks)
  is_repeated <- rate * prod(region_sides(region) / nd) > 0.75 && length(types) > 1
  terms <- function(seed, type) {
    points <- stratified_points(region, nd, types, c(seed, match(type %||% NA, types, 0), 0, 0))
    points$marks[] <- type %||% points$marks
    rows <- rows_in_domain(record, Filter(length, points))
    values <- in_all_rows(test(rows) * rows$lambda / rate, rows$kept)
    replace(values, is.na(values), 0)
  }
  Reduce(
    `+`, lapply(if (is_repeated) types else list(NULL), function(type) crossprod(terms(1, type) - terms(2, type)) / 2)
  )
}
