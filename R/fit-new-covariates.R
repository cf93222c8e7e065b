# A fit with other covariates or at other places, and what it cannot know there.

# The recipe of the result has a `prototype` of each replaced covariate's fitted values, to which the new ones conform.
with_new_covariates <- function(record, covariates) {
  checked <- check_covariates(covariates, "covariates")
  check_reserved_names(all.vars(record$trend$formula), checked, "covariates")
  fitted <- record$trend$recipe$covariates
  replaced <- intersect(names(fitted), names(checked))
  kept <- setdiff(names(Filter(is_varying, fitted)), replaced)
  strays <- setdiff(names(checked), c(replaced, reserved_variables))
  # A spare layer beside some that are used is harmless, but one in place of them is a misspelling.
  if (length(kept) > 0 && length(strays) > 0) {
    abort_argument("covariates", "has `", strays[1], "`, which the model does not use. It has ", quote_terms(kept))
  }
  record$trend$recipe$prototypes <- sapply(replaced, fitted_prototype, record, simplify = FALSE)
  record$trend$recipe$covariates[replaced] <- find_covariates(replaced, checked, emptyenv(), "covariates")
  Map(check_same_projection, list(record$data$X), record$trend$recipe$covariates[replaced], replaced)
  record
}

fitted_prototype <- function(name, record) {
  covariate <- record$trend$recipe$covariates[[name]]
  values <- if (inherits(covariate, "stipple_column")) {
    covariate[[1]]
  } else if (is.im(covariate) && covariate$type == "character") {
    covariate$v
  } else {
    sites <- lapply(sites_of(record$data$X), utils::head, 100)
    suppressWarnings(covariate_values(covariate, name, sites, record$trend$recipe$covfunargs))
  }
  if (is.character(values)) unique(values[!is.na(values)]) else if (is.atomic(values)) values[0]
}

has_labels <- function(values) {
  is.factor(values) || is.character(values)
}

# New `values` of a covariate, as numbers or as labels like the fitted ones.
conformed_values <- function(values, prototype, name) {
  if (has_labels(prototype)) {
    as_fitted_labels(values, prototype, name)
  } else if (has_labels(values) && !is.null(prototype)) {
    labels_as_numbers(values, prototype, name)
  } else {
    values
  }
}

as_fitted_labels <- function(values, prototype, name) {
  fitted <- levels(prototype) %||% prototype
  labels <- factor(values)
  if (!has_labels(values) && nlevels(labels) > 0 && !any(levels(labels) %in% fitted)) {
    abort_argument(
      "covariates", "has `", name, "` as numbers, but it was fitted with the labels ", some_names(fitted, 5),
      ". Arithmetic on a raster drops its labels"
    )
  }
  if (!is.factor(prototype)) {
    return(as.character(labels))
  }
  factor(labels, union(fitted, levels(labels)), ordered = is.ordered(prototype))
}

labels_as_numbers <- function(values, prototype, name) {
  labels <- factor(values)
  numbers <- suppressWarnings(as.vector(levels(labels), if (is.logical(prototype)) "logical" else "double"))
  if (anyNA(numbers)) {
    abort_argument(
      "covariates", "has `", name, "` with the labels ", some_names(levels(labels), 5), ", but it was fitted as ",
      if (is.logical(prototype)) "TRUE or FALSE" else "a number"
    )
  }
  numbers[labels]
}

# Warns if the `values` of the trend are NA at any of the `points` or, if these stand for areas of some `sizes`, in
# more than a sliver of the window. `outcome` says what the intensity does there.
warn_of_unknown_trend <- function(record, points, values, sizes, outcome) {
  if (!anyNA(values)) {
    return(invisible())
  }
  missing <- which(is.na(values))
  share <- sum(sizes[missing]) / sum(sizes)
  if (is.null(sizes) || share > 0.002) {
    extent <- if (is.null(sizes)) {
      paste("at", length(missing), "of the", length(values), "locations")
    } else {
      paste0("in ", signif(100 * share, 2), "% of the window")
    }
    warn_argument(
      "covariates", "has no value ", extent, ", where the intensity ", outcome, gap_causes(record, points, missing),
      class = "stipple_gaps"
    )
  }
}

gap_causes <- function(record, points, missing) {
  recipe <- record$trend$recipe
  rows <- if (!has_pointwise_covariates(record)) missing[unique(round(seq(1, length(missing), length.out = 5000)))]
  found <- suppressWarnings(frame_at(replace(recipe, "levels", list(NULL)), lapply(points, rows_of, rows)))
  unfitted_levels <- function(name) {
    unfitted <- setdiff(as.character(unique(found$frame[[name]])), recipe$levels[[name]])
    if (length(unfitted) > 0) paste0("`", name, "` is ", some_names(unfitted, 5), ", which the fit never met")
  }
  causes <- c(
    unlist(lapply(names(recipe$levels), unfitted_levels)),
    if (length(found$gappy) > 0) paste(paste0("`", unique(found$gappy), "`", collapse = " or "), "is NA")
  )
  if (length(causes) > 0) paste0(": ", paste(causes, collapse = ", and "))
}
