# A trend in few rows, for the likelihoods that integrate it again and again.
#
# Patches that have nearly the same design, and lie in the same cell of a coarser grid, are pooled into a part. The
# integral of the trend and its gradient stay exact at the fit's own coefficients. Its curvature loses the variance
# within the parts, which is at most half a percent.

# In standard deviations of the design.
part_width <- 0.25

# Gives the parts' design `matrix`, an `offset` that includes the logarithm of their area, and their `cells` among
# `size` pixels. The `patches` come with the part of each leaf in `members`, which is NA where the trend is zero.
trend_parts <- function(record, region, type = NULL, size = NULL) {
  patches <- trend_patches(record, region, type, size)
  design <- quiet_design(record, patches$centres, type)
  known <- rows_of(seq_along(patches$leaves), design$rows)
  log_weights <- log(patches$sizes[known]) + (design$offset %||% 0)
  is_kept <- is.finite(log_weights) & is.finite(rowSums(design$matrix))
  kept <- known[is_kept]
  cells <- if (is.null(size)) rep(1, length(kept)) else pixel_of(lapply(patches$centres, `[`, kept), region, size)
  rows <- list(matrix = rows_of(design$matrix, if (!all(is_kept)) is_kept), offset = log_weights[is_kept])
  coefficients <- trend_coefficients(record)
  members <- similar_rows(rows, cells, coefficients)
  c(pooled_rows(rows, members, coefficients), list(
    cells = cells[!duplicated(members)], patches = patches,
    members = replace(rep(NA, length(patches$leaves)), kept, members)
  ))
}

# Numbers the groups in the order of their first rows. Distances are from the mean of the cell, so a smooth trend
# has one part in each.
similar_rows <- function(rows, cells, coefficients) {
  groups <- match(cells, unique(cells))
  if (length(rows$matrix) == 0) {
    return(groups)
  }
  scores <- standardised_design(rows, coefficients)
  deviations <- scores - (rowsum(scores, groups) / tabulate(groups))[groups, , drop = FALSE]
  for (column in seq_len(ncol(scores))) {
    bins <- round(deviations[, column] / part_width)
    keys <- groups + max(groups) * (bins - min(bins))
    groups <- match(keys, unique(keys))
  }
  groups
}

# No direction has a spread of less than one, either over the patches or over the points that the trend expects.
standardised_design <- function(rows, coefficients) {
  factors <- qr(rows$matrix, tol = 1e-12)
  scores <- qr.Q(factors)[, seq_len(max(1, factors$rank)), drop = FALSE] * sqrt(nrow(rows$matrix))
  logs <- design_predictor(rows, coefficients)
  shares <- exp(logs - max(logs)) / sum(exp(logs - max(logs)))
  spectrum <- eigen(crossprod(scores * sqrt(shares)), symmetric = TRUE)
  spreads <- sqrt(pmin(pmax(spectrum$values, 1e-4), 1))
  scores %*% sweep(spectrum$vectors, 2, spreads, `/`)
}

# Each group is weighed against its first row, so that a coefficient that has run off cannot leave it without mass.
pooled_rows <- function(rows, groups, coefficients) {
  first <- which(!duplicated(groups))
  deviations <- rows$matrix - rows$matrix[first[groups], , drop = FALSE]
  tilt_of <- function(deviations) pmin(pmax(design_predictor(list(matrix = deviations), coefficients), -50), 50)
  weights <- exp(pmin(rows$offset - rows$offset[first[groups]], 500) + tilt_of(deviations))
  totals <- c(rowsum(weights, groups))
  mean_deviations <- unname(rowsum(deviations * weights, groups)) / totals
  list(
    matrix = `rownames<-`(rows$matrix[first, , drop = FALSE] + mean_deviations, NULL),
    offset = rows$offset[first] + log(totals) - tilt_of(mean_deviations)
  )
}

# The parts of all types, one after another.
join_parts <- function(by_type) {
  list(matrix = do.call(rbind, lapply(by_type, `[[`, "matrix")), offset = unlist(lapply(by_type, `[[`, "offset")))
}
