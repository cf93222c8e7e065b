# The settings of a Metropolis-Hastings run, as a process for the engine.

control_arguments <- c(
  "p", "q", "nrep", "expand", "periodic", "ptypes", "x.cond", "fixall", "nverb", "nsave", "nburn", "track", "pstage"
)

# What spatstat's options are unless the user has set them.
usual_chain <- c(p = 0.9, q = 0.9, nrep = 5e5)

# A list with `n.start`, `x.start` or neither.
settle_chain_start <- function(start) {
  start <- if (inherits(start, "rmhstart")) unclass(start)[c("n.start", "x.start")] else check_list(start)
  start <- Filter(Negate(is.null), start)
  if (length(start) > 1 || !is.null(unknown_argument(start, c("n.start", "x.start")))) {
    abort_argument("start", "must be a list with either `n.start` or `x.start`")
  }
  start$n.start <- if (!is.null(start$n.start)) vapply(c(start$n.start), check_count, 0, "n.start")
  start
}

# The settings that the user chose, in `control` or else in `overrides`. An `rmhcontrol` does not record which
# those were, so where it has spatstat's usual length, that becomes the `least`.
settle_control <- function(control, overrides) {
  if (inherits(control, "rmhcontrol")) {
    control <- unclass(control)[control_arguments]
    if (!control$expand$force.exp && !control$expand$force.noexp) {
      control$expand <- NULL
    }
    if (control$nrep == usual_chain[["nrep"]] && is.null(control$nsave) && !control$track) {
      control$least <- control$nrep
      is_default <- unlist(control[names(usual_chain)]) == usual_chain
      control[names(which(is_default))] <- NULL
    }
  } else if (!is.null(unknown_argument(check_list(control), control_arguments))) {
    abort_argument("control", "may have only ", quote_terms(control_arguments))
  }
  options <- spatstat.options("rmh.p", "rmh.q", "rmh.nrep")
  changed <- stats::setNames(options, names(usual_chain))[unlist(options) != usual_chain]
  check_control(merge_arguments(Filter(Negate(is.null), c(overrides, control, changed))))
}

check_control <- function(control) {
  chance <- function(value, name) {
    if (check_number(value, name) > 1) refuse_value(value, name, "a probability") else value
  }
  # A short run must mostly be births and deaths, since only they change the number of points.
  control$p <- chance(control[["p"]] %||% if (is.null(control[["nrep"]])) 0.2 else 0.9, "p")
  control$q <- chance(control[["q"]] %||% 0.5, "q")
  control$fixall <- check_flag(control[["fixall"]] %||% FALSE, "fixall")
  control$track <- check_flag(control[["track"]] %||% FALSE, "track")
  if (!is.null(control[["nrep"]])) {
    control$nrep <- floor(check_number(control$nrep, "nrep", least = 1))
  }
  if (control$p < 1 && control$q %in% 0:1) {
    abort_argument("q", "must be between 0 and 1, or no birth or death could be undone")
  }
  control
}

# The process also records its `nrep`.
chain_process <- function(law, start, control) {
  domain <- chain_domain(law, start, control)
  is_expanded <- !identical(domain, law$window) && is.null(start$x.start)
  can_wrap <- is_box(domain) || is.rectangle(domain)
  periodic <- check_flag(control[["periodic"]] %||% (is_expanded && can_wrap), "periodic")
  process <- c(gibbs_process(law, domain, periodic), conditioning(control[["x.cond"]], law, domain), list(
    kind = "metropolis", p = control$p, q = control$q, fixall = control$fixall && !is.null(law$types), stages = 0,
    saves_patterns = FALSE, saves_statistics = FALSE, saves_decisions = FALSE,
    extent = apply(abs(region_ranges(domain)), 2, max)
  ))
  process$ptypes <- proposal_types(control[["ptypes"]], process$totals)
  process$start <- chain_start(start, law, domain, process)
  process$count <- max(1, sum(process$start$counts, process$start$proposals, length(process$start$sites$x)))
  check_size(process$count, "start", "points", cost = 4)
  plan <- if (is.null(control[["nrep"]])) plan_run(process, law)
  process$nrep <- control[["nrep"]] %||% max(control[["least"]], plan$nrep)
  # A run whose states or decisions are kept must have the length that they are numbered by.
  process$watch <- if (is.null(control[["nsave"]]) && !control$track) plan$watch
  process$stages <- saving_stages(process$nrep, control[["nsave"]], control[["nburn"]])
  process$saves_patterns <- !is.null(control[["nsave"]])
  process$saves_decisions <- control$track
  process
}

chain_domain <- function(law, start, control) {
  if (is_wider_start(start$x.start, law$window)) {
    return(Window(start$x.start))
  }
  is_pinned <- control$p == 1 || !is.null(start$x.start)
  domain <- expanded_window(law$window, control[["expand"]] %||% if (is_pinned) 1 else usual_expansion(law))
  if (is_pinned && !identical(domain, law$window)) {
    cause <- if (control$p == 1) "the number of points is fixed" else "`x.start` is given"
    abort_argument("expand", "must be 1 when ", cause)
  }
  domain
}

# As in spatstat, a chain that starts from a larger pattern runs in its window.
is_wider_start <- function(X, window) {
  is.ppp(X) && !is_box(window) && !is_same_region(Window(X), window) && spatstat.geom::is.subset.owin(window, Window(X))
}

proposal_types <- function(ptypes, totals) {
  if (is.null(ptypes) || length(totals) == 1) {
    return(if (sum(totals) > 0) totals / sum(totals) else rep(1 / length(totals), length(totals)))
  }
  if (!is.numeric(ptypes) || length(ptypes) != length(totals) || !all(is.finite(ptypes) & ptypes > 0)) {
    refuse_value(ptypes, "ptypes", paste("a positive probability for each of the", length(totals), "types"))
  }
  as.double(ptypes) / sum(ptypes)
}

# A pattern fixes what is in its window. Bare coordinates are points that are always there.
conditioning <- function(given, law, domain) {
  if (is.null(given)) {
    return(NULL)
  }
  list(fixed = check_sites(given, law, domain, "x.cond"), closed = if (is_pattern(given)) window_spec(region_of(given)))
}

# The coordinates and type codes of a pattern, or of a table of them.
check_sites <- function(given, law, domain, name) {
  axes <- axes_of(domain)
  columns <- if (is_pattern(given)) {
    c(points_spec(check_any_pattern(given, name)), list(marks = marks_of_pattern(given)))
  } else if (is.list(given) || is.matrix(given)) {
    unclass(as.data.frame(given))
  }
  sites <- if (all(axes %in% names(columns))) columns[axes] else stats::setNames(columns[seq_along(axes)], axes)
  if (length(sites) == 0 || !all(vapply(sites, function(values) is.numeric(values) && all(is.finite(values)), NA))) {
    refuse_value(given, name, "a point pattern, or a table of finite coordinates")
  }
  sites <- lapply(sites, as.double)
  if (!all(is_inside(sites, domain))) {
    abort_argument(name, "has ", sum(!is_inside(sites, domain)), " point(s) outside the window of the simulation")
  }
  if (!is.null(law$types)) {
    sites$marks <- type_codes(columns, axes, length(sites$x), law$types, name)
  }
  sites
}

# A table without names has its marks after its coordinates.
type_codes <- function(columns, axes, count, types, name) {
  marks <- columns[["marks"]] %||% if (length(columns) > length(axes)) columns[[length(axes) + 1]]
  codes <- match(as.character(marks), types)
  if (length(codes) != count || anyNA(codes)) {
    abort_argument(name, "must have marks, each one of ", quote_words(types))
  }
  codes
}

chain_start <- function(start, law, domain, process) {
  if (!is.null(start$x.start)) {
    return(list(sites = free_sites(check_sites(start$x.start, law, domain, "x.start"), process$closed)))
  }
  if (is.null(start$n.start) && process$p == 1) {
    abort_argument("start", "must give `n.start` or `x.start`, since `p = 1` fixes the number of points")
  }
  if (is.null(start$n.start) && is.null(law$density)) {
    return(list(proposals = ceiling(min(sum(process$totals), 30 * packing_limit(law, domain)))))
  }
  in_window <- start$n.start %||% (law$density * region_size(law$window))
  list(counts = starting_counts(in_window * region_size(domain) / region_size(law$window), process))
}

starting_counts <- function(counts, process) {
  needs_each_type <- process$fixall && process$p == 1
  if (length(counts) != length(process$totals) && (needs_each_type || length(counts) != 1)) {
    abort_argument("n.start", "must have a number for each of the ", length(process$totals), " type(s)")
  }
  is_surely_empty <- process$p < 1 && sum(process$totals) == 0
  if (is_surely_empty) 0 * counts else round(counts)
}

# Roughly the most points that a repulsive model can have, however high its activity.
packing_limit <- function(law, domain) {
  range <- if (length(law$parts) > 0 && is.null(law$types)) min(part_field(law$parts, "range", 0)) else 0
  repels <- all(law$coefficients <= 0) && all(part_properties(law$parts, "is_pairwise"))
  if (range > 0 && repels) max(1e4, packing_bound(domain, range)) else Inf
}

free_sites <- function(sites, closed) {
  is_closed <- if (!is.null(closed)) run_job(start_containment, list(points = sites, window = closed)) > 0
  if (any(is_closed)) {
    warn_argument("x.start", "has ", sum(is_closed), " point(s) in the window of `x.cond`, which are left out")
  }
  lapply(sites, rows_of, if (any(is_closed)) !is_closed)
}

# The proposals between saved states: `nburn`, and then those of `nsave` over and over.
saving_stages <- function(nrep, nsave, nburn) {
  if (is.null(nsave)) {
    return(nrep)
  }
  nsave <- vapply(nsave, check_count, 0, "nsave", 1)
  nburn <- check_count(nburn %||% max(0, min(nsave[1], nrep - sum(nsave))), "nburn")
  check_size(nrep / mean(nsave), "nsave", "saved states", cost = 100)
  ends <- cumsum(c(nburn, rep(nsave, ceiling(max(0, nrep - nburn) / sum(nsave)))))
  diff(unique(c(0, ends[ends < nrep], nrep)))
}
