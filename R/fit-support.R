# Where a fitted trend is known and positive, and the part of the data that lies there.

# The pixels of the finest covariate that are in the window, if any covariate is an image.
covariate_grid <- function(record) {
  images <- Filter(is.im, record$trend$recipe$covariates)
  if (length(images) == 0) {
    return(NULL)
  }
  grid <- clip_mask(as.owin(finest_image(images)), Window(record$data$X))
  if (any(grid$m)) grid
}

finest_image <- function(images) {
  images[[which.min(vapply(images, function(image) image$xstep * image$ystep, 0))]]
}

# The part of the window of `X` in which the trend is known and above `least`, as a `mask`, and whether that
# `is_whole`. The mask keeps all the points of `X`.
known_mask <- function(record, X, least = -Inf) {
  mask <- mask_on_covariate(record, Window(X))
  is_known <- trend_at(record, pixel_centres(mask), types_of(record)[[1]]) > least
  mask$m[mask$m] <- is_known %in% TRUE
  mask$m[pixel_of(points_spec(X), mask, rev(mask$dim))] <- TRUE
  list(mask = mask, is_whole = isTRUE(all(is_known)))
}

# The window on the pixels of a covariate, by preference one with gaps or zeros, split until they can follow it.
mask_on_covariate <- function(record, window) {
  images <- Filter(is.im, record$trend$recipe$covariates)
  gappy <- Filter(function(image) anyNA(image$v) || any(unclass(image$v) == 0), images)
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
  with_projection(clip_mask(mask, window), projection_of(window))
}

# The pattern in that part of its window which the trend was fitted to.
usable_pattern <- function(po, lambda) {
  record <- record_of(po)
  X <- record$data$X
  lost <- sum(record$quadrature$scheme$w[!(record$quadrature$used %||% TRUE)]) / area(Window(X))
  if (record$quadrature$points_used == npoints(X) && lost < 1e-3) {
    return(X)
  }
  region <- record$data$subset$covariates$region
  points <- scheme_points(record$quadrature$scheme)
  if (inherits(region, "owin") && all(record$quadrature$used == is_inside(points, region))) {
    return(X[spatstat.geom::intersect.owin(Window(X), region)])
  }
  mask <- if (is.im(lambda)) as.owin(lambda) else spatstat.geom::as.mask(Window(X))
  if (!is.null(record$data$subset)) {
    mask$m[mask$m] <- is_in_fitted_subset(record, pixel_centres(mask))
  }
  X[record$quadrature$used[seq_len(npoints(X))]][mask]
}

# The pattern `X` and the intensity `lambda` for an inhomogeneous summary function.
weighted_pattern <- function(X, po, lambda) {
  if (!is.im(lambda)) {
    return(list(X = X, lambda = lambda))
  }
  record <- record_of(po)
  # No weight can make up for the pairs that would end where there can be no point, so that is outside the window. A
  # coefficient that has run off leaves an intensity that is zero in all but name.
  least <- if (is.null(record$estimate$problems)) 0 else 1e-6 * mean(lambda$v, na.rm = TRUE)
  if (mean(lambda$v <= least, na.rm = TRUE) > 1e-3) {
    X <- X[known_mask(record, X, least)$mask]
  }
  # spatstat reads the image, and so do we unless it misses the fit's own values.
  exact <- intensity_at(record, points_spec(X))
  errors <- abs(log(pixel_values(lambda, points_spec(X)) / exact))
  list(X = X, lambda = if (isTRUE(all(errors < 0.1))) lambda else exact)
}
