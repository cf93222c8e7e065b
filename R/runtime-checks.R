# Argument checks. Each returns the value in its plain form, or raises an error naming the argument.

# The engine squares lengths and multiplies areas, which must stay within the range of doubles.
largest_length <- 1e70

refuse_value <- function(value, name, wanted) {
  abort_argument(name, "must be ", wanted, ", not ", describe_value(value))
}

# Refuses any argument that is both `given` and `unusable`, for the cause in `...`.
refuse_given <- function(given, unusable, ...) {
  refused <- intersect(given, unusable)
  if (length(refused) > 0) {
    abort_argument(refused[1], ...)
  }
}

is_number <- function(value) {
  is.numeric(value) && length(value) == 1 && !is.na(value)
}

check_flag <- function(value, name = deparse(substitute(value))) {
  if (!isTRUE(value) && !isFALSE(value) && !(is_number(value) && value %in% 0:1)) {
    refuse_value(value, name, "TRUE or FALSE")
  }
  as.logical(value)
}

check_number <- function(value, name = deparse(substitute(value)), least = 0, infinite = FALSE) {
  if (!is_number(value) || value < least || !(infinite || is.finite(value))) {
    kind <- if (infinite) "one number" else "one finite number"
    refuse_value(value, name, paste(kind, "of at least", least))
  }
  as.numeric(value)
}

check_positive <- function(value, name = deparse(substitute(value))) {
  if (!is_number(value) || value <= 0 || !is.finite(value)) {
    refuse_value(value, name, "one positive, finite number")
  }
  as.numeric(value)
}

# `least` itself is excluded.
check_between <- function(value, least, most, name = deparse(substitute(value))) {
  if (!is_number(value) || value <= least || value > most) {
    refuse_value(value, name, paste("one number above", least, "and at most", most))
  }
  as.numeric(value)
}

check_confidence <- function(level) {
  if (!is_number(level) || level <= 0 || level >= 1) {
    refuse_value(level, "level", "one number between 0 and 1")
  }
  level
}

check_length <- function(value, name = deparse(substitute(value))) {
  if (abs(log(check_positive(value, name))) > log(largest_length)) {
    refuse_value(value, name, paste("between", 1 / largest_length, "and", largest_length))
  }
  as.numeric(value)
}

check_count <- function(value, name = deparse(substitute(value)), least = 0) {
  if (!is_number(value) || !is.finite(value) || value < least || value != round(value)) {
    refuse_value(value, name, paste("one whole number of at least", least))
  }
  as.numeric(value)
}

check_string <- function(value, name = deparse(substitute(value))) {
  if (!is.character(value) || length(value) != 1) {
    refuse_value(value, name, "one string")
  }
  value
}

check_function <- function(value, name = deparse(substitute(value))) {
  if (!is.null(value) && !is.function(value)) {
    refuse_value(value, name, "a function")
  }
  value
}

check_list <- function(value, name = deparse(substitute(value))) {
  if (!is.null(value) && !is.list(value)) {
    refuse_value(value, name, "a list of arguments")
  }
  as.list(value)
}

# Words may be abbreviated.
check_choices <- function(value, choices, name = deparse(substitute(value))) {
  if (!is.character(value) || length(value) == 0) {
    refuse_value(value, name, paste("among", quote_words(choices)))
  }
  found <- pmatch(value, choices, duplicates.ok = TRUE)
  if (anyNA(found)) {
    refuse_value(value[is.na(found)][1], name, paste("among", quote_words(choices)))
  }
  choices[found]
}

# As with `match.arg()`, `NULL` or the whole set of choices means the first.
check_choice <- function(value, choices, name = deparse(substitute(value))) {
  if (is.null(value) || identical(value, choices)) {
    return(choices[1])
  }
  if (length(value) != 1) {
    refuse_value(value, name, paste("one of", quote_words(choices)))
  }
  check_choices(value, choices, name)
}

size_limit <- function() {
  check_number(getOption("stipple.size.limit", 1e8), "options(stipple.size.limit)", 1)
}

# A failed allocation in the engine would end R, so sizes are refused before it starts.
# `cost` is the memory that one of the `things` takes, counted in points.
check_size <- function(size, name, things, cost = 1) {
  limit <- size_limit() / cost
  if (!isTRUE(size <= limit)) {
    abort_argument(
      name, "asks for ", format(size, digits = 3), " ", things, ", and the limit is ", format(limit),
      ". If you have the memory, raise `options(stipple.size.limit)`"
    )
  }
}

# A single number serves for all points.
one_per_point <- function(values, n, name) {
  if (!(is.numeric(values) || is.logical(values)) || !length(values) %in% c(1, n)) {
    abort_argument(name, "must give one number for each of ", n, " points, not ", describe_value(values))
  }
  rep_len(as.double(values), n)
}

# The values of the user's function `f` for a list of parallel `vectors`. A single value may be a constant,
# or the mark of `max()` in place of `pmax()`, which a few calls on their own tell apart.
vectorised_values <- function(f, vectors, name, arguments = list()) {
  n <- length(vectors[[1]])
  evaluate <- function(vectors) do.call(function(...) f(...), c(unname(vectors), arguments), quote = TRUE)
  values <- evaluate(vectors)
  is_same_at <- function(k) identical(evaluate(lapply(vectors, `[`, k)), values)
  if (length(values) == 1 && n > 1 && !all(vapply(unique(round(seq(1, n, length.out = 50))), is_same_at, NA))) {
    abort_argument(name, "gives one value for ", n, " points. It must be vectorised, with `pmax()` for `max()`")
  }
  one_per_point(values, n, name)
}
