# The variables of a trend formula: where they come from, and their values at points.

reserved_variables <- c("x", "y", "marks")

is_spatial <- function(value) {
  is.function(value) || inherits(value, c("im", "owin", "tess"))
}

check_covariates <- function(data, name = "data") {
  if (is_map_raster(data)) {
    data <- raster_layers(data, name)
  }
  is_named_list <- is.list(data) && (length(data) == 0 || !is.null(names(data)))
  if (any(!is.null(data) && !is_named_list, is_spatial(data), is_pattern(data))) {
    refuse_value(data, name, "a named list of covariates, or a data frame")
  }
  data
}

check_reserved_names <- function(variables, data, name) {
  clashes <- intersect(intersect(variables, reserved_variables), if (!is.data.frame(data)) names(data))
  if (length(clashes) > 0) {
    abort_argument(name, "has a covariate named `", clashes[1], "`, which is reserved for the points' own. Rename it")
  }
}

# A fit keeps its `data`, and terra's objects would not survive saving. One that cannot be a covariate is replaced by
# the error that it raises, in case a formula uses it.
without_pointers <- function(data) {
  as_refusal <- function(error) structure(list(error), class = "stipple_refusal")
  convert <- function(value, name) tryCatch(covariate_from(value, name), stipple_error = as_refusal)
  pointers <- if (!is.data.frame(data)) which(vapply(data, is_terra, NA))
  if (length(pointers) > 0) {
    data[pointers] <- Map(convert, data[pointers], names(data)[pointers])
  }
  data
}

covariate_from <- function(value, name) {
  if (inherits(value, "stipple_refusal")) {
    stop(value[[1]])
  }
  # spatstat's `mergeLevels()` leaves an image whose values have no dimensions.
  if (is.im(value) && is.null(dim(value$v))) {
    dim(value$v) <- value$dim
  }
  if (is_map_region(value)) map_window(value, name) else image_from(value, name)
}

# The objects that the `variables` name, from `data` or else from `envir`. A fit keeps them, so that it
# does not depend on the user's workspace. `name` is the argument that uses them.
find_covariates <- function(variables, data, envir, name = "trend") {
  find <- function(variable) {
    found <- if (variable %in% names(data)) data[[variable]] else from_workspace(variable, envir)
    found <- covariate_from(found, variable)
    if (is.null(found)) {
      abort_argument(name, "uses `", variable, "`, which is neither among the covariates nor in the workspace")
    }
    if (is_pattern(found) || inherits(found, "psp")) {
      abort_argument(name, "uses the pattern `", variable, "` as a covariate. Use its `distfun()` or `density()`")
    }
    if (is.data.frame(data) && variable %in% names(data)) structure(list(found), class = "stipple_column") else found
  }
  sapply(setdiff(variables, reserved_variables), find, simplify = FALSE)
}

# A misspelt covariate such as `dist` or `t` would otherwise be found in R itself.
from_workspace <- function(name, envir) {
  found <- get0(name, envir)
  homes <- c("base", "stats", "utils", "graphics", "grDevices")
  if (!is.function(found) || !environmentName(environment(found) %||% baseenv()) %in% homes) found
}

is_varying <- function(covariate) {
  is_spatial(covariate) || inherits(covariate, "stipple_column")
}

# `points` is a list with `x`, `y` and perhaps `marks`. Anything that is not spatial is a constant.
covariate_values <- function(covariate, name, points, covfunargs) {
  if (is.im(covariate)) {
    pixel_values(covariate, points)
  } else if (is.function(covariate)) {
    function_values(covariate, name, points, covfunargs)
  } else if (inherits(covariate, "owin")) {
    is_inside(points[c("x", "y")], covariate)
  } else if (inherits(covariate, "tess")) {
    spatstat.geom::tileindex(points$x, points$y, covariate)
  } else if (inherits(covariate, "stipple_column")) {
    if (NROW(covariate[[1]]) != length(points$x)) {
      abort_argument(
        if (isTRUE(attr(points, "is_scheme"))) "data" else "covariates", "has ", NROW(covariate[[1]]),
        " rows, and needs one for each of ", length(points$x), " points. Covariates in a data frame must be given ",
        "anew for other points, with their `locations`. For the same value everywhere, give a list"
      )
    }
    covariate[[1]]
  } else {
    covariate
  }
}

function_values <- function(f, name, points, covfunargs) {
  accepted <- names(formals(f))
  is_accepted <- names(covfunargs) %in% accepted | "..." %in% accepted
  arguments <- c(if ("marks" %in% accepted) points["marks"], points[names(points) == "z"], covfunargs[is_accepted])
  at <- function(x, y, arguments) do.call(function(...) f(x, y, ...), arguments, quote = TRUE)
  values <- at(points$x, points$y, arguments)
  if (length(values) == 1 && is.numeric(values)) {
    return(vectorised_values(function(x, y) at(x, y, arguments), points[c("x", "y")], name))
  }
  if (!is.atomic(values) || NROW(values) != length(points$x)) {
    abort_argument(name, "must give one value for each of ", length(points$x), " points, not ", describe_value(values))
  }
  values
}

# The `values` of all the variables, and which points are `complete` in them: `NULL` if all are.
variables_at <- function(recipe, points) {
  covariates <- recipe$covariates
  values <- Map(covariate_values, covariates, names(covariates), list(points), list(recipe$covfunargs))
  replaced <- names(recipe$prototypes)
  values[replaced] <- Map(conformed_values, values[replaced], recipe$prototypes, replaced)
  varies <- vapply(covariates, is_varying, NA)
  gappy <- Filter(anyNA, values[varies])
  complete <- complete_rows(gappy)
  varying <- c(points, values[varies])
  list(
    values = c(lapply(varying, rows_of, complete), values[!varies]), varying = names(varying), complete = complete,
    gappy = names(gappy)
  )
}

complete_rows <- function(columns) {
  if (length(columns) > 0) do.call(stats::complete.cases, unname(columns))
}

# `rows` is `NULL` for all of them.
rows_of <- function(values, rows) {
  if (is.null(rows)) values else if (is.null(dim(values))) values[rows] else values[rows, , drop = FALSE]
}

# A `subset` as a window or an image, if it is one, or else as an expression with its covariates.
settle_subset <- function(expression, data, envir) {
  if (is.null(expression)) {
    return(NULL)
  }
  if (!any(all.vars(expression) %in% reserved_variables)) {
    value <- tryCatch(eval(expression, data, envir), error = function(e) FALSE)
    if (is.null(value) || inherits(value, c("owin", "im"))) {
      return(if (!is.null(value)) list(expression = quote(region), covariates = list(region = value)))
    }
  }
  check_reserved_names(all.vars(expression), data, "data")
  list(expression = expression, covariates = find_covariates(all.vars(expression), data, envir, "subset"))
}

is_in_subset <- function(subset, points, covfunargs, envir) {
  values <- Map(covariate_values, subset$covariates, names(subset$covariates), list(points), list(covfunargs))
  chosen <- eval(subset$expression, c(points, values), envir)
  if (inherits(chosen, c("owin", "im"))) {
    chosen <- covariate_values(chosen, "subset", points, covfunargs)
  }
  if (!is.logical(chosen) || !length(chosen) %in% c(1, length(points$x))) {
    refuse_value(chosen, "subset", "a window, a logical image, or a condition on the coordinates and covariates")
  }
  rep_len(chosen & !is.na(chosen), length(points$x))
}
