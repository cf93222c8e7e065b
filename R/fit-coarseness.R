# Whether the default quadrature is too coarse for a model. Its estimates are spatstat's, so they stay, with a warning.

has_default_grid <- function(record) {
  is.null(record$data$scheme) && all(names(record$data$tiling) %in% tiling_arguments)
}

# The data share the weights of their tiles, but are no fair sample of the places in them. One Newton step shows where
# the estimate would be if the grid had all the weight.
step_to_grid <- function(result, design, record, weights) {
  scheme <- record$quadrature$scheme
  n <- npoints(record$data$X)
  grid <- length(scheme$w) - n * max(1, nlevels(record$data$X$marks))
  is_grid <- rows_of(rep(c(FALSE, TRUE, FALSE), c(n, grid, length(scheme$w) - n - grid)), record$quadrature$used)
  shift <- weights - is_grid * (sum(scheme$w) / grid)
  newton_step(result, crossprod(design$matrix, shift * design_intensity(design, result$coefficients)))
}

# The `change` in each coefficient that a `score` asks for, and that in standard `errors`.
newton_step <- function(result, score) {
  root <- result$variance_root
  change <- c(root %*% crossprod(root, score))
  list(change = change, errors = abs(change) / sqrt(rowSums(root^2)))
}

has_spatial_covariates <- function(record) {
  covariates <- record$trend$recipe$covariates
  is.ppp(record$data$X) && any(vapply(covariates, is_spatial, NA)) && !has_pointwise_covariates(record)
}

uses_whole_window <- function(record) {
  is.null(record$data$subset) && is.null(record$data$excluded) && record$quadrature$border == 0
}

# For a Gibbs model. The bias of the interaction does not fall as the pattern grows.
report_coarse_quadrature <- function(result, design, record, weights) {
  columns <- interaction_columns(record$interaction)
  if (!has_default_grid(record) || (length(columns) == 0 && !has_spatial_covariates(record))) {
    return(NULL)
  }
  step <- step_to_grid(result, design, record, weights)
  remedy <- "Use `method = \"logi\"`, which has no such bias, or a larger `nd`"
  slopes <- setdiff(which(names(result$coefficients) != "(Intercept)"), columns)
  if (isTRUE(any(step$errors[columns] > 3))) {
    report_problem(
      "nd", "gives too few dummy points for this interaction, whose coefficients are biased by up to about ",
      signif(max(abs(step$change[columns])), 1), ". That is more than their intervals allow for. ", remedy,
      class = "stipple_caution"
    )
  } else if (has_spatial_covariates(record) && isTRUE(any(step$errors[slopes] > 3))) {
    warn_of_coarse_trend(result, step, slopes, remedy)
    NULL
  }
}

# For a Poisson model, whose exact integrals are known. They cost more than the fit, so the grid is asked first.
warn_if_covariates_are_finer <- function(record, design, weights) {
  is_checkable <- has_default_grid(record) && has_spatial_covariates(record) && uses_whole_window(record)
  if (!is_checkable || !isTRUE(any(step_to_grid(record$estimate, design, record, weights)$errors > 0.7))) {
    return(invisible())
  }
  # Images are integrated exactly. To follow every jump of a function could take a thousand times as long as the fit.
  window <- Window(record$data$X)
  cuts <- trend_edges(record, window)
  least <- if (cuts$are_all) 1 else pmax(2 * dummy_counts(record$data$X, record$data$tiling), 160)
  patches <- new_patches(window, cuts$edges, least)
  exact <- suppressWarnings(trend_integrals(record, window, patches = patches))$total
  observed <- colSums(design$matrix[seq_len(record$quadrature$points_used), , drop = FALSE])
  step <- newton_step(record$estimate, observed - exact)
  if (isTRUE(any(step$errors > 1))) {
    remedy <- "Use a larger `nd`, or `method = \"mle\"`, which follows the covariates"
    warn_of_coarse_trend(record$estimate, step, seq_along(step$errors), remedy)
  }
}

warn_of_coarse_trend <- function(result, step, columns, remedy) {
  worst <- columns[which.max(step$errors[columns])]
  warn_argument(
    "nd", "gives too few dummy points for the detail in the covariates. A finer grid would move `",
    names(result$coefficients)[worst], "` by about ", signif(step$change[worst], 1), ", which is ",
    signif(step$errors[worst], 2), " times its Poisson standard error. ", remedy,
    class = c("stipple_coarse_quadrature", "stipple_caution")
  )
}
