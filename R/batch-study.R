# The patterns of a batch, from any of the forms in which a study comes.

# Returns the named `members`, each with its `pattern` or none and perhaps a `note`, their `covariates`, and the
# name of the one that is their `group`. What was guessed or is doubtful is said here, once for the whole study.
settle_study <- function(patterns, by, window, marks, coords, needs_types) {
  read_study <- if (is_point_table(patterns) || is.matrix(patterns)) study_of_table else study_of_list
  study <- read_study(patterns, by, window, marks, coords)
  announce_columns(unlist(lapply(study$members, `[[`, "guesses")), "patterns")
  outlines <- if (is_list_of_windows(window)) window else list(window)
  warn_of_pixel_outline(outlines, lapply(study$members, `[[`, "sources"))
  if (needs_types) {
    study$members <- with_coded_types(study$members)
  }
  types <- unique(unlist(lapply(study$members, function(member) levels(member$pattern$marks))))
  warn_of_similar_labels(types, "patterns", "types")
  study
}

# The codes of all the patterns are judged together, since a small one may have each of them only once.
with_coded_types <- function(members) {
  marks <- lapply(members, function(member) member$pattern$marks)
  is_coded <- vapply(marks, function(values) is.numeric(values) || is.logical(values), NA)
  values <- unlist(marks[is_coded], use.names = FALSE)
  if (!are_type_codes(values)) {
    return(members)
  }
  codes <- distinct_codes(values)
  if (!all(vapply(members[is_coded], function(member) isTRUE(member$are_marks_given), NA))) {
    announce_codes(codes, "patterns")
  }
  for (k in which(is_coded)) {
    members[[k]]$pattern$marks <- types_of_codes(marks[[k]], codes)
  }
  members
}

study_of_list <- function(patterns, by, window, marks, coords) {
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
  labels <- labels %||% character(count)
  labels <- ifelse(is.na(labels) | !nzchar(labels), seq_len(count), labels)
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
      rows <- read_rows(X, marks, coords, region, paste0("patterns[[", deparse(label), "]]"))
      c(table_member(rows, region), table_origin(rows, marks, coords))
    } else if (is_pattern(X)) {
      list(pattern = with_doubles(X))
    } else if (is.null(X) || !is.null(missing_pattern(X))) {
      list(note = "the pattern is missing")
    } else {
      abort_argument("patterns", "must hold patterns or tables, not ", describe_value(X))
    }
  }
  Map(member, patterns, is_table, regions, names(patterns))
}

is_list_of_windows <- function(window) {
  is_plain_list(window) && length(window) > 0
}

# A window, or `NULL`, for each pattern.
member_regions <- function(window, labels, is_needed = TRUE) {
  if (is.null(window)) {
    if (is_needed) {
      announce_guess(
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
  lacking <- setdiff(labels, names(window))
  if (length(lacking) > 0) {
    abort_argument("window", "must be one window or a list named after the patterns, and lacks ", some_names(lacking))
  }
  lapply(unclass(window)[labels], read_region, "window")
}

table_member <- function(rows, region) {
  check_same_projection(rows, region, "window")
  made <- tryCatch(pattern_of_rows(rows, region, "patterns"), stipple_error = function(error) NULL)
  if (is.null(made)) {
    return(list(note = "too few distinct points to show a window"))
  }
  note <- if (any(made$lost > 0)) describe_lost_rows(made$lost, made$gappy_marks)
  list(pattern = made$pattern, note = note, mark_names = rows$mark_names)
}

# What a member remembers of how its table was read.
table_origin <- function(rows, marks, coords) {
  list(guesses = describe_guesses(rows, marks, coords), sources = rows$sources, are_marks_given = !is.null(marks))
}

study_of_table <- function(table, by, window, marks, coords) {
  if (!is_map_layer(table)) {
    check_header(as.list(as.data.frame(utils::head(table, 50))), "patterns")
  }
  check_pattern_columns(by, table_names(table))
  window <- windows_by_pattern(window, by)
  first_region <- if (!is.null(window)) read_region(if (is_list_of_windows(window)) window[[1]] else window, "window")
  rows <- read_rows(table, FALSE, coords, first_region, "patterns")
  owners <- row_owners(rows$other[by], is_spare = is.na(rows$axes$x) & is.na(rows$axes$y))
  report_lost_rows(c(missing = sum(is.na(owners))), length(owners), "patterns")
  warn_of_similar_labels(levels(owners), "by", "patterns")
  rows_by_pattern <- split(seq_along(owners), owners)
  firsts <- vapply(rows_by_pattern, `[`, 0L, 1)
  owned <- which(!is.na(owners))
  leaders <- firsts[as.integer(owners)[owned]]
  is_constant <- function(values) is.atomic(values) && identical(values[owned], values[leaders])
  constants <- Filter(is_constant, rows$other)
  # Serial sections each have one height.
  if (is.null(coords) && is.null(window) && is_constant(rows$axes$z)) {
    rows$axes$z <- NULL
    rows$sources <- utils::head(rows$sources, 2)
  }
  rows <- with_row_marks(rows, marks, table, if (is.null(marks)) names(constants))
  origin <- table_origin(rows, marks, coords)
  member <- function(own, region) {
    part <- list(axes = lapply(rows$axes, `[`, own), marks = rows_of(rows$marks, own), mark_names = rows$mark_names)
    c(table_member(structure(part, crs = attr(rows, "crs")), region), origin)
  }
  list(
    members = Map(member, rows_by_pattern, member_regions(window, names(rows_by_pattern))),
    covariates = list2DF(merge_arguments(list(pattern = names(rows_by_pattern)), lapply(constants, `[`, firsts))),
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

# A factor of the patterns. An unused level of a single column is a pattern without points. A row that
# `is_spare`, such as an empty one at the foot of a sheet, need not have a pattern.
row_owners <- function(columns, is_spare = FALSE) {
  owners <- lapply(columns, function(values) if (is.numeric(values)) factor(values) else as.factor(as_marks(values)))
  is_unowned <- Reduce(`|`, lapply(owners, is.na))
  if (any(is_unowned & !is_spare) || all(is_unowned)) {
    abort_argument(
      "by", "must name a pattern in every row, and ", sum(is_unowned), " of ", length(is_unowned), " have none"
    )
  }
  if (length(owners) == 1) owners[[1]] else interaction(owners, drop = TRUE, sep = "/", lex.order = TRUE)
}
