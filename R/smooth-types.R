# The intensities of two subsets of a pattern, at their points.

# A kernel estimate needs two points. `given` holds the user's `I`, `J`, `X`, `Ilevels` and `Jlevels`.
least_for_intensities <- function(given) {
  if (is.null(given[["X"]]) && (is.null(given[["I"]]) || is.null(given[["J"]]))) 2 else 1
}

# As `settle_intensity()` for the neighbours, with that of the `centres` beside it.
settle_intensities <- function(X, subsets, given, update, leaveoneout, smoothing) {
  if (!is.null(given[["X"]]) && !(is.null(given[["I"]]) && is.null(given[["J"]]))) {
    warn_argument("lambdaX", "is given, so the intensities of the two subsets have no effect")
  }
  centres <- subset_intensity(X, subsets$marks$from, given, "I", check_flag(update), check_flag(leaveoneout), smoothing)
  neighbours <- subset_intensity(X, subsets$marks$to, given, "J", update, leaveoneout, smoothing)
  list(
    here = neighbours$here, anywhere = if (!is.null(centres$anywhere)) neighbours$anywhere, centres = centres,
    renormalisation = "none",
    dangerous = if (centres$fixed || neighbours$fixed) c("lambdaI", "lambdaJ", "lambdadot", "lambdaX")
  )
}

# `role` is "I" for the centres, or "J" for the neighbours.
subset_intensity <- function(X, chosen, given, role, update, leaveoneout, smoothing) {
  name <- if (is.null(given[["X"]])) paste0("lambda", role) else "lambdaX"
  source <- given[["X"]] %||% given[[role]]
  settle <- function(X, source) {
    settle_intensity(spatstat.geom::unmark(X), source, NULL, update, leaveoneout, smoothing, name)
  }
  if (name != "lambdaX" && !is_multitype_model(source)) {
    return(settle(X[chosen], source))
  }
  values <- if (is_single_intensity(source)) {
    1 / settle(X, source)$here$reciprocals
  } else {
    by_type <- intensities_by_type(X, source, name, update, leaveoneout)
    wanted <- levels(X$marks) %in% (given[[paste0(role, "levels")]] %||% X$marks[chosen])
    rowSums(by_type[, wanted, drop = FALSE])
  }
  replace(settle(X[chosen], values[chosen]), "fixed", !(is_model(source) && update))
}

is_multitype_model <- function(source) {
  is_model(source) && spatstat.geom::is.multitype(source)
}

# Older versions of spatstat take one intensity for both subsets.
is_single_intensity <- function(source) {
  if (is.function(source)) {
    return(length(formals(source)) < 3)
  }
  is.im(source) || (is.numeric(source) && is.null(dim(source))) || (is_model(source) && !is_multitype_model(source))
}

# A matrix with a row for each point and a column for each type.
intensities_by_type <- function(X, source, name, update, leaveoneout) {
  types <- levels(check_multitype(X))
  if (is_multitype_model(source)) {
    fitted_by_type(X, if (update) refit(source, X) else source, update && leaveoneout)
  } else if (is.function(source)) {
    for_each_type(X, function(marks) vectorised_values(source, list(X$x, X$y, marks), name))
  } else if (is.list(source) && identical(unname(vapply(source, is.im, NA)), rep(TRUE, length(types)))) {
    images <- if (setequal(names(source), types)) source[types] else source
    matrix(unlist(lapply(images, values_at_points, X, name)), X$n, length(types))
  } else if (identical(dim(source), c(npoints(X), length(types)))) {
    as.matrix(source)
  } else {
    refuse_value(source, name, "an image for each type, a function, a matrix of points by types or a multitype model")
  }
}

# `values(marks)` gives one column, for all the points marked alike.
for_each_type <- function(X, values) {
  types <- levels(X$marks)
  matrix(unlist(lapply(types, function(type) values(factor(rep(type, X$n), types)))), X$n, length(types))
}

fitted_by_type <- function(X, model, leaveoneout) {
  values <- for_each_type(X, function(marks) stats::predict(model, locations = spatstat.geom::setmarks(X, marks)))
  if (leaveoneout) {
    values[cbind(seq_len(X$n), as.integer(X$marks))] <- stats::fitted(model, dataonly = TRUE, leaveoneout = TRUE)
  }
  values
}
