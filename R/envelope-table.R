# An envelope, labelled and recorded so that spatstat's methods accept it.

# A table with the attributes of the data's `summary`, for other `columns`.
table_like <- function(summary, rows, columns, labels, descriptions) {
  model <- summary$table
  r <- model[[summary$argument]][rows]
  alim <- attr(model, "alim") %||% range(r)
  overlap <- c(max(alim[1], min(r)), min(alim[2], max(r)))
  fv(
    list2DF(c(stats::setNames(list(r), summary$argument), columns)),
    argu = summary$argument, ylab = attr(model, "ylab"), valu = names(columns)[1],
    fmla = paste(". ~", summary$argument), alim = if (is.unsorted(overlap)) range(r) else overlap,
    labl = c(summary$argument, labels), desc = c(attr(model, "desc")[names(model) == summary$argument], descriptions),
    unitname = unitname(model), fname = attr(model, "fname"), yexp = attr(model, "yexp")
  )
}

envelope_table <- function(summary, limits, csr) {
  columns <- c(list(obs = summary$table[[summary$value]][limits$rows]), limits$columns)
  labels <- envelope_labels(attr(summary$table, "fname") %||% "f", summary$argument, limits$alternative)
  descriptions <- unname(envelope_descriptions(limits, csr)[names(columns)])
  table <- table_like(summary, limits$rows, columns, unname(labels[names(columns)]), descriptions)
  fvnames(table, ".") <- unique(c(names(columns)[1:2], "hi", "lo", intersect("mmean", names(columns))))
  fvnames(table, ".s") <- c("lo", "hi")
  class(table) <- c("envelope", class(table))
  structure(table, pwrong = limits$pwrong, circinfo = attr(summary$table, "circinfo"))
}

envelope_labels <- function(fname, argument, alternative) {
  label <- function(tag = NULL, accent = NULL) curve_label(fname, tag, accent, argument)
  operator <- function(name) sub("hat(", paste0("bold(", name, ")~hat("), label(accent = "hat"), fixed = TRUE)
  c(
    if (alternative == "less") c(hi = "infinity", hiCI = "infinity"),
    if (alternative == "greater") c(lo = "-infinity", loCI = "-infinity"),
    obs = label("obs", "hat"), theo = label("theo"), mmean = label(accent = "bar"),
    lo = label("lo", "hat"), hi = label("hi", "hat"), loCI = label("loCI"), hiCI = label("hiCI"),
    var = operator("var"), res = operator("res"), stdres = operator("stdres")
  )
}

envelope_descriptions <- function(limits, csr) {
  limit <- switch(limits$kind,
    pointwise = "pointwise envelope of %s from simulations",
    global = "critical boundary for %s",
    rank = "global rank envelope of %s",
    variance = paste(limits$nSD, "sigma critical limit for %s")
  )
  side <- function(name, word, is_open) {
    texts <- if (is_open) {
      paste("infinite", word, c(if (limits$kind == "pointwise") "limit" else "boundary", "confidence limit"))
    } else {
      paste(word, c(limit, paste(limits$nSD, "sigma confidence bound for mean of simulated %s")))
    }
    stats::setNames(texts, paste0(name, c("", "CI")))
  }
  c(
    obs = "observed value of %s for data pattern", theo = paste0("theoretical value of %s", if (csr) " for CSR"),
    mmean = "sample mean of %s from simulations", var = "sample variance of %s from simulations",
    res = "raw residual", stdres = "standardised residual",
    side("lo", "lower", limits$alternative == "greater"), side("hi", "upper", limits$alternative == "less")
  )
}

curves_table <- function(summary, curves) {
  numbers <- seq_len(ncol(curves))
  columns <- stats::setNames(lapply(numbers, function(k) curves[, k]), paste0("sim", numbers))
  table <- table_like(summary, TRUE, columns, names(columns), paste("Simulation", numbers))
  fvnames(table, ".") <- names(columns)
  table
}

with_envelope_record <- function(table, origin, band, source, summary, simulated, run, Y) {
  attr(table, "einfo") <- c(
    origin, band, source[c("csr", "pois", "simtype", "constraints", "sim.realisations")],
    list(
      valname = summary$value, csr.theo = source$csr && summary$has_theory, use.theory = summary$use_theory,
      theoryfun = summary$theoryfun, use.weights = FALSE, gaveup = FALSE
    )
  )
  if (run$savefuns) {
    attr(table, "simfuns") <- curves_table(summary, simulated$curves)
  }
  if (run$savepatterns) {
    attr(table, "simpatterns") <- simulated$patterns
    attr(table, "datapattern") <- Y
  }
  table
}
