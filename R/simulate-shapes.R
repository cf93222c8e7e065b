# The kernels of clusters and the covariances of fields. Each is a list with its `name` and its shape
# parameters, which is how the engine takes it.

cluster_names <- c("Thomas", "MatClust", "Cauchy", "VarGamma")
kernel_arguments <- c("nu", "nu.ker", "nu.pcf")

# `given` may hold the variance-gamma kernel's shape under any of its three names.
settle_kernel <- function(name, given = list()) {
  given <- Filter(Negate(is.null), given[names(given) %in% kernel_arguments])
  if (name != "VarGamma") {
    refuse_given(names(given), names(given), "is a parameter of the variance-gamma kernel only")
    return(list(name = name))
  }
  if (length(given) > 1) {
    abort_argument(names(given)[2], "cannot be given together with `", names(given)[1], "`")
  }
  nu <- switch(c(names(given), "none")[1],
    none = -1 / 4,
    nu.pcf = (check_between(given[[1]], 0, 99, "nu.pcf") - 1) / 2,
    check_between(given[[1]], -1 / 2, 49, names(given))
  )
  list(name = name, nu = nu)
}

# The largest value of each shape parameter. All must be positive.
covariance_parameters <- list(
  exponential = NULL, gauss = NULL, stable = c(alpha = 2), gencauchy = c(alpha = 2, beta = 1e6),
  matern = c(nu = 100), sinc = NULL
)
covariance_synonyms <- c(gaussian = "gauss", powerexp = "stable", wave = "sinc", cardinalsine = "sinc")
covariance_arguments <- c("alpha", "beta", "nu")

settle_covariance <- function(model, given) {
  known <- names(covariance_parameters)
  if (is.character(model) && length(model) == 1) {
    model <- if (model %in% names(covariance_synonyms)) covariance_synonyms[[model]] else model
  }
  name <- check_choice(model, known, "model")
  limits <- covariance_parameters[[name]]
  foreign <- setdiff(covariance_arguments, names(limits))
  refuse_given(names(given), foreign, "is not a parameter of the covariance ", quote_words(name))
  check <- function(parameter) check_between(given[[parameter]], 0, limits[[parameter]], parameter)
  c(list(name = name), sapply(names(limits), check, simplify = FALSE))
}
