# Points whose intensity or density is an R function. The engine proposes, and R accepts or rejects.

uniform_coordinates <- function(count, window) {
  draw_coordinates(independent_points(count, fixed = TRUE), window, 1)[[1]]
}

# Wraps the user's function `f`, the argument `name`, so that it gives checked values for a list of
# coordinates, which may carry other vectors. It warns once about missing values, which count as zero.
checked_density <- function(f, name) {
  warned <- FALSE
  function(points) {
    if (length(points$x) == 0) {
      return(numeric(0))
    }
    points <- points[names(points) %in% axis_names]
    values <- vectorised_values(f, points, name)
    if (anyNA(values) && !warned) {
      warned <<- TRUE
      warn_argument(name, "is NA in part of the window, which gets no points")
    }
    values[is.na(values)] <- 0
    bad <- utils::head(which(values < 0 | values == Inf), 1)
    if (length(bad) > 0) {
      place <- toString(signif(vapply(points, `[`, 0, bad), 6))
      abort_argument(name, "must be finite and non-negative, but is ", signif(values[bad], 6), " at (", place, ")")
    }
    values
  }
}

# Calls `attempt(thin, bound)`, where `thin(points)` keeps each point with probability
# `density / bound`. A density above the bound would be flattened, so the attempt then starts again.
with_valid_bound <- function(density, bound, name, window, attempt) {
  given <- !is.null(bound)
  bound <- if (given) check_number(bound, name) else trial_bound(density, window)
  thin <- function(points) {
    values <- density(points)
    if (any(values > bound * (1 + 1e-9))) {
      invokeRestart("raise_bound", max(values))
    }
    lapply(points, `[`, stats::runif(length(values)) * bound < values)
  }
  repeat {
    outcome <- withRestarts(list(result = attempt(thin, bound)), raise_bound = function(peak) list(peak = peak))
    if (is.null(outcome$peak)) {
      return(outcome$result)
    }
    if (given) {
      warn_argument(name, "is ", bound, ", but the function reaches ", signif(outcome$peak, 6), ", so it is raised")
      given <- FALSE
    }
    bound <- max(1.25 * outcome$peak, trial_bound(density, window))
  }
}

trial_bound <- function(density, window) {
  if (region_size(window) == 0) {
    return(0)
  }
  extremes <- range(density(uniform_coordinates(128^2, window)))
  extremes[2] + 0.1 * diff(extremes)
}

# Returns the coordinates of `nsim` Poisson patterns with the intensity function `lambda`.
thinned_poisson <- function(lambda, lmax, window, nsim) {
  report <- local_progress("Simulating")
  with_valid_bound(checked_density(lambda, "lambda"), lmax, "lmax", window, function(thin, bound) {
    process <- independent_points(bound * region_size(window), fixed = FALSE)
    check_size(process$count, "lambda", "points before thinning")
    seed <- draw_seed()
    kept <- 0
    thin_batch <- function(draws) {
      patterns <- lapply(draw_coordinates(process, window, draws, seed), thin)
      kept <<- kept + sum(lengths(lapply(patterns, `[[`, "x")))
      check_size(kept * nsim / max(draws), "lambda", "points")
      report(max(draws) / nsim)
      patterns
    }
    batches <- split(seq_len(nsim), (seq_len(nsim) - 1) %/% ceiling(1e6 / (process$count + 1000)))
    unlist(lapply(unname(batches), thin_batch), recursive = FALSE)
  })
}

# Returns `nsim` patterns of `n` points with a density proportional to the function `f`.
sample_by_rejection <- function(n, f, fmax, window, nsim, patience, verbose) {
  report <- local_progress("Simulating")
  drawn <- with_valid_bound(checked_density(f, "f"), fmax, "fmax", window, function(thin, bound) {
    accept_until(n * nsim, thin, window, patience$giveup * max(n, 1000), report)
  })
  if (verbose) {
    message("acceptance rate = ", round(100 * drawn$rate, 2), "%")
  }
  found <- length(drawn$points$x)
  share <- function(k) lapply(drawn$points, `[`, (k - 1) * n + seq_len(max(0, min(n, found - (k - 1) * n))))
  patterns <- as_patterns(lapply(seq_len(nsim), share), window)
  lapply(patterns, function(X) if (npoints(X) < n) give_up(X, n, patience$action) else X)
}

# Proposes uniform points until `wanted` are accepted, or `most_failures` in a row are not.
accept_until <- function(wanted, thin, window, most_failures, report) {
  pieces <- list()
  accepted <- proposed <- failures <- 0
  while (accepted < wanted && failures < most_failures) {
    count <- min(1e6, ceiling(1.1 * (wanted - accepted) * (proposed + 1) / (accepted + 1)) + 10)
    piece <- thin(uniform_coordinates(count, window))
    pieces <- c(pieces, list(piece))
    accepted <- accepted + length(piece$x)
    proposed <- proposed + count
    failures <- if (length(piece$x) == 0) failures + count else 0
    report(min(1, accepted / wanted))
  }
  list(points = join_coordinates(pieces, axes_of(window)), rate = accepted / max(proposed, 1))
}

give_up <- function(X, n, action) {
  if (action == "pass") {
    return(X)
  }
  if (action == "missing" && "NAobject" %in% getNamespaceExports("spatstat.geom")) {
    return(getExportedValue("spatstat.geom", "NAobject")("ppp"))
  }
  abort_argument(
    "f", "is zero, or far below `fmax`, almost everywhere in the window: only ", npoints(X), " of ", n,
    " points were accepted. Check the function, or raise `giveup`"
  )
}
