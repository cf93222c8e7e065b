#' Summary functions in three dimensions
#'
#' The K function, the pair correlation, and the distributions of the distance to the nearest point from a typical point
#' (G) and from a fixed location (F), for a pattern in a box.
#'
#' For \eqn{n} points in a box \eqn{B}, with distances \eqn{d_{ij}} and edge weights \eqn{e_{ij}},
#' \deqn{\hat K(r) = \frac{|B|}{n^2} \sum_i \sum_{j \ne i} 1(d_{ij} \le r) \, e_{ij}, \qquad
#'   \hat g(r) = \frac{|B|}{n^2} \sum_i \sum_{j \ne i} \frac{k(r - d_{ij})}{4 \pi d_{ij}^2} e_{ij},}
#' where \eqn{k} is Epanechnikov's kernel. The weights are those of [Kest()], with spheres for circles and no upper
#' limit. A pair whose weight would be infinite is left out. The isotropic estimate of K is `NA` beyond half the box's
#' diameter. [Kest()] takes these patterns too, and divides by \eqn{n (n - 1)}.
#'
#' F and G have the corrections of [Fest()]. F uses the exact distances from the centres of a grid of voxels, so its
#' Poisson value is \eqn{1 - \exp(-\frac{4}{3} \pi \lambda r^3)}, like that of G.
#'
#' A point just outside the box keeps its coordinates, but its distance to the boundary counts as zero. A warning counts
#' such points.
#'
#' @inheritParams Kest
#' @param X A point pattern of class `"pp3"`.
#' @param ... Any argument here hands the call over to spatstat: see [stipple-package].
#' @param rmax A number: the longest distance. The default is half the box's diameter.
#' @param nrval A whole number: how many distances, evenly spaced from 0.
#' @param correction A character vector. For K and the pair correlation: `"translation"` and `"isotropic"`. For F and G:
#'   `"rs"`, `"km"`, and `"cs"` or `"Hanisch"`. `"best"` is the isotropic or the Kaplan-Meier estimate.
#' @param delta A number: the kernel's half-width. The default is `adjust` times \eqn{0.26 / \lambda^{1/3}}, for the
#'   intensity \eqn{\lambda = n / |B|}.
#' @param adjust A number that multiplies the default `delta`.
#' @param biascorrect Logical: whether to divide by the kernel's mass at positive distances.
#' @param vside A number: the longest side of a voxel. The default gives about a sixteenth of
#'   `spatstat.options("nvoxel")` voxels.
#' @param sphere A string. `"fudge"` and `"digital"` belong to spatstat's approximate distances, and hand the call over
#'   to it.
#' @inherit Kest return
#' @references
#' Baddeley, A. J., Moyeed, R. A., Howard, C. V. and Boyde, A. (1993). Analysis of a three-dimensional point pattern
#' with replication. *Applied Statistics* 42, 641-668.
#' @examples
#' X <- osteo$pts[[37]]
#' plot(envelope(X, K3est, nsim = 99, rmax = 40))
#' plot(pcf3est(X))
#' plot(F3est(X))
#' plot(G3est(X))
#' @export
K3est <- function(X, ..., rmax = NULL, nrval = 128, correction = c("translation", "isotropic"), ratio = FALSE) {
  X <- pattern_from(X)
  reason <- unknown_setting(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::K3est, reason))
  }
  plan <- plan_pairs_3d(check_pp3(X), rmax, nrval, correction)
  limits <- c(translate = Inf, isotropic = half_diameter(X) * (1 + 1e-9))[plan$corrections]
  # spatstat's denominators are per unit of these volumes.
  volumes <- c(translate = region_size(X$domain)^2, isotropic = region_size(X$domain))[plan$corrections]
  per_volume <- function(column, volume) replace(column, "sample_sizes", list(column$sample_sizes / volume))
  k_table(
    X, plan, c("K", "3"), check_flag(ratio), limits, ball_volume(plan$distances$r, 3), weight_cap = Inf,
    squares_count = TRUE, finish = function(columns) Map(per_volume, columns, c(theo = volumes[[1]], volumes))
  )
}

#' @rdname K3est
#' @export
pcf3est <- function(X, ..., rmax = NULL, nrval = 128, correction = c("translation", "isotropic"), delta = NULL,
                    adjust = 1, biascorrect = TRUE) {
  X <- pattern_from(X)
  reason <- unknown_setting(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::pcf3est, reason))
  }
  plan <- plan_pairs_3d(check_pp3(X), rmax, nrval, correction)
  decay <- if (is.null(delta)) 1 / 3 else 0
  scale <- check_length(delta %||% (check_positive(adjust) * 0.26 * region_size(X$domain)^(1 / 3)), "delta")
  statistic <- list(
    kind = "pcf", r = plan$distances$r, corrections = plan$corrections, weight_cap = Inf, squares_count = TRUE,
    kernel = "epanechnikov", zerocor = if (check_flag(biascorrect)) "convolution" else "none", shrinkage = 0,
    bandwidth = scale / sqrt(5), bandwidth_decay = decay, per_distance = TRUE, bins_per_half_width = 256
  )
  estimates <- evaluate_statistic(statistic, X)
  warn_about_duplicates(X)
  columns <- estimate_columns(estimates, rep(1, nrval), c("g", "3"))
  table <- summary_table(X, plan$distances, columns, c("g", "3"), plan$preferred, ratio = FALSE)
  attr(table, "delta") <- scale / max(npoints(X), 2)^decay
  with_statistic(table, portable_statistic(statistic, plan$preferred))
}

#' @rdname K3est
#' @export
F3est <- function(X, ..., rmax = NULL, nrval = 128, vside = NULL, correction = c("rs", "km", "cs"),
                  sphere = c("ideal", "fudge", "digital")) {
  X <- pattern_from(X)
  is_exact <- check_choice(sphere, c("ideal", "fudge", "digital")) == "ideal"
  reason <- unknown_setting(list(...)) %||% first_reason("approximate distances between voxels" = !is_exact)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::F3est, reason))
  }
  distribution_3d(check_pp3(X), "F3", rmax, nrval, correction, voxel_centres(X$domain, vside))
}

#' @rdname K3est
#' @export
G3est <- function(X, ..., rmax = NULL, nrval = 128, correction = c("rs", "km", "Hanisch")) {
  X <- pattern_from(X)
  reason <- unknown_setting(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::G3est, reason))
  }
  distribution_3d(check_pp3(X), "G3", rmax, nrval, correction, NULL)
}

half_diameter <- function(X) {
  sqrt(sum(region_sides(X$domain)^2)) / 2
}

distances_3d <- function(X, rmax, nrval) {
  rmax <- check_length(rmax %||% half_diameter(X), "rmax")
  check_size(check_count(nrval, least = 2), "nrval", "distances", cost = 100)
  list(r = seq.int(0, rmax, length.out = nrval), alim = c(0, rmax / 2))
}

# `envelope()` cannot tell which functions a user's own calls, so all take the distances as `K3est()` does.
counted_distances <- function(X, r, rmax, dots) {
  r %||% if (!is.null(dots[["nrval"]])) distances_3d(X, rmax %||% default_rmax(X), dots[["nrval"]])$r
}

plan_pairs_3d <- function(X, rmax, nrval, correction) {
  layout <- c("translate", "isotropic")
  corrections <- intersect(layout, sub("best|good", "isotropic", parse_corrections(correction %||% layout, layout)))
  list(distances = distances_3d(X, rmax, nrval), corrections = corrections, preferred = utils::tail(corrections, 1))
}

voxel_centres <- function(box, vside) {
  sides <- region_sides(box)
  voxel_count <- spatstat.options("nvoxel") / 16
  # A box thinner than a voxel has fewer dimensions to share the voxels among.
  usual_side <- max((cumprod(sort(sides, decreasing = TRUE)) / voxel_count)^(1 / 1:3))
  counts <- ceiling(sides / check_length(vside %||% usual_side, "vside") * (1 - 1e-9))
  check_size(prod(counts), "vside", "voxels")
  along <- function(axis) box_ranges(box)[1, axis] + (seq_len(counts[axis]) - 0.5) * sides[axis] / counts[axis]
  as.list(expand.grid(x = along(1), y = along(2), z = along(3), KEEP.OUT.ATTRS = FALSE))
}

distribution_3d <- function(X, fname, rmax, nrval, correction, probes) {
  distances <- distances_3d(X, rmax, nrval)
  kinds <- intersect(c("raw", "rs", "km", "han"), parse_censoring(correction, everything = c("rs", "km", "han")))
  statistic <- nearest_statistic(distances$r, kinds, probes)
  statistic[c("corrections", "whole_bins")] <- list(kinds, FALSE)
  intensity <- npoints(X) / region_size(X$domain)
  theory <- list(theo = -expm1(-intensity * 4 / 3 * pi * distances$r^3))
  distribution_table(X, statistic, evaluate_statistic(statistic, X), theory, fname, distances$alim)
}

# `Kest()` for a pattern in a box.
k_in_box <- function(X, r, rmax, breaks, corrections, asked, nlarge, ratio, tolerance) {
  distances <- settle_distances(X, r, rmax, breaks)
  corrections <- settle_corrections(corrections, X, asked)
  if (!asked) {
    corrections <- reduce_for_large(corrections, X, check_number(nlarge %||% Inf, "nlarge", infinite = TRUE))
  }
  corrections <- intersect(homogeneous_layouts$general, corrections)
  limits <- ifelse(corrections == "translate", NaN, ifelse(corrections == "isotropic", half_diameter(X), Inf))
  plan <- list(distances = distances, corrections = corrections, preferred = utils::tail(corrections, 1))
  k_table(X, with_tolerance(plan, tolerance), "K", ratio, limits, ball_volume(distances$r, dimension_of(X)))
}

register_summary(c("K3est", "pcf3est", "G3est"))
register_summary("F3est", pooling_weight = window_size)
