# Which columns of a table mark its points, and which marks are types.

# The `reserved` columns of the table `x` are no marks.
with_row_marks <- function(rows, marks, x, reserved = NULL) {
  unwanted <- c(reserved, if (is.null(marks)) rows$row_names)
  candidates <- rows$other[!names(rows$other) %in% unwanted]
  chosen <- lapply(chosen_marks(marks, candidates, x, length(rows$axes$x)), as_marks)
  rows$mark_names <- names(chosen)
  rows["marks"] <- list(if (length(chosen) == 1) chosen[[1]] else if (length(chosen) > 1) list2DF(chosen))
  rows
}

# A named list of columns. `other` holds those of the table `x` that are not coordinates.
chosen_marks <- function(marks, other, x, count) {
  other <- Filter(function(values) is.atomic(values) && is.null(dim(values)), other)
  if (is.null(marks)) default_marks(other) else if (isFALSE(marks)) list() else given_marks(marks, other, x, count)
}

default_marks <- function(columns) {
  columns <- Filter(Negate(is_empty_column), columns)
  columns <- lapply(columns, function(values) (if (is.character(values)) measurements_in_text(values)) %||% values)
  types <- Filter(is_column_of_types, columns)
  # A slide's table often names the slide in every row.
  types <- if (length(types) > 1) Filter(function(values) sum(!is_blank(unique(values))) > 1, types) else types
  if (length(types) == 1) types else columns
}

is_blank <- function(values) {
  if (is.character(values) || is.factor(values)) !grepl("[^ \t]", values, useBytes = TRUE) else is.na(values)
}

is_empty_column <- function(values) {
  length(values) > 0 && is_blank(values[1]) && all(is_blank(values))
}

# Empty rows at the foot of a sheet do not make identifiers repeat.
is_column_of_types <- function(values) {
  is.factor(values) || (is.character(values) && anyDuplicated(values, incomparables = c("", NA)) > 0)
}

given_marks <- function(marks, other, x, count) {
  labels <- if (is.numeric(marks)) table_names(x)[match(marks, seq_along(table_names(x)))] else marks
  if (is.character(labels) && all(labels %in% names(other)) && anyDuplicated(labels) == 0) {
    other[labels]
  } else if (is.atomic(marks) && length(marks) == count) {
    list(marks = marks)
  } else {
    refuse_value(marks, "marks", paste("one value for each row, or among the columns", quote_words(names(other))))
  }
}

# Labels that differ only in the spaces round them are one type, and a blank one is missing.
as_marks <- function(values) {
  if (!is.character(values) && !is.factor(values)) {
    return(values)
  }
  types <- if (is.factor(values)) values else factor(values, unique(values))
  labels <- trimws(valid_text(levels(types)), whitespace = "[\\h\\v]")
  kept <- unique(labels[nzchar(labels) & !is.na(labels)])
  # The order of the types must not depend on the locale.
  kept <- if (is.factor(values)) kept else sort(kept, method = "radix")
  structure(match(labels, kept)[as.integer(types)], levels = kept, class = "factor")
}

# Whole numbers with more values than this are more likely sizes or counts than the codes of types.
most_type_codes <- 50

are_type_codes <- function(values) {
  if (!is.numeric(values) && !is.logical(values)) {
    return(FALSE)
  }
  codes <- unique(values[!is.na(values)])
  is_whole <- all(codes == round(codes) & abs(codes) <= .Machine$integer.max)
  is_whole && repeat_like_codes(codes, values)
}

repeat_like_codes <- function(distinct, values) {
  length(distinct) %in% seq_len(most_type_codes) && sum(!is.na(values)) >= 2 * length(distinct)
}

# The distinct codes in their order. As integers they are written in full: 100000, not 1e+05.
distinct_codes <- function(values) {
  sort(unique(if (is.logical(values)) values else as.integer(values)))
}

types_of_codes <- function(values, codes = distinct_codes(values)) {
  structure(match(values, codes), levels = as.character(codes), class = "factor")
}

has_type_codes <- function(X) {
  is.ppp(X) && is.null(missing_pattern(X)) && are_type_codes(X$marks)
}

# As `pattern_from()`, for a function that needs types. Such a function alone can tell that numbers are codes.
typed_pattern_from <- function(X, name = "X") {
  X <- pattern_from(X, name)
  if (has_type_codes(X)) {
    X$marks <- types_of_codes(X$marks)
    announce_codes(levels(X$marks), name)
  }
  X
}
