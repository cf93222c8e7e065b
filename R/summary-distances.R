# The distances at which a summary function is estimated.

# Returns `r`, whether the user `fixed` it, whether it is `even`, and the range `alim` to plot.
# `usual` is the default `rmax`, and `step` is the default spacing if the window does not decide that.
settle_distances <- function(X, r, rmax, breaks = NULL, usual = default_rmax(X), step = NULL) {
  window <- region_of(X)
  rmax <- if (is.null(rmax)) usual else if (identical(rmax, Inf)) diameter(window) else check_length(rmax)
  if (!is.null(breaks)) {
    r <- distances_from_breaks(breaks, r)
  }
  fixed <- !is.null(r)
  r <- if (fixed) check_distances(r, if (is.null(breaks)) "r" else "breaks") else default_distances(window, rmax, step)
  steps <- diff(r)
  even <- !fixed || max(steps) - min(steps) < 1e-7 * mean(steps)
  list(r = r, fixed = fixed, even = even, alim = c(0, min(rmax, r[length(r)])))
}

# Ripley's quarter of the shorter side, or the radius that holds a thousand of the `count` neighbours.
default_rmax <- function(X, count = npoints(X)) {
  if (is_box_pattern(X)) {
    volume <- 1000 * region_size(X$domain) / count
    return(min(region_sides(X$domain) / 4, (volume / unit_ball_volume(dimension_of(X)))^(1 / dimension_of(X))))
  }
  window <- Window(X)
  min(shortside(Frame(window)) / 4, sqrt(1000 / (pi * (count / area(window)))))
}

default_distances <- function(window, rmax, step) {
  step <- step %||% if (is.mask(window)) min(window$xstep, window$ystep) / 4 else rmax / 512
  steps <- ceiling(rmax / step)
  check_size(steps, "rmax", "distances", cost = 100)
  seq.int(0, step * steps, length.out = steps + 1)
}

check_distances <- function(r, name) {
  if (!is.numeric(r) || length(r) < 2) {
    refuse_value(r, name, "a numeric vector of at least two distances")
  }
  check_size(length(r) - 1, name, "distances", cost = 100)
  if (!isTRUE(all(abs(r) < largest_length))) {
    abort_argument(name, "must have no missing, infinite or absurdly large values")
  }
  if (r[1] != 0) {
    abort_argument(name, "must start at 0, not at ", r[1])
  }
  if (is.unsorted(r, strictly = TRUE)) {
    abort_argument(name, "must increase, which it fails to do at position ", which(diff(r) <= 0)[1] + 1)
  }
  as.double(r)
}

# Histogram breaks have one negative value before the distances.
distances_from_breaks <- function(breaks, r) {
  if (!is.null(r)) {
    abort_argument("breaks", "cannot be given together with `r`")
  }
  if (inherits(breaks, "breakpts")) {
    return(breaks$r)
  }
  if (!is.numeric(breaks) || length(breaks) < 3 || !isTRUE(breaks[1] < 0)) {
    refuse_value(breaks, "breaks", "a negative number followed by the distances")
  }
  breaks[-1]
}
