# The posterior of the intensity, at points and on pixels.

#' @rdname posterior-methods
#' @export
predict.stipple_posterior <- function(object, type = c("intensity", "trend", "centres"),
                                      what = c("mean", "sd", "quantile"), probs = c(0.025, 0.5, 0.975),
                                      locations = NULL, dimyx = NULL, ..., covariates = NULL, newdata = NULL) {
  own_arguments(list(...), c("type", "what", "probs", "locations", "dimyx", "covariates"))
  type <- check_choice(type, c("intensity", "trend", "centres"))
  wanted <- settle_statistic(if (!missing(what)) what, probs, !missing(probs))
  covariates <- either_covariates(covariates, newdata)
  if (type == "centres") {
    return(centre_map(object, wanted$what == "mean" && is.null(locations %||% dimyx %||% covariates)))
  }
  record <- altered_record(object$fit, NULL, covariates)
  locations <- grid_of_locations(locations, record)
  if (is.null(locations) || inherits(locations, "owin")) {
    mask <- posterior_mask(object, record, type, locations, dimyx)
    is_changed <- !is.null(locations %||% covariates)
    return(without_known_gaps(posterior_images(object, record, mask, type, wanted), record, is_changed))
  }
  if (!is.null(dimyx)) {
    abort_argument("dimyx", "is for images, and `locations` asks for values at points")
  }
  points <- posterior_points(object, record, locations, type)
  values <- posterior_at(object, record, points, type, wanted)
  warn_of_unknown_trend(record, points, values[, 1], NULL, "is NA")
  drop(values)
}

is_latent <- function(posterior, type) {
  type == "intensity" && !is.null(posterior$latent)
}

posterior_points <- function(object, record, locations, type) {
  points <- check_locations(locations, with_mean_intensity(record, is_gibbs_record(record)))
  outside <- if (is_latent(object, type)) sum(!is_inside(points, Frame(record$data$X))) else 0
  if (outside > 0) {
    abort_argument("locations", "has ", outside, " outside the frame of the data. Use `type = \"trend\"` there")
  }
  points
}

# A latent field is mapped on its own pixels, or on a covariate's if those are finer. It is known only in the window.
posterior_mask <- function(object, record, type, region, dimyx) {
  window <- planar_window(record)
  field <- if (is_latent(object, type)) object$latent[["mean"]]
  if (is.null(region %||% dimyx) && !is.null(field)) {
    finer <- covariate_grid(record)
    if (isTRUE(finer$xstep * finer$ystep < field$xstep * field$ystep)) {
      return(finer)
    }
    dimyx <- field$dim
  }
  mask <- prediction_mask(region %||% window, dimyx, NULL)
  if (!is.null(region) && is_latent(object, type)) clip_mask(mask, window) else mask
}

posterior_images <- function(object, record, mask, type, wanted) {
  for_type <- function(kind) {
    points <- of_type(pixel_centres(mask), kind, record)
    values <- posterior_at(object, record, points, type, wanted)
    warn_of_unknown_trend(record, points, values[, 1], rep(1, nrow(values)), "is NA")
    images <- apply(values, 2, fitted_image, mask = mask, record = record)
    if (length(images) == 1) images[[1]] else spatstat.geom::as.solist(images)
  }
  if (is.null(record$data$X$marks)) {
    return(for_type(NULL))
  }
  spatstat.geom::as.solist(sapply(levels(record$data$X$marks), for_type, simplify = FALSE), demote = TRUE)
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
  with_projection(posterior$latent$map, projection_of(response(posterior)))
}

# A row for each of the `points`, and a column for each statistic that is `wanted`.
posterior_at <- function(posterior, record, points, type, wanted) {
  if (type == "intensity" && !is.null(posterior$latent$meanlog)) {
    values <- field_statistic(field_moments_at(posterior, record, points), wanted)
    return(matrix(values, length(points$x), dimnames = list(NULL, wanted$labels)))
  }
  in_batch <- function(rows) {
    draws <- intensity_draws(posterior, record, lapply(points, `[`, rows), type)
    as.matrix(switch(wanted$what,
      mean = rowMeans(draws),
      sd = sqrt(rowSums((draws - rowMeans(draws))^2) / (ncol(draws) - 1)),
      quantile = row_quantiles(draws, wanted$probs)
    ))
  }
  batches <- unname(split(seq_along(points$x), ceiling(seq_along(points$x) / 8192)))
  values <- do.call(rbind, c(list(matrix(0, 0, max(1, length(wanted$labels)))), lapply(batches, in_batch)))
  dimnames(values) <- list(NULL, wanted$labels)
  values
}

row_quantiles <- function(values, probs) {
  sorted <- matrix(values[order(row(values), values)], nrow(values), byrow = TRUE)
  at_rank <- function(rank) sorted[, floor(rank)] * (1 - rank %% 1) + sorted[, ceiling(rank)] * (rank %% 1)
  matrix(vapply(1 + probs * (ncol(values) - 1), at_rank, numeric(nrow(values))), nrow(values))
}

# The numbers of up to `most` draws.
evenly_spaced_draws <- function(posterior, most) {
  total <- nrow(posterior$coefficients)
  unique(round(seq(1, total, length.out = min(total, most))))
}

# A row for each of the `points`, and a column for each of some draws.
intensity_draws <- function(posterior, record, points, type) {
  if (type == "intensity" && is_gibbs_record(record)) {
    return(saddlepoint_draws(posterior, record, points))
  }
  is_random <- type == "intensity" && !is.null(posterior$latent$states)
  numbers <- if (is_random) posterior$latent$draws else evenly_spaced_draws(posterior, 1000)
  design <- design_at(record$trend$recipe, points)
  coefficients <- posterior$coefficients[numbers, trend_positions(record), drop = FALSE]
  trend <- in_all_rows(exp(design$matrix %*% t(coefficients) + (design$offset %||% 0)), design$rows)
  if (is_random) trend * relative_shot_noise(posterior, points) else trend
}

# The approximation is slow, so with a constant trend it is found at just one point of each type.
saddlepoint_draws <- function(posterior, record, points) {
  groups <- if (is_stationary_record(record)) points$marks %||% (0 * points$x) else seq_along(points$x)
  is_first <- !duplicated(groups)
  at_draw <- function(number) {
    gibbs_intensity_at(with_coefficients(record, posterior$coefficients[number, ]), lapply(points, `[`, is_first))
  }
  found <- lapply(evenly_spaced_draws(posterior, if (is_pairwise_record(record)) 400 else 40), at_draw)
  do.call(cbind, found)[match(groups, groups[is_first]), , drop = FALSE]
}

# The sums of the centres' kernels, over their mean.
relative_shot_noise <- function(posterior, points) {
  frame <- Frame(response(posterior))
  draws <- as.matrix(posterior)[posterior$latent$draws, , drop = FALSE]
  request <- list(
    window = window_spec(frame), points = points[c("x", "y")], shape = record_of(posterior$fit)$estimate$model$shape,
    scales = draws[, "scale"], states = posterior$latent$states
  )
  matrix(run_job(start_shot_noise, request), length(points$x)) / rep(draws[, "kappa"], each = length(points$x))
}
