#' @rdname pool.batchsummary
#' @export
plot.batchsummary <- function(x, ..., by = NULL, centre = FALSE) {
  pooled <- pool.batchsummary(x, by = by)
  curves <- batch_curves(x)
  singles <- lapply(curves$cells, function(cell) cell$value - if (check_flag(centre)) cell$theo else 0)
  draw_panels(pooled, centre, list(...), singles, batch_groups(x, by, curves$patterns))
}

#' @rdname pool.batchsummary
#' @export
plot.batchpool <- function(x, ..., centre = FALSE) {
  draw_panels(x, centre, list(...))
}

# One panel for each pair of types. `singles` has the patterns' own curves for each, which are in the `groups`.
draw_panels <- function(pooled, centre, settings, singles = NULL, groups = NULL) {
  shown <- pooled
  symbol <- paste0(attr(pooled, "symbol") %||% "value", "(r)")
  if (check_flag(centre)) {
    shown[c("value", "theo")] <- list(pooled$value - pooled$theo, 0)
    symbol <- paste(symbol, "less its Poisson value")
  }
  titles <- ifelse(is.na(pooled$from), "", paste(pooled$from, "to", ifelse(is.na(pooled$to), "any", pooled$to)))
  panels <- split(shown, factor(titles, unique(titles)))
  if (length(panels) > 1) {
    layout <- grDevices::n2mfrow(min(length(panels), 16))
    previous <- graphics::par(mfrow = layout, mar = c(3.2, 3.2, 2, 0.6), mgp = c(2, 0.7, 0))
    on.exit(graphics::par(previous))
  }
  labels <- unique(pooled$group)
  colours <- stats::setNames(grDevices::hcl.colors(length(labels), "Dark 3"), labels)
  for (k in seq_along(panels)) {
    frame <- merge_arguments(settings, list(xlab = "r", ylab = symbol, main = names(panels)[k]))
    draw_panel(panels[[k]], frame, colours, singles[[k]], as.character(groups))
    if (k == 1 && length(labels) > 1) {
      graphics::legend("topleft", legend = labels, col = colours, lwd = 2, bty = "n")
    }
  }
  invisible(pooled)
}

draw_panel <- function(pooled, frame, colours, singles, groups) {
  band <- cbind(lower = pooled$value - 2 * pooled$se, upper = pooled$value + 2 * pooled$se)
  heights <- c(pooled$value, pooled$theo, band, singles)
  heights <- if (any(is.finite(heights))) range(heights, finite = TRUE) else 0:1
  do.call(graphics::plot, c(list(range(pooled$r), heights, type = "n"), frame))
  for (k in seq_along(groups)) {
    graphics::lines(unique(pooled$r), singles[, k], col = grDevices::adjustcolor(colours[groups[k]], 0.35), lwd = 0.6)
  }
  for (rows in split(seq_len(nrow(pooled)), pooled$group)) {
    colour <- colours[pooled$group[rows[1]]]
    known <- rows[is.finite(pooled$se[rows])]
    outline <- c(band[known, "lower"], rev(band[known, "upper"]))
    graphics::polygon(pooled$r[c(known, rev(known))], outline, col = grDevices::adjustcolor(colour, 0.2), border = NA)
    graphics::lines(pooled$r[rows], pooled$theo[rows], lty = 2, col = "grey30")
    graphics::lines(pooled$r[rows], pooled$value[rows], col = colour, lwd = 2)
  }
}
