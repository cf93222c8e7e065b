# Which columns of a table hold the coordinates.

# Returns the `axes`, the names of the columns that each has as its `sources`, the `other` columns, and the names of
# those that hold `row_names`. `dimension` is that of the window, if there is one.
table_points <- function(x, coords, dimension, name) {
  columns <- as.list(if (is.matrix(x)) as.data.frame(x) else x)
  check_header(columns, name)
  chosen <- if (!is.null(coords)) {
    given_columns(coords, names(columns))
  } else if (holds_bare_coordinates(columns, colnames(x))) {
    as.list(seq_along(columns))
  } else {
    find_columns(columns, name)
  }
  chosen <- if (is.null(coords) && isTRUE(dimension == 2)) chosen[1:2] else chosen
  taken <- unlist(chosen)
  check_planar_units(columns[taken], name)
  columns[taken] <- column_numbers(columns[taken], name)
  axes <- stats::setNames(lapply(chosen, function(k) axis_values(columns[k], name)), axis_names[seq_along(chosen)])
  if (is.null(coords)) {
    axes <- without_idle_height(axes, dimension)
  }
  check_dimension(axes, dimension)
  warn_of_summary_row(columns[-taken], axes, name)
  list(
    axes = axes, sources = lapply(chosen[seq_along(axes)], function(k) names(columns)[k]), other = columns[-taken],
    row_names = row_name_columns(columns)
  )
}

# One column is the coordinate itself. Two are the ends of each object's box, whose centre is taken.
axis_values <- function(columns, name) {
  if (length(columns) == 1) {
    return(columns[[1]])
  }
  lower <- columns[[1]]
  upper <- columns[[2]]
  reversed <- which(lower > upper & is.finite(lower + upper))
  if (length(reversed) > 0) {
    abort_argument(
      name, "has `", names(columns)[1], "` above `", names(columns)[2], "` in row ", reversed[1],
      ", so they are not the ends of a box. Choose the columns with `asPattern(coords =)`"
    )
  }
  (lower + upper) / 2
}

# A title above the header is read as the names, and the header as a row of text with numbers under it.
check_header <- function(columns, name) {
  is_text <- vapply(columns, function(values) is.character(values) || is.factor(values), NA)
  if (sum(is_text) < 2) {
    return(invisible())
  }
  cells <- do.call(cbind, lapply(columns[is_text], function(values) valid_text(as.character(utils::head(values, 50)))))
  words <- spaced_words(cells)
  is_number_below <- array(grepl("^[-+ ]*[.,]?[0-9][-+0-9.,eE ]*$", cells), dim(cells))[-1, , drop = FALSE]
  heads_axis <- function(axis) array(grepl(axis, words), dim(cells))[-nrow(cells), , drop = FALSE] & is_number_below
  row <- which(rowSums(heads_axis(" x ")) > 0 & rowSums(heads_axis(" y ")) > 0)[1]
  # A header that comes again among the numbers is the join of two files, and is reported as no number.
  if (!is.na(row) && !any(is_number_below[seq_len(max(0, row - 2)), heads_axis(" x ")[row, ]])) {
    abort_argument(
      name, "has the names of its columns in row ", row, ": ", quote_words(utils::head(cells[row, ], 8)),
      ". Read the file again with that line as the header, and `skip =` the number of lines above it"
    )
  }
}

# A spreadsheet's totals, or the rows that ImageJ's "Summarize" adds, have numbers under the coordinates too.
warn_of_summary_row <- function(other, axes, name) {
  last_rows <- utils::tail(which(is.finite(axes$x + axes$y)), 6)
  for (values in Filter(function(values) is.character(values) || is.factor(values), other)) {
    labels <- as.character(values[last_rows])
    is_summary <- grepl("^ *((grand )?totals?|sum|mean|average):? *$", labels, ignore.case = TRUE, useBytes = TRUE)
    label <- labels[is_summary][1]
    if (any(is_summary) && sum(values == label, na.rm = TRUE) == 1) {
      return(warn_argument(
        name, "has ", quote_words(label), " in row ", last_rows[is_summary][1], ", which is taken as a point. ",
        "Remove any rows that sum up the others", class = "stipple_summary_row"
      ))
    }
  }
}

# Without names, two or three columns are the coordinates, unless the first of three may be row numbers.
holds_bare_coordinates <- function(columns, labels) {
  is_bare <- is.null(labels) || identical(labels, paste0("V", seq_along(columns)))
  is_bare && (length(columns) == 2 || (length(columns) == 3 && !identical(columns[[1]], seq_along(columns[[1]]))))
}

check_planar_units <- function(columns, name) {
  if (any(is_geographic(names(columns)))) {
    refuse_degrees(name)
  }
  if (length(unique(Filter(length, lapply(columns, attr, "units")))) > 1) {
    abort_argument(name, "has coordinates in different units. Convert them to one")
  }
}

# A slide's table often has a constant `z`, and a plot's has the elevation.
without_idle_height <- function(axes, dimension) {
  is_planar <- if (is.null(dimension)) all(axes$z == axes$z[!is.na(axes$z)][1], na.rm = TRUE) else dimension == 2
  if (is_planar) axes[1:2] else axes
}

check_dimension <- function(axes, dimension) {
  if (!is.null(dimension) && dimension != length(axes)) {
    abort_argument("window", "has ", dimension, " dimensions, and the points have ", length(axes), " coordinates")
  }
}

# Returns a list with the column, or the two columns, of each axis.
given_columns <- function(coords, labels) {
  chosen <- if (is.atomic(coords)) match(coords, if (is.numeric(coords)) seq_along(labels) else labels)
  if (!length(chosen) %in% c(2, 3, 4, 6) || anyNA(chosen) || anyDuplicated(chosen) > 0) {
    offered <- quote_words(utils::head(labels, 20))
    refuse_value(coords, "coords", paste("a column for each axis, or two for the ends of a box, among", offered))
  }
  if (length(chosen) <= 3) {
    return(as.list(chosen))
  }
  pairs <- unname(split(chosen, rep(seq_len(length(chosen) / 2), each = 2)))
  # XMin, YMin, XMax and YMax is as common an order, and would give centres that are wrong.
  mixes_axes <- function(pair) sum(vapply(c(" x ", " y ", " z "), function(axis) any(grepl(axis, pair)), NA)) > 1
  if (any(vapply(pairs, function(pair) mixes_axes(spaced_words(labels[pair])), NA))) {
    abort_argument("coords", "must give both ends of one axis and then those of the next, as in XMin, XMax, YMin, YMax")
  }
  pairs
}

# The words of each name in lower case, with a space on either side of each.
spaced_words <- function(labels) {
  # A byte order mark, or a micro sign in the wrong encoding, is no part of a word.
  labels <- sub("^(X\\.U\\.FEFF\\.|\\.\\.)", "", iconv(labels, "latin1", "ASCII", sub = ""))
  words <- tolower(gsub("([a-z])([A-Z])|([XYZ])([A-Z][a-z])", "\\1\\3 \\2\\4", labels))
  words <- gsub("\\b([xyz])(co|pos|loc|cent|utm|min|max)", "\\1 \\2", gsub("[^a-z0-9]+", " ", words))
  words <- gsub("(coord|pos|position|loc|centroid|center|centre|utm|\\bmin|\\bmax)([xyz])\\b", "\\1 \\2", words)
  paste0(" ", trimws(gsub("\\bnorthing\\b", "y", gsub("\\beasting\\b", "x", words))), " ")
}

is_geographic <- function(labels) {
  grepl(" (lon|long|lng|longitude|lat|latitude) ", spaced_words(labels))
}

refuse_degrees <- function(name, advice = NULL) {
  abort_argument(
    name, "has longitudes and latitudes, which are not distances. Project it first, with `sf::st_transform()` ",
    "or `terra::project()`", advice
  )
}

# `write.csv()` puts the row names first, under no name. Each reader makes one up.
row_name_columns <- function(columns) {
  labels <- names(columns)
  is_made_up <- grepl("^(X([.][0-9]+)?|[.]{3}[0-9]+|Unnamed[:. ]+0|)$", labels, useBytes = TRUE) |
    (labels == "V1" & !"V2" %in% labels)
  leading <- columns[cumsum(!is_made_up) == 0]
  are_row_names <- function(values) {
    values <- values[!is.na(values) & !values %in% ""]
    anyDuplicated(values) == 0 && (!is.numeric(values) || all(values == round(values)))
  }
  names(Filter(are_row_names, leading))
}

is_row_number <- function(values, label) {
  grepl("^X([.][0-9]+)?$", label) && is.integer(values) && !is.unsorted(values, na.rm = TRUE, strictly = TRUE)
}

# For each axis, the words of each name without that axis, or `NA` where the name lacks it.
axis_stems <- function(columns) {
  labels <- names(columns)
  words <- spaced_words(labels)
  stem <- function(axis) ifelse(grepl(axis, words), sub(axis, " ", words), NA)
  stems <- lapply(c(x = " x ", y = " y ", z = " z "), stem)
  # `read.csv()` calls the row names `X`, which is a coordinate for certain only beside `Y`.
  could_be_row_names <- !(labels == "X" & "Y" %in% labels)
  is_rival <- labels == "X" & sum(stems$x %in% " ") > 1
  stems$x[could_be_row_names & (is_rival | unlist(Map(is_row_number, columns, labels)))] <- NA
  stems
}

# As `given_columns()`, for the columns whose names differ only in their axis. Plain `x` and `y` come before any
# others, and the ends of a box come last.
find_columns <- function(columns, name) {
  stems <- axis_stems(columns)
  shared <- setdiff(intersect(stems$x, stems$y), NA)
  ends <- box_stems(shared)
  centres <- if (" " %in% shared) " " else setdiff(shared, ends)
  is_box <- length(centres) == 0 && length(ends) == 2
  columns_with <- function(stem) {
    if (is_box) c(which(stem %in% ends[1]), which(stem %in% ends[2])) else which(stem %in% centres)
  }
  chosen <- lapply(stems, columns_with)
  chosen <- if (length(chosen$z) == 0) chosen[c("x", "y")] else chosen
  if (all(lengths(chosen) == 1 + is_box) && anyDuplicated(unlist(chosen)) == 0) {
    return(unname(chosen))
  }
  ask_for_columns(names(columns), names(columns)[!is.na(stems$x) | !is.na(stems$y)], name)
}

# The stems that differ only in "min" against "max", the lower ends first.
box_stems <- function(stems) {
  lower <- grep(" min(imum)? ", stems, value = TRUE)
  upper <- sub(" min(imum)? ", " max\\1 ", lower)
  c(lower[upper %in% stems], intersect(upper, stems))
}

ask_for_columns <- function(labels, candidates, name) {
  if (length(labels) == 0) {
    abort_argument(name, "has no columns")
  }
  if (length(labels) == 1) {
    abort_argument(name, "has only the column ", quote_words(labels), ". Check for a wrong separator")
  }
  if (length(candidates) < 2 && sum(is_geographic(labels)) >= 2) {
    refuse_degrees(name)
  }
  abort_argument(
    name, "leaves it unclear which columns are the coordinates. Choose among ",
    quote_words(utils::head(if (length(candidates) >= 2) candidates else labels, 20)), " with `asPattern(coords =)`"
  )
}
