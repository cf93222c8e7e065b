#' A summary function for every type or pair of types
#'
#' Applies a summary function to each pair of types, or to each type, and returns an array of the results for plotting.
#'
#' For K, L and the pair correlation, the estimates are those of [Kcross()], [Lcross()] and [pcfcross()], but are all
#' computed in one pass over the pairs of points.
#'
#' A type with fewer than two points gives `NA` for its pairs, with one warning for all such types. Points of no type
#' are left out, with a warning. Types keep their names as they are. A message or a kind of warning that several cells
#' would give comes from the first of them alone.
#'
#' A pattern with more than 400 types is refused, since these are more often identifiers of the points. So is one with
#' more than 30 points, no two of which share a type. `options(stipple.types.limit)` sets the first limit.
#'
#' @param X A point pattern, of class `"ppp"`, which is marked by a factor or not at all.
#' @param fun A function or its name, or one of the strings `"F"`, `"G"`, `"J"`, `"K"`, `"L"` and `"pcf"`. A function
#'   with arguments `i` and `j` gets each pair of types, one with `i` alone gets each type, and any other gets the
#'   points of each type as an unmarked pattern.
#' @param ... Arguments for `fun`, or for [envelope()].
#' @param dataname A string: the name of the data in the title.
#' @param verb Logical: whether long envelopes show progress bars.
#' @param envelope Logical: whether to make an envelope of each function.
#' @param reuse Logical: whether all the envelopes have the same simulated patterns. Those of a rare type may have
#'   others: see the section on missing values in [envelope()].
#' @return A function array, of class `"fasp"`.
#' @inherit Kcross references
#' @examples
#' plot(alltypes(amacrine, "L"))
#' plot(alltypes(amacrine, Gdot, envelope = TRUE, nsim = 39))
#' @export
alltypes <- function(X, fun = "K", ..., dataname = NULL, verb = FALSE, envelope = FALSE, reuse = TRUE) {
  dataname <- check_string(dataname %||% short_text(substitute(X)), "dataname")
  X <- typed_pattern_from(X)
  if (inherits(X, c("lpp", "NAobject"))) {
    return(as_called_from(original_of("alltypes"), parent.frame())(
      X, fun, ..., dataname = dataname, verb = verb, envelope = envelope, reuse = reuse
    ))
  }
  title <- if (is.character(fun)) fun[1] else if (is.name(substitute(fun))) deparse(substitute(fun)) else "'fun'"
  if (!is.null(check_pattern(X)$marks)) {
    check_type_count(levels(check_type_marks(X)))
    check_not_identifiers(X$marks)
    X <- without_untyped(X)
  }
  types <- X$marks
  fun <- function_for_types(fun, !is.null(types), parent.frame())
  cells <- type_cells(levels(types), fun)
  scarce <- if (!is.null(types)) scarce_types(types)
  estimate <- function(cell) call_summary_function(fun, pattern_of_cell(X, cell), c(type_arguments(cell), list(...)))
  caller <- parent.frame()
  tables <- saying_once(has_scarce = length(scarce) > 0, if (check_flag(envelope)) {
    envelopes_by_type(X, fun, cells, list(..., Yname = dataname, verbose = verb), check_flag(reuse), caller)
  } else {
    tables_from_one_pass(X, fun, list(...)) %||% lapply(cells$arguments, estimate)
  })
  is_blank <- vapply(cells$arguments, function(cell) any(unlist(cell) %in% scarce), NA)
  tables[is_blank] <- lapply(tables[is_blank], blank_table)
  several <- length(tables) > 1
  title <- paste0(
    if (several) "array of ", if (envelope) "envelopes of ", title,
    " function", if (several) "s", " for ", dataname, "."
  )
  spatstat.explore::fasp(tables, cells$which, dataname = dataname, title = title, checkfv = FALSE)
}

# Even below the limit on types, an array for identifiers takes minutes, and holds nothing but `NA`.
check_not_identifiers <- function(types) {
  most_alone <- 30
  counts <- tabulate(types, nlevels(types))
  if (sum(counts) > most_alone && all(counts < least_of_a_type)) {
    abort_argument(
      "X", "has a type of its own for each of its ", sum(counts), " points, so nothing can be estimated. Take the ",
      "types from another column", class = "stipple_too_many_types"
    )
  }
}

# Warnings whose numbers differ from cell to cell, though their cause is the same.
warnings_of_cells <- c(
  "stipple_blank_curves", "stipple_failures", "stipple_missing_band", "stipple_narrowed_band", "stipple_missed_theory",
  "stipple_wrong_scale", "stipple_two_meanings"
)

# Runs `code`, which makes several estimates, and lets each message and each kind of warning through once. If the
# pattern `has_scarce` types, these have had their warning, and the cautions of their cells would repeat it.
saying_once <- function(code, has_scarce) {
  said <- character()
  is_repeat <- function(key) {
    on.exit(said <<- union(said, key))
    key %in% said
  }
  withCallingHandlers(
    code,
    message = function(message) if (is_repeat(conditionMessage(message))) tryInvokeRestart("muffleMessage"),
    warning = function(warning) {
      kind <- intersect(class(warning), warnings_of_cells)
      is_of_scarce <- has_scarce && inherits(warning, "stipple_caution") && length(kind) == 0
      if (is_of_scarce || is_repeat(c(kind, conditionMessage(warning))[1])) {
        tryInvokeRestart("muffleWarning")
      }
    }
  )
}

function_for_types <- function(fun, is_marked, caller) {
  letters <- if (is_marked) {
    list(F = Fest, G = Gcross, J = Jcross, K = Kcross, L = Lcross, pcf = pcfcross)
  } else {
    list(F = Fest, G = Gest, J = Jest, K = Kest, L = Lest, pcf = pcf)
  }
  find_function((if (is.character(fun) && length(fun) == 1) letters[[fun]]) %||% fun, caller)
}

# Returns the layout `which`, and each cell's `arguments`: `i` and `j`, or the type of its `pattern`.
type_cells <- function(types, fun) {
  if (length(types) == 0) {
    return(list(which = matrix(1L, dimnames = list("", "")), arguments = list(list())))
  }
  roles <- summary_record(fun)$type_roles
  columns <- if (length(roles) == 2) types else ""
  cell <- function(from, to) {
    if (length(roles) == 2) list(i = from, j = to) else stats::setNames(list(from), c(roles, "pattern")[1])
  }
  arguments <- unname(Map(cell, rep(types, each = length(columns)), columns))
  layout <- matrix(seq_along(arguments), length(types), byrow = TRUE, dimnames = list(types, columns))
  list(which = layout, arguments = arguments)
}

pattern_of_cell <- function(X, cell) {
  if (is.null(cell$pattern)) X else spatstat.geom::unmark(X[which(X$marks == cell$pattern)])
}

type_arguments <- function(cell) {
  cell[names(cell) != "pattern"]
}

envelopes_by_type <- function(X, fun, cells, arguments, reuse, caller) {
  arguments <- merge_arguments(arguments, list(envir.simul = caller))
  is_simulated_in_r <- !is.null(arguments[["simulate"]])
  seed <- if (reuse && !is_simulated_in_r) sample.int(.Machine$integer.max, 1)
  if (reuse && is_simulated_in_r) {
    arguments$simulate <- remembered_simulations(X, arguments$simulate, arguments$envir.simul)
  }
  lapply(cells$arguments, function(cell) {
    # The engine draws the same patterns again sooner than R could keep them.
    if (!is.null(seed)) {
      set.seed(seed)
    }
    of_one_type <- function(X, ...) fun(pattern_of_cell(X, cell), ...)
    data <- if (is_simulated_in_r && !is.null(cell$pattern)) {
      list(X, of_one_type)
    } else {
      list(pattern_of_cell(X, cell), fun)
    }
    do.call(envelope, merge_arguments(data, type_arguments(cell), arguments), quote = TRUE)
  })
}
