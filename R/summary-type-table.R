# K, L or the pair correlation for all pairs of types, from one pass of the engine.

# Returns `NULL` unless the engine can fill the whole array at once.
tables_from_one_pass <- function(X, fun, arguments) {
  record <- summary_record(fun)
  if (!is.null(record$k_function)) {
    tables <- tables_from_one_pass(X, record$k_function, arguments)
    return(if (!is.null(tables)) lapply(tables, as_l_function))
  }
  columns <- if (!is.null(record$all_pairs) && nlevels(X$marks) > 1) record$all_pairs(X, arguments)
  if (is.null(columns)) {
    return(NULL)
  }
  types <- levels(X$marks)
  tables <- matrix(list(), length(types), length(types))
  statistics <- lapply(columns, `[[`, "statistic")
  for (statistic in unique(statistics)) {
    targets <- which(vapply(statistics, identical, NA, statistic))
    estimates <- estimates_by_type(X, statistic, targets)
    if (is.null(estimates)) {
      return(NULL)
    }
    from <- rep(seq_along(types), each = length(targets))
    label <- function(estimates, i, j) named_after_types(columns[[j]]$table(estimates, i == j), types[i], types[j])
    tables[targets, ] <- Map(label, estimates, from, targets)
  }
  c(tables)
}

# For each type of centre and each of the `targets`, the estimates by correction. It is `NULL` if the
# distances reach a limit of the translation correction, which not all cells would share.
estimates_by_type <- function(X, statistic, targets) {
  cells <- nlevels(X$marks) * length(targets)
  check_size(cells * length(statistic$r), "X", "function values", cost = 20)
  statistic[c("kind", "type_count", "targets", "least")] <-
    list(paste(statistic$kind, "by type"), nlevels(X$marks), targets - 1, least_of_a_type)
  estimates <- evaluate_statistic(statistic, X, list(unclass(X$marks) - 1))
  if (all(vapply(estimates, `[[`, 0, "limit") > max(statistic$r))) {
    unname(split(estimates, rep(seq_len(cells), each = length(statistic$corrections))))
  }
}

# For each type of neighbour: its `statistic`, and a function that makes a `table` of one cell's estimates.
k_by_type <- function(X, arguments) {
  if (!is.null(unknown_argument(arguments, c("r", "rmax", "breaks", "correction", "ratio")))) {
    return(NULL)
  }
  ratio <- check_flag(arguments$ratio %||% FALSE, "ratio")
  layout <- homogeneous_layouts$general
  lapply(levels(X$marks), function(type) {
    own <- X[X$marks == type]
    between <- plan_k_between(
      X, list(count = own$n), arguments[["r"]], arguments$rmax, arguments$breaks, arguments$correction, layout,
      everything = layout
    )
    # From a type to itself, the columns and their limits are those of `Kest()`.
    within <- plan_k(
      own, between$distances$r, NULL, NULL, between$corrections, !is.null(arguments$correction), formals(Kest)$nlarge,
      NULL, homogeneous_layouts
    )
    within$distances <- between$distances
    between$limits <- k_limits(between, X)
    within$limits <- k_limits(within, X)
    template <- NULL
    table <- function(estimates, is_within) {
      plan <- if (is_within) within else between
      columns <- k_columns(Map(limited, estimates[plan$corrections], plan$limits, list(plan$distances$r)), plan, "K")
      if (!is_within && !is.null(template)) {
        return(refilled_table(template, columns))
      }
      made <- summary_table(X, plan$distances, columns, "K", plan$preferred, ratio)
      if (is_within) made else template <<- made
    }
    unlimited <- ifelse(between$corrections == "translate", NaN, Inf)
    list(statistic = k_statistic(between[c("distances", "corrections")], unlimited), table = table)
  })
}

pcf_by_type <- function(X, arguments) {
  settings <- lapply(formals(pcfmulti)[c(pcf_settings, "adjust", "r", "rmax", "ratio")], eval)
  if (!is.null(unknown_argument(arguments, c(names(settings), "correction")))) {
    return(NULL)
  }
  settings[names(arguments)] <- arguments
  if (!is.null(unknown_pcf_feature(FALSE, FALSE, NULL, settings$bw %||% settings$h, settings$convert.bw))) {
    return(NULL)
  }
  lapply(tabulate(X$marks, nlevels(X$marks)), function(count) {
    plan <- plan_pcf(X, settings$r, settings$rmax, settings$correction, NULL, settings$ratio, list(count = count))
    smoothing <- settle_pcf_smoothing(X, plan, settings, check_positive(settings$adjust, "adjust"))
    warn_about_duplicates(X, smoothing$divisor == "d")
    table <- function(estimates, is_within) pcf_table(X, plan, smoothing, estimates, "g", c(theo = "Pois"))
    list(statistic = pcf_statistic(plan[c("distances", "corrections")], smoothing), table = table)
  })
}
