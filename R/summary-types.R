# The types and subsets between which a summary function is estimated.

check_multitype <- function(X, name = "X") {
  types <- check_pattern(X, name)$marks
  if (!is.factor(types)) {
    advice <- if (is.data.frame(types)) ". Choose a column, as in `asPattern(marks =)`"
    abort_argument(name, "must have one factor as its marks, not ", describe_value(types), advice)
  }
  if (anyNA(levels(types))) {
    abort_argument(name, "has NA as the name of a type. Give that type a name")
  }
  if (anyNA(types)) {
    abort_argument(
      name, "has ", sum(is.na(types)), " point(s) of no type. Remove them, or give them a type of their own"
    )
  }
  types
}

check_type <- function(type, levels, name) {
  if (length(type) != 1 || !is.atomic(type) || !as.character(type) %in% levels) {
    refuse_value(type, name, paste("one of the types", quote_words(levels)))
  }
  as.character(type)
}

# Returns one flag for each point.
check_subset <- function(subset, X, name) {
  if (is.function(subset)) {
    subset <- subset(X)
  }
  if (is.im(subset) && subset$type == "logical") {
    subset <- spatstat.geom::solutionset(subset)
  }
  if (inherits(subset, "owin")) {
    return(spatstat.geom::inside.owin(X, w = subset))
  }
  fits <- if (is.logical(subset)) length(subset) %in% c(1, X$n) else is.numeric(subset)
  chosen <- if (fits) tryCatch(seq_len(X$n)[subset], error = function(e) NA) else NA
  if (anyNA(chosen) && X$n > 0) {
    refuse_value(subset, name, paste("a flag for each of the", X$n, "points, their indices, a window or a function"))
  }
  replace(logical(X$n), chosen[!is.na(chosen)], TRUE)
}

# Returns the flags of the centres and the neighbours, `from` and `to`, which are the engine's marks.
settle_subsets <- function(X, I, J, least = 1) {
  subsets <- list(I = check_subset(I, check_pattern(X), "I"), J = check_subset(J, X, "J"))
  for (name in utils::head(names(which(vapply(subsets, sum, 0) < least)), 1)) {
    warn_argument(name, "picks ", sum(subsets[[name]]), " point(s), so the estimates are NA", class = "stipple_caution")
  }
  list(marks = list(from = subsets$I, to = subsets$J), least = least, count = sum(subsets$J))
}

least_of_a_type <- 2

# Warns once about all those of the `wanted` types that have too few points, and names them.
scarce_types <- function(types, wanted = levels(types)) {
  scarce <- intersect(wanted, levels(types)[tabulate(types, nlevels(types)) < least_of_a_type])
  if (length(scarce) > 0) {
    warn_argument(
      "X", "has fewer than two points of type ", quote_words(scarce), ", whose estimates are NA",
      class = "stipple_caution"
    )
  }
  scarce
}

# A summary function from type `i` to type `j`, or to all types if `j` is `NA`. `between(I, J)` estimates
# it for two subsets. `within(X)`, if given, does so for the pattern of one type when both are the same.
between_types <- function(X, i, j, between, within = NULL) {
  if (!is.null(missing_pattern(X))) {
    return(getExportedValue("spatstat.geom", "NAobject")("fv"))
  }
  types <- check_multitype(X)
  i <- check_type(i %||% levels(types)[1], levels(types), "i")
  j <- if (!identical(j, NA)) check_type(j %||% second_type(types), levels(types), "j")
  is_within <- identical(i, j) && !is.null(within)
  marks_of <- function(X) type_flags(check_multitype(X), i, j)[if (is_within) 1 else 1:2]
  flags <- marks_of(X)
  scarce <- scarce_types(types, c(i, j))
  table <- without_cautions(
    if (is_within) within(X[flags[[1]]]) else between(flags[[1]], flags[[2]]), length(scarce) > 0
  )
  amend_offered_statistic(subsets = list(least = least_of_a_type), marks_of = marks_of)
  named_after_types(if (length(scarce) > 0) blank_table(table) else table, i, j)
}

second_type <- function(types) {
  if (nlevels(types) < 2) abort_argument("X", "has only one type, and two are needed") else levels(types)[2]
}

type_flags <- function(types, i, j) {
  is_of <- function(type) (levels(types) == type)[unclass(types)]
  list(is_of(i), if (is.null(j)) rep(TRUE, length(types)) else is_of(j))
}

# How a type's name is written in a plot's label: in quotes, unless it is a plain name or number.
plotmath_name <- function(type) {
  is_plain <- grepl("^(0|[1-9][0-9]{0,8})$", type) || identical(make.names(type), type)
  if (is_plain) type else encodeString(type, quote = "\"")
}

types_subscript <- function(i, j, is_inhomogeneous = FALSE) {
  parts <- if (is.null(j)) paste0(plotmath_name(i), "~symbol(\"\\267\")") else c(plotmath_name(i), plotmath_name(j))
  parts <- c(if (is_inhomogeneous) "inhom", parts)
  if (length(parts) == 1) parts else paste0("list(", paste(parts, collapse = ","), ")")
}

named_after_types <- function(table, i, j) {
  fname <- attr(table, "fname")
  renamed_table(table, c(fname[1], types_subscript(i, j, grepl("inhom", fname[2]))))
}
