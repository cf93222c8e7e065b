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
  settle <- function(role, chosen) {
    name <- if (is.null(given[["X"]])) paste0("lambda", role) else "lambdaX"
    source <- given[["X"]] %||% given[[role]]
    own <- spatstat.geom::unmark(X)[chosen]
    if (name != "lambdaX" && !(is_model(source) && spatstat.geom::is.multitype(source))) {
      return(settle_intensity(own, source, NULL, update, leaveoneout, smoothing, name))
    }
    by_type <- intensities_by_type(X, source, name, check_flag(update), check_flag(leaveoneout))
    wanted <- colnames(by_type) %in% (given[[paste0(role, "levels")]] %||% X$marks[chosen])
    intensity <- settle_intensity(own, rowSums(by_type[chosen, wanted, drop = FALSE]), NULL, update, leaveoneout, name = name)
    replace(intensity, "fixed", !(is_model(source) && update))
  }
  centres <- settle("I", subsets$marks$from)
  neighbours <- settle("J", subsets$marks$to)
  list(
    here = neighbours$here, anywhere = if (!is.null(centres$anywhere)) neighbours$anywhere, centres = centres,
    renormalisation = "none",
    dangerous = if (centres$fixed || neighbours$fixed) c("lambdaI", "lambdaJ", "lambdadot", "lambdaX")
  )
}

# A matrix with a row for each point and a column for each type.
intensities_by_type <- function(X, source, name, update, leaveoneout) {
  types <- levels(check_multitype(X))
  as_type <- function(k) factor(rep(types[k], X$n), types)
  by_type <- function(values) matrix(unlist(lapply(seq_along(types), values)), X$n, length(types))
  values <- if (is_model(source) && spatstat.geom::is.multitype(source)) {
    model <- if (update) refit(source, X) else source
    predicted <- by_type(function(k) stats::predict(model, locations = spatstat.geom::setmarks(X, as_type(k))))
    own <- cbind(seq_len(X$n), as.integer(X$marks))
    if (update && leaveoneout) replace(predicted, own, stats::fitted(model, dataonly = TRUE, leaveoneout = TRUE)) else predicted
  } else if (is.function(source)) {
    by_type(function(k) one_per_point(source(X$x, X$y, as_type(k)), X$n, name))
  } else if (is.list(source) && length(source) == length(types) && all(vapply(source, is.im, NA))) {
    by_type(function(k) values_at_points(source[[if (setequal(names(source), types)) types[k] else k]], X, name))
  } else if (is.numeric(source) && identical(dim(source), c(npoints(X), length(types)))) {
    source
  } else {
    refuse_value(source, name, "an image for each type, a function, a matrix of points by types or a multitype model")
  }
  `colnames<-`(values, types)
}
