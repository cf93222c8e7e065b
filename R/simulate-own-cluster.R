#' Simulate a cluster process with clusters of your own
#'
#' Replaces each point of a Poisson process of parents with an independent cluster, and keeps the
#' offspring that fall in the window.
#'
#' The parents fill the window's frame and a margin of width `expand`. The result is exact if no offspring
#' is further than that from its parent. For kernels of unbounded support, [rThomas()] and its relatives
#' need no margin. `rcluster` is called from R, once for each parent.
#'
#' @inheritParams rThomas
#' @param expand A number: the greatest distance from a parent to its offspring.
#' @param rcluster A `function(x0, y0, ...)` that gives the offspring of a parent at that place. Or a list
#'   of the mean number of offspring, which is like `mu` in [rThomas()], and a `function(n, ...)` that
#'   gives the steps to `n` of them. Each function returns a pattern, a matrix, or a list with `x` and
#'   `y`, which may have `marks`. In a box there is one coordinate for each axis.
#' @param ... Arguments for that function.
#' @param nonempty Logical. `FALSE` asks for childless parents too, and hands the call over to spatstat:
#'   see [stipple-package].
#' @param kappamax,mumax Numbers: upper bounds for functions given as `kappa` and as the mean number.
#' @inherit rThomas return
#' @references
#' Neyman, J. and Scott, E. L. (1958). Statistical approach to problems of cosmology. *Journal of the Royal
#' Statistical Society B* 20, 1-43.
#' @examples
#' ring <- function(x0, y0, radius) {
#'   angles <- runif(15, 0, 2 * pi)
#'   list(x = x0 + radius * cos(angles), y = y0 + radius * sin(angles))
#' }
#' plot(rNeymanScott(10, 0.08, ring, radius = 0.08))
#' @export
rNeymanScott <- function(kappa, expand, rcluster, win = unit.square(), ..., nsim = 1, drop = TRUE, nonempty = TRUE,
                         saveparents = TRUE, kappamax = NULL, mumax = NULL, n.cond = NULL, w.cond = NULL) {
  if (!check_flag(nonempty)) {
    return(hand_over(spatstat.random::rNeymanScott, "childless parents"))
  }
  run <- settle_cluster_run(win, nsim, drop, n.cond, w.cond, saveparents)
  surroundings <- grown_frame(run$window, check_number(expand))
  parents <- settle_parents(kappa, kappamax, run$window, surroundings)
  clusters <- settle_own_clusters(rcluster, mumax, run$window, list(...))
  draw_parents <- function(nsim) {
    with_offspring_rate(parents, function(kappa) {
      simulate_coordinates(independent_points(kappa * region_size(surroundings), FALSE), surroundings, nsim, "kappa")
    })
  }
  draw <- function(nsim) {
    with_offspring_rate(clusters$rate, function(mu) {
      lapply(draw_parents(nsim), function(centres) gather_clusters(clusters$grow(centres, mu), centres, run$window))
    })
  }
  cluster_result(draw, run)
}

# Returns the `rate` that thins the offspring, and a function that `grow`s a cluster for each of some centres.
settle_own_clusters <- function(rcluster, mumax, window, arguments) {
  axes <- axes_of(window)
  if (is.function(rcluster)) {
    grow <- function(centres, mu) lapply(.mapply(rcluster, unname(centres), arguments), as_cluster, axes)
    return(list(rate = list(bound = 1), grow = grow))
  }
  if (!is.list(rcluster) || length(rcluster) != 2 || !is.function(rcluster[[2]])) {
    refuse_value(rcluster, "rcluster", "a function, or a list of a mean number and a function")
  }
  grow <- function(centres, mu) {
    check_size(mu * length(centres$x), "rcluster", "points")
    sizes <- stats::rpois(length(centres$x), mu)
    lapply(seq_along(sizes), function(k) {
      steps <- as_cluster(if (sizes[k] > 0) do.call(rcluster[[2]], c(list(sizes[k]), arguments), quote = TRUE), axes)
      replace(steps, axes, Map(function(step, centre) step + centre[k], steps[axes], centres))
    })
  }
  list(rate = settle_offspring(rcluster[[1]], mumax, window), grow = grow)
}

# The coordinates and marks of what the user's function returned.
as_cluster <- function(cluster, axes) {
  points <- cluster_coordinates(cluster, axes)
  is_sound <- function(values) is.numeric(values) && length(values) == length(points[[1]]) && all(is.finite(values))
  if (length(points) != length(axes) || !all(vapply(points, is_sound, NA))) {
    abort_argument("rcluster", "must give ", length(axes), " coordinates for each point, not ", describe_value(cluster))
  }
  marks <- if (is_pattern(cluster)) marks_of_pattern(cluster) else if (is.list(cluster)) cluster[["marks"]]
  c(stats::setNames(lapply(points, as.double), axes), if (NROW(marks) > 0) list(marks = marks))
}

cluster_coordinates <- function(cluster, axes) {
  if (is_pattern(cluster)) {
    points_spec(cluster)
  } else if (is.null(cluster)) {
    rep(list(numeric(0)), length(axes))
  } else if (is.matrix(cluster)) {
    lapply(seq_len(ncol(cluster)), function(axis) cluster[, axis])
  } else if (is.list(cluster)) {
    if (all(axes %in% names(cluster))) cluster[axes] else cluster
  }
}

gather_clusters <- function(clusters, centres, window) {
  points <- join_coordinates(clusters, names(centres))
  sizes <- count_points(clusters, NULL)
  marks <- lapply(clusters, `[[`, "marks")[sizes > 0]
  is_marked <- any(lengths(marks) > 0)
  if (is_marked && any(vapply(marks, NROW, 0) != sizes[sizes > 0])) {
    abort_argument("rcluster", "must give a mark for every point, or for none")
  }
  marks <- if (is_marked) do.call(if (is.data.frame(marks[[1]])) rbind else c, marks)
  labels <- list(parent = rep.int(seq_along(clusters), sizes), row = seq_along(points$x))
  structure(lapply(c(points, labels), `[`, is_inside(points, window)), parents = centres, marks = marks)
}
