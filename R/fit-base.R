# What cluster, Cox and determinantal fits share: their settings, and the first step, which fits the trend.

pair_fit_arguments <- c(
  "method", "statistic", "statargs", "q", "p", "rmin", "rmax", "weightfun", "dimyx", "startpar", "control"
)

foreign_pair_fit <- function(arguments, method, known) {
  usual <- list(
    penalised = FALSE, improve.type = "none", stabilize = TRUE, algorithm = "Nelder-Mead", trajectory = FALSE,
    use.gam = FALSE, verbose = FALSE, ppm.improve.type = "none"
  )
  first_reason("this method for cluster models" = method %in% c("waag", "adapcl")) %||%
    unusual_argument(arguments, usual, c(trend_arguments, known)) %||%
    unusual_argument(as.list(arguments[["control"]]), list(trace = 0), c("maxit", "reltol"))
}

settle_pair_fit <- function(given, methods) {
  control <- check_list(given[["control"]], "control")
  list(
    method = check_choice(given[["method"]], methods, "method"),
    statistic = check_choice(given[["statistic"]], c("K", "pcf"), "statistic"),
    statargs = check_list(given[["statargs"]], "statargs"), contrast = given[names(given) %in% c("q", "p", "rmin")],
    rmax = if (!is.null(given[["rmax"]])) check_length(given[["rmax"]], "rmax"), weightfun = given[["weightfun"]],
    pixels = given[names(given) == "dimyx"],
    tolerance = check_positive(control[["reltol"]] %||% 1e-11, "control$reltol"),
    evaluations = check_count(control[["maxit"]] %||% 2000, "control$maxit", 1)
  )
}

# The Poisson fit of the trend. `name` is the argument that has the pattern.
first_step <- function(spec, name, kind) {
  if (!is.null(spec$X$marks)) {
    abort_argument(name, "has marks, and ", kind, " models are for unmarked patterns. Use `unmark()` or `split()`")
  }
  if (npoints(spec$X) < 2) {
    abort_argument(name, "has ", npoints(spec$X), " point(s), and a ", kind, " model cannot be fitted without pairs")
  }
  new_ppm(fit_poisson(spec), as.call(list(quote(ppm), as_two_sided(spec))))
}

first_step_intensity <- function(po) {
  if (is.stationary(po)) {
    return(intensity(po))
  }
  suppressWarnings(stats::predict(po, locations = covariate_grid(core_of(po))), classes = "stipple_gaps")
}

# What weighs the pairs of `X`. spatstat reads the image `lambda`, and so do we unless it misses the fit's own values.
pair_weighting_intensity <- function(X, po, lambda) {
  if (!is.im(lambda)) {
    return(lambda)
  }
  exact <- intensity_at(core_of(po), points_spec(X))
  errors <- abs(log(pixel_values(lambda, points_spec(X)) / exact))
  if (isTRUE(all(errors < 0.1))) lambda else exact
}

as_two_sided <- function(spec) {
  call("~", as.name(spec$name), spec$trend[[2]])
}

# The pixels of the finest covariate that are in the window, if any covariate is an image.
covariate_grid <- function(core) {
  images <- Filter(is.im, core$recipe$covariates)
  if (length(images) == 0) {
    return(NULL)
  }
  grid <- as.owin(finest_image(images))
  grid$m[grid$m] <- is_inside(pixel_centres(grid), Window(core$X))
  if (any(grid$m)) grid
}

finest_image <- function(images) {
  images[[which.min(vapply(images, function(image) image$xstep * image$ystep, 0))]]
}

# The part of the window in which the trend is known, as a `mask`, and whether that `is_whole`. It has the pixels of
# a covariate, split until they can also follow the window.
known_mask <- function(core) {
  window <- Window(core$X)
  images <- Filter(is.im, core$recipe$covariates)
  gappy <- Filter(function(image) anyNA(image$v), images)
  grid <- if (length(images) > 0) finest_image(if (length(gappy) > 0) gappy else images)
  sides <- region_sides(window)
  steps <- if (is.null(grid)) sides / 256 else c(grid$xstep, grid$ystep)
  steps <- steps / ceiling(256 * steps / sides)
  origin <- region_ranges(grid %||% window)[1, ]
  places <- sweep(sweep(region_ranges(window), 2, origin), 2, steps, `/`)
  first <- floor(places[1, ] + 1e-6)
  last <- ceiling(places[2, ] - 1e-6)
  check_size(prod(last - first), "covariates", "pixels in the window")
  ranges <- unname(rbind(origin + first * steps, origin + last * steps))
  mask <- owin(ranges[, 1], ranges[, 2], mask = array(TRUE, rev(last - first)), unitname = unitname(window))
  mask$m[] <- is_inside(pixel_centres(mask), window)
  is_known <- !is.na(trend_at(core, pixel_centres(mask), types_of(core)[[1]]))
  mask$m[mask$m] <- is_known
  list(mask = with_projection(mask, projection_of(window)), is_whole = all(is_known))
}

# The pattern in that part of its window which the trend was fitted to.
usable_pattern <- function(po, lambda) {
  core <- core_of(po)
  X <- core$X
  lost <- sum(core$quadrature$w[!(core$used %||% TRUE)]) / area(Window(X))
  if (core$points_used == npoints(X) && lost < 1e-3) {
    return(X)
  }
  region <- core$subset$covariates$region
  if (inherits(region, "owin") && all(core$used == is_inside(scheme_points(core$quadrature), region))) {
    return(X[spatstat.geom::intersect.owin(Window(X), region)])
  }
  mask <- if (is.im(lambda)) as.owin(lambda) else spatstat.geom::as.mask(Window(X))
  if (!is.null(core$subset)) {
    mask$m[mask$m] <- is_in_subset(core$subset, pixel_centres(mask), core$covfunargs, environment(core$trend))
  }
  X[core$used[seq_len(npoints(X))]][mask]
}

# A full likelihood has `estimates` of the other parameters, which follow the trend's.
#' @export
coef.stipple_kppm <- function(object, ...) {
  c(trend_core(object)$coefficients, core_of(object)$estimates)
}

#' @export
confint.stipple_kppm <- function(object, parm, level = 0.95, ...) {
  if (is.null(core_of(object)$estimates)) {
    return(stats::confint.default(object, parm, level))
  }
  intervals <- stats::confint.default(object, level = check_confidence(level))
  intervals[] <- as.matrix(coefficient_table(object, level)[c("CI95.lo", "CI95.hi")])
  intervals[check_parm(if (!missing(parm)) parm, rownames(intervals)), , drop = FALSE]
}

check_term_names <- function(terms, parameters, name) {
  for (clash in intersect(terms, parameters)) {
    abort_argument(name, "has the term `", clash, "`, which is the name of a parameter of the model. Rename it")
  }
}

# `parm` has names or numbers, or is `NULL` for all the `labels`.
check_parm <- function(parm, labels) {
  known <- if (is.character(parm)) labels else c(seq_along(labels), -seq_along(labels))
  if (!all(parm %in% known)) {
    refuse_value(parm, "parm", paste("among", quote_words(labels)))
  }
  parm %||% seq_along(labels)
}
