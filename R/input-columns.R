# The coordinates in a table: which columns hold them, and what numbers their text stands for.

# Returns the `axes` and the `other` columns. `dimension` is that of the window, if there is one.
table_points <- function(x, coords, dimension, name) {
  columns <- as.list(if (is.matrix(x)) as.data.frame(x) else x)
  chosen <- if (!is.null(coords)) {
    given_columns(coords, names(columns))
  } else if (holds_bare_coordinates(columns, colnames(x))) {
    seq_along(columns)
  } else {
    find_columns(columns, name)
  }
  chosen <- if (is.null(coords) && isTRUE(dimension == 2)) chosen[1:2] else chosen
  check_planar_units(columns[chosen], name)
  axes <- stats::setNames(column_numbers(columns[chosen], name), axis_names[seq_along(chosen)])
  if (is.null(coords)) {
    axes <- without_idle_height(axes, dimension)
  }
  check_dimension(axes, dimension)
  list(axes = axes, other = columns[-chosen])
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

given_columns <- function(coords, labels) {
  chosen <- if (is.atomic(coords)) match(coords, if (is.numeric(coords)) seq_along(labels) else labels)
  if (!length(chosen) %in% 2:3 || anyNA(chosen) || anyDuplicated(chosen) > 0) {
    refuse_value(coords, "coords", paste("two or three of the columns", quote_words(utils::head(labels, 20))))
  }
  chosen
}

# The words of each name in lower case, with a space on either side of each.
spaced_words <- function(labels) {
  # A byte order mark, or a micro sign in the wrong encoding, is no part of a word.
  labels <- sub("^(X\\.U\\.FEFF\\.|\\.\\.)", "", iconv(labels, "latin1", "ASCII", sub = ""))
  words <- tolower(gsub("([a-z])([A-Z])|([XYZ])([A-Z][a-z])", "\\1\\3 \\2\\4", labels))
  words <- gsub("\\b([xyz])(co|pos|loc|cent|utm|min|max)", "\\1 \\2", gsub("[^a-z0-9]+", " ", words))
  words <- gsub("(coord|pos|position|loc|centroid|center|centre|utm)([xyz])\\b", "\\1 \\2", words)
  paste0(" ", trimws(gsub("\\bnorthing\\b", "y", gsub("\\beasting\\b", "x", words))), " ")
}

is_geographic <- function(labels) {
  grepl(" (lon|long|lng|longitude|lat|latitude) ", spaced_words(labels))
}

refuse_degrees <- function(name) {
  abort_argument(
    name, "has longitudes and latitudes, which are not distances. Project it first, with `sf::st_transform()` ",
    "or `terra::project()`"
  )
}

# `read.csv()` calls a column of row names `X`.
is_row_number <- function(values, label) {
  grepl("^X([.][0-9]+)?$", label) && is.integer(values) && !is.unsorted(values, na.rm = TRUE, strictly = TRUE)
}

# The columns whose names differ only in their axis. Plain `x` and `y` come before any others.
find_columns <- function(columns, name) {
  labels <- names(columns)
  words <- spaced_words(labels)
  stems <- lapply(c(" x ", " y ", " z "), function(axis) ifelse(grepl(axis, words), sub(axis, " ", words), NA))
  if (!"Y" %in% labels || sum(!is.na(stems[[1]])) > 1) {
    stems[[1]][unlist(Map(is_row_number, columns, labels)) & !(labels == "X" & "Y" %in% labels)] <- NA
  }
  shared <- setdiff(intersect(stems[[1]], stems[[2]]), NA)
  chosen <- lapply(stems, function(stem) which(stem %in% if (" " %in% shared) " " else shared))
  if (all(lengths(chosen) <= 1) && length(unique(unlist(chosen[1:2]))) == 2) {
    return(unlist(chosen))
  }
  ask_for_columns(labels, labels[!is.na(stems[[1]]) | !is.na(stems[[2]])], name)
}

ask_for_columns <- function(labels, candidates, name) {
  if (length(labels) == 1) {
    abort_argument(name, "has only the column ", quote_words(labels), ". Was it read with the wrong separator")
  }
  if (length(candidates) < 2 && sum(is_geographic(labels)) >= 2) {
    refuse_degrees(name)
  }
  abort_argument(
    name, "leaves it unclear which columns are the coordinates. Choose among ",
    quote_words(utils::head(if (length(candidates) >= 2) candidates else labels, 20)), " with `asPattern(coords =)`"
  )
}

# The columns that are text must all follow one convention.
column_numbers <- function(columns, name) {
  is_text <- vapply(columns, function(values) is.character(values) || is.factor(values), NA)
  for (k in which(!is_text)) {
    if (!(is.numeric(columns[[k]]) || all(is.na(columns[[k]]))) || !is.null(dim(columns[[k]]))) {
      abort_argument(name, "has ", describe_value(columns[[k]]), " as its coordinate `", names(columns)[k], "`")
    }
  }
  if (any(is_text)) {
    owners <- rep(which(is_text), lengths(columns[is_text]))
    text <- unlist(lapply(columns[is_text], as.character), use.names = FALSE)
    place <- function(k) paste0("row ", k - match(owners[k], owners) + 1, " of `", names(columns)[owners[k]], "`")
    columns[is_text] <- split(text_numbers(text, place, name), factor(owners, which(is_text)))
  }
  lapply(columns, as.double)
}

# A file that was read in the wrong encoding has bytes that are no characters.
valid_text <- function(text) {
  iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
}

missing_words <- c("", "na", "nan", "n/a", "#n/a", "null", "none", "-", ".", "inf", "-inf")

# `place(k)` says where the `k`th value is.
text_numbers <- function(text, place, name) {
  text <- gsub("\u2212", "-", trimws(gsub("[\\h\u00a0\u202f]", " ", valid_text(text), perl = TRUE)))
  text[tolower(text) %in% missing_words] <- NA
  readings <- list(read_decimal(text, ".", ","), read_decimal(text, ",", "."))
  faults <- lapply(readings, function(values) which(is.na(values) & !is.na(text)))
  show <- function(k) paste0(quote_words(text[k]), " in ", place(k))
  if (all(lengths(faults) > 0)) {
    neither <- intersect(faults[[1]], faults[[2]])
    if (length(neither) > 0) {
      abort_argument(name, "has ", length(neither), " coordinate(s) that are not numbers, such as ", show(neither[1]))
    }
    abort_argument(name, "mixes decimal commas and points: ", show(faults[[1]][1]), ", and ", show(faults[[2]][1]))
  }
  differ <- which(readings[[1]] != readings[[2]])
  # A point in every value is how R itself writes three decimals.
  if (all(lengths(faults) == 0) && length(differ) > 0 && !all(grepl(".", text, fixed = TRUE) | is.na(text))) {
    abort_argument(
      name, "has ", show(differ[1]), ", whose mark may stand for decimals or for thousands. Read the file again ",
      "with the right `dec`, or convert the column yourself"
    )
  }
  readings[[which.min(lengths(faults))]]
}

# The value of each text that is a number with these marks, and `NA` for the others.
read_decimal <- function(text, decimal, thousands) {
  whole <- sprintf("(\\d*|[1-9]\\d{0,2}([ '%s]\\d{3})+)", thousands)
  number <- sprintf("^[-+]? ?(?=[%s]?\\d)%s([%s]\\d*)?([eE][-+]?\\d+)?$", decimal, whole, decimal)
  fits <- grepl(number, text, perl = TRUE)
  plain <- chartr(decimal, ".", gsub(sprintf("[ '%s]", thousands), "", text[fits], perl = TRUE))
  replace(rep(NA_real_, length(text)), fits, as.numeric(plain))
}
