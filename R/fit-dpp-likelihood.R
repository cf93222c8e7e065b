# The likelihood of a determinantal process, as an objective for `fit_repulsion()`.

# A stationary model in a rectangle is wrapped on a torus. Any other has open edges, which are right in every window.
likelihood_objective <- function(X, po, settings) {
  check_size(npoints(X)^2, "formula", paste("matrix entries, for", npoints(X), "points"))
  X <- X[order(X$x, X$y)]
  window <- Window(X)
  criterion <- function(edges) list(data = c(list(window = window_spec(window), points = points_spec(X)), edges))
  open_edges <- function(lambda) {
    criterion(list(surface = if (is_surface(lambda)) lambda else new_surface(new_patches(window), lambda)))
  }
  on_torus <- function(lambda) criterion(list(intensity = lambda))
  least_loss <- function(criterion) {
    run_job(start_kernel_fit, kernel_search(settings, intensity(X), criterion), "Fitting")$loss
  }
  can_wrap <- suits_torus(X)
  is_wrapped <- can_wrap && is.stationary(po)
  # The two treatments of the edge differ by chance. With this shift, a trend can be compared with none.
  shift <- function() {
    if (can_wrap && !is_wrapped) least_loss(on_torus(intensity(X))) - least_loss(open_edges(intensity(X))) else 0
  }
  lambda <- suppressWarnings(trend_intensity(record_of(po), window), classes = "stipple_gaps")
  list(
    criterion = if (is_wrapped) on_torus(lambda) else open_edges(lambda),
    estimate = function(model, loss) list(log_likelihood = record_of(po)$estimate$log_likelihood - loss - shift())
  )
}

# Rounded coordinates may put two points opposite each other on the edge, which a torus would join.
suits_torus <- function(X) {
  window <- Window(X)
  sides <- region_sides(window)
  wrap <- function(values, low, side) round((values - low) / side, 9) %% 1
  wrapped <- Map(wrap, points_spec(X), region_ranges(window)[1, ], sides)
  is_even <- is.rectangle(spatstat.geom::rescue.rectangle(window)) && max(sides) <= 20 * min(sides)
  is_even && !anyDuplicated(complex(real = wrapped$x, imaginary = wrapped$y))
}

# A root of the variance of the `free` parameters, from the curvature of the loss in their logarithms. Those on
# the `edges` of the region have a row of NA.
curvature_root <- function(search, found, free, edges) {
  root <- diag(NA_real_, length(free))
  inside <- which(!free %in% edges$shape & !edges$most & !edges$least)
  # The Bessel family's shape may be near zero.
  sizes <- c(alpha = found$alpha, shape = found$shape + (search$family == "dppBessel"))
  varied <- ifelse(free[inside] == "alpha", "alpha", "shape")
  loss_at <- function(logs) {
    moves <- replace(0 * sizes, varied, sizes[varied] * expm1(logs))
    search$fixed <- list(alpha = found$alpha + moves[["alpha"]])
    search$shapes <- max(found$shape + moves[["shape"]], 0)
    run_job(start_kernel_fit, search)$loss
  }
  # The steps must stay inside the region. A Bessel spectrum ends abruptly, so its loss has ripples to step over.
  step <- min(if (search$family == "dppBessel") 0.09 else 0.01, -log(found$peak / 0.999) / 5)
  curvature <- second_differences(loss_at, length(inside), step)
  factor <- tryCatch(chol(curvature), error = function(e) NULL)
  if (!is.null(factor) && all(is.finite(factor))) {
    root[inside, inside] <- sizes[varied] * backsolve(factor, diag(length(inside)))
  }
  root
}

second_differences <- function(f, size, step) {
  axes <- diag(step, size)
  along <- function(direction) (f(direction) + f(-direction) - 2 * centre) / step^2
  centre <- f(numeric(size))
  curvature <- diag(vapply(seq_len(size), function(k) along(axes[, k]), 0), size)
  if (size == 2) {
    curvature[2:3] <- (along(rowSums(axes)) - sum(curvature)) / 2
  }
  curvature
}
