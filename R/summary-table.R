# Estimates, labelled as spatstat's function tables (class "fv").

# Each correction's column, its tag in a plot's label, and its description.
correction_labels <- rbind(
  none = c(column = "un", tag = "un", phrase = "uncorrected"),
  periodic = c("per", "per", "periodic-corrected"),
  border = c("border", "bord", "border-corrected"),
  bord.modif = c("bord.modif", "bordm", "modified border-corrected"),
  translate = c("trans", "trans", "translation-corrected"),
  isotropic = c("iso", "iso", "isotropic-corrected")
)
correction_columns <- correction_labels[, "column"]

# A plotmath template for one column. `fname` is a function's name, and perhaps its subscript.
curve_label <- function(fname, tag = NULL, accent = NULL, argument = "r") {
  symbol <- if (is.null(accent)) "%s" else paste0(accent, "(%s)")
  if (length(fname) == 1) {
    paste0(symbol, if (!is.null(tag)) paste0("[", tag, "]"), "(", argument, ")")
  } else {
    paste0("{", symbol, "[%s]", if (!is.null(tag)) paste0("^{", tag, "}"), "}(", argument, ")")
  }
}

# The call `K(r)`, `K[inhom](r)` or `K[list(i, j)](r)`. Without `is_grouped` the last is `K[i, j](r)`.
function_symbol <- function(fname, is_grouped = TRUE) {
  symbol <- as.name(fname[1])
  if (length(fname) > 1) {
    subscript <- str2lang(fname[2])
    is_list <- is.call(subscript) && identical(subscript[[1]], quote(list))
    symbol <- as.call(c(quote(`[`), symbol, if (is_list && !is_grouped) as.list(subscript)[-1] else subscript))
  }
  as.call(list(symbol, quote(r)))
}

renamed_table <- function(table, fname) {
  if (length(fname) > length(attr(table, "fname"))) {
    attr(table, "labl") <- sub("^(%s|hat\\(%s\\))\\[(.*)\\]\\(r\\)$", "{\\1[%s]^{\\2}}(r)", attr(table, "labl"))
  }
  for (part in intersect(c("numerator", "denominator"), names(attributes(table)))) {
    attr(table, part) <- renamed_table(attr(table, part), fname)
  }
  structure(table, fname = fname, ylab = function_symbol(fname, FALSE), yexp = function_symbol(fname))
}

# The table with `NA` for all its estimates. Pooling gives them no weight.
blank_table <- function(table, value = NA_real_) {
  blank <- unclass(table)
  blank[setdiff(names(table), c("r", "theo", "theohaz"))] <- list(rep(value, nrow(table)))
  for (part in intersect(c("numerator", "denominator"), names(attributes(table)))) {
    attr(blank, part) <- blank_table(attr(table, part), 0)
  }
  `class<-`(blank, class(table))
}

# A column has `values`, pooling weights `sample_sizes`, a plotmath `label` and a `description`.
# Returns the theoretical column and one per estimate. `tags` and `phrases` override the usual ones.
estimate_columns <- function(estimates, theory, fname, tags = NULL, phrases = NULL) {
  tags <- c(tags, theo = "pois", correction_labels[, "tag"])
  phrases <- c(phrases, correction_labels[, "phrase"])
  label <- function(estimate, correction) {
    estimate$label <- curve_label(fname, tags[[correction]], "hat")
    estimate$description <- paste(phrases[[correction]], "estimate of %s")
    estimate
  }
  theo <- list(
    values = theory, sample_sizes = estimates[[1]]$sample_sizes[1],
    label = curve_label(fname, tags[["theo"]]), description = "theoretical Poisson %s"
  )
  columns <- Map(label, estimates, names(estimates))
  c(list(theo = theo), stats::setNames(columns, correction_columns[names(estimates)]))
}

# `preferred` names a correction or a column. With `ratio`, the table also holds what `pool()` needs.
summary_table <- function(X, distances, columns, fname, preferred, ratio) {
  field <- function(name) unname(vapply(columns, `[[`, "", name))
  build <- function(values, role = NULL) {
    table <- fv(
      list2DF(c(list(r = distances$r), lapply(columns, values))),
      argu = "r", ylab = function_symbol(fname, FALSE), yexp = function_symbol(fname),
      valu = if (preferred %in% names(columns)) preferred else correction_columns[[preferred]],
      fmla = ".~r", alim = distances$alim, labl = c("r", field("label")),
      desc = c("distance argument r", paste0(role, field("description"))),
      unitname = unitname(X), fname = fname
    )
    fvnames(table, ".") <- rev(setdiff(names(columns), c("rip", "ls", "hazard", "theohaz")))
    table
  }
  table <- build(function(column) column$values)
  if (!ratio) {
    return(table)
  }
  numerators <- build(column_numerators, "numerator of ")
  spatstat.explore::rat(table, numerators, build(column_denominators, "denominator of "), check = FALSE)
}

column_denominators <- function(column) {
  rep_len(column$sample_sizes, length(column$values))
}

# A pattern that has no estimate at some distance must not spoil the pooled one.
column_numerators <- function(column) {
  replace(column$values * column$sample_sizes, column$sample_sizes == 0, 0)
}

# The `table` with the values of other `columns` of the same names, which is quicker than making another.
refilled_table <- function(table, columns, values = function(column) column$values) {
  filled <- replace(unclass(table), names(columns), lapply(columns, values))
  if (inherits(table, "rat")) {
    attr(filled, "numerator") <- refilled_table(attr(table, "numerator"), columns, column_numerators)
    attr(filled, "denominator") <- refilled_table(attr(table, "denominator"), columns, column_denominators)
  }
  `class<-`(filled, class(table))
}
