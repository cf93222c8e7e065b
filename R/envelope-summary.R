# The summary function of an envelope: its value for the data, and how to get it for other patterns.

# Of arguments with the same name, the first wins.
merge_arguments <- function(...) {
  arguments <- c(...)
  labels <- names(arguments) %||% character(length(arguments))
  arguments[!nzchar(labels) | !duplicated(labels)]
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
  record <- summary_record(fun)
  seed <- get0(".Random.seed", globalenv())
  # The envelope has already warned of points outside a box.
  table <- suppressWarnings(
    call_summary_function(record$estimate, Y, merge_arguments(dots, funYargs, record$best_arguments)),
    classes = "stipple_strays"
  )
  for (name in intersect(attr(table, "dangerous"), names(dots))) {
    warn_argument(name, "is the same for every simulation, so the envelope is invalid if it was fitted to the data")
  }
  argument <- fvnames(table, ".x")
  may_wrap_3d <- inherits(Y, "pp3") && !record$is_own && !argument %in% names(formals(fun))
  distances <- distance_arguments(table[[argument]], record$counts_distances || may_wrap_3d, argument)
  arguments <- merge_arguments(funargs, distances, dots, attr(table, "conserve"), record$best_arguments)
  arguments[["breaks"]] <- NULL
  is_data_treated_alike <- identical(funargs, funYargs) && !any(names(funargs) %in% names(dots))
  statistic <- if (is_data_treated_alike && record$is_own) usable_statistic(table)
  table <- without_statistic(table)
  list(
    table = table, argument = argument, value = fvnames(table, ".y"), window = region_of(Y),
    argument_given = "r" %in% names(dots), statistic = statistic,
    curve = curve_function(record$fun, arguments, table), functions = c(list(record$fun), arguments),
    is_random = !identical(seed, get0(".Random.seed", globalenv()))
  )
}

# It may be sent to workers, so it holds nothing more than it needs.
curve_function <- function(fun, arguments, table) {
  arguments <- lapply(arguments, image_from, "...")
  list(fun, table)
  function(X) matching_curve(without_cautions(call_summary_function(fun, X, arguments)), table)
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
