# Gibbs models, ready to simulate.
#
# The *activity* is the conditional intensity of a point with no neighbours: `beta` times the trend.
# A `law` has the `parts` and `coefficients` of its interaction, its `types` if it has several, the `window` of
# its patterns, whether it `is_stationary`, a function `activities(domain)` that gives one for each type, and
# perhaps the `density` of points to start from.

# The reason to hand over a model, or `NULL`.
foreign_model <- function(model) {
  if (inherits(model, "stipple_ppm")) {
    return(NULL)
  }
  if (inherits(model, "ppm")) {
    return("a model that spatstat fitted")
  }
  if (!is.list(model) || !is.character(model[["cif"]]) || length(model[["cif"]]) == 0) {
    refuse_value(model, "model", "an `rmhmodel()`, a list with its `cif` and `par`, or a fit from `ppm()`")
  }
  unknown <- setdiff(model[["cif"]], names(cif_builders))
  if (length(unknown) > 0) {
    refuse_value(unknown[1], "cif", paste("among", quote_words(sort(names(cif_builders)))))
  }
}

# `model` is an `rmhmodel` or a list like one. `start` may have a pattern, which can supply the window and types.
described_law <- function(model, window, start = NULL, trend_arguments = list()) {
  cifs <- model[["cif"]]
  pars <- if (length(cifs) == 1) list(model[["par"]]) else model[["par"]]
  if (length(pars) != length(cifs) || !all(vapply(pars, function(par) is.list(par) || is.numeric(par), NA))) {
    refuse_value(model[["par"]], "par", "a list of parameters, or one such list for each cif of a hybrid")
  }
  pars <- lapply(pars, as.list)
  trends <- as_trend_list(model[["trend"]])
  window <- law_window(window %||% model[["w"]], start, trends)
  types <- law_types(model, pars, trends, start)
  beta <- Reduce(`*`, lapply(pars, function(par) check_beta(par[["beta"]], types)))
  activities <- function(domain) {
    Map(trend_activity, beta, rep_len(trends, length(beta)), list(domain), list(window), list(trend_arguments))
  }
  is_stationary <- all(vapply(trends, is.numeric, NA))
  activity <- if (is_stationary) sum(beta * unlist(trends)) else Inf
  interaction <- describe_cifs(cifs, pars, list(region = window, types = types %||% 1, activity = activity))
  law <- c(interaction, list(types = types, window = window, is_stationary = is_stationary, activities = activities))
  check_existence(law$parts, law$coefficients, window, "model")
  without_idle_parts(law)
}

as_trend_list <- function(trend) {
  trends <- if (is.function(trend) || is.im(trend)) list(trend) else as.list(trend %||% 1)
  for (each in Filter(function(each) !is.function(each) && !is.im(each), trends)) {
    check_number(each, "trend")
  }
  unname(trends)
}

law_window <- function(window, start, trends) {
  image <- Find(is.im, trends)
  window <- window %||% (if (is_pattern(start$x.start)) region_of(start$x.start)) %||%
    (if (!is.null(image)) spatstat.geom::rescue.rectangle(as.owin(image))) %||%
    abort_argument("model", "has no window. Give it a `w`")
  check_region(window, "w")
}

# The names of the types, or `NULL` if there is only one.
law_types <- function(model, pars, trends, start) {
  named <- model[["types"]] %||% if (is_pattern(start$x.start)) levels(marks_of_pattern(start$x.start))
  matrices <- Filter(is.matrix, unlist(pars, recursive = FALSE))
  counts <- c(lengths(lapply(pars, `[[`, "beta")), vapply(matrices, nrow, 0), length(trends), length(start$n.start))
  counts <- unique(c(length(named), counts))
  if (sum(counts > 1) > 1) {
    abort_argument("model", "implies different numbers of types: ", toString(sort(counts[counts > 1])))
  }
  if (any(counts > 1)) as.character(if (length(named) > 1) named else seq_len(max(counts)))
}

check_beta <- function(beta, types) {
  if (!is.numeric(beta) || length(beta) == 0 || !all(is.finite(beta) & beta >= 0)) {
    refuse_value(beta, "beta", "a finite, non-negative number, or one for each type")
  }
  rep_len(as.double(beta), max(1, length(types)))
}

# A part whose coefficients are zero would only widen the search for neighbours.
without_idle_parts <- function(law) {
  values <- by_part(law$parts, law$coefficients)
  is_active <- function(part, values) part$range > 0 && (any(values != 0) || part_property(part, "hard_core") > 0)
  active <- as.logical(Map(is_active, law$parts, values))
  replace(law, c("parts", "coefficients"), list(law$parts[active], as.double(unlist(values[active]))))
}

# `intensity` is a number or a surface.
new_activity <- function(intensity, domain) {
  if (is_surface(intensity)) {
    list(total = intensity$total, surface = intensity)
  } else {
    list(total = intensity * region_size(domain))
  }
}

trend_activity <- function(beta, trend, domain, window, arguments) {
  if (is.numeric(trend)) {
    return(new_activity(beta * trend, domain))
  }
  if (is.im(trend)) {
    return(image_activity(beta, trend, domain, window))
  }
  density <- checked_density(function(...) do.call(trend, c(list(...), arguments)), "trend")
  patches <- if (is_box(domain)) {
    new_patches(domain, least = box_grid_size(domain))
  } else {
    # The function need not be valid at the corners that lie outside.
    probe <- function(points) {
      inside <- is_inside(points, domain)
      in_all_rows(density(lapply(points, `[`, inside)), inside)
    }
    following_patches(domain, probe, least = 256)
  }
  warn_if_unresolved(patches, "trend")
  new_activity(new_surface(patches, beta * without_overhang(patches, density(patches$centres))), domain)
}

image_activity <- function(beta, image, domain, window) {
  if (is_box(domain)) {
    abort_argument("trend", "is an image, which has only two dimensions. Use a function of the coordinates")
  }
  image <- crop_image(with_edge_pixels(check_density_image(image, "trend"), domain), domain)
  raster <- new_raster(domain, c(128, 128))
  seen <- fill_raster(raster, pixel_values(image, raster_centres(raster)))
  if (!identical(domain, window) && missing_share(raster, seen) > 0.01) {
    abort_argument("expand", "asks for a window that the image of the trend does not cover")
  }
  warn_if_missing(raster, seen, "trend")
  new_activity(scaled_intensity(image_surface(image), beta), domain)
}

# The law of a fit. One that is no point process is mended if `project` is `TRUE`, and else refused.
fitted_law <- function(fit, window = NULL, project = TRUE, new.coef = NULL, covariates = NULL) {
  record <- altered_record(fit, new.coef, covariates)
  if (is.null(new.coef) && check_flag(project) && !is.null(fitted_condition(record))) {
    return(fitted_law(new_ppm(existing_record(record_of(fit)), NULL), window, FALSE, NULL, covariates))
  }
  X <- record$data$X
  window <- check_region(window %||% region_of(X), "w")
  if (length(axes_of(window)) != dimension_of(X)) {
    abort_argument("w", "must have as many dimensions as the data")
  }
  law <- list(
    parts = as.list(record$interaction$parts), coefficients = interaction_coefficients(record), types = levels(X$marks),
    window = window, is_stationary = is_stationary_record(record), density = npoints(X) / region_size(region_of(X)),
    activities = function(domain) lapply(types_of(record), fitted_activity, record, domain)
  )
  check_existence(law$parts, law$coefficients, window, if (is.null(new.coef)) "model" else "new.coef")
  without_idle_parts(with_fitted_cutoffs(law))
}

fitted_activity <- function(type, record, domain) {
  new_activity(trend_intensity(record, domain, type), domain)
}

# Once its sigma is known, a single power of the distance can be cut off where the rest is negligible.
with_fitted_cutoffs <- function(law) {
  shorten <- function(part, value) {
    power <- part_property(part, "powers")
    if (length(power) == 1 && value > 0) {
      sigma <- part$scale * value^(1 / power)
      part$range <- min(part$range, power_cutoff(sigma, power, 2 * law$density, law$window))
    }
    part
  }
  replace(law, "parts", list(Map(shorten, law$parts, by_part(law$parts, law$coefficients))))
}

# The window in which to simulate. `expand` is what `rmhexpand()` takes, or a box.
expanded_window <- function(window, expand) {
  if (is_box(expand)) {
    return(check_expansion(check_box(expand, "expand"), window))
  }
  rule <- tryCatch(spatstat.random::rmhexpand(expand), error = function(e) {
    refuse_value(expand, "expand", "a window, a factor for the area, or a rule from `rmhexpand()`")
  })
  if (!spatstat.random::will.expand(rule)) {
    return(window)
  }
  if (!is_box(window) && !(is.mask(window) && identical(names(rule$expand), "distance"))) {
    return(check_expansion(spatstat.random::expand.owin(window, rule), window))
  }
  if (!is.numeric(rule$expand)) {
    refuse_value(rule$expand, "expand", "a box or a number")
  }
  sides <- region_sides(window)
  size <- unname(rule$expand)
  stretch <- if (names(rule$expand) == "area") size^(1 / length(sides)) else size
  grown_frame(window, if (names(rule$expand) == "distance") size else unname(sides) * (stretch - 1) / 2)
}

check_expansion <- function(domain, window) {
  outer <- region_ranges(domain)
  inner <- region_ranges(window)
  covers <- if (is_box(domain) || is_box(window)) {
    identical(dim(outer), dim(inner)) && all(outer[1, ] <= inner[1, ] & outer[2, ] >= inner[2, ])
  } else {
    spatstat.geom::is.subset.owin(window, domain)
  }
  if (!covers) {
    abort_argument("expand", "must contain the window of the model")
  }
  check_region(domain, "expand")
}

# Twice the range on every side, so that the edge is little felt in the window.
usual_expansion <- function(law) {
  c(distance = if (law$is_stationary) 2 * fading_range(law$parts, law$coefficients, 0.01) else 0)
}

# What both samplers need to know. `count` is the total activity.
gibbs_process <- function(law, domain, periodic = FALSE) {
  check_parts_suit(law$parts, domain, periodic, "model")
  check_parts_have(law$parts, "joint density", "model", " of closed form, so stipple cannot simulate it")
  activities <- law$activities(domain)
  totals <- part_field(activities, "total", 0)
  if (!is.finite(sum(totals))) {
    abort_argument("model", "has an activity whose integral over the window is not finite")
  }
  list(
    parts = law$parts, coefficients = law$coefficients, activities = activities, totals = totals, count = sum(totals),
    domain = window_spec(domain), is_clipped = !identical(domain, law$window), periodic = periodic,
    limit = min(size_limit() / 4, 5e8)
  )
}

# The engine's draws as patterns of the law, with their types.
typed_patterns <- function(draws, law) {
  with_types <- function(X, draw) {
    codes <- as.integer(draw[["marks"]] %||% draw$latent$marks)
    with_marks(X, if (!is.null(law$types)) structure(codes, levels = law$types, class = "factor"), NULL)
  }
  Map(with_types, as_patterns(draws, law$window), draws)
}
