# Processes as the engine knows them, and their draws.

# Independent points: exactly `count` of them if `fixed`, else a Poisson number with that mean. They
# are uniform unless an image or a surface gives their `density`.
independent_points <- function(count, fixed, density = NULL) {
  list(kind = "independent", count = count, fixed = fixed, density = as_intensity(density))
}

# Returns the coordinates of each numbered draw, `rows` drawn from so many if there are any, and what was
# `latent` if asked to `reveal` it. The same `seed` and number give the same pattern. Every process has a
# `kind`, and a `count` of the points that it handles in one draw.
draw_coordinates <- function(process, window, draws, seed = draw_seed(), rows = 0, reveal = FALSE) {
  if (process$count == 0 || length(draws) == 0) {
    return(rep(list(no_coordinates(window)), length(draws)))
  }
  request <- list(
    process = process, window = window_spec(window), draws = draws, seed = seed, rows = rows, reveal = reveal
  )
  run_job(start_simulation, request, "Simulating")
}

no_coordinates <- function(window) {
  sapply(axes_of(window), function(axis) numeric(0), simplify = FALSE)
}

join_coordinates <- function(pieces, axes = c("x", "y")) {
  sapply(axes, function(axis) as.double(unlist(lapply(pieces, `[[`, axis), use.names = FALSE)), simplify = FALSE)
}

# `name` is the argument that sets the number of points.
simulate_coordinates <- function(process, window, nsim, name, reveal = FALSE) {
  check_size(process$count * nsim, name, "points")
  draw_coordinates(process, window, seq_len(nsim), reveal = reveal)
}

check_nsim <- function(nsim, least = 0, name = "nsim") {
  check_size(check_count(nsim, name, least), name, "simulations", cost = 100)
  nsim
}

# One pattern, or a list of them as spatstat names and classes it.
simulation_result <- function(patterns, drop) {
  if (length(patterns) == 1 && drop) {
    return(patterns[[1]])
  }
  names(patterns) <- sprintf("Simulation %d", seq_along(patterns))
  spatstat.geom::as.solist(patterns, demote = TRUE)
}

# An image as a density or intensity. Pixels without a value are outside its window.
check_density_image <- function(image, name) {
  values <- check_image(image, name)$v
  if (any(values < 0 | values == Inf, na.rm = TRUE)) {
    abort_argument(
      name, "must have no negative or infinite pixels, but ranges from ",
      paste(signif(range(values, na.rm = TRUE), 3), collapse = " to "),
      ". If negative ones are rounding error, use `eval.im(pmax(Z, 0))` for the image `Z`"
    )
  }
  image
}

image_integral <- function(image) {
  sum(as.double(image$v), na.rm = TRUE) * image$xstep * image$ystep
}

# Blanks the pixels that do not touch the frame of `window`, where points would only be thrown away.
crop_image <- function(image, window) {
  if (!is.null(window)) {
    is_apart <- function(centres, step, range) centres + step / 2 <= range[1] | centres - step / 2 >= range[2]
    image$v[is_apart(image$yrow, image$ystep, window$yrange), ] <- NA
    image$v[, is_apart(image$xcol, image$xstep, window$xrange)] <- NA
  }
  image
}
