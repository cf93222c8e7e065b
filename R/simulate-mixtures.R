#' Simulate a multitype Poisson process
#'
#' Draws an independent Poisson process for each type, as [rpoispp()] does, and merges them in a random
#' order. The number of points of type \eqn{m} has mean \eqn{\int_W \lambda(u, m) \, du}.
#'
#' @inheritParams rpoispp
#' @param lambda The intensities. For all types: a number, a pixel image or a vectorised
#'   `function(x, y, m, ...)`. Or, type by type: a numeric vector, or a list of numbers, images and
#'   functions `function(x, y, ...)`. In a box, functions take one argument for each axis.
#' @param lmax Upper bounds for the functions: one number, or one for each type.
#' @param win The window: an `"owin"`, anything that [spatstat.geom::as.owin()] takes, or a `"box3"`. By
#'   default it is the unit square. Images in `lambda` bring the union of their own.
#' @param types A vector of the types, by default the names or else the numbers of the entries of `lambda`.
#' @return A point pattern with a factor as marks, or a list of `nsim` of them.
#' @inherit rpoispp references
#' @examples
#' plot(rmpoispp(c(oak = 60, ash = 20)))
#' plot(rmpoispp(function(x, y, m) 200 * ifelse(m == "left", 1 - x, x), types = c("left", "right")))
#' @export
rmpoispp <- function(lambda, lmax = NULL, win, types, ..., nsim = 1, drop = TRUE, warnwin = !missing(win)) {
  entries <- if (is.im(lambda) || is.function(lambda)) list(lambda) else as.list(lambda)
  reason <- if (!any(vapply(entries, is.function, NA))) unknown_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rmpoispp, reason))
  }
  types <- settle_types(if (!missing(types)) types, entries, is_shared = length(entries) == 1 && !is.list(lambda))
  window <- check_region(if (missing(win)) owin() else win, "win")
  if (any(vapply(entries, is.im, NA))) {
    poisson_image_window(window, FALSE, warnwin)
    window_of <- function(image) spatstat.geom::rescue.rectangle(as.owin(image))
    window <- Reduce(spatstat.geom::union.owin, unique(lapply(unname(Filter(is.im, entries)), window_of)))
  }
  if (!length(lmax) %in% c(0, 1, length(types))) {
    refuse_value(lmax, "lmax", "one number, or one for each type")
  }
  draw_type <- function(k) {
    entry <- entries[[min(k, length(entries))]]
    f <- if (is.function(lambda)) for_type(lambda, types[k]) else entry
    bound <- lmax[[min(k, length(lmax))]]
    poisson_coordinates(if (is.function(f)) with_arguments(f, list(...)) else f, bound, window, check_nsim(nsim))
  }
  simulation_result(merge_types(lapply(seq_along(types), draw_type), as.character(types), window), check_flag(drop))
}

settle_types <- function(types, entries, is_shared) {
  if (is.null(types %||% names(entries)) && is_shared) {
    abort_argument("types", "is missing, and `lambda` does not say how many types there are")
  }
  types <- types %||% names(entries) %||% seq_along(entries)
  if (!is.atomic(types) || any(length(types) == 0, anyNA(types), duplicated(types))) {
    refuse_value(types, "types", "a vector of distinct types")
  }
  if (!length(entries) %in% c(1, length(types))) {
    abort_argument("lambda", "has ", length(entries), " entries for ", length(types), " types")
  }
  types
}

# `f` with `arguments` after its coordinates.
with_arguments <- function(f, arguments) {
  function(...) do.call(f, c(list(...), arguments), quote = TRUE)
}

# A function of the coordinates and the type may want the type for each point, as `ifelse()` does, or
# just once, as `if` does.
for_type <- function(f, type) {
  function(x, ...) {
    at <- function(type) {
      given <- list(x, ...)
      is_coordinate <- !nzchar(names(given) %||% character(length(given)))
      do.call(f, c(given[is_coordinate], list(type), given[!is_coordinate]), quote = TRUE)
    }
    tryCatch(at(rep(type, length(x))), error = function(e) at(type))
  }
}

# The coordinates of `nsim` Poisson patterns, for any kind of `lambda`.
poisson_coordinates <- function(lambda, lmax, window, nsim) {
  if (is.function(lambda)) {
    return(thinned_poisson(lambda, lmax, window, nsim))
  }
  draw <- if (is.im(lambda)) poisson_from_image else poisson_from_number
  lapply(draw(lambda, window, nsim), points_spec)
}

# `by_type` holds a list of draws for each of the `types`.
merge_types <- function(by_type, types, window) {
  merge_draw <- function(...) {
    counts <- count_points(list(...), NULL)
    order <- sample.int(sum(counts))
    X <- as_patterns(list(lapply(join_coordinates(list(...), axes_of(window)), `[`, order)), window)[[1]]
    with_marks(X, structure(rep.int(seq_along(types), counts)[order], levels = types, class = "factor"), NULL)
  }
  .mapply(merge_draw, unname(by_type), NULL)
}

#' Simulate a mixed Poisson process
#'
#' Draws a random intensity \eqn{Z} for each pattern, and then a homogeneous Poisson process with it.
#'
#' The intensity is \eqn{E[Z]}, and the pair correlation is \eqn{E[Z^2] / E[Z]^2} at every distance. One
#' pattern cannot be told from a Poisson one. The process shows in the counts of replicates.
#'
#' @inheritParams rThomas
#' @param lambda A `function(n)` that draws `n` non-negative intensities, or a numeric vector of equally
#'   likely ones.
#' @return A point pattern with its intensity as the attribute `Lambda`, or a list of `nsim` of them.
#' @inherit runifpoint references
#' @examples
#' plot(rMixedPoisson(function(n) rgamma(n, shape = 2, rate = 0.04), nsim = 3))
#' @export
rMixedPoisson <- function(lambda, win = square(1), nsim = 1, drop = TRUE) {
  window <- check_region(win, "win")
  rates <- if (is.function(lambda)) lambda(check_nsim(nsim)) else lambda
  if (!is.numeric(rates) || !all(is.finite(rates) & rates >= 0)) {
    abort_argument("lambda", "must give finite, non-negative intensities, not ", describe_value(rates))
  }
  if (if (is.function(lambda)) length(rates) != nsim else length(rates) == 0) {
    abort_argument("lambda", "gives ", length(rates), " intensities for ", nsim, " pattern(s)")
  }
  rates <- if (is.function(lambda)) rates else rates[sample.int(length(rates), check_nsim(nsim), replace = TRUE)]
  check_size(sum(rates) * region_size(window), "lambda", "points")
  counts <- stats::rpois(nsim, rates * region_size(window))
  points <- uniform_coordinates(sum(counts), window)
  draws <- Map(function(count, end) lapply(points, `[`, end - count + seq_len(count)), counts, cumsum(counts))
  simulation_result(Map(structure, as_patterns(draws, window), Lambda = rates), check_flag(drop))
}

#' Simulate a Poisson process on a sphere
#'
#' Draws independent points on the surface of a sphere centred at the origin. Their number is Poisson with
#' mean \eqn{\int_S \lambda(u) \, du}, which is \eqn{4 \pi R^2 \lambda} for a constant.
#'
#' The points are drawn in longitude and height, which by Archimedes' theorem preserves area. They fill no
#' volume, so [K3est()] and its relatives do not apply to them.
#'
#' @inheritParams rpoispp
#' @param lambda The intensity, in points per unit area of the surface: a number, or a vectorised
#'   `function(x, y, z)`.
#' @param radius A positive number: the radius \eqn{R} of the sphere.
#' @return A pattern of class `"pp3"` in the cube around the sphere, or a list of `nsim` of them.
#' @references
#' \enc{Møller}{Moller}, J. and Rubak, E. (2016). Functional summary statistics for point processes on the
#' sphere with an application to determinantal point processes. *Spatial Statistics* 18, 4-23.
#' @examples
#' plot(rPoissonSphere(function(x, y, z) 20 * (1 + z)))
#' @export
rPoissonSphere <- function(lambda, radius = 1, nsim = 1, drop = TRUE, lmax = NULL) {
  ends <- c(-1, 1) * check_between(radius, 1e-30, 1e30)
  on_sphere <- function(points) {
    ring <- sqrt((radius - points$y) * (radius + points$y))
    list(x = ring * cos(points$x / radius), y = ring * sin(points$x / radius), z = points$y)
  }
  if (!is.function(lambda)) {
    check_number(lambda)
  }
  on_map <- if (is.function(lambda)) function(x, y) vectorised_values(lambda, on_sphere(list(x = x, y = y)), "lambda")
  draws <- poisson_coordinates(on_map %||% lambda, lmax, owin(pi * ends, ends), check_nsim(nsim))
  simulation_result(as_patterns(lapply(draws, on_sphere), box3(ends, ends, ends)), check_flag(drop))
}
