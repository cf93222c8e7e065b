#' A point pattern from a table or a map layer
#'
#' `asPattern()` makes a pattern from a data frame, a matrix, or the points of the sf and terra packages.
#' stipple's summaries, smoothers, envelopes and fits call it for you, with its defaults, when they are
#' given one of these, though `density()`, `pcf()` and `envelope()` keep their own meanings for a matrix. Call it
#' yourself to give the window, which matters to every estimate.
#'
#' @section Coordinates:
#' Columns are found by name, in any case and order: `x` and `y`, a pair such as `Centroid X` and
#' `Centroid Y`, or `easting` and `northing`. Failing these, `XMin`, `XMax`, `YMin` and `YMax` give the centres
#' of boxes. If several pairs fit, an error lists them and asks for `coords`. A matching `z` that varies makes the
#' pattern three-dimensional, unless `window` is planar.
#'
#' Text is converted if it has only one reading. It may have stray spaces, decimal commas and marks
#' between thousands. A column in which every value is like `1,234` has two, and is refused. So is a table whose
#' header was read as a row, because a title stood above it.
#'
#' Longitudes and latitudes are refused, since their degrees are not distances. So are a window or a raster
#' covariate in another projection than the points. Project them first, with `sf::st_transform()` or
#' `terra::project()`. The check needs the projection of the points, which a plain table does not have.
#'
#' Every GeoJSON file is read as degrees, even an outline in pixels. Shapes with a coordinate beyond 360 cannot be
#' in degrees, and are taken as planar. For smaller ones, remove the projection with `sf::st_set_crs(x, NA)`.
#'
#' Rows that lack a coordinate or lie outside the window are left out, and a warning counts them. It also
#' counts the points whose mark is missing, which stay in. A row near the foot that is labelled as a total or a mean
#' stays in too, with a warning of its own.
#'
#' @section Marks and types:
#' By default the marks are the column of types, if just one column is a factor or has text that repeats, not
#' counting constant ones. Otherwise they are all the other columns. Row names and empty columns are left out, and
#' text that holds measurements, such as `12,5` or `n/a`, is read as numbers.
#'
#' Text becomes a factor, without the spaces round each label. Labels that differ only in case, in inner spaces
#' or in the encoding of an accent stay separate types, with a warning of class `stipple_similar_labels`.
#'
#' Numbers stay numbers, since a column of 1, 2 and 3 may be counts for [Smooth()] as well as codes. A function that
#' needs types, such as [relrisk()], takes a pattern's marks as their codes if they are logical, or whole numbers
#' with at most 50 values that occur twice each on average. For other codes, or for the types of a model,
#' give `marks = factor(x$code)`.
#'
#' @section Messages:
#' A message of class `stipple_guess` names the columns that were chosen for you, and another gives the window that
#' was assumed. There are none once you give `coords`, `marks` and `window`.
#'
#' @section Rasters:
#' A raster of the terra or stars package can stand wherever a fit takes an image as a covariate, and as
#' the `lambda` of [Kinhom()] and its relatives. One with several named layers can be the whole of `data`.
#' [asRaster()] turns an image back into a raster.
#'
#' @param x A data frame, tibble, data table or matrix with a row for each point, or points of class
#'   `"sf"`, `"sfc"` or `"SpatVector"`. A pattern is returned as it is, with any integer coordinates made double.
#' @param window The region that was surveyed: an `"owin"`, a `"box3"`, polygons or an extent from sf or
#'   terra, or the numbers `c(xmin, xmax, ymin, ymax)`, with two more in space. The default is the smallest
#'   rectangle or box that holds the points.
#' @param marks The names or numbers of the columns that mark the points, a vector with a mark for each row,
#'   or `FALSE` for none.
#' @param coords The names or numbers of the two or three columns of coordinates. Four or six are the lower and
#'   upper ends of a box on each axis in turn, and give its centre.
#' @return A pattern of class `"ppp"`, or `"pp3"` in three dimensions.
#' @seealso [batchSummary()] for a table that holds many patterns, and [asRaster()] for the way out
#' @examples
#' table <- data.frame(Type = marks(amacrine), Y = amacrine$y, X = amacrine$x)
#' asPattern(table, window = Window(amacrine))
#' plot(Lcross(table, "on", "off"))
#' @export
asPattern <- function(x, window = NULL, marks = NULL, coords = NULL) {
  if (is_pattern(x)) {
    given <- names(Filter(Negate(is.null), list(window = window, marks = marks, coords = coords)))
    refuse_given(given, given, "cannot be given, since `x` is a pattern already")
    return(with_doubles(x))
  }
  read_pattern(x, window, marks, coords, "x")
}

# Function tables are data frames too.
is_point_table <- function(x) {
  (is.data.frame(x) && !inherits(x, "fv")) || is_map_layer(x)
}

# What an argument that wants a pattern makes of its value.
pattern_from <- function(X, name = "X") {
  if (is_point_table(X) || is.matrix(X)) read_pattern(X, NULL, NULL, NULL, name) else with_doubles(X)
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
  announce_columns(describe_guesses(rows, marks, coords), name)
  if (is.null(region)) {
    announce_window(region_of(made$pattern), name)
  }
  report_lost_rows(made$lost, length(rows$axes$x), name, made$gappy_marks)
  warn_of_pixel_outline(list(window), rows$sources)
  for (types in Filter(is.factor, if (is.data.frame(rows$marks)) rows$marks else list(rows$marks))) {
    warn_of_similar_labels(levels(types), name, "types")
  }
  made$pattern
}

# Returns what `table_points()` does, with the `marks` and their `mark_names`, and any `crs` as an attribute.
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

table_names <- function(x) {
  if (is.matrix(x)) colnames(x) %||% paste0("V", seq_len(ncol(x))) else names(x)
}

# Returns the `pattern`, the numbers of rows that were `lost` or that lack a mark, and the names of `gappy_marks`.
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
  list(
    pattern = X, lost = c(missing = sum(!is_whole), outside = sum(!is_within), unmarked = unmarked),
    gappy_marks = if (is.data.frame(marks)) names(Filter(anyNA, marks)) else rows$mark_names
  )
}

bounding_region <- function(axes, name) {
  ranges <- lapply(unname(axes), function(values) if (length(values) > 0) range(values) else c(0, 0))
  if (any(vapply(ranges, diff, 0) == 0)) {
    abort_argument(name, "has too few distinct points to show its window. Give one, as in `asPattern(window =)`")
  }
  check_region(do.call(if (length(ranges) == 2) owin else box3, ranges), name)
}

describe_lost_rows <- function(lost, gappy_marks) {
  causes <- c(
    missing = "row(s) with a missing or infinite coordinate, which are left out",
    outside = "row(s) outside the window, which are left out",
    unmarked = paste("point(s) with a missing mark in", some_names(gappy_marks))
  )
  paste(lost[lost > 0], causes[names(lost)[lost > 0]], collapse = "; ")
}

report_lost_rows <- function(lost, count, name, gappy_marks = NULL) {
  if (any(lost > 0)) {
    losses <- describe_lost_rows(lost, gappy_marks)
    warn_argument(name, "has, among ", count, " rows, ", losses, class = "stipple_lost_rows")
  }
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
