# Takes a value apart into the plain vectors that are compared.

deepest_list <- 6

fields_of <- function(x, names) {
  sapply(names, function(name) x[[name]], simplify = FALSE)
}

# Each coefficient is a part of its own, or a large intercept would hide an error in a small slope.
fit_contents <- function(x) {
  list(coef = as.list(stats::coef(x)))
}

# What a user would read from an object of each class. The first class that fits is taken.
readers <- list(
  fv = function(x) c(as.list(as.data.frame(x)), list(recommended = factor(attr(x, "valu")), alim = attr(x, "alim"))),
  im = function(x) list(pixels = x$v, frame = c(x$xrange, x$yrange), sigma = as.vector(attr(x, "sigma"))),
  owin = function(x) list(frame = c(x$xrange, x$yrange), area = spatstat.geom::area(x)),
  ppp = function(x) fields_of(x, c("x", "y", "marks", "window")),
  msr = function(x) fields_of(x, c("loc", "discrete", "density", "val")),
  hyperframe = as.list,
  kppm = function(x) c(fit_contents(x), list(par = as.list(x$par), clustpar = as.list(x$clustpar), mu = x$mu)),
  dppm = function(x) c(fit_contents(x), list(par = x$fitted$fixedpar)),
  ppm = function(x) c(fit_contents(x), list(maxlogpl = x$maxlogpl)),
  mppm = fit_contents,
  slrm = fit_contents,
  fii = fit_contents,
  lm = fit_contents,
  summary.ppm = function(x) fields_of(x, "coefs.SE.CI"),
  summary.kppm = function(x) fields_of(x, "coefs.SE.CI"),
  summary.dppm = function(x) fields_of(x, "coefs.SE.CI"),
  profilepl = function(x) fields_of(x, c("param", "prof", "iopt", "fit")),
  minconfit = function(x) list(par = as.list(x$par), fit = x$fit),
  htest = function(x) fields_of(x, c("statistic", "parameter", "p.value", "estimate", "observed", "expected")),
  bw.optim = function(x) list(bandwidth = as.numeric(x), tried = attr(x, "h"), criterion = attr(x, "cv"))
)

# A model's K or pair correlation is a function of `r`. These distances span the units of all the data sets.
function_contents <- function(x) {
  if (identical(names(formals(x))[1], "r")) {
    distances <- 10^(-2:1)
    value_at <- function(r) tryCatch(suppressWarnings(x(r)), error = function(error) NA)
    stats::setNames(lapply(distances, value_at), paste0("r", distances))
  }
}

contents_of <- function(x) {
  known <- intersect(names(readers), class(x))
  if (inherits(x, "NAobject")) {
    NA
  } else if (length(known) > 0) {
    readers[[known[1]]](x)
  } else if (is.function(x)) {
    function_contents(x)
  } else if (is.list(x)) {
    unclass(x)
  } else {
    x
  }
}

# A flat list of the numbers and categories in `x`, each named by its path. Text is left out: it holds labels.
parts_of <- function(x, path = character()) {
  contents <- contents_of(x)
  if (is.list(contents) && length(path) < deepest_list) {
    labels <- if (is.null(names(contents))) character(length(contents)) else names(contents)
    labels <- ifelse(nzchar(labels), gsub("[^[:alnum:]._]+", "_", labels), seq_along(contents))
    do.call(c, unname(Map(function(item, label) parts_of(item, c(path, label)), contents, labels)))
  } else if (length(contents) > 0 && typeof(contents) %in% c("logical", "integer", "double", "complex")) {
    plain <- if (is.factor(contents)) as.character(contents) else as.vector(unclass(contents))
    stats::setNames(list(plain), if (length(path) > 0) paste(path, collapse = "$") else "value")
  }
}

# Each name is a part, so that one which stipple lacks is reported as absent, and one which it adds is not reported.
as_flags <- function(names) {
  sapply(names, function(name) TRUE, simplify = FALSE)
}

classes_of <- function(x) {
  as_flags(setdiff(oldClass(x), "list"))
}

# What chance does not decide in a simulated pattern, or in a list of them.
form_of <- function(x) {
  if (inherits(x, c("ppp", "ppx"))) {
    list(
      class = classes_of(x), window = spatstat.geom::domain(x), types = factor(levels(spatstat.geom::marks(x))),
      is_marked = spatstat.geom::is.marked(x), attribute = as_flags(setdiff(names(attributes(x)), c("names", "class")))
    )
  } else if (is.list(x) && !spatstat.geom::is.im(x)) {
    c(list(class = classes_of(x)), lapply(unname(unclass(x)), form_of))
  }
}
