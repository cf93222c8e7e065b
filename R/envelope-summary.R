# The summary function of an envelope: its value for the data, and how to get it for other patterns.

find_function <- function(fun, caller) {
  found <- fun
  if (is.character(fun) && length(fun) == 1) {
    found <- get0(fun, caller, mode = "function") %||% own_summary_functions()[[fun]]
  }
  if (!is.function(found)) {
    refuse_value(fun, "fun", "a function or the name of one")
  }
  found
}

find_summary_function <- function(fun, Y, caller) {
  found <- find_function(fun %||% if (inherits(Y, "pp3")) K3est else Kest, caller)
  if (!any(c("r", "nrval", "...") %in% names(formals(found)))) {
    abort_argument("fun", "must have an argument named `r` or `...`")
  }
  found
}

own_summary_functions <- function() {
  mget(grep("^([FGJKL]|pcf|mark)", getNamespaceExports("stipple"), value = TRUE), topenv())
}

is_own_function <- function(fun) {
  any(vapply(own_summary_functions(), identical, NA, fun))
}

# Of arguments with the same name, the first wins.
merge_arguments <- function(...) {
  arguments <- c(...)
  labels <- names(arguments) %||% character(length(arguments))
  arguments[!nzchar(labels) | !duplicated(labels)]
}

# Only one estimate is needed, so the function is asked for its best. Older versions of spatstat do
# not expect `zerocor` among the `...` of their functions.
best_estimate_arguments <- function(fun) {
  accepted <- names(formals(fun))
  dots_take_zerocor <- is_own_function(fun) || "zerocor" %in% names(formals(spatstat.explore::pcf.ppp))
  c(
    if (any(c("correction", "...") %in% accepted)) list(correction = "best"),
    if (any(c("zerocor", if (dots_take_zerocor) "...") %in% accepted)) list(zerocor = "best")
  )
}

call_summary_function <- function(fun, X, arguments) {
  table <- do.call(function(...) fun(X, ...), arguments, quote = TRUE)
  if (inherits(table, "anylist")) {
    abort_argument("fun", "gives ", length(table), " functions, and one is needed. Keep a single column of marks")
  }
  if (inherits(table, "fv")) {
    return(table)
  }
  tryCatch(spatstat.explore::as.fv(table), error = function(e) {
    abort_argument("fun", "must return a function table of class \"fv\", not ", describe_value(table))
  })
}

# Returns the data's `table`, the names of its `argument` and `value` columns, a function `curve(X)`
# for other patterns and, if the engine can do the same in the data's `window`, that `statistic`.
summarise_data <- function(Y, fun, dots, funargs, funYargs) {
  funargs <- check_list(funargs)
  funYargs <- check_list(funYargs)
  defaults <- best_estimate_arguments(fun)
  seed <- get0(".Random.seed", globalenv())
  # The envelope has already warned of points outside a box.
  captured <- suppressWarnings(
    capture_statistic(call_summary_function(fun, Y, merge_arguments(dots, funYargs, defaults))),
    classes = "stipple_strays"
  )
  table <- captured$value
  for (name in intersect(attr(table, "dangerous"), names(dots))) {
    warn_argument(name, "is the same for every simulation, so the envelope is invalid if it was fitted to the data")
  }
  argument <- fvnames(table, ".x")
  distances <- distance_arguments(fun, Y, argument, table[[argument]])
  arguments <- merge_arguments(funargs, distances, dots, attr(table, "conserve"), defaults)
  arguments[["breaks"]] <- NULL
  alike <- identical(funargs, funYargs) && !any(names(funargs) %in% names(dots))
  list(
    table = table, argument = argument, value = fvnames(table, ".y"), window = region_of(Y),
    argument_given = "r" %in% names(dots),
    statistic = if (alike && is_own_function(fun)) usable_statistic(captured$statistic),
    curve = curve_function(fun, arguments, table), functions = c(list(fun), arguments),
    is_random = !identical(seed, get0(".Random.seed", globalenv()))
  )
}

# It may be sent to workers, so it holds nothing more than it needs.
curve_function <- function(fun, arguments, table) {
  arguments <- lapply(arguments, image_from, "...")
  list(fun, table)
  function(X) matching_curve(without_cautions(call_summary_function(fun, X, arguments)), table)
}

# The functions of three dimensions take their distances as a range and a count.
distance_arguments <- function(fun, Y, argument, values) {
  accepted <- names(formals(fun))
  if ("nrval" %in% accepted || (inherits(Y, "pp3") && !argument %in% accepted && !is_own_function(fun))) {
    list(rmax = max(values), nrval = length(values))
  } else {
    stats::setNames(list(values), argument)
  }
}

# A mismatch would recur for every pattern, so it has a class that is not retried.
matching_curve <- function(table, data_table) {
  mismatch <- function(...) abort_argument("fun", ..., class = "stipple_mismatch")
  if (fvnames(table, ".y") != fvnames(data_table, ".y")) {
    mismatch(
      "prefers the column `", fvnames(data_table, ".y"), "` for the data and `", fvnames(table, ".y"),
      "` for a simulation. Name one `correction` for both"
    )
  }
  distances <- lapply(list(table, data_table), function(each) each[[fvnames(each, ".x")]])
  if (!isTRUE(all.equal(distances[[1]], distances[[2]], tolerance = 1e-12, check.attributes = FALSE))) {
    mismatch("uses other distances for a simulation than for the data. It must respect its argument `r`")
  }
  as.double(table[[fvnames(table, ".y")]])
}

# Decides whether the theoretical curve is the reference, and puts the user's own in its place.
with_reference <- function(summary, csr, use.theory, theoryfun) {
  if (!is.null(check_function(theoryfun))) {
    r <- summary$table[[summary$argument]]
    theory <- vectorised_values(theoryfun, list(r), "theoryfun")
    if (!"theo" %in% names(summary$table)) {
      column <- data.frame(theo = theory)
      summary$table <- spatstat.explore::bind.fv(summary$table, column, "theo", "theoretical value of %s")
    }
    summary$table[["theo"]] <- theory
  }
  summary$has_theory <- "theo" %in% names(summary$table)
  summary$use_theory <- !is.null(theoryfun) || (check_flag(use.theory %||% csr, "use.theory") && summary$has_theory)
  summary$is_theory_assumed <- summary$use_theory && is.null(use.theory) && is.null(theoryfun)
  summary$theoryfun <- theoryfun
  summary
}

# Transforms the data's table, and adds the function `transform(curve)` that does the same to a curve.
with_transform <- function(summary, transform, caller) {
  if (is.null(transform)) {
    return(summary)
  }
  if (!is.language(transform) || (is.expression(transform) && length(transform) != 1)) {
    refuse_value(transform, "transform", "one expression, such as `expression(. - r)`")
  }
  formula <- if (is.expression(transform)) transform[[1]] else transform
  table <- summary$table[, c(summary$argument, summary$value, if (summary$use_theory) "theo")]
  summary$transform <- curve_transform(formula, table, caller)
  summary$table <- eval(bquote(with(.(table), .(formula))), caller)
  if (!inherits(summary$table, "fv") || !summary$value %in% names(summary$table)) {
    abort_argument("transform", "must give one value for each value of `.`, which stands for the function")
  }
  summary
}

# Evaluates `formula` as `with()` would on `table`, with a curve in place of its preferred column.
curve_transform <- function(formula, table, caller) {
  columns <- as.list(as.data.frame(table))
  value <- fvnames(table, ".y")
  shown <- fvnames(table, ".")
  columns$.x <- columns[[fvnames(table, ".x")]]
  function(curve) {
    columns[c(value, ".y")] <- list(curve)
    columns[["."]] <- do.call(cbind, columns[shown])
    matrix(eval(formula, columns, caller), nrow = length(curve))[, match(value, shown)]
  }
}
