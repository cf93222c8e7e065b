# A fitted trend over a region, for every simulator, count and likelihood.
#
# The region is cut along the edges of every covariate's own pixels, so a trend of images is exactly constant on each
# patch. Coordinates, functions and polygons add finer cuts, and more wherever they make the trend jump.

is_stationary_record <- function(record) {
  varying <- names(Filter(is_varying, record$trend$recipe$covariates))
  !any(all.vars(record$trend$formula) %in% c("x", "y", varying))
}

# One item for each type, or a single `NULL`.
types_of <- function(record) {
  levels(record$data$X$marks) %||% list(NULL)
}

trend_coefficients <- function(record) {
  record$estimate$coefficients[!seq_along(record$estimate$coefficients) %in% interaction_columns(record$interaction)]
}

# The lines between which a covariate is constant, or `NULL` if there are none.
covariate_edges <- function(covariate) {
  if (inherits(covariate, "tess")) {
    return(switch(covariate$type,
      rect = list(covariate$xgrid, covariate$ygrid),
      image = image_edges(covariate$image)
    ))
  }
  if (is.im(covariate) || is.mask(covariate)) {
    image_edges(covariate)
  } else if (inherits(covariate, "owin") && is.rectangle(covariate)) {
    list(covariate$xrange, covariate$yrange)
  }
}

# The `edges` of all the covariates in a region, and whether these `are_all` the places where the trend changes.
trend_edges <- function(record, region) {
  covariates <- Filter(is_varying, record$trend$recipe$covariates)
  each <- lapply(covariates, covariate_edges)
  # A pixel with no value is shared among its neighbours, which matters if it is large.
  has_large_gaps <- function(image) {
    anyNA(image$v) && any(c(image$xstep, image$ystep) > region_sides(region) / 64)
  }
  are_all <- all(lengths(each) > 0) && !any(c("x", "y") %in% all.vars(record$trend$formula)) &&
    !any(vapply(Filter(is.im, covariates), has_large_gaps, NA))
  list(edges = affordable_edges(merge_edges(each), region), are_all = are_all)
}

# Rasters that would cut a region into too many patches are read on an even grid, as fine as memory allows.
affordable_edges <- function(edges, region) {
  counts <- lengths(frame_breaks(region, edges, 1)) - 1
  most <- max(size_limit() / 10, 1e4)
  if (prod(counts) <= most) {
    return(edges)
  }
  size <- pmax(floor(counts * sqrt(most / prod(counts))), 1)
  warn_argument(
    "covariates", "has pixels that cut the window into ", format(prod(counts), digits = 2), " patches, so it is ",
    "read on ", size[1], " by ", size[2], ", and finer detail is blurred. If you have the memory, raise ",
    "`options(stipple.size.limit)`", class = "stipple_caution"
  )
  pixel_edges(region, size)
}

# The patches of one type's trend. If there is a `nest`, each lies within one of that many pixels along each axis.
trend_patches <- function(record, region, type = NULL, nest = NULL) {
  key <- list(region, type, nest)
  store <- record$shared_patches
  shared <- Find(function(each) identical(each$key, key), store$patches)
  if (!is.null(shared)) {
    return(shared$patches)
  }
  patches <- cut_for_trend(record, region, type, nest)
  if (!is.null(store)) {
    store$patches <- utils::head(c(list(list(key = key, patches = patches)), store$patches), 64)
  }
  patches
}

# For a call that evaluates one trend at many coefficients, and need cut each region only once. No fit keeps this.
with_shared_patches <- function(record) {
  replace(record, "shared_patches", list(new.env(parent = emptyenv())))
}

cut_for_trend <- function(record, region, type, nest) {
  if (is_box(region)) {
    return(new_patches(region, least = if (is_stationary_record(record)) 1 else box_grid_size(region)))
  }
  cuts <- trend_edges(record, region)
  edges <- merge_edges(list(cuts$edges, if (!is.null(nest)) pixel_edges(region, nest)))
  if (cuts$are_all) {
    return(new_patches(region, edges))
  }
  # Many points can tell a smooth trend from its steps.
  least <- if (npoints(record$data$X) > 2000) 256 else 160
  data <- points_spec(if (is.null(type)) record$data$X else record$data$X[record$data$X$marks == type])
  patches <- following_patches(region, function(points) trend_at(record, points, type), edges, least, data)
  warn_if_unresolved(patches, "trend")
  patches
}

box_grid_size <- function(box) {
  rep(round(2^(18 / length(axes_of(box)))), length(axes_of(box)))
}

# Patches along the boundary have their centres outside the window, where a covariate may be undefined.
quiet_design <- function(record, points, type) {
  suppressWarnings(design_at(record$trend$recipe, of_type(points, type, record)))
}

# The trend at some `points`, and NA where it is not known.
trend_at <- function(record, points, type = NULL) {
  in_block <- function(block) {
    design <- quiet_design(record, block, type)
    in_all_rows(design_intensity(design, trend_coefficients(record)), design$rows)
  }
  unlist(lapply(point_blocks(points), in_block), use.names = FALSE)
}

# A model matrix for every pixel of a large raster would not fit in memory.
point_blocks <- function(points, most = 2^20) {
  count <- length(points$x)
  if (count <= most) {
    return(list(points))
  }
  lapply(seq(1, count, by = most), function(first) lapply(points, `[`, first:min(first + most - 1, count)))
}

# A number if the trend is constant, and else a surface. It warns of any part where the trend is not known.
trend_intensity <- function(record, region, type = NULL, nest = NULL) {
  if (is_stationary_record(record)) {
    return(constant_intensity(record)[[type %||% 1]])
  }
  patches <- trend_patches(record, region, type, nest)
  values <- trend_at(record, patches$centres, type)
  if (any(values == Inf, na.rm = TRUE)) {
    abort_argument("object", "has a trend that is infinite in part of the window")
  }
  warn_of_unknown_trend(record, of_type(patches$centres, type, record), values, patches$sizes, "counts as zero")
  new_surface(patches, without_overhang(patches, values))
}

# The integral over the region that it was made for.
intensity_mass <- function(intensity, region) {
  if (is_surface(intensity)) intensity$mass else intensity * region_size(region)
}

# The mean of the trend in each of `size` pixels over the frame, where it is zero outside the window.
trend_pixel_means <- function(record, window, size) {
  patches <- trend_patches(record, window, nest = size)
  masses <- trend_at(record, patches$centres) * patches$sizes
  group_totals(masses, pixel_of(patches$centres, window, size), prod(size)) / prod(region_sides(window) / size)
}

# For a Poisson process of all types in the patches: the mean `count`, and the mean `total` of the design over its
# points. `intensity(points, design)` can stand in for the trend, and `patches` for those that follow it.
trend_integrals <- function(record, region, intensity = NULL, patches = NULL) {
  intensity <- intensity %||% function(points, design) design_intensity(design, record$estimate$coefficients)
  for_type <- function(type) {
    patches <- patches %||% trend_patches(record, region, type)
    blocks <- point_blocks(c(patches$centres, list(size = patches$sizes)))
    found <- lapply(blocks, function(block) {
      points <- of_type(block[names(patches$centres)], type, record)
      design <- suppressWarnings(model_design(record, points))
      values <- intensity(points, design)
      masses <- values * rows_of(block$size, design$rows)
      list(values = in_all_rows(values, design$rows), sums = c(sum(masses), crossprod(masses, design$matrix)))
    })
    values <- unlist(lapply(found, `[[`, "values"))
    warn_of_unknown_trend(record, of_type(patches$centres, type, record), values, patches$sizes, "counts as zero")
    Reduce(`+`, lapply(found, `[[`, "sums"))
  }
  sums <- Reduce(`+`, lapply(types_of(record), for_type))
  list(count = sums[1], total = sums[-1])
}

# For integrals over pairs, whose two points need not have the same trend: a second place for each of the `points`.
# The steps are spread evenly over the directions, and over the quantiles `distance_at(share)`. One that would leave
# the region is not taken, since the edge is allowed for on its own.
partner_places <- function(points, region, distance_at) {
  k <- seq_along(points$x)
  # Multiples of these two numbers fill the unit square evenly.
  distances <- distance_at((k * 0.7548777) %% 1)
  half_turns <- 2 * (k * 0.5698403) %% 1
  moved <- points
  moved$x <- points$x + distances * cospi(half_turns)
  moved$y <- points$y + distances * sinpi(half_turns)
  inside <- is_inside(moved, region)
  Map(function(there, here) ifelse(inside, there, here), moved, points)
}
