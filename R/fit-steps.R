# What the estimators share that search for a step away from the pseudolikelihood's estimate.

starting_fit <- function(record, design) {
  start <- maximise_poisson(design, used_weights(record), record$quadrature$points_used, list())
  aliased <- names(which(is.na(start$coefficients)))
  if (length(aliased) > 0) {
    abort_argument("method", "cannot estimate the term `", aliased[1], "`, which is constant or collinear with others")
  }
  replace(record, "estimate", list(start[c("coefficients", "variance_root")]))
}

# The log intensity of a `design`, as a linear function of a step in a `basis` from the `coefficients`.
step_predictor <- function(design, coefficients, basis) {
  list(design = design$matrix %*% basis, offsets = design_predictor(design, coefficients))
}

# Runs a job that needs a function which only R can evaluate. The job stops with a `question`, and is started again
# with the `answer()` to that and to all the earlier ones.
run_asking_job <- function(start, request, answer) {
  repeat {
    found <- run_job(start, request, "Fitting")
    if (is.null(found$question)) {
      return(found)
    }
    request$answers <- c(request$answers, list(answer(found$question)))
  }
}

# Whether the model is known, and was fitted, throughout the window.
is_known_throughout <- function(record) {
  !has_pointwise_covariates(record) && is.null(record$data$subset) && !record$quadrature$has_gaps
}
