# The conditional intensity of a fitted Gibbs model.
#
# `gibbs` is the `interaction` of a record. While it predicts, a record also has a `prediction`, which no fit keeps.

is_gibbs_record <- function(record) {
  length(record$interaction$parts) > 0
}

is_gibbs_fit <- function(value) {
  inherits(value, "stipple_ppm") && is_gibbs_record(record_of(value))
}

# Where the interaction's free coefficients are among all of them.
interaction_columns <- function(gibbs) {
  gibbs$before + seq_len(sum(!as.logical(gibbs$is_offset)))
}

# One for each statistic of the parts. A term that is aliased has no effect.
interaction_coefficients <- function(record) {
  is_offset <- as.logical(record$interaction$is_offset)
  values <- rep(1, length(is_offset))
  values[!is_offset] <- record$estimate$coefficients[interaction_columns(record$interaction)]
  replace(values, is.na(values), 0)
}

fitted_condition <- function(record) {
  broken_condition(as.list(record$interaction$parts), interaction_coefficients(record), region_of(record$data$X))
}

# The coordinates of a pattern, and any marks.
sites_of <- function(X) {
  c(points_spec(X), if (!is.null(X$marks)) list(marks = X$marks))
}

conditional_request <- function(gibbs, X, search = 0) {
  list(
    parts = gibbs$parts, correction = gibbs$correction, window = window_spec(region_of(X)), pattern = sites_of(X),
    search = search
  )
}

# The `columns` of statistics at `points`, given the pattern `X`, and the numbers of those that are `forbidden`. A
# scheme starts with the pattern's own points, which do not see themselves. Other points may have the attribute
# `omitted`: a list of vectors, each with a point of `X` that is not seen from there, or zero.
interaction_at <- function(gibbs, X, points) {
  own <- if (isTRUE(attr(points, "is_scheme"))) npoints(X) else 0
  request <- c(conditional_request(gibbs, X), list(places = points, own = own, omitted = attr(points, "omitted")))
  run_job(start_interaction_statistics, request, "Finding neighbours")
}

# The design of the trend, with the columns of the interaction put in. `found` is for the same rows.
with_interaction <- function(design, gibbs, found) {
  trend <- design$matrix
  free <- found$columns[!gibbs$is_offset]
  if (length(free) > 0) {
    design$matrix <- do.call(cbind, c(list(trend), stats::setNames(free, gibbs$labels[!gibbs$is_offset])))
    if (gibbs$before < ncol(trend)) {
      design$matrix <- design$matrix[, append(seq_len(ncol(trend)), ncol(trend) + seq_along(free), gibbs$before)]
    }
  }
  if (any(gibbs$is_offset) || length(found$forbidden) > 0) {
    offset <- Reduce(`+`, found$columns[gibbs$is_offset], design$offset %||% numeric(nrow(trend)))
    design$offset <- replace(offset, found$forbidden, -Inf)
  }
  design
}

# Only these `rows` of what `interaction_at()` found, or all if they are `NULL`.
found_in_rows <- function(found, rows) {
  if (is.null(rows)) {
    return(found)
  }
  forbidden <- found$forbidden[rows[found$forbidden]]
  list(columns = lapply(found$columns, `[`, rows), forbidden = if (length(forbidden) > 0) cumsum(rows)[forbidden])
}

# A fit whose predictions are conditional on the pattern `X`. Otherwise they are for a point with no neighbours.
given_pattern <- function(record, X = record$data$X) {
  record$prediction$given <- X
  record
}

# As `design_at()`, but with a column for every coefficient of the fit.
model_design <- function(record, points, trend = design_at(record$trend$recipe, points)) {
  if (!is_gibbs_record(record)) {
    return(trend)
  }
  found <- if (is.null(record$prediction$given)) {
    list(columns = rep(list(numeric(nrow(trend$matrix))), length(record$interaction$labels)))
  } else {
    found_in_rows(interaction_at(record$interaction, record$prediction$given, points), trend$rows)
  }
  with_interaction(trend, record$interaction, found)
}

# A location that is a point of the pattern does not see that point.
omitting_own <- function(points, X) {
  if (is.null(X)) {
    return(points)
  }
  own <- sites_of(X)
  # `match()` compares complex numbers exactly, so it takes two coordinates at a time.
  key <- function(sites) {
    in_plane <- match(complex(real = sites$x, imaginary = sites$y), complex(real = own$x, imaginary = own$y), 0)
    with_type <- in_plane + 2 * npoints(X) * as.double(sites$marks %||% 0)
    complex(real = with_type, imaginary = sites$z %||% 0)
  }
  structure(points, omitted = list(match(key(points), key(own), 0)))
}

boundary_distances <- function(points, region, reach = Inf) {
  run_job(start_boundary_distances, list(points = points[axes_of(region)], window = window_spec(region), reach = reach))
}

# Adds up `summarise(pairs)` over the pairs of `members` of the data within `reach`, some at a time. `pairs` is
# what the engine's `start_interaction_shares()` gives, with matrices for its lists of columns.
sum_over_pairs <- function(record, members, reach, summarise) {
  most_pairs <- 1e6
  X <- record$data$X
  share <- min(1, unit_ball_volume(dimension_of(X)) * reach^dimension_of(X) / region_size(region_of(X)))
  request <- c(conditional_request(record$interaction, X, reach), list(partners = members, reach = reach))
  report <- local_progress("Summing over pairs")
  total <- done <- 0
  batch <- most_pairs / (share * length(members) / 2 + 1)
  while (done < length(members)) {
    centres <- members[seq(done + 1, min(length(members), done + ceiling(batch)))]
    pairs <- run_job(start_interaction_shares, c(request, list(centres = centres)))
    as_matrix <- function(columns) matrix(as.double(unlist(columns)), length(pairs$from), length(columns))
    pairs[c("steps", "forward", "backward")] <- lapply(pairs[c("steps", "forward", "backward")], as_matrix)
    total <- total + summarise(pairs)
    done <- done + length(centres)
    batch <- min(4 * batch, most_pairs * length(centres) / (length(pairs$from) + 1))
    report(done / length(members))
  }
  total
}
