# Printing and plotting the result of a global rank test.

is_outside <- function(E) {
  (E$obs < E$lo | E$obs > E$hi) %in% TRUE
}

# The stretches of distance over which the data are on one side of the band.
describe_exits <- function(E) {
  r <- E[[fvnames(E, ".x")]]
  runs <- rle(ifelse(is_outside(E), ifelse(E$obs < E$lo, "below", "above"), ""))
  ends <- cumsum(runs$lengths)
  stretches <- paste(signif(r[ends - runs$lengths + 1], 3), "to", signif(r[ends], 3))
  most <- 3
  on_side <- function(side) {
    own <- stretches[runs$values == side]
    listed <- c(utils::head(own, most), if (length(own) > most) paste("and", length(own) - most, "more"))
    if (length(own) > 0) paste(side, "the band at", toString(listed))
  }
  sides <- c(on_side("below"), on_side("above"))
  if (is.null(sides)) "stays inside the band" else paste("is", paste(sides, collapse = "; "))
}

describe_p_value <- function(E) {
  interval <- attr(E, "p.interval")
  range <- if (!is.null(interval)) paste0(" (", paste(signif(interval, 3), collapse = " to "), " with ties)")
  paste0("p = ", signif(attr(E, "p.value"), 3), range)
}

print_verdict <- function(envelopes) {
  first <- envelopes[[1]]
  info <- attr(first, "einfo")
  is_rejected <- attr(first, "p.value") <= attr(first, "alpha") + 1e-12
  writeLines(c(
    paste0(
      if (length(envelopes) > 1) "Combined global" else "Global",
      " rank envelope test (", attr(first, "type"), ") of ", info$Yname
    ),
    trimws(paste("Null model:", info$nsim, info$sim.realisations %||% "simulations", info$constraints)),
    paste0(
      describe_p_value(first), ": the null model is ", if (!is_rejected) "not ",
      "rejected at level ", attr(first, "alpha")
    ),
    vapply(envelopes, function(E) paste(deparse1(attr(E, "ylab")), describe_exits(E)), ""),
    if (identical(attr(first, "p.interval") <= attr(first, "alpha"), c(TRUE, FALSE))) {
      "The data touch the band, and ties decide the test. Use more simulations, or type = \"erl\""
    }
  ))
}

# spatstat's functions keep the class of a table but not its other attributes.
is_rank_test <- function(x) {
  !is.null(attr(x, "p.value")) && all(c("obs", "lo", "hi") %in% names(x))
}

#' @rdname envelopeRank
#' @export
print.rankenvelope <- function(x, ...) {
  if (!is_rank_test(x)) {
    return(NextMethod())
  }
  print_verdict(list(x))
  invisible(x)
}

# spatstat's summary would describe a band of constant width.
#' @export
summary.rankenvelope <- function(object, ...) {
  object
}

#' @export
print.rankenvelopes <- function(x, ...) {
  print_verdict(unclass(x))
  invisible(x)
}

#' @rdname envelopeRank
#' @export
plot.rankenvelope <- function(x, fmla = NULL, ..., main = NULL) {
  table <- structure(x, class = setdiff(class(x), "rankenvelope"))
  main <- main %||% if (is_rank_test(x)) paste0(attr(x, "einfo")$Yname, ": ", describe_p_value(x)) else ""
  fmla <- stats::as.formula(fmla %||% attr(x, "fmla"), env = parent.frame())
  legend <- plot(table, fmla, ..., main = main)
  if (is_rank_test(x) && !isFALSE(list(...)[["do.plot"]])) {
    mark_exits(x, fmla)
  }
  invisible(legend)
}

# Puts the data's curve through the plot's formula, and marks it where it is outside the band.
mark_exits <- function(E, formula) {
  columns <- c(as.list(as.data.frame(E)), list(. = E$obs, .y = E$obs, .x = E[[fvnames(E, ".x")]]))
  place <- function(side) {
    values <- as.matrix(eval(side, columns, environment(formula)))
    values[is_outside(E), if ("obs" %in% colnames(values)) "obs" else 1]
  }
  if (any(c(".", ".y", "obs") %in% all.names(formula[[2]]))) {
    graphics::points(place(formula[[3]]), place(formula[[2]]), pch = 20, col = "red")
  }
}

#' @export
plot.rankenvelopes <- function(x, ...) {
  previous <- graphics::par(mfrow = rev(grDevices::n2mfrow(length(x))))
  on.exit(graphics::par(previous))
  for (k in seq_along(x)) {
    title <- list(main = paste0(names(x)[k], ": combined ", describe_p_value(x)))
    do.call(plot, merge_arguments(list(x[[k]]), list(...), title))
  }
  invisible()
}
