# What a batch computes for each pattern, and the settings that all share.

# Returns the `record` of the function that is run, its `arguments`, the `roles` in which it takes types, all `types`,
# and the `cells` to fill. If it `is_l`, it is computed and pooled as K, which grows as the `power` of L.
plan_batch <- function(members, record, arguments) {
  patterns <- Filter(Negate(is.null), lapply(members, `[[`, "pattern"))
  dimension <- common_dimension(patterns)
  if (!all(nzchar(names(arguments) %||% character(length(arguments))))) {
    abort_argument("...", "must name each argument, as in `i = \"a\"`")
  }
  # A raster of terra cannot travel to a worker.
  arguments <- Map(image_from, arguments, names(arguments))
  is_l <- !is.null(record$k_function)
  plan <- list(
    record = if (is_l) summary_record(record$k_function) else record, is_l = is_l, power = if (is_l) dimension else 1,
    roles = record$type_roles, types = unique(unlist(lapply(patterns, function(X) levels(X$marks))))
  )
  if (length(plan$roles) > 0) {
    check_batch_types(members, plan$types)
  }
  plan$cells <- batch_cells(plan, arguments)
  arguments[if (length(plan$roles) > 0) c("i", "j", "from", "to")] <- NULL
  c(plan, list(arguments = merge_arguments(if (plan$record$has_ratio) list(ratio = TRUE), arguments)))
}

common_dimension <- function(patterns) {
  dimension <- unique(vapply(patterns, dimension_of, 0))
  if (length(dimension) != 1) {
    abort_argument("patterns", if (length(dimension) == 0) "has no pattern with points" else "mixes dimensions")
  }
  units <- Filter(Negate(spatstat.geom::is.vanilla), unique(lapply(patterns, unitname)))
  if (length(units) > 1 && !do.call(spatstat.geom::compatible, units)) {
    abort_argument("patterns", "mixes units of length. Bring them to one with `rescale()`")
  }
  dimension
}

check_batch_types <- function(members, types) {
  is_empty <- function(member) is.null(member$pattern) || npoints(member$pattern) == 0
  if (length(types) == 0 && all(vapply(members, is_empty, NA))) {
    abort_argument("patterns", "has no point inside any window. Check that the window has the units of the coordinates")
  }
  if (length(types) == 0) {
    abort_argument(
      "fun", "needs types, and no pattern has one factor as its marks. With `marks`, choose a column of text, a ",
      "factor, or whole numbers that repeat and have at most ", most_type_codes, " values"
    )
  }
  typed <- Filter(function(member) is.factor(member$pattern$marks), members)
  columns <- unique(unlist(lapply(typed, `[[`, "mark_names")))
  if (length(columns) > 1) {
    abort_argument("marks", "is needed, since the tables would take their types from ", quote_words(columns))
  }
}

# A row for each pair of types, with `NA` in a role that the function lacks.
batch_cells <- function(plan, arguments) {
  chosen <- function(role, synonym) {
    if (!role %in% plan$roles) {
      return(NA_character_)
    }
    given <- arguments[[role]] %||% arguments[[synonym]] %||% check_type_count(plan$types, "patterns")
    unique(vapply(given, check_type, "", plan$types, role))
  }
  roles <- list(to = chosen("j", "to"), from = chosen("i", "from"))
  rev(expand.grid(roles, stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE))
}

# The estimates' columns, with the corrections that give them.
correction_of_column <- c(
  un = "none", per = "periodic", border = "border", bord.modif = "bord.modif", trans = "translate", iso = "isotropic",
  km = "km", rs = "rs", han = "han", cs = "cs", raw = "none"
)

# Adds the distances `r`, the `column` of the estimate, and the arguments that ask for these.
with_common_settings <- function(plan, members, r, rmax, correction) {
  X <- typical_pattern(members, plan)
  r <- if (!is.null(r)) check_distances(r, "r")
  refuse_given(if (!is.null(r)) "rmax", if (!is.null(rmax)) "rmax", "cannot be given together with `r`")
  by_count <- plan$record$counts_distances
  asked <- c(if (!is.null(r)) distance_arguments(r, by_count), list(rmax = rmax, correction = correction))
  table <- trial_table(X, plan, Filter(length, asked), is_settled = !is.null(r) && !is.null(correction))
  plan$r <- as.double(r %||% table[[fvnames(table, ".x")]])
  plan$column <- fvnames(table, ".y")
  plan$symbol <- if (plan$is_l) "L" else attr(table, "fname")[1] %||% "value"
  plan$is_inhomogeneous <- any(grepl("inhom", attr(table, "fname")))
  shared <- shared_choices(table, plan$record, correction)
  plan$arguments <- merge_arguments(distance_arguments(plan$r, by_count), shared, plan$arguments)
  plan
}

# What the function makes of one pattern. If the settings `is_settled`, a few points are enough to show the labels.
trial_table <- function(X, plan, asked, is_settled) {
  if (is_settled && npoints(X) > 1e4) {
    X <- X[round(seq(1, npoints(X), length.out = 1e4))]
  }
  types <- sapply(plan$roles, function(role) names(which.max(table(X$marks))), simplify = FALSE)
  suppressWarnings(suppressMessages(call_summary_function(plan$record$fun, X, c(types, asked, plan$arguments))))
}

# The choices that the function made for `table`, and might make otherwise for another pattern. It says in `conserve`
# that distances which are fine enough for the typical window serve for a smaller one too.
shared_choices <- function(table, record, correction) {
  column <- fvnames(table, ".y")
  if ("correction" %in% names(record$best_arguments) && column %in% names(correction_of_column)) {
    correction <- correction_of_column[[column]]
  }
  own_choices <- if (record$is_known) c(list(zerocor = attr(table, "info")$zerocor), attr(table, "conserve"))
  Filter(Negate(is.null), c(list(correction = correction), own_choices))
}

# Masks allow fewer corrections, so one of them decides if there are any.
typical_pattern <- function(members, plan) {
  patterns <- lapply(members, function(member) typed_member(member, plan)$pattern)
  is_usable <- function(X) !is.null(X) && (if (length(plan$roles) > 0) max(tabulate(X$marks)) else npoints(X)) >= 2
  patterns <- Filter(is_usable, patterns)
  if (length(patterns) == 0) {
    abort_argument("patterns", "has no pattern with two points", if (length(plan$roles) > 0) " of one type")
  }
  masks <- Filter(function(X) is.ppp(X) && is.mask(Window(X)), patterns)
  patterns <- if (length(masks) > 0) masks else patterns
  patterns[[order(vapply(patterns, default_rmax, 0))[ceiling(length(patterns) / 2)]]]
}

# For a function of types: the member with all the batch's types as its levels, and no point without one.
typed_member <- function(member, plan) {
  X <- member$pattern
  if (length(plan$roles) == 0 || is.null(X)) {
    return(member)
  }
  if (!is.factor(X$marks)) {
    return(list(note = c(member$note, "the pattern has no types")))
  }
  X$marks <- structure(match(levels(X$marks), plan$types)[as.integer(X$marks)], levels = plan$types, class = "factor")
  untyped <- sum(is.na(X$marks))
  list(
    pattern = if (untyped > 0) X[!is.na(X$marks)] else X,
    note = c(member$note, if (untyped > 0) paste(untyped, "point(s) of no type are left out"))
  )
}

# Returns the `value`, `theo` and pooling `weight` at each distance of each cell, and each cell's `note`.
summarise_member <- function(task, plan) {
  local_seed(task$seed)
  member <- typed_member(task, plan)
  X <- member$pattern
  obstacles <- cell_obstacles(X, plan$cells)
  outcomes <- rep(list(list()), nrow(plan$cells))
  outcomes[is.na(obstacles)] <- cell_outcomes(X, plan, is.na(obstacles))
  curves <- Map(cell_curve, outcomes, plan$cells$from, MoreArgs = list(X = X, plan = plan))
  note <- function(obstacle, outcome, curve) {
    parts <- setdiff(c(member$note, obstacle, outcome$note, curve$note), c("", NA))
    if (length(parts) == 0) NA_character_ else paste(parts, collapse = "; ")
  }
  columns <- sapply(c("value", "theo", "weight"), function(field) unlist(lapply(curves, `[[`, field)), simplify = FALSE)
  c(columns, list(note = unlist(Map(note, obstacles, outcomes, curves), use.names = FALSE)))
}

# Why each cell has no estimate, or `NA`.
cell_obstacles <- function(X, cells) {
  if (is.null(X) || npoints(X) < 2) {
    return(rep(if (is.null(X)) "" else if (npoints(X) == 0) "no points" else "only one point", nrow(cells)))
  }
  scarce <- if (!anyNA(cells$from)) levels(X$marks)[tabulate(X$marks, nlevels(X$marks)) < least_of_a_type]
  of_cell <- function(from, to) {
    lacking <- intersect(c(from, to), scarce)
    if (length(lacking) > 0) paste("fewer than two points of type", quote_words(lacking)) else NA_character_
  }
  unlist(Map(of_cell, cells$from, cells$to), use.names = FALSE)
}

# For each of the `wanted` cells, its `table` if there is one, and any `note`.
cell_outcomes <- function(X, plan, wanted) {
  if (any(wanted) && nrow(plan$cells) == length(plan$types)^2) {
    all_pairs <- noting_problems(tables_from_one_pass(X, plan$record$fun, plan$arguments))
    if (!is.null(all_pairs$table)) {
      index <- (match(plan$cells$from, plan$types) - 1) * length(plan$types) + match(plan$cells$to, plan$types)
      return(lapply(all_pairs$table[index[wanted]], function(table) list(table = table, note = all_pairs$note)))
    }
  }
  of_cell <- function(from, to) {
    noting_problems(call_summary_function(plan$record$fun, X, c(list(i = from, j = to)[plan$roles], plan$arguments)))
  }
  unname(Map(of_cell, plan$cells$from[wanted], plan$cells$to[wanted]))
}

noting_problems <- function(code) {
  note <- NULL
  take_note <- function(condition) note <<- c(note, sub("[.]$", "", conditionMessage(condition)))
  table <- withCallingHandlers(
    tryCatch(code, error = function(error) {
      # A time limit is the user's way to stop the whole call.
      if (grepl(gettext("reached elapsed time limit", domain = "R"), conditionMessage(error), fixed = TRUE)) stop(error)
      take_note(error)
      NULL
    }),
    warning = function(warning) {
      take_note(warning)
      invokeRestart("muffleWarning")
    }
  )
  list(table = table, note = note)
}

cell_curve <- function(outcome, from, X, plan) {
  table <- outcome$table
  blank <- list(value = NA_real_ * plan$r, theo = NA_real_ * plan$r, weight = 0 * plan$r)
  if (is.null(table)) {
    return(blank)
  }
  columns <- unclass(table)
  r <- columns[[attr(table, "argu")]]
  if (is.null(columns[[plan$column]]) || length(r) != length(plan$r) || any(abs(r - plan$r) > 1e-9 * plan$r)) {
    return(c(blank, note = paste0("`fun` gives no column `", plan$column, "` at the batch's distances")))
  }
  as_asked <- function(values) if (plan$is_l) ball_radius(values, plan$power) else values
  weight <- unclass(attr(table, "denominator"))[[plan$column]] %||% plan$record$pooling_weight(X, from)
  list(
    value = as_asked(columns[[plan$column]]), theo = as_asked(columns[["theo"]] %||% blank$theo),
    weight = rep_len(as.double(weight), length(plan$r))
  )
}
