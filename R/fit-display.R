# Printing and plotting fits.

model_title <- function(fit) {
  if (is_two_step(fit)) {
    fit$modelname
  } else if (is_gibbs_fit(fit)) {
    as.interact(fit)$name
  } else {
    paste0(if (is_multitype_fit(fit)) "multitype ", "Poisson process")
  }
}

say <- function(...) {
  writeLines(strwrap(paste0(...), exdent = 2))
}

show_numbers <- function(values) {
  paste(names(values), "=", vapply(values, format, "", digits = 4), collapse = ", ", recycle0 = TRUE)
}

# A border, a subset or a gap in a covariate leaves some points out of the sum.
describe_data <- function(record) {
  used <- record$quadrature$points_used
  count <- paste(c(if (used < npoints(record$data$X)) c(used, "of its"), npoints(record$data$X)), collapse = " ")
  paste0("Fitted to point pattern dataset ", sQuote(record$data$name, FALSE), ", ", count, " points")
}

print_heading <- function(fit) {
  record <- trend_record(fit)
  say(if (is.stationary(fit)) "Stationary " else "Nonstationary ", model_title(fit))
  say(describe_data(record))
  if (is.stationary(fit)) {
    lambda <- constant_intensity(record)
    say(
      if (is_gibbs_record(record)) "First order term beta: " else "Intensity: ",
      if (is.null(names(lambda))) format(lambda) else show_numbers(lambda)
    )
  } else {
    say(if (is_gibbs_record(record)) "Log trend: " else "Log intensity: ", deparse1(record$trend$formula))
  }
  if (length(record$trend$covfunargs) > 0) {
    say("Arguments of covariate functions: ", toString(names(record$trend$covfunargs)))
  }
}

print_second_step <- function(fit) {
  record <- record_of(fit)
  methods <- c(
    mincon = paste("minimum contrast on", record$settings$statistic), clik2 = "second-order composite likelihood",
    palm = "Palm likelihood", mle = "maximum likelihood"
  )
  reach <- record$estimate$reach %||% record$estimate$contrast$range[2]
  say(
    "Fitted by ", methods[[record$settings$method]],
    if (!is.null(reach)) paste(", at distances up to", format(reach, digits = 4))
  )
  if (inherits(fit, "dppm")) {
    return(say("Kernel: ", show_numbers(kernel_parameters(record$estimate$model$kernel))))
  }
  shape <- record$estimate$model$shape
  values <- show_numbers(c(fit$clustpar, unlist(shape[-1])))
  say(if (fit$isPCP) "Cluster parameters" else paste("Covariance", quote_words(shape$name)), ": ", values)
  mu <- if (is.im(fit$mu)) "[pixel image]" else format(fit$mu, digits = 4)
  say(if (fit$isPCP) "Mean cluster size: " else "Mean of the log intensity: ", mu)
}

print_method <- function(record) {
  if (record$settings$method %in% likelihood_methods) {
    approximation <- if (record$settings$method == "ot") ", in the Ogata-Tanemura approximation"
    return(say("Fitted by maximum likelihood, with ", describe_likelihood(record), approximation))
  }
  methods <- c(
    mpl = "maximum pseudolikelihood", logi = "logistic likelihood", tf = "the Takacs-Fiksel method",
    variational = "the variational method"
  )
  edges <- c(translate = "the translation", isotropic = "the isotropic", periodic = "the periodic", none = "no")
  edge <- if (record$settings$correction == "border") {
    paste("a border of", format(record$quadrature$border, digits = 4))
  } else {
    paste(edges[[record$settings$correction]], "edge correction")
  }
  say("Fitted by ", methods[[record$settings$method]], ", with ", edge)
}

print_interaction <- function(record) {
  components <- components_of(record$interaction$object)
  for (k in seq_along(components)) {
    numbers <- Filter(is.numeric, components[[k]]$par)
    if (length(numbers) > 0) {
      print_values(paste0(c(names(components)[k], components[[k]]$creator), collapse = ", "), numbers)
    }
  }
  hierarchy <- components[[1]]$par[["archy"]]
  if (!is.null(hierarchy)) {
    say("Order of the types: ", toString(hierarchy$labels[hierarchy$indices]))
  }
  fitted <- interpreted(record)$param
  if (length(fitted) > 0) {
    print_values("Fitted interaction", fitted)
  }
}

print_values <- function(title, values) {
  is_table <- vapply(values, is.matrix, NA)
  say(title, ": ", if (!all(is_table)) show_numbers(unlist(values[!is_table])))
  for (k in which(is_table)) {
    cat(names(values)[k], "\n")
    print(signif(values[[k]], 4))
  }
}

print_fit <- function(fit, coefficients) {
  print_heading(fit)
  if (is_gibbs_fit(fit)) {
    print_interaction(record_of(fit))
  }
  if (!is.null(trend_record(fit)$interaction) || isTRUE(trend_record(fit)$quadrature$border > 0)) {
    print_method(record_of(fit))
  }
  if (length(coefficients) > 0 && NROW(coefficients) > 0) {
    cat("\n")
    print(coefficients)
  }
  if (is_two_step(fit)) {
    cat("\n")
    print_second_step(fit)
  }
  print_problems(fit_problems(fit))
}

print_problems <- function(problems) {
  for (problem in problems) {
    cat("\n")
    say("*** Warning: ", problem)
  }
}

# The errors of a cluster model take a sum over pairs, so they wait for `summary()`.
#' @export
print.stipple_ppm <- function(x, ...) {
  has_errors <- inherits(x, "ppm") || !is.null(record_of(x)$estimate$parameters)
  table <- if (has_errors) suppressWarnings(coefficient_table(x), classes = "stipple_no_variance")
  print_fit(x, table %||% if (!is.stationary(x)) stats::coef(x))
  invisible(x)
}

#' @rdname fit-variance
#' @export
summary.stipple_ppm <- function(object, ...) {
  reason <- unusual_argument(list(...), list(quick = FALSE))
  if (!is.null(reason)) {
    return(hand_over(summary, "the rest of its functions for fitted models"))
  }
  class <- c("stipple_summary", paste0("summary.", as.character(fitter_of(object))))
  structure(list(stipple = object, coefs.SE.CI = coefficient_table(object)), class = class)
}

#' @export
print.stipple_summary <- function(x, ...) {
  fit <- x$stipple
  print_fit(fit, x$coefs.SE.CI)
  record <- trend_record(fit)
  cat("\n")
  is_simulated <- is_gibbs_record(record) && !has_pseudolikelihood(fit) || !is.null(record_of(fit)$estimate$joint_root)
  if (!is.null(record$quadrature$scheme) && !is_simulated) {
    unused <- unused_rows(record)
    left_out <- if (!is.null(unused)) paste0(", of which ", sum(unused), " are left out")
    say("Quadrature: ", length(record$quadrature$scheme$w), " points", left_out)
  }
  if (is_two_step(fit)) {
    say("The standard errors allow for the ", if (inherits(fit, "kppm")) "clustering." else "repulsion.")
  }
  if (!is_two_step(fit) || record_of(fit)$settings$method == "mle") {
    print_likelihood(fit)
  }
  invisible(x)
}

print_likelihood <- function(fit) {
  record <- record_of(fit)
  if (!is.null(record$estimate$log_likelihood)) {
    error <- record$estimate$monte_carlo$logLik
    is_likelihood <- is.null(record$interaction) || record$settings$method %in% likelihood_methods
    say(
      if (is_likelihood) "Log-likelihood: " else "Log pseudolikelihood: ", format(record$estimate$log_likelihood),
      if (!is.null(error)) paste(", with a Monte Carlo error of", signif(error, 2))
    )
    say("AIC: ", format(stats::AIC(fit)))
  }
}

#' @export
coef.stipple_summary <- function(object, ...) {
  object$coefs.SE.CI
}

#' @export
`[[.stipple_summary` <- function(x, i, ...) {
  if (!is.character(i) || i[1] %in% names(x)) NextMethod() else summary(spatstat_view(x$stipple))[[i, exact = FALSE]]
}

#' @export
`$.stipple_summary` <- function(x, name) {
  x[[name]]
}

local_pause <- function(pause, pages, frame = parent.frame()) {
  if (check_flag(pause) && pages > prod(graphics::par("mfrow"))) {
    restore <- bquote(grDevices::devAskNewPage(.(grDevices::devAskNewPage(TRUE))))
    do.call(on.exit, list(restore, add = TRUE), envir = frame)
  }
}

#' Plot a fitted model
#'
#' For a fit of [ppm()], maps of the trend and of its standard error or, for a Gibbs model, of the conditional
#' intensity. For one of [kppm()] or [dppm()], the intensity, the observed and fitted summary function, and the shape of
#' a cluster.
#'
#' @param x A fit.
#' @param ngrid,locations,covariates As in [fit-predict].
#' @param trend,se,cif,superimpose Logical: whether to draw the trend, its standard error, the conditional intensity,
#'   and the data on top.
#' @param pause Logical: whether to wait between plots.
#' @param how A character vector: any of `"image"`, `"contour"` and `"persp"`.
#' @param plot.it Logical: whether to draw, or only to return the images.
#' @param ... Graphical parameters.
#' @param what A character vector: any of `"intensity"`, `"statistic"` and `"cluster"`, by default those that apply.
#' @return Invisibly, for [ppm()] the images, of class `"plotppm"`, and otherwise the fit.
#' @examples
#' plot(ppm(swedishpines ~ x, Strauss(7)), trend = FALSE, pause = FALSE)
#' @name fit-plot
#' @export
plot.stipple_ppm <- function(x, ngrid = NULL, superimpose = TRUE, trend = TRUE, se = TRUE, pause = interactive(),
                             how = c("image", "contour", "persp"), plot.it = TRUE, locations = NULL, covariates = NULL,
                             ..., cif = TRUE) {
  how <- check_choices(if (missing(how)) "image" else how, c("image", "contour", "persp"), "how")
  surface <- function(...) stats::predict(x, ngrid = ngrid, locations = locations, covariates = covariates, ...)
  # The conditional intensity of a Poisson model is its trend, and a Gibbs model shows it in place of the errors.
  found <- if (is_gibbs_fit(x)) {
    list(estimate = surface(), cif = if (check_flag(cif)) surface(type = "cif"))
  } else {
    surface(se = TRUE)
  }
  shown <- list(trend = if (check_flag(trend)) found$estimate, se = if (check_flag(se)) found$se, cif = found$cif)
  surfaces <- lapply(Filter(length, shown), function(images) if (is.im(images)) list(images) else unclass(images))
  if (check_flag(plot.it)) {
    local_pause(pause, sum(lengths(surfaces)) * length(how))
    titles <- c(
      trend = if (is_gibbs_fit(x)) "Fitted trend" else "Fitted intensity", se = "Standard error",
      cif = "Fitted conditional intensity"
    )
    draw_surfaces(surfaces, titles, if (check_flag(superimpose)) response(x), how, list(...))
  }
  invisible(structure(surfaces, class = "plotppm", mrkvals = levels(response(x)$marks) %||% 1))
}

draw_surfaces <- function(surfaces, titles, X, how, settings) {
  for (part in names(surfaces)) {
    for (k in seq_along(surfaces[[part]])) {
      type <- names(surfaces[[part]])[k]
      main <- paste(c(titles[[part]], type), collapse = ", ")
      points <- if (is.null(type) || is.null(X)) X else X[X$marks == type]
      lapply(how, draw_surface, surfaces[[part]][[k]], points, merge_arguments(settings, list(main = main)))
    }
  }
}

draw_surface <- function(how, image, X, settings) {
  draw <- switch(how, image = plot, contour = graphics::contour, persp = graphics::persp)
  do.call(function(...) draw(image, ...), settings)
  if (!is.null(X) && how != "persp") {
    graphics::points(X$x, X$y, pch = 21, bg = "white", cex = min(0.8, 20 / sqrt(npoints(X) + 1)), lwd = 0.4)
  }
}

#' @rdname fit-plot
#' @export
plot.stipple_kppm <- function(x, ..., what = NULL, pause = interactive()) {
  possible <- c("intensity", "statistic", "cluster")
  what <- check_choices(what %||% possible[c(!x$stationary, TRUE, isTRUE(x$isPCP))], possible, "what")
  if ("cluster" %in% what && !isTRUE(x$isPCP)) {
    abort_argument("what", "asks for a cluster, and a ", x$modelname, " has none")
  }
  local_pause(pause, length(what))
  for (part in what) {
    settings <- merge_arguments(list(...), list(main = paste("Fitted", if (part == "statistic") x$modelname else part)))
    switch(part,
      intensity = draw_surface("image", stats::predict(x), response(x), settings),
      statistic = do.call(plot, c(list(spatstat.explore::as.fv(x)), settings)),
      cluster = draw_surface("image", cluster_image(record_of(x)$estimate$model, unitname(x)), NULL, settings)
    )
  }
  invisible(x)
}

# An even number of pixels avoids the centre, where a variance-gamma kernel may be infinite.
cluster_image <- function(model, unit) {
  kernel <- do.call(spatstat.random::clusterkernel, c(list(model$shape$name, scale = model$scale), model$shape[-1]))
  ends <- c(-1, 1) * model$scale * if (model$shape$name == "MatClust") 1.2 else 3.5
  spatstat.geom::as.im(function(x, y) kernel(x, y), owin(ends, ends, unitname = unit), dimyx = 128)
}
