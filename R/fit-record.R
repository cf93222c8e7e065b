# What a fit holds in its field `stipple`, which is all that our methods read.
#
# A *spec* is the flat list of a call's checked arguments. `new_record()` sorts it into the parts below, the
# estimator fills in the rest, and `new_fit()` checks the whole. A cluster or determinantal fit has the record of a
# Poisson fit in its field `po`, and a record of its own for the second step.

# Raise this when the schema changes, and migrate older fits in `migrated_record()`.
fit_format <- 4L

# For each field, the classes that it may have. "NULL" makes it optional.
ppm_schema <- list(
  data = list(
    X = c("ppp", "pp3"),
    original = c("ppp", "NULL"), # the user's own pattern, if `X` differs from it only in having no integers
    name = "character", # of the pattern, as the user wrote it
    scheme = c("quad", "NULL"), # the user's own quadrature scheme
    tiling = c("list", "NULL"), # or else the arguments for the default one
    subset = c("list", "NULL"), # an `expression`, and the `covariates` that it uses
    excluded = c("logical", "NULL") # rows of the scheme that are left out to match another fit
  ),
  trend = list(
    formula = "formula",
    data = c("list", "NULL"), # the covariates that the user gave
    covfunargs = c("list", "NULL"),
    recipe = "list" # all that `design_at()` needs to evaluate the formula anywhere
  ),
  # How the user asked for it to be fitted. These have the names of the arguments of `ppm()`.
  settings = list(
    interaction = c("interact", "NULL"), method = "character", correction = "character", rbord = c("numeric", "NULL"),
    testfuns = c("list", "NULL"), emend = c("logical", "NULL"), likelihood = c("character", "NULL"),
    margin = c("numeric", "NULL"), nsim = c("numeric", "NULL"), forcefit = "logical", gcontrol = c("list", "NULL")
  ),
  # Absent for a Poisson likelihood. A Poisson fit by another method has one with no parts.
  interaction = list(
    object = c("interact", "NULL"), # with whatever it left to the data filled in
    parts = "list", # its terms, as the engine knows them
    labels = "character", # of their statistics
    is_offset = "logical", # which statistics have a fixed coefficient of one
    correction = "character",
    before = "numeric" # how many of the trend's coefficients come before the interaction's
  ),
  quadrature = list(
    scheme = c("quad", "NULL"), # absent if the estimate has a closed form
    border = "numeric", # the width of the strip along the boundary that is left out
    used = c("logical", "NULL"), # which rows of the scheme took part, if not all
    points_used = "numeric",
    has_gaps = "logical" # whether a covariate is NA in some row
  ),
  estimate = list(
    coefficients = "numeric",
    variance_root = c("numeric", "NULL"), # `R`, where `R %*% t(R)` inverts the nominal information
    log_likelihood = c("numeric", "NULL"), # or log pseudolikelihood
    saturated = c("numeric", "NULL"), # that of the saturated model
    monte_carlo = c("list", "NULL"), # the errors `se` of the coefficients and `logLik` of the likelihood
    problems = c("character", "NULL"), # the warnings to print
    is_emended = c("logical", "NULL")
  )
)

second_step_schema <- list(
  settings = list(
    given = "list", # the user's own arguments, for `update()`
    method = "character", statistic = "character", statargs = "list", contrast = "list", rmax = c("numeric", "NULL"),
    weightfun = c("function", "character", "NULL"), pixels = "list", tolerance = "numeric", evaluations = "numeric",
    start = c("list", "NULL"), family = c("list", "character"), clusters = c("character", "NULL"),
    # A determinantal family, the values that it fixes, and the names of the parameters that are left to fit.
    model = c("detpointprocfamily", "NULL"), fixed = c("list", "NULL"), free = c("character", "NULL")
  ),
  estimate = list(
    model = "list", # the fitted clusters, field or kernel
    parameters = c("numeric", "NULL"), # those of its parameters that a full likelihood adds to the coefficients
    joint_root = c("numeric", "NULL"), # a root of the variance of the coefficients and these
    kernel_root = c("numeric", "NULL"), # or of these alone
    contrast = c("list", "NULL"), # the minimised `value`, its powers `q` and `p`, and its `range`
    curves = c("fv", "NULL"), # the observed and the fitted summary function
    reach = c("numeric", "NULL"), # of the pairs in a composite likelihood
    log_likelihood = c("numeric", "NULL"), monte_carlo = c("list", "NULL"), problems = c("character", "NULL")
  )
)

# The fields of `values` that the `part` of a schema has.
fields_for <- function(part, values) {
  values[names(values) %in% names(part)]
}

new_record <- function(spec, recipe = spec_recipe(spec)) {
  defaults <- list(method = "mpl", correction = "border")
  list(
    data = fields_for(ppm_schema$data, spec),
    trend = list(formula = spec$trend, data = spec$data, covfunargs = spec$covfunargs, recipe = recipe),
    settings = merge_arguments(Filter(Negate(is.null), fields_for(ppm_schema$settings, spec)), defaults),
    quadrature = list(border = 0, has_gaps = FALSE)
  )
}

# The arguments that would fit the same model. `found` has its covariates, whatever the workspace now holds.
spec_of <- function(record) {
  trend <- record$trend
  c(
    record$data, record$settings,
    list(trend = trend$formula, data = trend$data, covfunargs = trend$covfunargs, found = trend$recipe$covariates)
  )
}

new_second_step <- function(settings, estimate) {
  list(settings = settings, estimate = estimate)
}

# `fields` are those of spatstat's `class` that are filled in. The `deferred` ones come from spatstat on first use.
new_fit <- function(fields, deferred, record, call, class) {
  schema <- if (class == "ppm") ppm_schema else second_step_schema
  record <- c(
    validate_record(record[names(record) %in% names(schema)], schema),
    list(call = call, format = fit_format, deferred = deferred, cache = new.env(parent = emptyenv()))
  )
  placeholders <- stats::setNames(vector("list", length(deferred)), deferred)
  structure(c(fields, placeholders, list(stipple = record)), class = c(paste0("stipple_", class), class))
}

validate_record <- function(record, schema) {
  for (part in setdiff(names(schema), if (is.null(record$interaction)) "interaction")) {
    for (field in union(names(schema[[part]]), names(record[[part]]))) {
      value <- record[[part]][[field]]
      if (!any(c(mode(value), oldClass(value)) %in% schema[[part]][[field]])) {
        abort_argument("object", "is damaged: its `", part, "$", field, "` is ", describe_value(value))
      }
    }
  }
  record
}

record_of <- function(fit) {
  record <- .subset2(fit, "stipple")
  check_fit_format(record$format)
  if (record$format < fit_format) migrated_record(record, inherits(fit, "ppm")) else record
}

check_fit_format <- function(format) {
  if (!isTRUE(format <= fit_format)) {
    abort_argument("object", "was fitted by a later version of stipple, or is damaged. Update stipple, or fit it again")
  }
}

is_own_fit <- function(value) {
  inherits(value, c("stipple_ppm", "stipple_kppm", "stipple_dppm"))
}

# Whether it has a Poisson fit of the trend, and then a model for the pairs.
is_two_step <- function(fit) {
  inherits(fit, c("kppm", "dppm"))
}

# The Poisson fit of the trend.
trend_fit <- function(fit) {
  if (is_two_step(fit)) .subset2(fit, "po") else fit
}

trend_record <- function(fit) {
  record_of(trend_fit(fit))
}

with_coefficients <- function(record, coefficients) {
  record$estimate$coefficients[] <- coefficients
  record
}

# One field of each of the `records`.
field_of_each <- function(records, part, field) {
  lapply(records, function(record) record[[part]][[field]])
}
