# The patterns of a batch, from any of the forms in which a study comes.

# Returns the named `members`, each with its `pattern` or none and perhaps a `note`, their `covariates`, and the
# name of the one that is their `group`.
settle_study <- function(patterns, by, window, marks, coords) {
  if (is_point_table(patterns) || is.matrix(patterns)) {
    return(study_of_table(patterns, by, window, marks, coords))
  }
  covariates <- NULL
  if (inherits(patterns, "hyperframe")) {
    covariates <- as.data.frame(patterns, warn = FALSE)
    patterns <- column_of_patterns(patterns)
  }
  if (!is.list(patterns) || is_pattern(patterns) || length(patterns) == 0) {
    refuse_value(patterns, "patterns", "a list of patterns, a hyperframe, or a table of points")
  }
  labels <- pattern_labels(names(patterns), length(patterns))
  members <- list_members(stats::setNames(unclass(patterns), labels), window, marks, coords)
  covariates <- list2DF(merge_arguments(list(pattern = labels), as.list(covariates)))
  c(list(members = members), with_groups(covariates, by))
}

column_of_patterns <- function(frame) {
  columns <- Filter(function(column) is.list(column) && any(vapply(column, is_pattern, NA)), as.list(frame))
  if (length(columns) != 1) {
    abort_argument("patterns", "must have one column of patterns, and has ", length(columns))
  }
  stats::setNames(columns[[1]], row.names(frame))
}

pattern_labels <- function(labels, count) {
  labels <- ifelse(is.na(labels %||% character(count)) | !nzchar(labels %||% character(count)), seq_len(count), labels)
  if (anyDuplicated(labels) > 0) {
    abort_argument("patterns", "has two patterns named ", quote_words(labels[duplicated(labels)][1]))
  }
  as.character(labels)
}

with_groups <- function(covariates, by) {
  if (is.null(by) || (is.character(by) && all(by %in% names(covariates)[-1]))) {
    return(list(covariates = covariates, group = by))
  }
  labels <- if (any(names(by) %in% covariates$pattern)) names(by)
  rows <- pattern_rows(labels, length(by), covariates$pattern, covariates$pattern)
  if (!is.atomic(by) || anyNA(rows)) {
    refuse_value(by, "by", paste("the name of a column, or a group for each of the", nrow(covariates), "patterns"))
  }
  list(covariates = replace(covariates, "group", list(unname(by[rows]))), group = "group")
}

list_members <- function(patterns, window, marks, coords) {
  is_table <- vapply(patterns, function(X) is_point_table(X) || is.matrix(X), NA)
  given <- names(Filter(Negate(is.null), list(window = window, marks = marks, coords = coords)))
  refuse_given(given, if (!any(is_table)) given, "applies only to tables, and `patterns` has none")
  regions <- member_regions(window, names(patterns), any(is_table))
  member <- function(X, is_table, region, label) {
    if (is_table) {
      table_member(read_rows(X, marks, coords, region, paste0("patterns[[", deparse(label), "]]")), region)
    } else if (is_pattern(X)) {
      list(pattern = X)
    } else if (is.null(X) || !is.null(missing_pattern(X))) {
      list(note = "the pattern is missing")
    } else {
      abort_argument("patterns", "must hold patterns or tables, not ", describe_value(X))
    }
  }
  Map(member, patterns, is_table, regions, names(patterns))
}

is_list_of_windows <- function(window) {
  is.list(window) && length(window) > 0 && (!is.object(window) || inherits(window, c("anylist", "listof")))
}

# A window, or `NULL`, for each pattern.
member_regions <- function(window, labels, is_needed = TRUE) {
  if (is.null(window)) {
    if (is_needed) {
      message(
        "The window of each pattern is taken to be its bounding rectangle or box. Give the true ones in `window`."
      )
    }
    return(vector("list", length(labels)))
  }
  if (!is_list_of_windows(window)) {
    if (is_map_layer(window) && NROW(window) > 1) {
      abort_argument(
        "window", "has several shapes. For one to each pattern, `split()` it into a named list. For one that all ",
        "share, take `sf::st_union()` or `terra::aggregate()`"
      )
    }
    return(rep(list(read_region(window, "window")), length(labels)))
  }
  for (label in utils::head(setdiff(labels, names(window)), 1)) {
    abort_argument("window", "must be one window or a list named after the patterns, and lacks ", quote_words(label))
  }
  lapply(unclass(window)[labels], read_region, "window")
}

table_member <- function(rows, region) {
  check_same_projection(rows, region, "window")
  made <- tryCatch(pattern_of_rows(rows, region, "patterns"), stipple_error = function(error) NULL)
  if (is.null(made)) {
    return(list(note = "too few distinct points to show a window"))
  }
  note <- if (any(made$lost > 0)) describe_lost_rows(made$lost)
  list(pattern = made$pattern, note = note, mark_names = rows$mark_names)
}

study_of_table <- function(table, by, window, marks, coords) {
  check_pattern_columns(by, table_names(table))
  window <- windows_by_pattern(window, by)
  first_region <- if (!is.null(window)) read_region(if (is_list_of_windows(window)) window[[1]] else window, "window")
  rows <- read_rows(table, FALSE, coords, first_region, "patterns")
  owners <- row_owners(rows$other[by])
  places <- split(seq_along(owners), owners)
  firsts <- vapply(places, `[`, 0L, 1)
  is_constant <- function(values) is.atomic(values) && identical(values, values[firsts[as.integer(owners)]])
  constants <- Filter(is_constant, rows$other)
  # Serial sections each have one height.
  if (is.null(coords) && is.null(window) && is_constant(rows$axes$z)) {
    rows$axes$z <- NULL
  }
  rows <- with_row_marks(rows, marks, table, if (is.null(marks)) names(constants))
  member <- function(place, region) {
    part <- list(axes = lapply(rows$axes, `[`, place), marks = rows_of(rows$marks, place))
    table_member(structure(part, crs = attr(rows, "crs")), region)
  }
  list(
    members = Map(member, places, member_regions(window, names(places))),
    covariates = list2DF(merge_arguments(list(pattern = names(places)), lapply(constants, `[`, firsts))),
    group = NULL
  )
}

check_pattern_columns <- function(by, columns) {
  if (!is.character(by) || length(by) == 0 || !all(by %in% columns)) {
    offered <- quote_words(utils::head(columns, 20))
    refuse_value(by, "by", paste("the columns that tell the patterns apart, among", offered))
  }
}

# A layer of polygons may say which pattern each is for, in the same columns as the points do.
windows_by_pattern <- function(window, by) {
  if (!inherits(window, c("sf", "SpatVector")) || !all(by %in% names(window))) {
    return(window)
  }
  lapply(split(seq_len(nrow(window)), row_owners(as.data.frame(window)[by]), drop = TRUE), function(k) window[k, ])
}

# A factor of the patterns. An unused level of a single column is a pattern without points.
row_owners <- function(columns) {
  owners <- lapply(columns, function(values) if (is.numeric(values)) factor(values) else as.factor(as_marks(values)))
  if (anyNA(owners, recursive = TRUE) || length(owners[[1]]) == 0) {
    abort_argument(
      "by", "must name a pattern in every row, and ", sum(!stats::complete.cases(list2DF(owners))), " of ",
      length(owners[[1]]), " have none"
    )
  }
  if (length(owners) == 1) owners[[1]] else interaction(owners, drop = TRUE, sep = "/", lex.order = TRUE)
}
