# The posterior of the intensity, at points and on pixels.

#' @rdname posterior-methods
#' @export
predict.stipple_posterior <- function(object, type = c("intensity", "trend", "centres"),
                                      what = c("mean", "sd", "quantile"), probs = c(0.025, 0.5, 0.975),
                                      locations = NULL, dimyx = NULL, ...) {
  own_arguments(list(...), c("type", "what", "probs", "locations", "dimyx"))
  type <- check_choice(type, c("intensity", "trend", "centres"))
  wanted <- settle_statistic(if (!missing(what)) what, probs, !missing(probs))
  if (type == "centres") {
    return(centre_map(object, wanted$what == "mean" && is.null(locations %||% dimyx)))
  }
  if (is.null(locations)) {
    return(posterior_images(object, type, wanted, dimyx))
  }
  if (!is.null(dimyx)) {
    abort_argument("dimyx", "is for images, and `locations` asks for values at points")
  }
  drop(posterior_at(object, posterior_places(object, locations, type), type, wanted))
}

posterior_places <- function(object, locations, type) {
  core <- trend_core(object$fit)
  points <- check_locations(locations, replace(core, "is_mean", is_gibbs_core(core)))
  outside <- if (type == "intensity" && !is.null(object$latent)) sum(!is_inside(points, Frame(core$X))) else 0
  if (outside > 0) {
    abort_argument("locations", "has ", outside, " outside the frame of the data. Use `type = \"trend\"` there")
  }
  points
}

posterior_images <- function(object, type, wanted, dimyx) {
  core <- trend_core(object$fit)
  mask <- prediction_mask(planar_window(core), dimyx %||% if (type == "intensity") object$latent[["mean"]]$dim, NULL)
  for_type <- function(kind) {
    values <- posterior_at(object, of_type(pixel_centres(mask), kind, core), type, wanted)
    images <- apply(values, 2, mask_image, mask = mask, unit = unitname(core$X))
    if (length(images) == 1) images[[1]] else spatstat.geom::as.solist(images)
  }
  if (is.null(core$X$marks)) {
    return(for_type(NULL))
  }
  spatstat.geom::as.solist(sapply(levels(core$X$marks), for_type, simplify = FALSE), demote = TRUE)
}

settle_statistic <- function(what, probs, has_probs) {
  if (!is.numeric(probs) || length(probs) == 0 || !isTRUE(all(probs > 0 & probs < 1))) {
    refuse_value(probs, "probs", "numbers between 0 and 1")
  }
  what <- check_choice(what %||% if (has_probs) "quantile", c("mean", "sd", "quantile"), "what")
  if (has_probs && what != "quantile") {
    abort_argument("probs", "needs `what = \"quantile\"`")
  }
  list(what = what, probs = probs, labels = if (what == "quantile") paste0(signif(100 * probs, 4), "%"))
}

centre_map <- function(posterior, is_plain) {
  if (is.null(posterior$latent$map)) {
    abort_argument("type", "is \"centres\", and only a cluster model has them")
  }
  if (!is_plain) {
    abort_argument("type", "is \"centres\", which has only the mean, on its own pixels")
  }
  posterior$latent$map
}

# A row for each of the `points`, and a column for each statistic that is `wanted`.
posterior_at <- function(posterior, points, type, wanted) {
  if (type == "intensity" && !is.null(posterior$latent$meanlog)) {
    values <- field_statistic(lapply(posterior$latent, pixel_values, points), wanted)
    return(matrix(values, length(points$x), dimnames = list(NULL, wanted$labels)))
  }
  in_batch <- function(rows) {
    draws <- intensity_draws(posterior, lapply(points, `[`, rows), type)
    as.matrix(switch(wanted$what,
      mean = rowMeans(draws),
      sd = sqrt(rowSums((draws - rowMeans(draws))^2) / (ncol(draws) - 1)),
      quantile = row_quantiles(draws, wanted$probs)
    ))
  }
  batches <- unname(split(seq_along(points$x), ceiling(seq_along(points$x) / 8192)))
  values <- do.call(rbind, c(list(matrix(0, 0, max(1, length(wanted$labels)))), lapply(batches, in_batch)))
  `dimnames<-`(values, list(NULL, wanted$labels))
}

field_statistic <- function(moments, wanted) {
  z <- stats::qnorm(wanted$probs)
  # Cornish and Fisher's expansion, which turns back in the far tail.
  quantile_at <- function(z) {
    z <- pmin(z, 3 / abs(moments$skew))
    exp(moments$meanlog + moments$sdlog * (z + moments$skew * (z^2 - 1) / 6))
  }
  moments[wanted$what][[1]] %||% vapply(z, quantile_at, moments$mean)
}

row_quantiles <- function(values, probs) {
  sorted <- matrix(values[order(row(values), values)], nrow(values), byrow = TRUE)
  places <- 1 + probs * (ncol(values) - 1)
  at <- function(place) sorted[, floor(place)] * (1 - place %% 1) + sorted[, ceiling(place)] * (place %% 1)
  matrix(vapply(places, at, numeric(nrow(values))), nrow(values))
}

# A row for each of the `points`, and a column for each of some draws.
intensity_draws <- function(posterior, points, type) {
  core <- trend_core(posterior$fit)
  total <- nrow(posterior$coefficients)
  evenly <- function(most) unique(round(seq(1, total, length.out = min(total, most))))
  if (type == "intensity" && is_gibbs_core(core)) {
    # The saddlepoint is slow, and that of a constant trend is the same everywhere.
    kinds <- if (is_stationary_core(core)) points$marks %||% (0 * points$x) else seq_along(points$x)
    rows <- which(!duplicated(kinds))
    at_draw <- function(k) gibbs_intensity_at(core_of(fit_at_draw(posterior, k)), lapply(points, `[`, rows))
    found <- lapply(evenly(if (all(part_field(core$gibbs$parts, "is_pairwise"))) 400 else 40), at_draw)
    return(do.call(cbind, found)[match(kinds, kinds[rows]), , drop = FALSE])
  }
  is_random <- type == "intensity" && !is.null(posterior$latent$states)
  numbers <- if (is_random) posterior$latent$draws else evenly(1000)
  design <- design_at(core$recipe, points)
  columns <- setdiff(seq_len(ncol(posterior$coefficients)), interaction_columns(core$gibbs))
  trend <- exp(design$matrix %*% t(posterior$coefficients[numbers, columns, drop = FALSE]) + (design$offset %||% 0))
  trend <- in_all_rows(trend, design$rows)
  if (is_random) trend * relative_shot_noise(posterior, points) else trend
}

# The sums of the centres' kernels, over their mean.
relative_shot_noise <- function(posterior, points) {
  frame <- Frame(response(posterior))
  draws <- as.matrix(posterior)[posterior$latent$draws, , drop = FALSE]
  request <- list(
    window = window_spec(frame), points = points[c("x", "y")], shape = core_of(posterior$fit)$model$shape,
    scales = draws[, "scale"], states = posterior$latent$states
  )
  matrix(run_job(start_shot_noise, request), length(points$x)) / rep(draws[, "kappa"], each = length(points$x))
}
