# The kernel, bandwidth and scale on which pair distances are smoothed.

# Each kernel's half-width, in standard deviations.
kernel_half_widths <- c(
  gaussian = 1, rectangular = sqrt(3), triangular = sqrt(6), epanechnikov = sqrt(5), biweight = sqrt(7),
  cosine = 1 / sqrt(1 / 3 - 2 / pi^2), optcosine = 1 / sqrt(1 - 8 / pi^2)
)

zero_corrections <- c(
  convolution = "convolution", reflection = "reflection", bdrykern = "bdrykern", JonesFoster = "JonesFoster",
  weighted = "weighted", none = "none", good = "convolution", best = "JonesFoster"
)

pcf_settings <- c("kernel", "divisor", "zerocor", "nsmall", "tau", "bw", "h", "bw.args", "stoyan", "gref", "convert.bw")

# `given` is a list or a function's frame that holds the `pcf_settings`. In the result, `portable` says that the
# settings would be the same for any other pattern.
settle_pcf_smoothing <- function(X, plan, given, adjust, fast = TRUE) {
  if (!is.character(given$kernel)) {
    refuse_value(given$kernel, "kernel", "the name of a kernel")
  }
  divisor <- if (is.function(given$divisor)) given$divisor(X) else given$divisor
  bw <- given[["bw"]]
  by_size <- if (npoints(X) <= check_number(given$nsmall, "nsmall", infinite = TRUE)) "best" else "good"
  smoothing <- list(
    kernel = check_choice(tolower(given$kernel), names(kernel_half_widths), "kernel"),
    divisor = check_choice(divisor, c("r", "d", "a", "t")),
    zerocor = zero_corrections[[check_choice(given$zerocor %||% by_size, names(zero_corrections), "zerocor")]],
    tau = check_number(given$tau, "tau"), bins_per_half_width = if (check_flag(fast)) 64 else 2048,
    portable = !is.null(given$zerocor) && !any(vapply(list(given$divisor, bw, given$bw.args), is.function, NA))
  )
  smoothing$bandwidth <- settle_bandwidth(X, plan, smoothing, bw, given$h, given$bw.args, given$stoyan, adjust)
  smoothing$scale <- settle_scale(X, plan, smoothing, given$gref, given$convert.bw)
  smoothing
}

# Returns the kernel's standard deviation as `value`, and for a rule of thumb the engine's `rule`.
settle_bandwidth <- function(X, plan, smoothing, bw, h, bw.args, stoyan, adjust) {
  if (!is.null(bw) && !is.null(h)) {
    abort_argument("h", "cannot be given together with `bw`")
  }
  half_width <- kernel_half_widths[[smoothing$kernel]]
  bw.args <- check_list(if (is.function(bw.args)) bw.args(X) else bw.args, "bw.args")
  given <- bw %||% h %||% "stoyan"
  if (is.character(given)) {
    name <- check_choice(sub("^bw[.]", "", tolower(given)), c("stoyan", "fiksel"), if (is.null(h)) "bw" else "h")
    coefficient <- adjust * if (name == "stoyan") check_length(stoyan) / half_width else 0.1
    return(bandwidth_rule(X, plan$count, coefficient, isTRUE(bw.args[["extrapolate"]])))
  }
  if (is.function(bw)) {
    settings <- c(smoothing[c("kernel", "divisor", "zerocor")], correction = plan$corrections[1])
    bw <- chosen_bandwidth(bw, X, bw.args, settings)
  }
  value <- if (is.null(h)) check_length(bw) else check_length(h) / half_width
  list(value = check_length(adjust * value, "adjust"))
}

# A multiple of the mean spacing between points, written as a power of their number.
bandwidth_rule <- function(X, count, coefficient, extrapolate) {
  extra_decay <- if (extrapolate) 1 / 5 else 0
  rule <- list(bandwidth = coefficient * sqrt(area(Window(X))) * 100^extra_decay, bandwidth_decay = 1 / 2 + extra_decay)
  list(value = check_length(rule$bandwidth / max(count, 2)^rule$bandwidth_decay, "bw"), rule = rule)
}

# The user's selector is told those `settings` that it has arguments for.
chosen_bandwidth <- function(selector, X, arguments, settings) {
  accepted <- names(formals(selector))
  if (!"..." %in% accepted) {
    settings <- settings[names(settings) %in% accepted]
  }
  do.call(selector, c(quote(X), arguments, settings[!names(settings) %in% names(arguments)]))
}

# For the divisors "a" and "t": the reference model's K at some `radii`, and its pcf at each `r`.
settle_scale <- function(X, plan, smoothing, gref, convert.bw) {
  r <- plan$distances$r
  convert <- check_flag(convert.bw %||% TRUE, "convert.bw")
  if (!is.null(gref) && smoothing$divisor != "t") {
    warn_argument("gref", "has no effect unless `divisor` is \"t\"")
  }
  if (smoothing$divisor %in% c("r", "d")) {
    return(NULL)
  }
  if (smoothing$divisor == "a" || is.null(gref)) {
    return(list(radii = 0:1, values = c(0, pi), reference = rep(1, length(r)), convert_bandwidth = convert))
  }
  reference <- reference_pcf(gref)
  knots <- tabulate_reference(reference, max(r), diameter(Frame(X)))
  c(knots, list(reference = reference(r), convert_bandwidth = convert))
}

reference_pcf <- function(gref) {
  if (!is.function(gref)) {
    gref <- tryCatch(spatstat.model::pcfmodel(gref), error = function(e) {
      refuse_value(gref, "gref", "a function, or a model with a known pair correlation")
    })
  }
  function(r) {
    values <- vectorised_values(gref, list(r), "gref")
    if (!isTRUE(all(values >= 0 & (values < Inf | r == 0)))) {
      abort_argument("gref", "must be finite and non-negative at every positive distance")
    }
    values
  }
}

# Knots are even up to `rmax`, and then spread out until they pass every possible distance.
tabulate_reference <- function(reference, rmax, diameter) {
  steps <- 16384
  beyond <- exp(seq(log(rmax), log(2 * max(rmax, diameter)), length.out = steps / 2))
  radii <- c(seq(0, rmax, length.out = steps + 1), beyond[-1])
  middles <- (radii[-1] + radii[-length(radii)]) / 2
  values <- cumsum(c(0, reference(middles) * diff(pi * radii^2)))
  if (values[length(values)] == values[length(values) - 1]) {
    abort_argument("gref", "must be positive at long distances")
  }
  list(radii = radii, values = values)
}

# Adds the attributes in which scripts look for the bandwidth.
with_smoothing_record <- function(table, smoothing) {
  bw <- smoothing$bandwidth$value
  used <- if (isTRUE(smoothing$scale$convert_bandwidth)) on_scale(smoothing$scale, 3 * bw) else bw
  info <- c(
    smoothing[c("kernel", "divisor", "zerocor")],
    list(bw.calc = bw, h.calc = bw * kernel_half_widths[[smoothing$kernel]], bw.used = used, bw.distance = bw)
  )
  structure(table, bw = bw, bw.used = used, bw.distance = bw, info = info)
}

# As in the engine: linear in the squared distance between knots, and past the last.
on_scale <- function(scale, distance) {
  knots <- findInterval(distance, scale$radii, all.inside = TRUE) + 0:1
  squares <- scale$radii[knots]^2
  scale$values[knots[1]] + diff(scale$values[knots]) * (distance^2 - squares[1]) / diff(squares)
}
