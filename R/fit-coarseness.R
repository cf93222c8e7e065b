# Whether the default quadrature is too coarse for a model. Its estimates are spatstat's, so they stay, with a warning.

has_default_grid <- function(record) {
  is.null(record$data$scheme) && all(names(record$data$tiling) %in% tiling_arguments)
}

# The data share the weights of their tiles, but are no fair sample of the places in them. One Newton step shows where
# the estimate would be if the grid had all the weight.
step_to_grid <- function(result, design, record, weights, lambda = design_intensity(design, result$coefficients)) {
  scheme <- record$quadrature$scheme
  n <- npoints(record$data$X)
  grid <- length(scheme$w) - n * max(1, nlevels(record$data$X$marks))
  is_grid <- rows_of(rep(c(FALSE, TRUE, FALSE), c(n, grid, length(scheme$w) - n - grid)), record$quadrature$used)
  shift <- weights - is_grid * (sum(scheme$w) / grid)
  newton_step(result, crossprod(design$matrix, shift * lambda))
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

# For a Gibbs model. The bias does not fall as the pattern grows. It is in the interaction or, if that has no
# coefficient, in the level of the trend.
report_coarse_quadrature <- function(result, design, record, weights) {
  tolerated_errors <- 2
  if (!has_default_grid(record)) {
    return(NULL)
  }
  step <- step_to_grid(result, design, record, weights)
  remedy <- "Use `method = \"logi\"`, which has no such bias, or a larger `nd`"
  is_intercept <- names(result$coefficients) == "(Intercept)"
  columns <- interaction_columns(record$interaction)
  slopes <- setdiff(which(!is_intercept), columns)
  if (length(columns) == 0) {
    columns <- which(is_intercept)
  }
  if (isTRUE(any(step$errors[columns] > tolerated_errors))) {
    report_problem(
      "nd", "gives too few dummy points for this interaction, so coefficients are biased by up to about ",
      signif(max(abs(step$change[columns])), 1), ". That is more than their intervals allow for. ", remedy,
      class = "stipple_caution"
    )
  } else if (has_spatial_covariates(record) && isTRUE(any(step$errors[slopes] > tolerated_errors))) {
    warn_of_coarse_trend(result, step, slopes, remedy)
    NULL
  }
}

# A test of the interaction is more fragile than an interval: a bias of half a standard error takes its level to 8%.
warn_if_grid_biases_test <- function(records) {
  bias_in_errors <- function(record) {
    if (!is_gibbs_record(record) || record$settings$method != "mpl" || !has_default_grid(record)) {
      return(0)
    }
    rows <- scheme_rows(record)
    step <- step_to_grid(record$estimate, rows, record, rows$weights, rows$lambda)
    max(0, step$errors[interaction_columns(record$interaction)], na.rm = TRUE)
  }
  worst <- max(vapply(records, bias_in_errors, 0))
  if (worst > 0.5) {
    warn_argument(
      "nd", "gives too few dummy points to test this interaction. They bias it by about ", signif(worst, 2),
      " standard errors, so the p-value cannot be trusted. Fit with `method = \"logi\"`, or a larger `nd`",
      class = "stipple_coarse_quadrature"
    )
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
