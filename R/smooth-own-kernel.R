# A kernel that the user gives as a function or an image, and that R must therefore evaluate.

# Returns the kernel's function `at(x, y)`, its `reach` and its least standard `deviation` if that is known.
# With a `covariance`, the user's kernel is taken to be standard, and is scaled to that.
settle_own_kernel <- function(kernel, covariance, dots) {
  shape <- if (is.im(kernel)) image_kernel(check_image(kernel, "kernel")) else function_kernel(kernel, dots)
  cutoff <- if (!is.null(dots[["cutoff"]])) check_length(dots[["cutoff"]], "cutoff")
  cutoff <- cutoff %||% if (is.im(kernel)) sqrt(max(kernel$xrange^2) + max(kernel$yrange^2))
  if (is.null(covariance)) {
    return(list(at = shape, reach = cutoff))
  }
  axes <- eigen(covariance, symmetric = TRUE)
  map <- axes$vectors %*% (t(axes$vectors) / sqrt(axes$values))
  list(
    at = function(x, y) shape(map[1] * x + map[2] * y, map[3] * x + map[4] * y) * det(map),
    reach = (cutoff %||% 8) * sqrt(axes$values[1]), deviation = sqrt(axes$values[2])
  )
}

function_kernel <- function(kernel, dots) {
  arguments <- dots[names(dots) %in% names(formals(kernel))]
  function(x, y) {
    values <- vectorised_values(kernel, list(x, y), "kernel", arguments)
    if (!all(is.finite(values))) {
      abort_argument("kernel", "must be finite everywhere")
    }
    values
  }
}

# The kernel is zero where the image has no value.
image_kernel <- function(image) {
  function(x, y) {
    values <- image[list(x = x, y = y), drop = FALSE]
    replace(as.double(values), is.na(values), 0)
  }
}

# The pixels on which the kernel's mass inside the window is found, for an estimate at the points.
own_kernel_grid <- function(smoother) {
  window <- Window(smoother$X)
  if (any(names(smoother$dots) %in% pixel_arguments) || is.mask(window)) {
    return(pixel_grid(window, smoother$dots))
  }
  deviation <- smoother$own$deviation %||% ((smoother$own$reach %||% Inf) / 8)
  wanted <- ceiling(8 * rev(spatstat.geom::sidelengths(Frame(window))) / deviation)
  pixel_grid(window, list(dimyx = pmin(pmax(wanted, 256), 1024)))
}

# The kernel at every step between two pixels. It is scaled to a mass of one, unless it reaches further.
own_kernel_samples <- function(own, grid, squared) {
  sides <- c(x = grid$xstep, y = grid$ystep)
  wanted <- ceiling((own$reach %||% Inf) / sides)
  half <- pmin(rev(grid$dim) - 1, wanted)
  steps <- Map(function(side, half) seq(-half, half) * side, sides, half)
  values <- own$at(rep(steps$x, each = length(steps$y)), rep(steps$y, length(steps$x)))
  if (!sum(values) > 0) {
    abort_argument("kernel", "has no mass at the steps between pixels. Use finer ones")
  }
  is_narrow <- isTRUE(own$deviation < max(sides)) || max(values) > sum(values) / (2 * pi)
  heights <- abs(matrix(values, length(steps$y)))
  outermost <- c(heights[c(1, nrow(heights)), ], heights[, c(1, ncol(heights))])
  is_whole <- is_narrow || all(half == wanted) || max(outermost) < 1e-6 * max(heights)
  mass <- if (is_whole) sum(values) * prod(sides) else 1
  list(values = (values / mass)^(1 + squared), size = 2 * half + 1, is_narrow = is_narrow)
}

# The engine lists the close pairs in batches, which keeps the memory linear.
own_kernel_sums <- function(smoother, weights, squared) {
  most_pairs <- 1e6
  X <- smoother$X
  reach <- smoother$own$reach %||% abort_argument("cutoff", "is needed for a kernel function that is not scaled")
  height <- function(from, to) smoother$own$at(X$x[from] - X$x[to], X$y[from] - X$y[to])^(1 + squared)
  counter <- settle_smoother(X, settle_spread(X, reach / 2, NULL, 1), "disc", at = "points")
  counts <- kernel_sums(counter, list(rep(pi * reach^2, X$n)))[[1]]
  weights <- do.call(cbind, weights)
  sums <- weights * if (smoother$leave_one_out || X$n == 0) 0 else height(1, 1)
  for (centres in split(seq_len(X$n), cumsum(counts) %/% most_pairs)) {
    pairs <- run_job(start_close_pairs, list(points = points_spec(X), centres = range(centres), reach = reach))
    if (length(pairs$from) > 0) {
      reached <- sort(unique(pairs$from))
      sums[reached, ] <- sums[reached, ] +
        rowsum(height(pairs$from, pairs$to) * weights[pairs$to, , drop = FALSE], pairs$from)
    }
  }
  stats::setNames(lapply(seq_len(ncol(sums)), function(k) as.vector(sums[, k])), colnames(weights))
}
