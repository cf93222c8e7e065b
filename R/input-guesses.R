# The messages that say what was taken from a table without being asked for.

announce_guess <- function(...) {
  note <- simpleMessage(paste0(..., "\n"))
  class(note) <- c("stipple_guess", "stipple_message", class(note))
  message(note)
}

some_names <- function(labels, most = 6) {
  left_out <- length(labels) - most
  paste0(quote_words(utils::head(as.character(labels), most)), if (left_out > 0) paste(" and", left_out, "more"))
}

# A phrase for the columns of `rows` that the user's `marks` and `coords` left open, or `NULL`.
describe_guesses <- function(rows, marks, coords) {
  columns <- if (is.null(coords) && !has_evident_coordinates(rows)) unlist(rows$sources)
  mark_names <- if (is.null(marks)) rows$mark_names
  if (length(mark_names) == 0 && length(columns) == 0) {
    return(NULL)
  }
  place_role <- if (length(columns) > length(rows$axes)) "as boxes round the points" else "as the coordinates"
  mark_role <- if (is.factor(rows$marks)) "as the types" else "as the marks"
  parts <- c(
    if (length(columns) > 0) paste(some_names(columns), place_role),
    if (length(mark_names) > 0) paste(some_names(mark_names), mark_role)
  )
  paste(parts, collapse = ", and ")
}

# There is no guess in a table of nothing else, or in `x` and `y` where no other column is named after an axis.
has_evident_coordinates <- function(rows) {
  columns <- unlist(rows$sources)
  is_whole_table <- length(rows$other) == 0 && length(columns) == length(rows$axes)
  has_rivals <- any(grepl(" [xy] ", spaced_words(names(rows$other))))
  is_whole_table || (identical(columns, c("x", "y")) && !has_rivals)
}

# `guesses` has a phrase for each table, and their names if there are several.
announce_columns <- function(guesses, name) {
  if (length(guesses) == 0) {
    return(invisible())
  }
  kinds <- unique(guesses)
  if (length(kinds) > 1) {
    tables <- vapply(kinds, function(kind) some_names(names(guesses)[guesses == kind], 3), "")
    kinds <- paste(kinds, "in", tables)
  }
  shown <- paste(c(utils::head(kinds, 4), if (length(kinds) > 4) "and so on"), collapse = "; ")
  choice <- if (name == "patterns") "`coords` and `marks`" else "`asPattern(coords =, marks =)`"
  announce_guess("Columns taken from `", name, "`: ", shown, ". Choose others with ", choice, ".")
}

announce_window <- function(region, name) {
  ends <- apply(region_ranges(region), 2, function(range) toString(signif(range, 7)))
  announce_guess(
    "The window of `", name, "` is taken to be the bounding ", if (is_box(region)) "box " else "rectangle ",
    paste0("[", ends, "]", collapse = " x "), ". Give the true one with `asPattern(window =)`."
  )
}

announce_codes <- function(codes, name) {
  announce_guess("The marks of `", name, "` are taken to be the codes of the types ", some_names(codes), ".")
}
