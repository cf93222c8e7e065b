#' A point pattern from a table or a map layer
#'
#' `asPattern()` makes a pattern from a data frame, a matrix, or the points of the sf and terra packages.
#' stipple's summaries, smoothers, envelopes and fits call it for you, with its defaults, when they are
#' given one of these, though `density()`, `pcf()` and `envelope()` keep their own meanings for a matrix. Call it
#' yourself to give the window, which matters to every estimate.
#'
#' @section Coordinates:
#' Columns are found by name, in any case and order: `x` and `y`, a pair such as `Centroid X` and
#' `Centroid Y`, or `easting` and `northing`. If several pairs fit, an error lists them and asks for
#' `coords`. A matching `z` that varies makes the pattern three-dimensional, unless `window` is planar.
#'
#' Text is converted if it has only one reading. It may have stray spaces, decimal commas and marks
#' between thousands. A column in which every value is like `1,234` has two, and is refused.
#'
#' Longitudes and latitudes are refused, since their degrees are not distances. So are a window or a raster
#' covariate in another projection than the points. Project them first, with `sf::st_transform()` or
#' `terra::project()`. The check needs the projection of the points, which a plain table does not have.
#'
#' Rows that lack a coordinate or lie outside the window are left out, and a warning counts them. It also
#' counts the points whose mark is missing, which stay in.
#'
#' @section Rasters:
#' A raster of the terra or stars package can stand wherever a fit takes an image as a covariate, and as
#' the `lambda` of [Kinhom()] and its relatives. One with several named layers can be the whole of `data`.
#'
#' @param x A data frame, tibble, data table or matrix with a row for each point, or points of class
#'   `"sf"`, `"sfc"` or `"SpatVector"`. A pattern is returned as it is.
#' @param window The region that was surveyed: an `"owin"`, a `"box3"`, polygons or an extent from sf or
#'   terra, or the numbers `c(xmin, xmax, ymin, ymax)`, with two more in space. The default is the smallest
#'   rectangle or box that holds the points, and a message says so.
#' @param marks The names or numbers of the columns that mark the points, a vector with a mark for each row,
#'   or `FALSE` for none. Text becomes a factor of types. The default is the column of types, if just one
#'   column is a factor or has text that repeats, not counting constant ones. Otherwise it is all the other columns.
#' @param coords The names or numbers of the two or three columns of coordinates.
#' @return A pattern of class `"ppp"`, or `"pp3"` in three dimensions.
#' @seealso [batchSummary()] for a table that holds many patterns
#' @examples
#' table <- data.frame(Type = marks(amacrine), Y = amacrine$y, X = amacrine$x)
#' asPattern(table, window = Window(amacrine))
#' plot(Lcross(table, "on", "off"))
#' @export
asPattern <- function(x, window = NULL, marks = NULL, coords = NULL) {
  if (is_pattern(x)) {
    given <- names(Filter(Negate(is.null), list(window = window, marks = marks, coords = coords)))
    refuse_given(given, given, "cannot be given, since `x` is a pattern already")
    return(x)
  }
  read_pattern(x, window, marks, coords, "x")
}

# Function tables are data frames too.
is_point_table <- function(x) {
  (is.data.frame(x) && !inherits(x, "fv")) || is_map_layer(x)
}

# What an argument that wants a pattern makes of its value.
pattern_from <- function(X, name = "X") {
  if (is_point_table(X) || is.matrix(X)) read_pattern(X, NULL, NULL, NULL, name) else X
}

planar_pattern_from <- function(X, name = "X") {
  X <- pattern_from(X, name)
  if (!is.ppp(X)) {
    abort_argument(name, "has three coordinates, and this is for the plane. Choose two with `asPattern(coords =)`")
  }
  X
}

read_pattern <- function(x, window, marks, coords, name) {
  region <- if (!is.null(window)) read_region(window, "window")
  rows <- read_rows(x, marks, coords, region, name)
  check_same_projection(rows, region, "window")
  made <- pattern_of_rows(rows, region, name)
  report_lost_rows(made$lost, length(rows$axes$x), name)
  if (is.null(region)) {
    announce_window(region_of(made$pattern), rows$mark_names, name)
  }
  made$pattern
}

# Returns the `axes`, the `marks` and their `mark_names`, and the `other` columns, with any `crs` as an attribute.
read_rows <- function(x, marks, coords, region, name) {
  if (!is_point_table(x) && !is.matrix(x)) {
    refuse_value(x, name, "a data frame, a matrix, or points from sf or terra")
  }
  dimension <- if (!is.null(region)) length(axes_of(region))
  found <- if (is_map_layer(x)) {
    refuse_given(if (!is.null(coords)) "coords", "coords", "cannot be given for points that have a geometry")
    map_points(x, dimension, name)
  } else {
    table_points(x, coords, dimension, name)
  }
  with_row_marks(found, marks, x)
}

# The `reserved` columns of the table `x` are no marks.
with_row_marks <- function(rows, marks, x, reserved = NULL) {
  candidates <- rows$other[!names(rows$other) %in% reserved]
  chosen <- lapply(chosen_marks(marks, candidates, x, length(rows$axes$x)), as_marks)
  rows$mark_names <- names(chosen)
  rows["marks"] <- list(if (length(chosen) == 1) chosen[[1]] else if (length(chosen) > 1) list2DF(chosen))
  rows
}

is_column_of_types <- function(values) {
  is.factor(values) || (is.character(values) && anyDuplicated(values) > 0)
}

# A named list of columns. `other` holds those of the table `x` that are not coordinates.
chosen_marks <- function(marks, other, x, count) {
  other <- Filter(function(values) is.atomic(values) && is.null(dim(values)), other)
  if (is.null(marks)) default_marks(other) else if (isFALSE(marks)) list() else given_marks(marks, other, x, count)
}

default_marks <- function(columns) {
  types <- Filter(is_column_of_types, columns)
  # A slide's table often names the slide in every row.
  types <- if (length(types) > 1) Filter(function(values) length(unique(values)) > 1, types) else types
  if (length(types) == 1) types else columns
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

table_names <- function(x) {
  if (is.matrix(x)) colnames(x) %||% paste0("V", seq_len(ncol(x))) else names(x)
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

# Returns the `pattern`, and the numbers of rows that were `lost`, or that lack a mark.
pattern_of_rows <- function(rows, region, name) {
  is_whole <- is.finite(Reduce(`+`, rows$axes))
  axes <- lapply(rows$axes, rows_of, if (!all(is_whole)) is_whole)
  is_within <- if (!is.null(region)) is_inside(axes, region) else TRUE
  region <- region %||% bounding_region(axes, name)
  # On the window, the projection stays with any subset of the points.
  attr(region, "crs") <- attr(rows, "crs") %||% attr(region, "crs")
  kept <- if (!all(is_whole, is_within)) which(is_whole)[is_within]
  X <- as_patterns(list(lapply(rows$axes, rows_of, kept)), region)[[1]]
  marks <- rows_of(rows$marks, kept)
  if (!is.null(marks)) {
    X <- spatstat.geom::`marks<-`(X, value = if (is.data.frame(marks)) `row.names<-`(marks, NULL) else marks)
  }
  unmarked <- if (is.data.frame(marks)) sum(!stats::complete.cases(marks)) else sum(is.na(marks))
  list(pattern = X, lost = c(missing = sum(!is_whole), outside = sum(!is_within), unmarked = unmarked))
}

bounding_region <- function(axes, name) {
  ranges <- lapply(unname(axes), function(values) if (length(values) > 0) range(values) else c(0, 0))
  if (any(vapply(ranges, diff, 0) == 0)) {
    abort_argument(name, "has too few distinct points to show its window. Give one, as in `asPattern(window =)`")
  }
  check_region(do.call(if (length(ranges) == 2) owin else box3, ranges), name)
}

describe_lost_rows <- function(lost) {
  causes <- c(
    missing = "row(s) with a missing or infinite coordinate, which are left out",
    outside = "row(s) outside the window, which are left out", unmarked = "point(s) with a missing mark"
  )
  paste(lost[lost > 0], causes[names(lost)[lost > 0]], collapse = "; ")
}

report_lost_rows <- function(lost, count, name) {
  if (any(lost > 0)) {
    warn_argument(name, "has, among ", count, " rows, ", describe_lost_rows(lost), class = "stipple_lost_rows")
  }
}

announce_window <- function(region, mark_names, name) {
  ends <- apply(region_ranges(region), 2, function(range) toString(signif(range, 7)))
  message(
    "The window of `", name, "` is taken to be the bounding ", if (is_box(region)) "box " else "rectangle ",
    paste0("[", ends, "]", collapse = " x "), ". Give the true one with `asPattern(window =)`.",
    if (length(mark_names) > 0) paste0(" Marks: ", toString(mark_names, width = 80), ".")
  )
}

read_region <- function(window, name) {
  # spatstat would take the corners of an outline for the centres of pixels.
  if ((is.data.frame(window) && !is_map_region(window)) || is.matrix(window)) {
    abort_argument(name, "is a table. Make a window of an outline's vertices with `owin(poly =)`")
  }
  is_six_numbers <- is.vector(window, "numeric") && length(window) == 6
  region <- check_region(if (is_six_numbers) box_of_ends(window, name) else window, name)
  if (is_box(region) && !inherits(region, "box3")) {
    refuse_value(window, name, "a planar window or a box of class \"box3\"")
  }
  region
}

box_of_ends <- function(ends, name) {
  if (!isTRUE(all(diff(matrix(ends, 2)) > 0))) {
    abort_argument(name, "must give the lower and then the upper end of each axis")
  }
  box3(ends[1:2], ends[3:4], ends[5:6])
}
