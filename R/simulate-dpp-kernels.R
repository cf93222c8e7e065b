# spatstat's determinantal families, as the engine knows them.
#
# A `kernel` has the name of its `family`, its `shape` and its scale `alpha`.

# The name of each family's `shape`, the `most` that it may be, and the `shapes` that a fit tries first.
kernel_families <- list(
  dppGauss = list(),
  dppMatern = list(shape = "nu", most = 50, shapes = c(0.1, 0.4, 1.5, 8, 50)),
  dppCauchy = list(shape = "nu", most = 50, shapes = c(0.05, 0.3, 1.5, 8, 50)),
  dppBessel = list(shape = "sigma", most = 100, shapes = c(0, 1.5, 6, 25, 100)),
  dppPowerExp = list(shape = "nu", most = 20, shapes = c(0.3, 0.8, 2, 6, 20))
)

family_maker <- function(name) {
  getExportedValue("spatstat.model", name)
}

# The name of a model's family, or `NULL` if that is the user's own, or the engine lacks its dimension or shape.
family_name <- function(model) {
  is_family <- function(name) identical(deparse(model$specden), deparse(family_maker(name)()$specden))
  name <- Find(is_family, names(kernel_families))
  is_beyond <- isTRUE(model$fixedpar[["d"]] > 3) || isTRUE(model$fixedpar[["sigma"]] > kernel_families$dppBessel$most)
  if (!is_beyond) name
}

foreign_family <- function(model) {
  if (is.null(family_name(model))) "this determinantal family"
}

# The parameters that a `model` fixes, each checked. Its shape is under the name `shape`.
fixed_parameters <- function(model, family) {
  given <- model$fixedpar
  about <- kernel_families[[family]]
  shape <- if (is.null(about$shape)) 0 else given[[about$shape]]
  if (!is.null(about$shape) && !is.null(shape)) {
    check <- if (about$shape == "nu") check_positive else check_number
    if (check(shape, about$shape) > about$most) {
      refuse_value(shape, about$shape, paste("at most", about$most))
    }
  }
  list(
    lambda = if (!is.null(given[["lambda"]])) check_number(given[["lambda"]], "lambda"),
    alpha = if (!is.null(given[["alpha"]])) check_length(given[["alpha"]], "alpha"),
    shape = shape, d = check_count(given[["d"]], "d", 1)
  )
}

# The volume in which a process with this kernel can have at most one point on average.
kernel_volume <- function(kernel, dimension) {
  run_job(start_kernel_unit, list(kernel = kernel, dimension = dimension))^dimension
}

# Gives the largest eigenvalue.
check_kernel_exists <- function(kernel, lambda, dimension, name) {
  volume <- kernel_volume(kernel, dimension)
  peak <- lambda * volume
  if (!isTRUE(peak <= 1 + 1e-9)) {
    abort_argument(
      name, "describes no point process. With `alpha` = ", signif(kernel$alpha, 6), " the intensity must be at most ",
      signif(1 / volume, 6), ", and with an intensity of up to ", signif(lambda, 6), " `alpha` must be at most ",
      signif(kernel$alpha / peak^(1 / dimension), 6)
    )
  }
  min(peak, 1)
}

# The `frequency` within which the spectrum has a `share` of its mass, and the `range` at which the correlation
# has fallen to a `level`.
kernel_extent <- function(kernel, dimension, level, share = 0, highest = 1) {
  run_job(
    start_kernel_extent, list(kernel = kernel, dimension = dimension, level = level, share = share, highest = highest)
  )
}
