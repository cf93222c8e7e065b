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
  parents <- settle_rate(kappa, kappamax, "kappa", surroundings)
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
  list(rate = settle_rate(rcluster[[1]], mumax, "mu", window), grow = grow)
}

# The coordinates of what the user's function returned, with its marks if they are a vector.
as_cluster <- function(cluster, axes) {
  marks <- if (is_pattern(cluster)) marks_of_pattern(cluster) else if (is.list(cluster)) cluster[["marks"]]
  points <- if (is_pattern(cluster)) {
    points_spec(cluster)
  } else if (is.null(cluster)) {
    rep(list(numeric(0)), length(axes))
  } else if (is.matrix(cluster)) {
    asplit(cluster, 2)
  } else if (is.list(cluster)) {
    if (all(axes %in% names(cluster))) cluster[axes] else cluster
  }
  is_sound <- function(values) is.numeric(values) && length(values) == length(points[[1]]) && all(is.finite(values))
  if (length(points) != length(axes) || !all(vapply(points, is_sound, NA))) {
    abort_argument("rcluster", "must give ", length(axes), " coordinates for each point, not ", describe_value(cluster))
  }
  if (!is.null(marks) && (!is.atomic(marks) || length(marks) != length(points[[1]]))) {
    abort_argument("rcluster", "must give one mark for each point, or none")
  }
  c(stats::setNames(lapply(points, as.double), axes), if (length(marks) > 0) list(marks = marks))
}

gather_clusters <- function(clusters, centres, window) {
  points <- join_coordinates(clusters, names(centres))
  inside <- is_inside(points, window)
  points$parent <- rep.int(seq_along(clusters), count_points(clusters, NULL))
  points$marks <- do.call(c, Filter(Negate(is.null), lapply(clusters, `[[`, "marks")))
  if (!length(points$marks) %in% c(0, length(inside))) {
    abort_argument("rcluster", "must give marks for every cluster, or for none")
  }
  structure(lapply(points, `[`, inside), parents = centres)
}
