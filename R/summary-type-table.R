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
  given <- function(name) arguments[[name]]
  ratio <- check_flag(given("ratio") %||% FALSE, "ratio")
  lapply(levels(X$marks), function(type) {
    own <- X[X$marks == type]
    plan <- plan_k_between(
      X, list(count = own$n), given("r"), given("rmax"), given("breaks"),
      given("correction"), homogeneous_layouts$general
    )
    own_plan <- plan_k(
      own, plan$distances$r, NULL, NULL, plan$corrections, !is.null(given("correction")), formals(Kest)$nlarge, NULL,
      homogeneous_layouts
    )
    own_plan$distances <- plan$distances
    limits <- list(k_limits(plan, X), k_limits(own_plan, X))
    first_cross <- NULL
    table <- function(estimates, is_own) {
      plan <- if (is_own) own_plan else plan
      estimates <- Map(limited, estimates[plan$corrections], limits[[1 + is_own]], list(plan$distances$r))
      columns <- k_columns(estimates, plan, "K")
      if (!is_own && !is.null(first_cross)) {
        return(refilled_table(first_cross, columns))
      }
      made <- summary_table(X, plan$distances, columns, "K", plan$preferred, ratio)
      if (is_own) made else first_cross <<- made
    }
    unlimited <- ifelse(plan$corrections == "translate", NaN, Inf)
    list(statistic = k_statistic(plan[c("distances", "corrections")], unlimited), table = table)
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
    table <- function(estimates, is_own) pcf_table(X, plan, smoothing, estimates, "g", c(theo = "Pois"))
    list(statistic = pcf_statistic(plan[c("distances", "corrections")], smoothing), table = table)
  })
}
