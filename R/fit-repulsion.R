# The second step of a determinantal fit. Its `model` has just a `kernel`.

fit_repulsion <- function(spec, settings, call) {
  po <- first_step(with_fixed_intensity(spec, settings), "formula", "determinantal")
  lambda <- first_step_intensity(po)
  X <- usable_pattern(po, lambda)
  if (settings$method != "mincon") {
    check_distinct(X)
  }
  check_term_names(names(stats::coef(po)), if (settings$method == "mle") settings$free, "formula")
  objective <- switch(settings$method,
    mincon = contrast_objective(weighted_pattern(X, po, lambda), settings),
    mle = likelihood_objective(X, po, settings),
    composite_objective(X, po, settings)
  )
  search <- kernel_search(settings, highest_intensity(po, lambda), objective$criterion)
  found <- run_job(start_kernel_fit, search, "Fitting")
  model <- list(kernel = c(list(family = settings$family), found[c("shape", "alpha")]))
  if (!is.finite(found$loss)) {
    refuse_kernel_fit(model$kernel, search)
  }
  edges <- kernel_edges(found, settings)
  record <- new_second_step(settings, c(list(model = model), objective$estimate(model, found$loss)))
  if (settings$method == "mle") {
    record$estimate$parameters <- kernel_parameters(model$kernel)[settings$free]
    record$estimate$kernel_root <- curvature_root(search, found, settings$free, edges)
  }
  record$estimate$problems <- c(
    if (!found$converged) report_unfinished_search(search$steps), report_kernel_edges(edges, found)
  )
  new_dppm(po, lambda, record, call)
}

# A family that has its `lambda` leaves no trend to fit.
with_fixed_intensity <- function(spec, settings) {
  if (is.null(settings$fixed$lambda)) {
    return(spec)
  }
  if (length(attr(stats::terms(spec$trend), "variables")) > 1) {
    abort_argument("family", "fixes `lambda`, so the formula can have no trend or offset")
  }
  spec$trend <- stats::as.formula(quote(~ offset(log(lambda)) - 1), environment(spec$trend))
  spec$data <- merge_arguments(list(lambda = intensity(settings$model)), as.list(spec$data))
  spec
}

check_distinct <- function(X) {
  places <- complex(real = X$x, imaginary = X$y)
  later <- which(duplicated(places))
  if (length(later) > 0) {
    pairs <- paste(match(places[later], places), "and", later)
    abort_argument(
      "formula", "has duplicated points, which have a likelihood of zero: ", toString(utils::head(pairs, 5)),
      if (length(pairs) > 5) paste0(", and ", length(pairs) - 5, " more"),
      ". Remove them with `unique()`, or use `method = \"mincon\"`"
    )
  }
}

# The model must exist wherever it is read: in its image, at the data, and on the patches of its simulations.
highest_intensity <- function(po, lambda) {
  if (!is.im(lambda)) {
    return(lambda)
  }
  record <- record_of(po)
  simulated <- suppressWarnings(trend_intensity(record, Window(record$data$X)), classes = "stipple_gaps")
  max(lambda$v, peak_intensity(simulated), intensity_at(record, points_spec(record$data$X)), na.rm = TRUE)
}

kernel_search <- function(settings, highest, criterion) {
  about <- kernel_families[[settings$family]]
  is_likelihood <- settings$method == "mle"
  within <- function(grid, extra) sort(unique(c(grid, pmin(pmax(extra, min(grid)), max(grid)))))
  start <- list(family = settings$family, shape = settings$fixed$shape %||% settings$start[[about$shape]])
  start$alpha <- settings$start[["alpha"]]
  share <- if (!is.null(start$alpha)) sqrt(highest * kernel_volume(start, 2))
  list(
    family = settings$family, criterion = criterion, intensity = highest,
    shapes = settings$fixed$shape %||% within(about$shapes, start$shape),
    shares = within(if (is_likelihood) c(0.01, 0.3, 0.6, 0.85, 1) else c(0.01, 0.05, 1:10 / 10), share),
    fixed = if (!is.null(settings$fixed$alpha)) settings$fixed["alpha"], steps = settings$evaluations,
    tolerance = sqrt(settings$given$control[["reltol"]] %||% if (is_likelihood) 1e-8 else 1e-12)
  )
}

refuse_kernel_fit <- function(kernel, search) {
  if (!is.null(search$fixed)) {
    check_kernel_exists(kernel, search$intensity, 2, "family")
  }
  abort_argument("formula", "has points so close together that their likelihood is zero. Use `method = \"mincon\"`")
}

# Which edges of the region the estimate is on.
kernel_edges <- function(found, settings) {
  about <- kernel_families[[settings$family]]
  slack <- if (settings$family == "dppBessel") 0.1 else 1e-3
  is_at_end <- isTRUE(about$shape %in% settings$free) && any(abs(found$shape - range(about$shapes)) < slack)
  list(
    most = found$peak > 0.998, least = "alpha" %in% settings$free && found$peak < 2e-4,
    shape = if (is_at_end) about$shape
  )
}

report_kernel_edges <- function(edges, found) {
  if (edges$least) {
    return(report_problem("formula", "shows no repulsion, so the kernel's parameters mean nothing. Try `ppm()`"))
  }
  c(
    if (edges$most) {
      report_problem(
        "family", "is fitted on the edge of the region where the process exists, and the data may be more regular ",
        "than it can be. Check the envelope, and try `dppBessel` or a Gibbs model"
      )
    },
    if (!is.null(edges$shape)) {
      report_problem(edges$shape, "is fitted at the end of its range, ", signif(found$shape, 3), ". Consider fixing it")
    }
  )
}

# What repulsion takes from the variance of the trend, for each unit of the squared intensity: the integral of
# `g - 1` times the share of the window that a shift of that length leaves inside it.
kernel_excess <- function(model, window) {
  longest <- pi * area(window) / spatstat.geom::perimeter(window)
  r <- min(longest, 100 * sqrt(kernel_volume(model$kernel, 2))) * (0:500 / 500)^2
  sum(diff(model_curve(model, "K", r) - pi * r^2) * (1 - (r[-1] - diff(r) / 2) / longest))
}
