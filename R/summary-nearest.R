#' Distances to the nearest point: the F, G and J functions
#'
#' `Fest()` estimates the empty space function F, the distribution function of the distance from a fixed location to the
#' nearest point. `Gest()` estimates the nearest-neighbour distance distribution G, from a typical point to the nearest
#' other one. For a Poisson process of intensity \eqn{\lambda}, both are \eqn{1 - \exp(-\lambda \pi r^2)}. `Jest()`
#' gives \eqn{J(r) = (1 - G(r)) / (1 - F(r))}, which is then 1, and is below 1 for clustering and above it for
#' regularity. `allstats()` gives all three and [Kest()].
#'
#' F is measured from the centres of the window's pixels, and G from the points. Their distances to the nearest point
#' and to the boundary are exact. A distance that equals \eqn{r} is counted. With no neighbour to find, F or G is zero.
#'
#' @section Edge corrections:
#' The distance \eqn{d_i} from location \eqn{i} to the nearest point is censored if it exceeds the distance \eqn{b_i} to
#' the boundary. Both are rounded up to the next `r` in the counts below, so `r` should be finely spaced.
#' \describe{
#'   \item{`"none"`, column `raw`}{The empirical distribution function of the \eqn{d_i}.}
#'   \item{`"rs"` or `"border"`}{The reduced sample estimate: among the locations with \eqn{b_i \ge r}, the
#'     proportion with an uncensored \eqn{d_i \le r}.}
#'   \item{`"km"` or `"best"`}{The Kaplan-Meier estimate \eqn{1 - \prod_{s \le r} (1 - m_s / a_s)}, where \eqn{a_s}
#'     locations are at risk, with \eqn{\min(d_i, b_i) \ge s}, and \eqn{m_s} have an uncensored \eqn{d_i = s}. The
#'     column `hazard` is its hazard rate.}
#'   \item{`"cs"` for F, `"han"` for G}{The Chiu-Stoyan and Hanisch estimates. Each uncensored \eqn{d_i} is weighted
#'     by one over the area of the window eroded by \eqn{d_i}, and the weights up to the last `r` sum to 1.}
#' }
#'
#' @inheritParams Kest
#' @param X,pp A point pattern, of class `"ppp"`. Its marks play no part.
#' @param ... For `allstats()`, arguments of `Jest()` and [Kest()]. For the others, `checkspacing = FALSE` lets `r` be
#'   coarser than F normally allows. Any other argument hands the call over to spatstat: see [stipple-package].
#' @param eps A number: the side of a pixel. By default there are `spatstat.options("npixel")` a side.
#' @param r A numeric vector of distances that increases from 0. By default F has four to a pixel, and G and J have 513.
#' @param rmax A number: the longest distance if `r` is not given. The default is where the Poisson value reaches
#'   0.99999, or half the diameter of the window's frame if that is less.
#' @param correction A character vector of edge corrections.
#' @param domain A window inside that of `X`. Distances are measured only from there.
#' @param dataname A string: the name of the data in the title.
#' @param verb Logical. It has no effect, since long work shows a progress bar.
#' @return A function table of class `"fv"`, with the distances `r`, the Poisson value `theo`, and one column per
#'   correction. That of J has the tables `F` and `G` as attributes. `allstats()` gives a list of four tables.
#' @references
#' Baddeley, A. J. and Gill, R. D. (1997). Kaplan-Meier estimators of distance distributions for spatial point
#' processes. *Annals of Statistics* 25, 263-292.
#'
#' van Lieshout, M. N. M. and Baddeley, A. J. (1996). A nonparametric measure of spatial interaction in point patterns.
#' *Statistica Neerlandica* 50, 344-361.
#' @seealso [Finhom()], [Gcross()], [F3est()]
#' @examples
#' plot(allstats(redwood))
#' plot(envelope(cells, Gest))
#' plot(Fest(cells))
#' plot(Jest(cells))
#' @export
Fest <- function(X, ..., eps = NULL, r = NULL, rmax = NULL, breaks = NULL, correction = c("rs", "km", "cs"),
                 domain = NULL) {
  X <- pattern_from(X)
  reason <- unknown_setting(list(...), "checkspacing") %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Fest, reason))
  }
  grid <- pixel_grid(Window(check_pattern(X)), list(eps = eps))
  distances <- settle_distances(X, r, rmax, breaks, nearest_rmax(X), step = probe_step(grid, eps))
  check_spacing(distances, probe_step(grid, eps), list(...))
  nearest_function(X, distances$r, correction, domain, pixel_centres(grid))
}

#' @rdname Fest
#' @export
Gest <- function(X, r = NULL, breaks = NULL, ..., rmax = NULL, correction = c("rs", "km", "han"), domain = NULL) {
  X <- pattern_from(X)
  reason <- unknown_setting(list(...), "checkspacing") %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Gest, reason))
  }
  distances <- settle_distances(check_pattern(X), r, rmax, breaks, nearest_rmax(X))
  nearest_function(X, distances$r, correction, domain)
}

#' @rdname Fest
#' @export
Jest <- function(X, ..., eps = NULL, r = NULL, breaks = NULL, rmax = NULL, correction = NULL) {
  # Alone among the summary functions, spatstat's takes the data of a quadrature scheme.
  X <- pattern_from(if (inherits(X, "quad")) X$data else X)
  reason <- unknown_setting(list(...), "checkspacing") %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Jest, reason))
  }
  grid <- pixel_grid(Window(check_pattern(X)), list(eps = eps))
  step <- if (!is.null(eps)) probe_step(grid, eps)
  distances <- settle_distances(X, r, rmax, breaks, nearest_rmax(X, commonest_count(X)), step)
  check_spacing(distances, probe_step(grid, eps), list(...))
  j_function(X, distances$r, correction, grid)
}

#' @rdname Fest
#' @export
allstats <- function(pp, ..., dataname = NULL, verb = FALSE) {
  dataname <- check_string(dataname %||% short_text(substitute(pp)), "dataname")
  pp <- pattern_from(pp, "pp")
  check_flag(verb)
  taken_by <- function(fun) list(...)[...names() %in% names(formals(fun))]
  reason <- unknown_argument(list(...), c(names(formals(Jest)), names(formals(Kest)))) %||% missing_pattern(pp)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::allstats, reason, list(dataname = dataname)))
  }
  J <- do.call(Jest, c(list(check_pattern(pp, "pp")), taken_by(Jest)))
  tables <- list(
    attr(J, "F"), attr(J, "G"), structure(J, F = NULL, G = NULL), do.call(Kest, c(list(pp), taken_by(Kest)))
  )
  names(tables) <- paste(c("F", "G", "J", "K"), "function")
  spatstat.geom::as.anylist(structure(tables, title = paste0("Four summary functions for ", dataname, ".")))
}

nearest_rmax <- function(X, count = npoints(X)) {
  min(diameter(Frame(X)) / 2, sqrt(log(1e5) / (pi * (count / area(Window(X))))))
}

# spatstat's default distances for J go by the commonest type, if there are types.
commonest_count <- function(X, chosen = TRUE) {
  if (is.factor(X$marks)) max(tabulate(X$marks[chosen])) else if (isTRUE(chosen)) X$n else sum(chosen)
}

probe_step <- function(grid, eps) {
  min(eps %||% c(grid$xstep, grid$ystep)) / 4
}

# The corrections lag by up to one step, which biases F if the steps are long.
check_spacing <- function(distances, step, dots) {
  longest <- max(diff(distances$r))
  if (distances$fixed && !isFALSE(dots[["checkspacing"]]) && longest > 1.01 * max(step, max(distances$r) / 512)) {
    abort_argument(
      "r", "has steps of ", signif(longest, 3), ", and F needs them no longer than ", signif(step, 3),
      ". Use finer ones, or set `checkspacing = FALSE`"
    )
  }
}

censoring_synonyms <- c(
  none = "raw", border = "rs", rs = "rs", km = "km", KM = "km", Kaplan = "km", best = "km",
  han = "han", Hanisch = "han", hanisch = "han", cs = "han", CS = "han", ChiuStoyan = "han"
)

parse_censoring <- function(correction, everything = c("raw", "rs", "km", "han")) {
  match_corrections(correction %||% c("rs", "km", "han"), censoring_synonyms, everything)
}

# `kinds` are the engine's names for the estimates. The Kaplan-Meier one brings its hazard rate.
nearest_statistic <- function(r, kinds, probes = NULL, ...) {
  kinds <- c(intersect(c("raw", "han", "rs", "km"), kinds), if ("km" %in% kinds) "hazard")
  list(
    kind = "nearest", r = r, corrections = kinds, probes = probes,
    from_centres = is.null(probes), whole_bins = TRUE, ...
  )
}

poisson_distribution <- function(X, r, count = npoints(X)) {
  intensity <- count / area(Window(X))
  list(theo = -expm1(-intensity * pi * r^2), theohaz = 2 * pi * intensity * r)
}

# F if there are `probes`, and else G.
nearest_function <- function(X, r, correction, domain, probes = NULL) {
  domain <- window_spec(check_domain(domain, Window(X)))
  statistic <- nearest_statistic(r, parse_censoring(correction), probes, domain = domain)
  fname <- if (is.null(probes)) "G" else "F"
  distribution_table(X, statistic, evaluate_statistic(statistic, X), poisson_distribution(X, r), fname)
}

distribution_phrases <- c(
  raw = "uncorrected", un = "uncorrected", han = "Hanisch", cs = "Chiu-Stoyan", rs = "border corrected",
  km = "Kaplan-Meier", bord = "border"
)

distribution_column <- function(values, name, fname) {
  column <- function(label, description) list(values = values, label = label, description = description)
  switch(name,
    theo = column(curve_label(fname, "pois"), "theoretical Poisson %s"),
    hazard = column("hat(h)[km](r)", "Kaplan-Meier estimate of hazard function h(r)"),
    theohaz = column("h[pois](r)", "theoretical Poisson hazard function h(r)"),
    column(curve_label(fname, sub("rs", "bord", name), "hat"), paste(distribution_phrases[[name]], "estimate of %s"))
  )
}

# Labels the `estimates` of a statistic of nearest distances. `theory` holds the Poisson curves.
distribution_table <- function(X, statistic, estimates, theory, fname, alim = NULL) {
  values <- lapply(estimates, `[[`, "values")
  last <- max(which(names(values) != "hazard"))
  portable <- portable_statistic(statistic, names(values)[last])
  if (!is.null(statistic$probes)) {
    names(values) <- sub("han", "cs", names(values))
  }
  curves <- c(theory["theo"], values, if ("hazard" %in% names(values)) theory[names(theory) != "theo"])
  distances <- list(r = statistic$r, alim = alim %||% rising_range(statistic$r, values[[last]]))
  columns <- Map(distribution_column, curves, names(curves), list(fname))
  table <- summary_table(X, distances, columns, fname, names(values)[last], FALSE)
  # An envelope gives its simulations the data's distances, which need not be fine enough for them.
  with_statistic(structure(table, conserve = if (identical(fname, "F")) list(checkspacing = FALSE)), portable)
}

# The distances worth plotting: those before a distribution has all but levelled off.
rising_range <- function(r, distribution) {
  c(0, max(r[1:2], r[which(distribution <= 0.9)]))
}

# F and G come from one job, so that they share a search tree.
j_function <- function(X, r, correction, grid, subsets = NULL) {
  kinds <- parse_censoring(correction)
  f_statistic <- nearest_statistic(r, kinds, pixel_centres(grid), subsets = subsets["least"])
  g_statistic <- nearest_statistic(r, kinds, subsets = subsets["least"])
  estimates <- evaluate_statistic(replace(f_statistic, "from_centres", TRUE), X, subsets$marks)
  theory <- poisson_distribution(X, r, subsets$count %||% npoints(X))
  subscript <- if (!is.null(subsets)) "list(I,J)"
  of_f <- seq_along(f_statistic$corrections)
  f <- distribution_table(X, f_statistic, estimates[of_f], theory, "F")
  g <- distribution_table(X, g_statistic, estimates[-of_f], theory, c("G", subscript))
  j_table(X, f, g, c("J", subscript))
}

j_table <- function(X, f, g, fname) {
  f_columns <- c(un = "raw", rs = "rs", han = "cs", km = "km")
  f_columns <- f_columns[f_columns %in% names(f)]
  ratio <- function(name) survival_ratio(g[[sub("cs", "han", name)]], f[[name]])
  curves <- c(list(theo = rep(1, nrow(f))), lapply(f_columns, ratio))
  columns <- Map(distribution_column, curves, names(curves), list(fname))
  if ("km" %in% f_columns) {
    description <- "Kaplan-Meier estimate of derivative of log(%s)"
    columns$hazard <- list(values = g$hazard - f$hazard, label = "hazard(r)", description = description)
  }
  distances <- list(r = f$r, alim = rising_range(f$r, f[[utils::tail(f_columns, 1)]]))
  J <- summary_table(X, distances, columns, fname, utils::tail(names(f_columns), 1), FALSE)
  with_f_and_g(structure(J, conserve = attr(f, "conserve")), f, g)
}

survival_ratio <- function(g, f) {
  ifelse(f == 1, NA_real_, (1 - g) / (1 - f))
}

register_summary("Fest", pooling_weight = window_size)
register_summary(c("Gest", "Jest"))
