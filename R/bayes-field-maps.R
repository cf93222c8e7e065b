# The posterior intensity of a log-Gaussian model: its moments in the cells of the field, and at places within them.

# The area of each cell in the window. A sliver that holds a point has at least what the point lent it.
cell_areas <- function(cells) {
  pmax(rep_len(cells$raster$shares, length(cells$counts)), 0.01 * (cells$counts > 0)) * cells$raster$cell
}

# At one node: the `log_trend` of each cell, the `log_mean` of its intensity, and the `mean_log`.
cell_logs <- function(node, areas) {
  log_trend <- ifelse(node$masses > 0 & areas > 0, log(node$masses / areas), NA)
  log_mean <- log_trend + node$excess
  list(log_trend = log_trend, log_mean = log_mean, mean_log = log_mean - node$variances / 2 - node$third_cumulants / 6)
}

node_average <- function(nodes, value_at) {
  Reduce(`+`, lapply(nodes, function(node) node$weight * value_at(node)))
}

# Images of the mean and standard deviation of a cell's intensity, and of those and the skewness of its logarithm.
field_summary <- function(model, nodes) {
  areas <- cell_areas(model$cells)
  moments <- as.data.frame(node_average(nodes, function(node) {
    logs <- cell_logs(node, areas)
    # This is the sum of the two cumulants to first order, and stays positive.
    excess <- node$variances / (1 - node$third_cumulants / node$variances)
    cbind(
      mean = exp(logs$log_mean), square = exp(2 * logs$log_mean + excess), log = logs$mean_log,
      squared_log = logs$mean_log^2 + node$variances, third_cumulant = node$third_cumulants
    )
  }))
  deviation <- function(mean, square) sqrt(pmax(square - mean^2, 0))
  sdlog <- deviation(moments$log, moments$squared_log)
  values <- list(
    mean = moments$mean, sd = deviation(moments$mean, moments$square), meanlog = moments$log, sdlog = sdlog,
    skew = moments$third_cumulant / sdlog^3
  )
  lapply(values, raster_image, raster = model$cells$raster)
}

# What carries a cell's moments to a place in it, in the `coordinates` of the trend: the mean `coefficients` and their
# `variance`, and for each cell its `log_trend`, its mean `design`, and the `covariances` of its log intensity
# with the coefficients.
within_cell_summary <- function(model, nodes) {
  areas <- cell_areas(model$cells)
  average <- function(value_at) node_average(nodes, value_at)
  by_cell <- function(values) matrix(values, length(areas))
  coefficients <- average(function(node) node$coefficients)
  covariances <- function(node) {
    by_cell(node$covariances) + outer(cell_logs(node, areas)$mean_log, node$coefficients - coefficients)
  }
  variance <- function(node) {
    tcrossprod(matrix(node$root, length(coefficients))) + tcrossprod(node$coefficients - coefficients)
  }
  list(
    coordinates = model$coordinates[c("rotation", "shift")], coefficients = coefficients, variance = average(variance),
    log_trend = average(function(node) cell_logs(node, areas)$log_trend),
    design = average(function(node) by_cell(node$design)), covariances = average(covariances)
  )
}

# The log intensity at a place is that of its cell, plus the excess of the log trend there over the cell's.
field_moments_at <- function(posterior, record, points) {
  moments <- lapply(posterior$latent, pixel_values, points)
  within <- posterior[["within_cells"]]
  if (is.null(within) && length(record$trend$recipe$prototypes) > 0) {
    abort_argument(
      "covariates", "needs a posterior from this version of stipple. Fit it again, or use `type = \"trend\"`"
    )
  }
  if (is.null(within) || is_stationary_record(record)) {
    return(moments)
  }
  numbers <- posterior$latent$mean
  numbers$v[] <- ifelse(is.na(within$log_trend), NA, seq_along(within$log_trend))
  cells <- pixel_values(numbers, points)
  design <- design_at(record$trend$recipe, points)
  predictor <- lapply(rotated_design(design, within$coordinates), in_all_rows, design$rows)
  deviations <- predictor$design - within$design[cells, , drop = FALSE]
  shift <- c(predictor$design %*% within$coefficients) + predictor$offsets - within$log_trend[cells]
  added <- rowSums(deviations * (deviations %*% within$variance + 2 * within$covariances[cells, , drop = FALSE]))
  mean <- moments$mean * exp(shift + added / 2)
  relative_square <- (1 + (moments$sd / moments$mean)^2) * exp(added)
  sdlog <- sqrt(pmax(moments$sdlog^2 + added, 1e-12))
  found <- list(
    mean = mean, sd = mean * sqrt(pmax(relative_square - 1, 0)), meanlog = moments$meanlog + shift, sdlog = sdlog,
    skew = moments$skew * (moments$sdlog / sdlog)^3
  )
  # An offset may rule out a whole cell, which then has no moments of its own.
  nowhere <- list(mean = 0, sd = 0, meanlog = -Inf, sdlog = 0, skew = 0)
  Map(replace, found, list(which(predictor$offsets == -Inf)), nowhere)
}

field_statistic <- function(moments, wanted) {
  z <- stats::qnorm(wanted$probs)
  # Cornish and Fisher's expansion, which turns back in the far tail.
  quantile_at <- function(z) {
    z <- pmin(z, 3 / abs(moments$skew))
    exp(moments$meanlog + moments$sdlog * (z + moments$skew * (z^2 - 1) / 6))
  }
  if (wanted$what == "quantile") vapply(z, quantile_at, moments$mean) else moments[[wanted$what]]
}
