# The likelihood of a determinantal process, as an objective for `fit_repulsion()`.

# Only some of the points may have a term, and the `inflation` of the variance allows for that.
likelihood_objective <- function(X, po, settings) {
  check_size(npoints(X)^2, "formula", paste("matrix entries, for", npoints(X), "points"))
  X <- X[order(X$x, X$y)]
  points <- Map(`-`, points_spec(X), region_ranges(Window(X))[1, ])
  torus <- torus_of(points, Window(X))
  edges <- if (is.stationary(po) && !is.null(torus)) torus else list(border = list(is_inner = inner_points(X)))
  criterion <- function(edges, lambda) list(data = c(list(points = points, intensities = lambda), edges))
  constant_loss <- function(edges) {
    search <- kernel_search(settings, intensity(X), criterion(edges, rep(intensity(X), npoints(X))))
    run_job(start_kernel_fit, search, "Fitting")$loss
  }
  # The two treatments of the edge differ by chance. With this shift, a trend can be compared with none.
  shift <- function() if (is.null(torus) || is.stationary(po)) 0 else constant_loss(torus) - constant_loss(edges)
  list(
    criterion = criterion(edges, intensity_at(core_of(po), points_spec(X))),
    inflation = 1 / mean(edges$border$is_inner %||% 1),
    record = function(model, loss) list(log_likelihood = core_of(po)$log_likelihood - loss - shift())
  )
}

# Rounded coordinates may put two points opposite each other on the edge, which a torus would join.
torus_of <- function(points, window) {
  sides <- region_sides(window)
  wrapped <- Map(function(values, side) round(values / side, 9) %% 1, points, sides)
  is_even <- is.rectangle(spatstat.geom::rescue.rectangle(window)) && max(sides) <= 20 * min(sides)
  if (is_even && !anyDuplicated(complex(real = wrapped$x, imaginary = wrapped$y))) list(sides = sides)
}

inner_points <- function(X) {
  spacing <- sqrt(area(Window(X)) / npoints(X))
  is_inner <- boundary_depths(points_spec(X), Window(X), spacing) >= spacing
  if (sum(is_inner) < 5) {
    abort_argument(
      "method", "is \"mle\", which here needs points further from the edge than their mean spacing, and there are ",
      sum(is_inner), ". Use another method"
    )
  }
  is_inner
}

# A root of the variance of the `free` parameters, from the curvature of the loss in their logarithms. Those on
# the `edges` of the region have a row of NA.
curvature_root <- function(search, found, free, edges) {
  root <- diag(NA_real_, length(free))
  inside <- which(!free %in% edges$shape & !edges$most & !edges$least)
  # The Bessel family's shape may be near zero.
  sizes <- c(found$alpha, found$shape + (search$family == "dppBessel"))[1 + (free[inside] != "alpha")]
  loss_at <- function(logs) {
    moves <- tapply(c(sizes * expm1(logs), 0, 0), c(free[inside] != "alpha", FALSE, TRUE), sum)
    changes <- list(fixed = list(alpha = found$alpha + moves[[1]]), shapes = max(found$shape + moves[[2]], 0))
    run_job(start_kernel_fit, merge_arguments(changes, search))$loss
  }
  # The steps must stay inside the region. A Bessel spectrum ends abruptly, so its loss has ripples to step over.
  step <- min(if (search$family == "dppBessel") 0.09 else 0.01, -log(found$peak / 0.999) / 5)
  curvature <- second_differences(loss_at, length(inside), step)
  factor <- tryCatch(chol(curvature), error = function(e) NULL)
  if (!is.null(factor) && all(is.finite(factor))) {
    root[inside, inside] <- sizes * backsolve(factor, diag(length(inside)))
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
