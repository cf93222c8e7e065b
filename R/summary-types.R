# The types and subsets between which a summary function is estimated.

# The types of the points, some of which may be `NA`.
check_type_marks <- function(X, name = "X") {
  types <- check_pattern(X, name)$marks
  if (!is.factor(types)) {
    advice <- if (is.data.frame(types)) ". Choose a column, as in `asPattern(marks =)`"
    abort_argument(name, "must have one factor as its marks, not ", describe_value(types), advice)
  }
  if (anyNA(levels(types))) {
    abort_argument(name, "has NA as the name of a type. Give that type a name")
  }
  types
}

check_multitype <- function(X, name = "X") {
  types <- check_type_marks(X, name)
  if (anyNA(types)) {
    abort_argument(
      name, "has ", sum(is.na(types)), " point(s) of no type. Remove them, or give them a type of their own"
    )
  }
  types
}

# For any work that grows with the number of types or of their pairs. `types` are the names of them all.
check_type_count <- function(types, name = "X") {
  limit <- check_number(getOption("stipple.types.limit", 400), "options(stipple.types.limit)", 1, infinite = TRUE)
  if (length(types) > limit) {
    abort_argument(
      name, "has ", length(types), " types, and the limit is ", limit, ". If ", quote_words(utils::head(types, 3)),
      " and so on identify points, take the types from another column. Otherwise drop or merge the rare types, ",
      "or raise `options(stipple.types.limit)`", class = "stipple_too_many_types"
    )
  }
  types
}

# The multitype pattern less its points of no type, with a warning. Its attribute `is_typed` then has a flag for
# each of the original points.
without_untyped <- function(X, name = "X") {
  is_typed <- !is.na(check_type_marks(X, name))
  if (all(is_typed)) {
    return(X)
  }
  warn_of_untyped(sum(!is_typed), name)
  structure(X[is_typed], is_typed = is_typed)
}

warn_of_untyped <- function(count, name = "X") {
  warn_argument(name, "has ", count, " point(s) of no type, which are left out", class = "stipple_caution")
}

check_type <- function(type, levels, name) {
  if (length(type) != 1 || !is.atomic(type) || !as.character(type) %in% levels) {
    most_listed <- 30
    others <- if (length(levels) > most_listed) paste(" and", length(levels) - most_listed, "more")
    refuse_value(type, name, paste0("one of the types ", quote_words(utils::head(levels, most_listed)), others))
  }
  as.character(type)
}

# Returns one flag for each point. As in `marks(X) == "a"`, that of a point of no type may be `NA`.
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
  if (is_undecided_for_untyped(subset, X)) {
    return(as.vector(subset))
  }
  fits <- if (is.logical(subset)) length(subset) %in% c(1, X$n) else is.numeric(subset)
  chosen <- if (fits) tryCatch(seq_len(X$n)[subset], error = function(e) NA) else NA
  if (anyNA(chosen) && X$n > 0) {
    refuse_value(subset, name, paste("a flag for each of the", X$n, "points, their indices, a window or a function"))
  }
  replace(logical(X$n), chosen[!is.na(chosen)], TRUE)
}

is_undecided_for_untyped <- function(flags, X) {
  is.logical(flags) && length(flags) == X$n && anyNA(flags) && is.factor(X$marks) && all(is.na(X$marks[is.na(flags)]))
}

# Returns the flags of the centres and the neighbours, `from` and `to`, which are the engine's marks.
settle_subsets <- function(X, I, J, least = 1) {
  subsets <- list(I = check_subset(I, check_pattern(X), "I"), J = check_subset(J, X, "J"))
  if (anyNA(subsets, recursive = TRUE)) {
    warn_of_untyped(sum(is.na(subsets$I) | is.na(subsets$J)))
    subsets <- lapply(subsets, `%in%`, TRUE)
  }
  name <- Find(function(name) sum(subsets[[name]]) < least, names(subsets))
  if (!is.null(name)) {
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

# A summary function from type `i` to type `j`, or to all types if `j` is `NA`. `between(X, I, J)` estimates
# it for two subsets. `within(X)`, if given, does so for the pattern of one type when both are the same.
between_types <- function(X, i, j, between, within = NULL) {
  if (!is.null(missing_pattern(X))) {
    return(getExportedValue("spatstat.geom", "NAobject")("fv"))
  }
  X <- without_untyped(typed_pattern_from(X))
  types <- X$marks
  i <- check_type(i %||% levels(types)[1], levels(types), "i")
  j <- if (!identical(j, NA)) check_type(j %||% second_type(types), levels(types), "j")
  is_within <- identical(i, j) && !is.null(within)
  # An envelope's simulations have the marks that the data came with, which may be codes.
  types_of <- function(X) {
    if (is.numeric(X$marks) || is.logical(X$marks)) types_of_codes(X$marks) else check_type_marks(X)
  }
  marks_of <- function(X) type_flags(types_of(X), i, j)[c("from", if (!is_within) "to")]
  flags <- marks_of(X)
  scarce <- scarce_types(types, c(i, j))
  table <- without_cautions(
    if (is_within) within(X[flags$from]) else between(X, flags$from, flags$to), when = length(scarce) > 0
  )
  table <- with_statistic_fields(table, subsets = list(least = least_of_a_type), marks_of = marks_of)
  named_after_types(if (length(scarce) > 0) blank_table(table) else table, i, j)
}

second_type <- function(types) {
  if (nlevels(types) < 2) abort_argument("X", "has only one type, and two are needed") else levels(types)[2]
}

type_flags <- function(types, i, j) {
  is_typed <- !is.na(types)
  is_of <- function(type) is_typed & (levels(types) == type)[unclass(types)]
  list(from = is_of(i), to = if (is.null(j)) is_typed else is_of(j))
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
