# A frame cut into boxes that follow a function, so that it is constant on each.
#
# `patches` have their `region`, the `breaks` along each axis, and the `parents` that were split in four. The cells
# between the breaks are numbered first, with the last axis running fastest, and the children follow. Of the `count`
# patches, the `leaves` are those that touch the region and were not split. Each leaf has one of the `centres`, a
# whole `volume`, and the `size` of its part in the region.
#
# A `surface` is what the engine takes: the `breaks`, the `parents`, and `values` for all the patches.

# `edges` has the coordinates on each axis at which the function may jump. No cell is longer than the frame / `least`.
new_patches <- function(region, edges = NULL, least = 1) {
  breaks <- frame_breaks(region, edges, least)
  check_size(prod(lengths(breaks) - 1), "covariates", "pixels in the window", cost = 2)
  volumes <- cell_values(lapply(breaks, diff), `*`)
  patches <- list(region = region, breaks = breaks, parents = numeric(0), count = length(volumes))
  shares <- patch_shares(patches)
  leaves <- which(shares > 0)
  middles <- lapply(breaks, function(ends) ends[-1] - diff(ends) / 2)
  centres <- stats::setNames(Map(`[`, middles, cell_intervals(breaks, leaves)), axes_of(region))
  c(patches, list(leaves = leaves, centres = centres, volumes = volumes[leaves], sizes = (volumes * shares)[leaves]))
}

frame_breaks <- function(region, edges, least) {
  ranges <- region_ranges(region)
  least <- rep_len(least, ncol(ranges))
  lapply(seq_along(least), function(axis) axis_breaks(ranges[, axis], edges[[axis]], least[axis]))
}

axis_breaks <- function(range, edges, least) {
  side <- diff(range)
  # Two rasters with the same pixels may disagree about them by rounding.
  rounding <- max(1e-9 * side, 64 * .Machine$double.eps * max(abs(range)))
  inner <- sort(edges[edges > range[1] + rounding & edges < range[2] - rounding])
  breaks <- unname(c(range[1], inner[diff(c(-Inf, inner)) > rounding], range[2]))
  pieces <- ceiling(diff(breaks) * least / side * (1 - 1e-6))
  pieces_above <- sequence(pieces, from = pieces - 1, by = -1)
  c(range[[1]], rep(breaks[-1], pieces) - rep(diff(breaks) / pieces, pieces) * pieces_above)
}

# Combines a value for each interval of each axis into one for each cell.
cell_values <- function(by_axis, combine) {
  Reduce(function(slower, faster) c(outer(faster, slower, combine)), by_axis)
}

# For each axis, the intervals in which the numbered `cells` lie.
cell_intervals <- function(breaks, cells) {
  counts <- lengths(breaks) - 1L
  along <- function(axis) (cells - 1L) %/% as.integer(prod(counts[-seq_len(axis)])) %% counts[axis] + 1L
  lapply(seq_along(counts), along)
}

# The share of each patch that is in the region.
patch_shares <- function(patches) {
  if (is_box(patches$region) || is.rectangle(patches$region)) {
    return(rep(1, patches$count))
  }
  run_job(start_coverage, list(window = window_spec(patches$region), patches = patches[c("breaks", "parents")]))
}

# The edges of `size` equal pixels over the frame of a region.
pixel_edges <- function(region, size) {
  ranges <- region_ranges(region)
  lapply(seq_along(size), function(axis) seq(ranges[1, axis], ranges[2, axis], length.out = size[axis] + 1))
}

# Those of an image or a mask, and of one pixel all round it, where a lookup may still find a value.
image_edges <- function(grid) {
  along <- function(centres, step) centres[1] + step * (seq(-1, length(centres) + 1) - 0.5)
  list(along(grid$xcol, grid$xstep), along(grid$yrow, grid$ystep))
}

merge_edges <- function(sets) {
  sets <- Filter(length, unname(sets))
  if (length(sets) > 0) do.call(Map, c(list(c), sets))
}

# Which of `size` equal pixels over the frame of a region holds each of the `points`.
pixel_of <- function(points, region, size) {
  ranges <- region_ranges(region)
  pixels <- 0
  for (axis in seq_along(size)) {
    interval <- floor((points[[axis]] - ranges[1, axis]) / diff(ranges[, axis]) * size[axis])
    pixels <- pixels * size[axis] + pmin(pmax(interval, 0), size[axis] - 1)
  }
  pixels + 1
}

# The sum of the `values` in each of `count` groups, where NA counts as zero.
group_totals <- function(values, groups, count) {
  totals <- numeric(count)
  totals[unique(groups)] <- rowsum(values, groups, reorder = FALSE, na.rm = TRUE)
  totals
}

# `values` has one for each leaf. The `total` is the integral over whole patches, and the `mass` that over the region.
new_surface <- function(patches, values) {
  list(
    breaks = patches$breaks, parents = patches$parents,
    values = replace(rep(NA_real_, patches$count), patches$leaves, values),
    total = sum(values * patches$volumes, na.rm = TRUE), mass = sum(values * patches$sizes, na.rm = TRUE)
  )
}

image_surface <- function(image) {
  inner <- function(edges) edges[-c(1, length(edges))]
  list(
    breaks = lapply(image_edges(image), inner), parents = numeric(0), values = as.double(image$v),
    total = image_integral(image)
  )
}

is_surface <- function(intensity) {
  is.list(intensity) && !is.im(intensity)
}

# An intensity is a number or a surface.
as_intensity <- function(lambda) {
  if (is.im(lambda)) image_surface(lambda) else lambda
}

scaled_intensity <- function(intensity, factor) {
  if (!is_surface(intensity)) {
    return(intensity * factor)
  }
  scaled <- intersect(c("values", "total", "mass"), names(intensity))
  replace(intensity, scaled, lapply(intensity[scaled], `*`, factor))
}

peak_intensity <- function(intensity) {
  if (is_surface(intensity)) max(0, intensity$values, na.rm = TRUE) else intensity
}

# The chance that a point at the peak intensity is kept, or `NULL` if all are.
retention_of <- function(intensity) {
  if (is_surface(intensity)) scaled_intensity(intensity, 1 / peak_intensity(intensity))
}
